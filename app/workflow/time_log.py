"""The thread that logs the sample against time. Each row is a whole analysis of one live sweep."""

import shutil
import time
from dataclasses import replace

from app.errors import StorageError
from app.exports import Record
from app.exports.log_history import LogHistory, read_log
from app.files.atomic import storage_error
from app.processes import aside
from app.session.logs import LOGS_FOLDER, log_path
from app.workflow.evaluation import Evaluation
from app.workflow.log_recording import Recording, precise_time
from app.workflow.log_state import Log, LogOrder
from app.workflow.snapshot import Live, Problem
from app.workflow.state import SharedState, State, Worker, unexpected
from nrw import InputError, Result, TwoPort
from nrw.pipeline import analyse
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.settings import Settings

_NAP = 0.5
_NO_SAMPLE = ("empty-holder", "plate-left-in", "no-plate")

_LINK_LOST = Finding(
    ("link-lost",), phrase("The link to the analyser is lost. The log goes on as soon as it is back.")
)
_SWEEP_CHANGED = Finding(
    ("sweep-changed",), phrase("The sweep was changed at the analyser. The log goes on when it is put back.")
)
_PAUSED = Finding(("paused",), phrase("The log waits while another step is done. It goes on at the result."))


class Logger:
    def __init__(self, shared: SharedState) -> None:
        self._shared, self._folder, self._closing = shared, shared.now.folder, False
        self._worker = Worker("log", shared, self._is_due, self._work)

    def stop(self) -> None:
        self._closing = True
        self._worker.stop()

    def _is_due(self, state: State) -> bool:
        shown = (state.log.number,) if state.log else ()
        return bool(state.log_order) or state.folder != self._folder or shown != _newest_log(state)

    def _work(self, state: State) -> None:
        try:
            self._follow_folder(state)
            if state.log_order:
                self._run(state, state.log_order)
            else:
                self._show_saved(state)
        except (InputError, StorageError) as error:
            self._shared.report("command", Problem(str(error), ("dismiss",)))
        finally:
            order = state.log_order
            self._shared.change(lambda now: replace(now, log_order=None) if now.log_order is order else now)

    def _follow_folder(self, state: State) -> None:
        """The logs move with a session that goes on in another folder."""
        old, self._folder = self._folder / LOGS_FOLDER, state.folder
        try:
            if old != state.folder / LOGS_FOLDER and old.is_dir():
                shutil.copytree(old, state.folder / LOGS_FOLDER, dirs_exist_ok=True)
        except OSError as error:
            raise storage_error(state.folder / LOGS_FOLDER, error) from error

    def _show_saved(self, state: State) -> None:
        log = None
        for number in _newest_log(state):
            path = log_path(state.folder, number)
            try:
                log = Log(number, path, read_log(path))
            except InputError as error:
                log = Log(number, path, LogHistory(()), trouble=str(error))
        self._shared.set(log=log)

    def _run(self, state: State, order: LogOrder) -> None:
        session, shown = state.guide.session, state.on_show(state.guide.session.current)
        if not (shown and shown.result):
            raise InputError(phrase("Capture the sample first. A log goes on from that capture."))
        if state.link.watched:
            raise InputError(phrase("A log needs live sweeps. Connect to the analyser, not to a folder."))
        like = Record(shown.result, simulated=_is_simulated(state), criteria=session.sample.plan.criteria)
        after = max((number for each in session.samples for number in each.logs), default=0)
        recording = Recording(state.folder, like, after)
        self._publish(recording, session.current, with_report=True)
        why = ""
        try:
            why = self._record(recording, order, state)
        except Exception as error:
            why = unexpected(error).message
            raise
        finally:
            recording.end(why)
            self._publish(recording, session.current, with_report=True)
        if recording.log.trouble:
            raise StorageError(recording.log.trouble)

    def _record(self, recording: Recording, order: LogOrder, start: State) -> str:
        """Until there is a reason to end, which it gives."""
        due = began = time.perf_counter()

        def has_news(now: State) -> bool:
            return bool(self._why_to_end(now, start) or (now.live and now.live.ended >= due))

        while True:
            self._shared.wait(has_news, _NAP)
            state = self._shared.now
            if why := self._why_to_end(state, start):
                return why
            if state.folder != self._folder:
                self._follow_folder(state)
                recording.log = replace(recording.log, path=log_path(state.folder, recording.log.number))
            if time.perf_counter() >= due:
                live, evaluation = state.live, state.evaluation()
                if cause := _why_no_sweep(state):
                    recording.add_gap(cause)
                    self._publish(recording, start.guide.session.current)
                    due = time.perf_counter() + min(order.interval, _NAP)
                elif live and live.calibrated and live.ended >= due and evaluation:
                    _add_row(recording, live, evaluation, state)
                    self._publish(recording, start.guide.session.current)
                    due = began + order.interval * ((time.perf_counter() - began) // order.interval + 1)
                elif live:  # It is not yet usable, so the next one is awaited.
                    due = max(due, live.ended + 1e-6)
            if order.duration and time.perf_counter() - began > order.duration:
                return phrase("The log has run for the time that was set.")

    def _why_to_end(self, now: State, start: State) -> str:
        if self._closing:
            return phrase("The log ended because the measurement was closed.")
        if now.log_order is not start.log_order:
            return phrase("The log was stopped by the user.")
        if now.guide.session.current != start.guide.session.current:
            return phrase("The log ended because the user went on to another sample.")
        return ""

    def _publish(self, recording: Recording, index: int, *, with_report: bool = False) -> None:
        """`with_report` lists it with its sample, which has the report written again."""
        log = recording.log

        def published(now: State) -> State:
            session = now.guide.session
            if with_report:
                sample = session.samples[index]
                sample = replace(sample, logs=tuple(dict.fromkeys((*sample.logs, log.number))))
                samples = (*session.samples[:index], sample, *session.samples[index + 1 :])
                now = replace(now, guide=replace(now.guide, session=replace(session, samples=samples)))
            return replace(now, log=log)

        self._shared.change(published)


def result_for_row(trace: TwoPort, settings: Settings) -> Result:
    """The holder cannot be emptied meanwhile, so each row allows for a usual drift since it last was."""
    drifting = replace(trace, history=replace(trace.history, emptied=None))
    return analyse(drifting, replace(settings, dispersion=None))


def _newest_log(state: State) -> tuple[int, ...]:
    return state.guide.session.sample.logs[-1:]


def _is_simulated(state: State) -> bool:
    return state.guide.session.is_simulated(state.guide.session.sample) or state.link.simulated


def _why_no_sweep(state: State) -> Finding | None:
    if state.changed_to:
        return _SWEEP_CHANGED
    if state.link.state != "sweeping":
        return _LINK_LOST
    if state.guide.current.kind != "result":
        return _PAUSED
    evaluation = state.evaluation()
    return Finding(("no-result",), evaluation.obstacle) if evaluation and evaluation.obstacle else None


def _add_row(recording: Recording, live: Live, evaluation: Evaluation, state: State) -> None:
    # The specimen that was captured last is the one in the holder.
    last = state.guide.last_of_the_stack
    captured = (last and evaluation.result_at(last.step)) or evaluation.result
    if captured is None:
        recording.add_gap(_PAUSED)
        return
    try:
        result = aside(result_for_row, live.trace, captured.settings)
    except InputError as error:
        recording.add_gap(Finding(("no-result",), str(error)))
        return
    if absent := [each for each in result.findings if each.codes[0] in _NO_SAMPLE]:
        message = phrase("The sample seems not to be in the holder. The log goes on when it is back.")
        recording.add_gap(Finding(absent[0].codes[:1], message))
        return
    own = evaluation.verdicts["stack"]
    of_capture = set(own.findings) - set(own.capture.findings)  # The analyser's own hold for every sweep.
    findings = (*(each for each in evaluation.findings if each not in of_capture), *own.capture.findings)
    record = Record(
        result,
        simulated=_is_simulated(state),
        calibration_checks=tuple((each.taken, each.check) for each in evaluation.checks),
        findings=findings,
        criteria=recording.criteria,
    )
    when, plan = precise_time(live.ended), evaluation.sample.plan
    age = when.timestamp() - evaluation.checks[-1].taken.timestamp() if evaluation.checks else None
    recording.add_result(when, record, (plan.layers, plan.analysis, evaluation.sample.captures), age)
