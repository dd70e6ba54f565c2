"""The guided steps in a terminal. They go to standard error, and only the result to standard output."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click
from rich.console import Console
from rich.text import Text

from app.cli.printing import note, readable, show, warn
from app.cli.summary import print_summary
from app.errors import StorageError
from app.workflow.snapshot import Link, Problem, Snapshot, Step
from app.workflow.workflow import Workflow
from drivers.errors import InstrumentError
from nrw import InputError, Result
from nrw.values.phrases import phrase, sentences

# With the timeout that shows the loss, and the one while closing, a dead link ends the run within 20 s.
_PATIENCE_WITH_LOST_LINK = 6.0
_MARKS = {
    "done": (phrase("ok"), "green"),
    "warned": (phrase("Warning"), "yellow"),
    "failed": (phrase("Failed"), "red"),
}


out_option = click.option(
    "--out", type=Path, metavar="DIR", help="A new folder for the session [one under Documents/slabscope]."
)


def say(text: str = "", colour: str | None = None, *, bold: bool = False) -> None:
    show(text, colour, bold=bold, err=True)


def ask(prompt: str) -> str | None:
    """None once the input has ended."""
    _discard_typed_ahead()
    click.echo(f"  {readable(prompt)} ", nl=False, err=True)
    line = ""
    try:
        line = sys.stdin.readline()
    finally:
        if not (line and sys.stdin.isatty()):  # No echo of the key has ended the prompt's line.
            say()
    return line.strip() if line else None


def read_line() -> None:
    """Wait for Enter, with no prompt."""
    _discard_typed_ahead()
    sys.stdin.readline()


def _discard_typed_ahead() -> None:
    """A key pressed twice must not capture the next step before its sample is in."""
    if not sys.stdin.isatty():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def numbered_steps(snapshot: Snapshot) -> list[Step]:
    """The beam's step comes and goes with what is remembered, so it takes no number from the others."""
    return [each for each in snapshot.steps if each.takes_capture and each.kind != "beam"]


def announce(step: Step, snapshot: Snapshot) -> None:
    keys = [each.key for each in numbered_steps(snapshot)]
    count = (
        phrase("Step {number} of {count}", number=keys.index(step.key) + 1, count=len(keys))
        if step.key in keys
        else phrase("Extra step")
    )
    say()
    say(count + ". " + step.title, bold=True)
    say("  " + step.instruction)


def tell_of_link(link: Link) -> None:
    if link.watched:
        say(phrase("{watching} for saved sweeps.", watching=link.sweep))
    else:
        say(phrase("Connected to {analyser}: {sweep}.", analyser=link.analyser, sweep=link.sweep))
    for each in link.notes:
        note(each)
    for each in link.warnings:
        warn(each)


def tell_verdict(step: Step) -> None:
    mark, colour = _MARKS.get(step.state, _MARKS["done"])
    for message in [finding.message for finding in step.findings] or [step.verdict]:
        say("  " + mark + ": " + message, colour)


def tell_of_bench(snapshot: Snapshot) -> None:
    if (bench := snapshot.bench) and bench.message:
        say("  " + bench.message, {"holds": "green", "fails": "red"}.get(bench.state, "yellow"))
        if bench.state == "renewed":
            command = f'slabscope bench save "{bench.name}" {_as_typed(snapshot.folder)} --replace'
            say("  " + phrase("To do so: {command}", command=command))


def failure(problem: Problem, advice: str = "") -> Exception:
    kind = {"instrument": InstrumentError, "disk": StorageError, "input": InputError}[problem.source]
    return kind(sentences(problem.message, advice))


def wait(workflow: Workflow, until: Callable[[Snapshot], object], doing: str) -> Snapshot:
    """With a spinner. It raises if the link fails, or stays lost."""
    lost_since = None
    with Console(stderr=True).status(Text(readable(doing))) as status:
        while True:
            try:
                return workflow.wait_for(until, 0.2)
            except TimeoutError:
                snapshot = workflow.snapshot
            lost = snapshot.link.state == "lost"
            lost_since = (lost_since or time.monotonic()) if lost else None
            given_up = lost_since and time.monotonic() - lost_since > _PATIENCE_WITH_LOST_LINK
            if given_up or snapshot.link.state == "failed":
                raise _link_failure(workflow)
            words = doing
            if snapshot.averaged:
                done, count = snapshot.averaged
                words = sentences(doing, phrase("{done} of {count} sweeps averaged", done=done, count=count))
            words = phrase("The link is lost. Reconnecting…") if lost else snapshot.busy or words
            status.update(Text(readable(words)))


def _link_failure(workflow: Workflow) -> Exception:
    snapshot = workflow.snapshot
    lost = Problem(phrase("The link to the analyser was lost."), source="instrument")
    problem = next((each for each in snapshot.problems if "reconnect" in each.remedies), lost)
    return failure(problem, how_to_resume(workflow))


def how_to_resume(workflow: Workflow) -> str:
    if workflow.practice or not workflow.session.captures:
        return ""
    # It is no part of the plan, so the session does not remember it.
    again = " --keep-layers" if click.get_current_context().params.get("keep_layers") else ""
    return phrase(
        "Every capture is kept: go on with {options}",
        options=f"--resume {_as_typed(workflow.snapshot.folder)}{again}",
    )


def _as_typed(folder: Path) -> str:
    """Double quotes are the kind that Windows's shells and the others share."""
    return f'"{folder}"' if re.search(r"[\s&;'()]", str(folder)) else str(folder)


@contextmanager
def closing(workflow: Workflow) -> Iterator[Workflow]:
    """However the run ends, say what the disk refused, and where captures were saved instead."""
    ending = ""
    try:
        yield workflow
    except BaseException as error:
        ending = str(error)
        raise
    finally:
        workflow.close()
        warn_of(
            each
            for each in workflow.snapshot.problems
            if each.source == "disk" and "dismiss" not in each.remedies and each.message not in ending
        )


def warn_of(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warn(problem.message)


def raise_if_stuck(snapshot: Snapshot) -> None:
    for problem in snapshot.problems:
        if {"save", "adopt_sweep", "adopt_one_path"} & set(problem.remedies):
            raise failure(problem)


def conclude(workflow: Workflow, *, as_json: bool, remark: Callable[[Result], str] | None = None) -> None:
    """Close the measurement, and give its result and the place of its report."""
    with Console(stderr=True).status(readable(phrase("Writing the report…"))):
        workflow.close()
    snapshot, record = workflow.snapshot, workflow.record()
    if record:
        print_summary(record, as_json=as_json)
    raise_if_stuck(snapshot)
    if record is None:
        raise InputError(snapshot.step("result").verdict or phrase("The measurement is not finished."))
    warn_of(problem for problem in snapshot.problems if problem.remedies)
    if snapshot.report is None:
        raise StorageError(
            phrase(
                "The report was not written. Make it with: slabscope report {folder}",
                folder=_as_typed(snapshot.folder),
            )
        )
    if remark:
        click.echo(f"\n{remark(record.result)}", err=as_json)
    show(err=as_json)
    show(phrase("The report is {path}", path=snapshot.report), err=as_json)
