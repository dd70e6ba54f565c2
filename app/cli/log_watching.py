"""A log against time in a terminal: a line for each row, and all that goes wrong as it happens."""

import contextlib
import time

from app.cli.printing import warn
from app.cli.terminal import ask, failure, say
from app.errors import StorageError
from app.exports.log_history import LOG_CAUTION, duration_text, log_facts, point_text
from app.exports.log_rows import GAP
from app.workflow.log_state import USUAL_INTERVAL, Log, LogOrder, parse_duration, parse_interval
from app.workflow.workflow import Workflow
from drivers.errors import InstrumentError
from nrw import InputError
from nrw.values.phrases import phrase

_RECONNECT_SECONDS = 5.0


def ask_for_log(workflow: Workflow) -> None:
    try:
        interval = parse_interval(
            ask(phrase("A row every [{usual:g}s]:", usual=USUAL_INTERVAL)) or f"{USUAL_INTERVAL}s", "s"
        )
        lasting = ask(phrase("Stop after, such as 2h (Enter: at Ctrl-C):"))
        order = LogOrder(interval, parse_duration(lasting) if lasting else None)
        raise_if_cut_short(watch_log(workflow, order))
    except (InputError, InstrumentError, StorageError) as error:
        say("  " + str(error), "red")


def watch_log(workflow: Workflow, order: LogOrder) -> Log:
    """Until its time is up, or Ctrl-C."""
    earlier = workflow.session.sample.logs
    workflow.dismiss()
    say(LOG_CAUTION)
    say(phrase("A row every {seconds:g} s. Ctrl-C stops the log.", seconds=order.interval), bold=True)
    workflow.start_log(order)
    with contextlib.suppress(KeyboardInterrupt):
        _tell_of_rows(workflow, earlier)
    workflow.stop_log()
    snapshot = workflow.wait_for(lambda now: not (now.logging or (now.log and now.log.running)), float("inf"))
    log = snapshot.log
    if log is None or log.number in earlier:
        raise (
            failure(snapshot.problems[-1])
            if snapshot.problems
            else InputError(phrase("The log was not begun."))
        )
    for name, text in log_facts(log.history):
        say("  " + name + ": " + text)
    return log


def raise_if_cut_short(log: Log) -> None:
    if log.trouble:
        raise StorageError(log.trouble)
    if log.history.points and (last := log.history.points[-1]).status == GAP:
        raise InstrumentError(
            phrase(
                "The log has no rows after {time} [{codes}]. The rows before that are in {path}",
                time=duration_text(last.seconds),
                codes=last.codes,
                path=log.path,
            )
        )


def _tell_of_rows(workflow: Workflow, earlier: tuple[int, ...]) -> None:
    seen, rows, told, tried = workflow.snapshot.log, 0, set[str](), time.monotonic()
    while True:
        with contextlib.suppress(TimeoutError):
            workflow.wait_for(lambda now, seen=seen: now.log is not seen or not now.logging, 1.0)  # type: ignore[misc]
        snapshot = workflow.snapshot
        if (log := snapshot.log) and log is not seen and log.number not in earlier:
            codes = log.history.points[-1].codes if log.history.points else ""
            if log.history.rows > rows and (point := log.history.points[-1]).status != GAP:
                line = f"{duration_text(point.seconds)}   {point_text(log.history, point)}"
                say(f"  {line}   [{codes}]" if codes else f"  {line}", "yellow" if codes else None)
            for message in filter(None, (log.trouble, *(() if codes in told else log.warnings))):
                if message not in told:
                    warn(message)
            rows, told = log.history.rows, {codes, log.trouble}
        seen = log
        if not snapshot.logging:
            return
        if snapshot.link.state == "failed" and time.monotonic() - tried > _RECONNECT_SECONDS:
            tried = time.monotonic()
            workflow.reconnect()
