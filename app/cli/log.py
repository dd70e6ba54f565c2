"""`slabscope log`: a measured sample against time, while it cures or dries."""

from pathlib import Path

import click

from app.cli.analyser_options import ADDRESS, model_option
from app.cli.log_watching import raise_if_cut_short, watch_log
from app.cli.options import Parsed
from app.cli.printing import show
from app.cli.terminal import closing, raise_if_stuck, wait
from app.practice.bench import open_session
from app.practice.player import player_of
from app.session.records import WATCHED
from app.workflow.log_export import check_log_target, export_log
from app.workflow.log_state import USUAL_INTERVAL, LogOrder, parse_duration, parse_interval
from nrw import InputError
from nrw.values.phrases import phrase


@click.command(short_help="Log a measured sample against time.")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("resource", type=ADDRESS, required=False)
@model_option
@click.option(
    "--every", type=Parsed("TIME", parse_interval), help=f"From one row to the next [{USUAL_INTERVAL:g}s]."
)
@click.option(
    "--for", "duration", type=Parsed("TIME", parse_duration), help="Stop after this, such as 2h [at Ctrl-C]."
)
@click.option(
    "-o",
    "--output",
    "outputs",
    type=Path,
    metavar="FILE",
    multiple=True,
    help="At the end, also write the log as .csv, or its plot as .png or .svg. Repeatable.",
)
def command(
    folder: Path,
    resource: str | None,
    model: str | None,
    every: float | None,
    duration: float | None,
    outputs: tuple[Path, ...],
) -> None:
    """Log the last sample of the session in DIR against time, while an adhesive cures or a paint dries.

    Measure the sample first, and leave it in the holder. The session's calibration and analyser are used,
    unless RESOURCE gives another address. Each row goes into DIR/logs at once. If the link is lost, the log
    says so, and goes on when it is back. On a session of 'slabscope demo', the simulated sample cures.
    """
    order = LogOrder(every or USUAL_INTERVAL, duration)
    for path in outputs:
        check_log_target(path, folder)
    with closing(open_session(folder)) as workflow:
        workflow.forgo_live_curves()
        session = workflow.session
        snapshot = wait(workflow, lambda now: not now.busy, phrase("Working…"))
        if snapshot.current.kind != "result" or snapshot.result is None:
            raise InputError(
                snapshot.step("result").verdict
                or f"'{snapshot.current.title}' is not captured yet. Finish the measurement first."
            )
        if player := player_of(workflow):
            player.place(player.choices()[0])
        elif resource is None and (session.model == WATCHED or not session.address):
            raise InputError("A log needs live sweeps. Give the analyser's RESOURCE after the folder.")
        else:
            workflow.connect(resource, model or (None if session.model == WATCHED else session.model))
        raise_if_stuck(wait(workflow, lambda now: now.link.state == "sweeping", phrase("Connecting…")))
        log = watch_log(workflow, order)
    for path in outputs if log.history.rows else ():
        export_log(log.path, path)
    raise_if_cut_short(log)
    show(phrase("The log is {path}", path=log.path))
