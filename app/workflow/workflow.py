"""A running measurement. The window and the terminal read its snapshot and send it commands."""

import itertools
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol, Self

from app.errors import StorageError
from app.exports import Record
from app.exports.job import Job
from app.session.folder import create_store, open_store
from app.session.library import add_to_library
from app.session.plan import Plan
from app.session.records import WATCHED, MeasuredBeam, Sample, Session, present_time
from app.session.repeats import RepeatPlan
from app.session.store import Store
from app.workflow.acquisition import Acquisition, Answer
from app.workflow.archive import Archive
from app.workflow.beam_memory import BeamMemory
from app.workflow.computing import Computing
from app.workflow.evaluation import Evaluation
from app.workflow.guide import Guide
from app.workflow.live import LiveCurves
from app.workflow.log_state import LogOrder
from app.workflow.outputs import library_layer, record_of
from app.workflow.snapshot import Link, Problem, Snapshot
from app.workflow.state import Connection, Request, SharedState, State, Topic
from app.workflow.time_log import Logger
from app.workflow.view import snapshot_of
from app.workflow.watching import Watching
from drivers.connecting import USUAL_TIMEOUT
from nrw import InputError
from nrw.values.phrases import sentences


class Attendant(Protocol):
    """Whoever works a simulated bench for a measurement."""

    @property
    def address(self) -> str: ...

    def amended(self, answer: Answer) -> Answer: ...

    def play(self, on: bool) -> None: ...

    def close(self) -> None: ...


class Workflow:
    """No command waits or raises: what goes wrong appears among the snapshot's problems."""

    def __init__(
        self, store: Store[Session], session: Session, damage: tuple[str, ...], timeout: float
    ) -> None:
        state = State(guide=Guide(session), folder=store.folder, saved=session)
        if damage:
            state = state.with_problem("damage", Problem(sentences(*damage), ("dismiss",), "disk"))
        self.practice: Attendant | None = None
        """The simulated bench that belongs to this measurement, if there is one. It closes with it."""
        self._shared = SharedState(state)
        self._viewed = (state, snapshot_of(state))
        self._attempts = itertools.count()
        self._errands: list[threading.Thread] = []
        self._computing = Computing(self._shared)
        self._archive = Archive(self._shared, store)
        self._memory = BeamMemory(self._shared)
        self._live = LiveCurves(self._shared)
        self._logger = Logger(self._shared)
        self._acquisition = Acquisition(self._shared, self._keep, timeout)
        self._watching = Watching(self._shared, self._keep)

    @classmethod
    def create(
        cls,
        folder: Path,
        plan: Plan,
        *,
        practice: bool = False,
        real_bench: bool = False,
        replay: bool = False,
        damage: tuple[str, ...] = (),
        timeout: float = USUAL_TIMEOUT,
    ) -> Self:
        """`timeout` is how long the analyser may take to answer, beyond the time of its sweep.

        `damage` tells of the files that the plan was read from.
        """
        session = Session(
            created=present_time(),
            practice=practice,
            real_bench=real_bench,
            replay=replay,
            samples=(Sample(plan),),
        )
        return cls(create_store(folder, session), session, damage, timeout)

    @classmethod
    def open(cls, folder: Path, *, timeout: float = USUAL_TIMEOUT) -> Self:
        store = open_store(folder)
        try:
            return cls(store, *store.read(), timeout)
        except BaseException:
            store.unlock()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Waits until the analyser is as it was found, and everything is on disk."""
        if self.practice:
            self.practice.play(False)
        self._logger.stop()
        self._acquisition.stop()
        self._watching.stop()
        if self.practice:
            self.practice.close()
        self._archive.finish_saving()  # Before the slow fits, which an impatient user may interrupt.
        self._live.stop()
        self._computing.finish()
        self._memory.finish()
        for errand in self._errands:
            errand.join()
        self._archive.close()

    @property
    def snapshot(self) -> Snapshot:
        state, viewed = self._shared.now, self._viewed
        if viewed[0] is not state:
            viewed = self._viewed = (state, snapshot_of(state))
        return viewed[1]

    @property
    def session(self) -> Session:
        return self._shared.now.guide.session

    def listen(self, listener: Callable[[], None]) -> None:
        """It is called after each change, from any thread, and must return at once."""
        self._shared.listen(listener)

    def refresh(self) -> None:
        """Call the listeners, for a change that is not in the snapshot."""
        self._shared.change(replace)

    def wait_for(self, wanted: Callable[[Snapshot], object], timeout: float) -> Snapshot:
        deadline = time.monotonic() + timeout
        while True:
            seen, snapshot = self._shared.now, self.snapshot
            if wanted(snapshot):
                return snapshot
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError(
                    f"Still at '{snapshot.current.title}', with {snapshot.problems or 'no problem'}."
                )
            # In short waits, since on Windows a long one would not let Ctrl-C in.
            self._shared.wait(lambda now, seen=seen: now is not seen, min(left, 0.2))  # type: ignore[misc]

    def record(self) -> Record | None:
        """The result on show, with all that is to be said of it."""
        state = self._shared.now
        shown = state.on_show(state.guide.session.current)
        return record_of(state.guide.session, shown, state.folder) if shown else None

    def settled_evaluation(self) -> Evaluation:
        """Of the current sample. It waits for one that is being worked out."""
        while (evaluation := self._shared.now.evaluation()) is None:
            self._shared.wait(lambda state: state.evaluation(), 0.2)
        return evaluation

    def connect(self, address: str | None = None, model: str | None = None) -> None:
        """With no address, to the analyser that this session used last. The model WATCHED is a folder."""

        def connected(state: State) -> State:
            session, last = state.guide.session, state.connection or Connection("", None)
            where = (session.address, session.model) if address is None else (address, model)
            if self.practice:  # Its port is another each time, and is not worth keeping.
                where = (self.practice.address, None)
            elif where != (session.address, session.model):
                session = replace(session, address=where[0], model=where[1])
            wanted = replace(last, address=where[0], model=where[1], attempt=next(self._attempts))
            elsewhere = state.link.state in ("offline", "failed") or where != (last.address, last.model)
            link = Link("connecting", where[0], watched=where[1] == WATCHED) if elsewhere else state.link
            guide = replace(state.guide, session=session)
            return replace(state.without("link"), guide=guide, connection=wanted, link=link)

        self._shared.change(connected)

    def reconnect(self) -> None:
        self.connect()

    def disconnect(self) -> None:
        self._shared.set(connection=None, request=None)

    def restore_sweep(self) -> None:
        def restoring(state: State) -> State:
            if (wanted := state.connection) is None or state.changed_to is None:
                return state
            wanted = replace(wanted, restorations=wanted.restorations + 1)
            link = replace(state.link, state="configuring")
            return replace(state.without("sweep"), connection=wanted, link=link, changed_to=None)

        self._shared.change(restoring)

    def adopt_sweep(self) -> None:
        def adopting(state: State) -> State:
            if (wanted := state.connection) is None or state.changed_to is None:
                return state
            return replace(
                state.without("sweep"),
                guide=state.guide.with_sweep_adopted(state.changed_to),
                connection=replace(wanted, attempt=next(self._attempts)),
                link=replace(state.link, state="configuring"),
                changed_to=None,
            )

        self._shared.change(adopting)

    def adopt_one_path(self) -> None:
        self._move(lambda guide: guide.on_one_path())

    def capture(self) -> None:
        self._shared.change(
            lambda state: (
                replace(state.without("capture"), request=Request(state.guide))
                if state.can_capture
                else state
            )
        )

    def cancel_capture(self) -> None:
        self._shared.set(request=None)

    def go_to(self, key: str) -> None:
        self._move(lambda guide: guide.gone_to(key))

    def skip(self, key: str | None = None) -> None:
        if (key or self._shared.now.guide.current.key) == "check":
            self.decline_empty()
        self._move(lambda guide: guide.skipped(key))

    def accept(self) -> None:
        """Go on with a capture that has failed its check. Its warning stays with the result."""
        self._move(lambda guide: guide.checked(None) if guide.staying == "failed" else guide)

    def decline_empty(self) -> None:
        """It is not asked for again for some minutes."""
        self._shared.set(declined=present_time())

    def forgo_live_curves(self) -> None:
        """For a terminal, which has nowhere to draw them and need not wait for their fit."""
        self._shared.set(draws_curves=False)

    def reset_peak(self) -> None:
        self._shared.change(lambda state: replace(state, peak_resets=state.peak_resets + 1))

    def set_plan(self, plan: Plan) -> None:
        self._move(lambda guide: guide.with_plan(plan))

    def set_job(self, job: Job) -> None:
        self._move(lambda guide: guide.with_job(job))

    def next_sample(
        self, name: str, thickness: float, u_thickness: float | None = None, also: Sequence[float] = ()
    ) -> None:
        self._move(lambda guide: guide.with_next_sample(name, thickness, u_thickness, also))

    def set_repeats(self, repeats: Sequence[RepeatPlan]) -> None:
        """All those after the first, captured or not."""
        self._move(lambda guide: guide.with_repeats(repeats))

    def add_repeat(self, repeat: RepeatPlan) -> None:
        self._move(lambda guide: guide.with_repeats((*guide.session.sample.repeats, repeat)))

    def leave_out(self, numbers: Sequence[int]) -> None:
        """Just these repeats, counted from 1. Their captures are kept."""
        self._move(lambda guide: guide.with_left_out(numbers))

    def start_log(self, order: LogOrder) -> None:
        """Of the sample that was captured, as it stays in the holder. A log that is running ends."""
        self._shared.set(log_order=order)

    def stop_log(self) -> None:
        self._shared.set(log_order=None)

    def start_afresh(self, plan: Plan) -> None:
        """A further sample that shares no capture with those before it."""
        self._move(lambda guide: guide.begun_afresh(plan))

    def use_beam(self, beam: MeasuredBeam | None) -> None:
        """As if this one were remembered."""
        self._move(lambda guide: guide.with_beam(beam))

    def select_sample(self, index: int) -> None:
        self._move(lambda guide: guide.with_sample_selected(index))

    def save(self) -> None:
        self._shared.change(lambda state: state.without("disk", "report"))

    def save_to(self, folder: Path) -> None:
        self._shared.set(destination=folder)

    def dismiss(self) -> None:
        self._shared.change(lambda state: state.without("capture", "live", "command", "damage", "fault"))

    def add_to_library(self, key: str, name: str | None = None) -> None:
        index = self.session.current

        def add() -> None:
            try:
                self._shared.wait(lambda state: state.evaluation(index))
                state = self._shared.now
                add_to_library(library_layer(state.guide.session, state.evaluations[index], key, name))
            except (InputError, StorageError) as error:
                self._shared.report("command", Problem(str(error), ("dismiss",)))

        self._errands.append(threading.Thread(target=add, name="slabscope library", daemon=True))
        self._errands[-1].start()

    def _move(self, move: Callable[[Guide], Guide]) -> None:
        def moved(state: State) -> State:
            try:
                guide = move(state.guide)
            except InputError as error:
                return state.with_problem("command", Problem(str(error), ("dismiss",)))
            request = state.request if state.request and state.request.holds_for(guide) else None
            live, old, new = state.live, state.guide.plan, guide.plan
            same_sweep = (old.sweep, old.is_corrected, old.wiring) == (
                new.sweep,
                new.is_corrected,
                new.wiring,
            )
            if state.link.state == "sweeping" and not (same_sweep or state.link.watched):
                state = replace(state, link=replace(state.link, state="configuring"), reading=None)
                live = None
            cleared: tuple[Topic, ...] = () if old == new else ("paths",)
            if live and live.result and guide.session.sample is not state.guide.session.sample:
                same = old.sample.id == new.sample.id
                live = replace(live, result=replace(live.result, provisional=True) if same else None)
            return replace(
                state.without("command", "live", *cleared), guide=guide, request=request, live=live
            )

        self._shared.change(moved)

    def _keep(self, answer: Answer) -> None:
        self._archive.keep(self.practice.amended(answer) if self.practice else answer)
