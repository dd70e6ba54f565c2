"""Keeps the session's folder up to date: each capture before it is confirmed, all else in the background."""

import tempfile
import threading
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from app.errors import StorageError
from app.files.writing import SWITCH_TERMS_COMMENT
from app.session.datafile import DataFile
from app.session.folder import REPORT_FILE, SESSION, create_store, next_capture_number
from app.session.held import catch_up, has_stand_ins
from app.session.issued import copy_reports
from app.session.preferences import new_session_folder, remember_session
from app.session.records import Capture, Session
from app.session.store import Store
from app.workflow.acquisition import Answer
from app.workflow.layers import stated_slant
from app.workflow.outputs import headline_of, outdated_files, write_outputs
from app.workflow.snapshot import Problem
from app.workflow.state import SharedState, State, Worker
from app.workflow.steps import group_name
from nrw import InputError
from nrw.values.phrases import phrase

# While the user drags a gate or types a thickness, a report for each value would only slow the plot.
_QUIET_SECONDS = 0.5
_RETRY_SECONDS = 1.0


class Archive:
    def __init__(self, shared: SharedState, store: Store[Session]) -> None:
        self._shared, self._store = shared, store
        self._writing, self._reporting = threading.Lock(), threading.Lock()
        self._closing = False
        self._on_opening = shared.now.saved if _report_is_newest(store) else None
        self._saver = Worker("saving", shared, lambda state: state.save_is_due, self._save)
        self._reporter = Worker("report", shared, self._report_is_due, self._report)
        self._retrier = Worker(
            "held files", shared, lambda state: state.held and not self._closing, self._retry
        )

    def keep(self, answer: Answer) -> None:
        """Called by the analyser's thread. The guide moves on only once the capture is on disk."""
        request, sample_id = answer.request, answer.request.guide.plan.sample.id
        with self._writing:
            state = self._shared.now
            if state.request is not request:
                return
            capture = _capture(answer, next_capture_number(state.folder, state.guide.session))
            guide = state.guide.with_capture(capture, sample_id)
            problem = self._write(guide.session)

            def confirmed(now: State) -> State:
                kept = guide if now.guide is state.guide else now.guide.with_capture(capture, sample_id)
                kept = kept.awaiting_check() if capture.number in kept.session.sample.captures else kept
                now = replace(now, guide=kept, request=None if now.request is request else now.request)
                return now.with_problem("disk", problem) if problem else replace(now, saved=guide.session)

            self._shared.change(confirmed)

    def finish_saving(self) -> None:
        """One last try in the session's folder, and then in any other."""
        if self._closing:
            return
        self._shared.change(lambda state: state.without("disk", "report"), quietly=True)
        self._saver.stop(finish=True)
        self._rescue()
        self._closing = True

    def close(self) -> None:
        self._reporter.stop(finish=True)
        self._retrier.stop()
        self._catch_up()
        self._store.unlock()

    def _save(self, _: State) -> None:
        with self._writing:
            session, destination = self._shared.now.guide.session, self._shared.now.destination
            elsewhere = destination and destination.absolute() != self._store.folder
            problem = self._move(session, destination) if destination and elsewhere else self._write(session)

            def tried(now: State) -> State:
                now = replace(now, destination=None) if now.destination is destination else now
                return (
                    now.with_problem("disk", problem)
                    if problem
                    else replace(now.without("disk"), saved=session)
                )

            self._shared.change(tried)

    def _write(self, session: Session) -> Problem | None:
        try:
            self._store.write(session)
        except StorageError as error:
            return _disk_problem(error)
        return None

    def _move(self, session: Session, folder: Path) -> Problem | None:
        try:
            store = create_store(folder, session)
        except (StorageError, InputError) as error:
            return _disk_problem(error)
        copy_reports(self._store.folder, store.folder)
        self._store.unlock()
        self._store, self._on_opening = store, None
        self._shared.change(
            lambda state: replace(
                state.without("report"), folder=store.folder, reported={}, report_of=None, held=()
            )
        )
        return None

    def _rescue(self) -> None:
        """Captures that are still only in memory go wherever they can, before the program ends."""
        state = self._shared.now
        session, plan = state.guide.session, state.guide.plan
        if session.captures == state.saved.captures:
            return
        usual = new_session_folder(plan.sample.name)
        for folder in (usual, Path(tempfile.gettempdir()) / f"slabscope-{datetime.now():%Y%m%d-%H%M%S-%f}"):
            if self._move(session, folder) is None:
                remember_session(folder, plan)
                message = phrase(
                    "{folder} could not be written to, so the session was saved in {elsewhere}.",
                    folder=state.folder,
                    elsewhere=folder,
                )
                notice = Problem(message, source="disk")
                self._shared.change(lambda now: replace(now.without("disk"), saved=session))
                self._shared.report("command", notice)
                return

    def _report_is_due(self, state: State) -> bool:
        if state.unevaluated or state.saved is not state.guide.session or "report" in state.problems:
            return False
        headline = headline_of(state.saved, state.evaluations)
        return state.evaluations != state.reported or headline is not state.report_of

    def _report(self, state: State) -> None:
        session, store = state.saved, self._store
        untouched = session is self._on_opening
        if not untouched or outdated_files(store.folder, state.evaluations):
            if not self._closing and self._shared.wait(
                lambda now: self._closing or now.guide.session is not session, _QUIET_SECONDS
            ):
                return
            try:
                with self._reporting:
                    already = state.evaluations if untouched else state.reported
                    held = write_outputs(store, session, state.evaluations, already)
                    self._shared.set(held=held if store is self._store else ())
            except StorageError as error:
                self._shared.report("report", Problem(str(error), ("save", "save_to"), "disk"))
                return
        if store is self._store:
            self._shared.set(reported=state.evaluations, report_of=headline_of(session, state.evaluations))

    def _retry(self, _: State) -> None:
        self._shared.wait(lambda _: self._closing, _RETRY_SECONDS)
        self._catch_up()

    def _catch_up(self) -> None:
        with self._reporting:
            if (held := self._shared.now.held) != (left := catch_up(held)):
                self._shared.set(held=left)


def _report_is_newest(store: Store[Session]) -> bool:
    """A session that is only looked at keeps the report that may have been signed."""
    try:
        written = (store.folder / REPORT_FILE).stat().st_mtime_ns
        return written >= (store.folder / SESSION.file).stat().st_mtime_ns and not has_stand_ins(store.folder)
    except OSError:
        return False


def _disk_problem(error: Exception) -> Problem:
    return Problem(
        phrase("{error} The captures are held in memory meanwhile.", error=error), ("save_to", "save"), "disk"
    )


def _capture(answer: Answer, number: int) -> Capture:
    guide, step, reading = answer.request.guide, answer.step, answer.reading
    plan, simulated = guide.plan, answer.source == "simulator"
    stem = f"captures/{number:03d}-{step.kind}"
    about = [answer.taken.isoformat(), reading.conditions.analyser, reading.conditions.in_words]
    data = DataFile.of(
        reading.sweep,
        f"{stem}.s2p",
        [f"Step: {step.title}", *about],
        sample=group_name(step.holder),
        thickness=sum(layer.thickness for layer in step.holder),
        fixture=plan.analysis.fixture,
        planes=plan.planes,
        metal=step.metal,
        raw=plan.calibration.kind != "analyser",
        simulated=simulated,
        **stated_slant(step.slant),
    )
    terms = None
    if answer.switch_terms:
        about = [SWITCH_TERMS_COMMENT, *about]
        terms = DataFile.of(answer.switch_terms, f"{stem}-switch-terms.s2p", about, simulated=simulated)
    return Capture(
        number=number,
        step=step.key,
        taken=answer.taken,
        data=data,
        switch_terms=terms,
        calibration=plan.calibration.kind,
        asked=plan.sweep,
        conditions=reading.conditions,
        travel=step.travel,
        setback=step.setback,
        line_lengths=guide.line_lengths if step.kind == "line" else (),
        steady=answer.steady,
        source=answer.source,
        metal=step.metal,
        slant=step.slant,
        saved_as=answer.saved_as,
        findings=answer.findings,
    )
