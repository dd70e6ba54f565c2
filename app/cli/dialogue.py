"""The conversation with someone who measures from a terminal.

Enter captures only the numbered steps, in their order. Whatever is asked for only now and then has a letter,
so a script of Enter presses means the same on every day and on every computer.
"""

import sys

import click

from app.cli.meter import show_meter
from app.cli.terminal import announce, ask, failure, how_to_resume, numbered_steps, say, tell_verdict, wait
from app.exports.readouts import headline
from app.files.layers import typed_path
from app.quantities import parse_length
from app.workflow.snapshot import Problem, Snapshot
from app.workflow.workflow import Workflow
from nrw import InputError

_LETTERS = {"beam": "b", "check": "e"}


def guide(workflow: Workflow) -> None:
    """Returns when the user has finished; raises if they leave before there is a result."""
    workflow.forgo_live_curves()
    snapshot = wait(workflow, _is_ready, "Connecting…")
    say(f"Connected to {snapshot.link.analyser}: {snapshot.link.sweep}.")
    say(f"The session is kept in {snapshot.folder}")
    for note in snapshot.link.notes:
        say(f"Note: {note}")
    if snapshot.simulated:
        say("This analyser is simulated, and the results will say so.", "magenta")
    _tell_of_beam(workflow, snapshot)
    while True:
        snapshot = wait(workflow, lambda now: _is_ready(now) or _is_done(now), "Working…")
        if _resolve_problems(workflow, snapshot):
            continue
        if snapshot.current.takes_capture:
            _take_step(workflow, snapshot)
        elif not _go_on_from_result(workflow):
            return


def _tell_of_beam(workflow: Workflow, snapshot: Snapshot) -> None:
    if snapshot.remembered_beam:
        say(f"The beam: {snapshot.remembered_beam} Type b at any step to measure it again.")
    elif not sys.stdin.isatty() and any(
        step.kind == "beam" and step.state == "todo" for step in snapshot.steps
    ):
        say("The beam's waist is not known. Give --waist, or type b after the calibration to measure it.")
        workflow.skip("beam")


def _is_ready(snapshot: Snapshot) -> bool:
    return snapshot.link.state == "sweeping" and not snapshot.busy


def _is_done(snapshot: Snapshot) -> bool:
    return snapshot.current.kind == "result" and not snapshot.busy


def _take_step(workflow: Workflow, snapshot: Snapshot) -> None:
    step = snapshot.current
    announce(step, snapshot)
    say(f"  {step.detail}")
    key = "b" if step.kind == "beam" else ""
    offers = [f"{key or 'Enter'} captures", *_offer_of_empty(snapshot)]
    offers += ["s skips"] if step.can_be_skipped else []
    offers += ["m shows the meter"] if snapshot.wants_squaring else []
    answer = _answer(workflow, f"{', '.join(offers)}, a number goes to that step, q quits:")
    if answer == key:
        _capture(workflow)
    elif answer == "s" and step.can_be_skipped:
        workflow.skip()
    elif answer == "m" and snapshot.wants_squaring:
        show_meter(workflow)
    elif answer:
        _go_to(workflow, answer)
    else:
        say(
            "  Nothing was captured. Type b and Enter to capture this step, or s and Enter to skip it.",
            "yellow",
        )


def _offer_of_empty(snapshot: Snapshot) -> list[str]:
    if snapshot.empty_wanted:
        say(f"  {snapshot.empty_wanted}", "cyan")
    return ["e goes to the empty holder"] if snapshot.empty_wanted else []


def _capture(workflow: Workflow) -> None:
    count = len(workflow.session.captures)
    wait(workflow, _is_ready, "Waiting for the analyser…")
    workflow.capture()
    snapshot = wait(workflow, lambda now: not (now.capturing or now.busy), "Capturing…")
    step = snapshot.last_captured
    if len(workflow.session.captures) == count or step is None:
        return
    tell_verdict(step)
    if step.state != "done" and (ask("r takes it again, Enter goes on:") or "").lower() == "r":
        workflow.go_to(step.key)


def _go_to(workflow: Workflow, answer: str) -> None:
    snapshot = workflow.snapshot
    steps = {str(number): step for number, step in enumerate(numbered_steps(snapshot), 1)}
    steps |= {_LETTERS[step.kind]: step for step in snapshot.steps if step.kind in _LETTERS}
    if chosen := steps.get(answer.lower()):
        workflow.go_to(chosen.key)
    else:
        say(f"  The steps are: {'; '.join(f'{number} {step.title}' for number, step in steps.items())}.")


def _go_on_from_result(workflow: Workflow) -> bool:
    say()
    if record := workflow.record():
        say("Result", bold=True)
        readouts = headline(record.result)
        say(
            "  "
            + "   ".join(
                f"{each.symbol} {each.text(record.result.quantities[each.name])}" for each in readouts
            )
        )
    say(f"  {workflow.snapshot.step('result').verdict}")
    if workflow.snapshot.drift:
        say(f"  Drift since the calibration: {workflow.snapshot.drift}.")
    offers = ["Enter finishes", *_offer_of_empty(workflow.snapshot), "n begins the next sample"]
    answer = ask(f"{', '.join(offers)}, a number takes that step again:")
    if not answer or answer.lower() == "q":
        return False
    if answer.lower() == "n":
        _next_sample(workflow)
    else:
        _go_to(workflow, answer)
    return True


def _next_sample(workflow: Workflow) -> None:
    last, usual = workflow.snapshot.plan.sample, f"Sample {len(workflow.snapshot.samples) + 1}"
    name = ask(f"Its name [{usual}]:") or usual
    while typed := ask("Its thickness, such as 0.79mm (Enter goes back):"):
        try:
            workflow.next_sample(name, parse_length(typed), last.u_thickness)
        except InputError as error:
            say(f"  {error}", "red")
        else:
            return


def _resolve_problems(workflow: Workflow, snapshot: Snapshot) -> bool:
    """Whether one had to be dealt with before the measurement can go on."""
    for problem in snapshot.problems:
        if "adopt_sweep" in problem.remedies:
            _choose_sweep(workflow, problem)
            return True
        if "save_to" in problem.remedies:
            _choose_folder(workflow, problem)
            return True
        if "dismiss" in problem.remedies:
            say(f"Warning: {problem.message}", "yellow")
        elif not problem.remedies and snapshot.current.takes_capture:
            say(f"There can be no result yet: {problem.message}", "red")
    workflow.dismiss()
    return False


def _choose_sweep(workflow: Workflow, problem: Problem) -> None:
    say(problem.message, "yellow")
    restorable = "restore_sweep" in problem.remedies
    answer = ask(f"{'Enter puts it back, ' if restorable else ''}a goes on as the analyser is now, q quits:")
    if answer is not None and answer.lower() == "a":
        workflow.adopt_sweep()
    elif answer == "" and restorable:
        workflow.restore_sweep()
    elif answer is None or answer.lower() == "q":
        raise failure(problem, how_to_resume(workflow))


def _choose_folder(workflow: Workflow, problem: Problem) -> None:
    say(problem.message, "red")
    answer = ask("Type another folder, r to try again, or q to quit:")
    if not answer or answer.lower() == "q":
        raise failure(problem)
    if answer.lower() == "r":
        workflow.save()
    else:
        workflow.save_to(typed_path(answer.strip('"')))  # Windows copies a path with its quotes.
    wait(workflow, lambda now: not now.saving, "Saving…")


def _answer(workflow: Workflow, prompt: str) -> str:
    answer = ask(prompt)
    if answer is None:
        raise InputError(f"The input ended before the measurement did. {how_to_resume(workflow)}".strip())
    if answer.lower() == "q":
        raise click.Abort
    return answer.lower()
