"""A measurement that plays by itself, as the demo and a replay do."""

from collections.abc import Callable

import click

from app.cli.options import group, json_option
from app.cli.printing import show
from app.cli.terminal import (
    announce,
    closing,
    conclude,
    out_option,
    raise_if_stuck,
    say,
    tell_of_bench,
    tell_verdict,
    wait,
    warn_of,
)
from app.practice.player import player_of
from app.workflow.workflow import Workflow
from nrw import Result
from nrw.values.phrases import phrase

session_options = group(
    click.option("--no-window", is_flag=True, help="Stay in the terminal."), out_option, json_option
)


def show_or_watch(
    start: Callable[..., Workflow],
    *,
    no_window: bool,
    as_json: bool,
    remark: Callable[[Result], str] | None = None,
) -> None:
    """Run a measurement that plays by itself: in the window where there can be one, else here."""
    from app.cli.window import open_workflow, why_no_window

    in_terminal = no_window or as_json
    if not in_terminal and (reason := why_no_window()):
        say(reason)
        say(phrase("Going on in the terminal."))
        in_terminal = True
    if in_terminal:
        with closing(start(autoplay=False, pace=0.0, sweep_time=0.02)) as workflow:
            _watch(workflow)
            conclude(workflow, as_json=as_json, remark=remark)
        return
    with closing(start(autoplay=True)) as workflow:
        open_workflow(workflow)
        workflow.close()
        raise_if_stuck(workflow.snapshot)
    report = workflow.snapshot.report
    kept = phrase("The session is in {folder}", folder=workflow.snapshot.folder)
    show(phrase("The report is {path}", path=report) if report else kept)


def _watch(workflow: Workflow) -> None:
    """Tell each step of a measurement that plays by itself."""
    player, told = player_of(workflow), 0
    assert player is not None
    workflow.forgo_live_curves()
    snapshot = wait(workflow, lambda now: now.link.state == "sweeping", phrase("Connecting…"))
    link = snapshot.link
    say(
        phrase(
            "Connected to {analyser} at {address}: {sweep}.",
            analyser=link.analyser,
            address=link.address,
            sweep=link.sweep,
        )
    )
    warn_of(snapshot.problems)
    workflow.dismiss()
    while (before := workflow.snapshot) and player.move():
        asked = before.current
        if asked.kind == "result" and before.empty_wanted:
            say()
            say(before.empty_wanted, "cyan")
        snapshot = wait(workflow, lambda now: not (now.capturing or now.busy), phrase("Capturing…"))
        if len(workflow.session.captures) > told and snapshot.last_captured:
            told = len(workflow.session.captures)
            announce(asked if asked.key == snapshot.last_captured.key else snapshot.last_captured, snapshot)
            tell_verdict(snapshot.last_captured)
            if snapshot.last_captured.kind == "check":
                tell_of_bench(snapshot)
        raise_if_stuck(snapshot)
        wait(workflow, lambda now: now.link.state == "sweeping", phrase("Connecting…"))
    say()
