"""The one state that the threads share. It is replaced, never changed, and so it needs no queue."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias

from app.session.records import Conditions, Session
from app.workflow.evaluation import Evaluation
from app.workflow.guide import Guide
from app.workflow.log_state import Log, LogOrder
from app.workflow.snapshot import Link, Live, Problem, Step
from nrw import TwoPort
from nrw.calibration.noise import settled
from nrw.values.phrases import phrase

Topic: TypeAlias = Literal[
    "disk", "link", "sweep", "paths", "capture", "report", "live", "command", "damage", "fault"
]


@dataclass(frozen=True, eq=False)
class Reading:
    """One sweep, as it came from the analyser."""

    number: int
    ended: float
    sweep: TwoPort
    conditions: Conditions
    corrected: bool
    before: TwoPort | None

    @cached_property
    def settled(self) -> bool:
        return self.before is not None and settled(self.before, self.sweep)


@dataclass(frozen=True)
class Connection:
    address: str
    model: str | None
    attempt: int = 0
    """Raised to ask for a new try."""
    restorations: int = 0
    """Raised to ask for the session's settings to be put back."""


@dataclass(frozen=True, eq=False)
class Request:
    """A press of the key, with the state of the guide at that moment."""

    guide: Guide

    @property
    def step(self) -> Step:
        return self.guide.current

    def holds_for(self, guide: Guide) -> bool:
        """Whether the user still asks for the same thing."""

        def asked(each: Guide) -> tuple[object, ...]:
            plan = each.plan
            step, bench = each.current, (plan.sweep, plan.calibration, plan.wiring.ports, plan.wiring.channel)
            return each.session.current, plan.sample.id, step.key, step.metal, step.slant, bench

        return asked(guide) == asked(self.guide)


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    guide: Guide
    folder: Path
    saved: Session
    """As it is on disk."""
    destination: Path | None = None
    """Where the user asked for it to be saved, until that has been tried."""
    connection: Connection | None = None
    """What the user asked for; `link` says how it stands."""
    link: Link = field(default_factory=Link)
    changed_to: Conditions | None = None
    """The analyser's settings, while they are not the session's."""
    reading: Reading | None = None
    averaged: tuple[int, int] | None = None
    live: Live | None = None
    request: Request | None = None
    awaited: tuple[Request, str] | None = None
    """What to tell the user while this request waits for a file."""
    evaluations: Mapping[int, Evaluation] = field(default_factory=dict)
    """By the index of the sample. One may lag behind its sample: see `evaluation`."""
    sketch: Evaluation | None = None
    """Of a change whose evaluation is still to come."""
    reported: Mapping[int, Evaluation] = field(default_factory=dict)
    """Those that the folder's results were written from."""
    report_of: Evaluation | None = None
    held: tuple[Path, ...] = ()
    """Results that another program holds open, so that their new values wait beside them."""
    declined: datetime | None = None
    """When the user last chose not to capture the empty holder."""
    log_order: LogOrder | None = None
    """What the user asked for, until that log has ended."""
    log: Log | None = None
    peak_resets: int = 0
    draws_curves: bool = True
    problems: Mapping[Topic, Problem] = field(default_factory=dict)

    def evaluation(self, index: int | None = None) -> Evaluation | None:
        """Of this or the current sample, only if it is up to date."""
        session = self.guide.session
        index = session.current if index is None else index
        found = self.evaluations.get(index)
        return found if found and found.sample is session.samples[index] else None

    def on_show(self, index: int) -> Evaluation | None:
        """Until a change is worked out its sketch stands, or the last result; never another capture's."""
        if evaluation := self.evaluation(index):
            return evaluation
        stack = self.guide.session.taken(self.guide.session.samples[index]).get("stack")
        for each in (self.sketch, self.evaluations.get(index)):
            if each and each.result and each.verdicts["stack"].capture == stack:
                return each
        return None

    @property
    def unevaluated(self) -> list[int]:
        """The samples that wait for their evaluation, the current one first."""
        session = self.guide.session
        waiting = [index for index in range(len(session.samples)) if not self.evaluation(index)]
        return sorted(waiting, key=lambda index: index != session.current)

    @property
    def can_capture(self) -> bool:
        ready = self.link.state == "sweeping" and not {"disk", "sweep", "paths"} & self.problems.keys()
        busy = self.request is not None or self.guide.staying == "checking"
        return ready and not busy and self.guide.current.takes_capture

    @property
    def save_is_due(self) -> bool:
        unsaved = self.guide.session is not self.saved and "disk" not in self.problems
        return unsaved or self.destination is not None

    def with_problem(self, topic: Topic, problem: Problem) -> "State":
        return replace(self, problems={**self.problems, topic: problem})

    def without(self, *topics: Topic) -> "State":
        return replace(self, problems={key: each for key, each in self.problems.items() if key not in topics})


class SharedState:
    def __init__(self, state: State) -> None:
        self.now = state
        self._changed = threading.Condition()
        self._listeners: tuple[Callable[[], None], ...] = ()

    def change(self, how: Callable[[State], State], *, quietly: bool = False) -> None:
        """`how` runs under the lock, so it must be quick. `quietly` wakes the threads but no listener."""
        with self._changed:
            self.now = how(self.now)
            self._changed.notify_all()
        if not quietly:
            for listener in self._listeners:
                try:
                    listener()
                except Exception:  # A fault in what is shown must not stop a capture from being saved.
                    logging.getLogger(__name__).exception("A listener failed")

    def set(self, **values: Any) -> None:
        self.change(lambda state: replace(state, **values))

    def report(self, topic: Topic, problem: Problem) -> None:
        self.change(lambda state: state.with_problem(topic, problem))

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners += (listener,)

    def wait(self, until: Callable[[State], object], timeout: float | None = None) -> bool:
        with self._changed:
            return bool(self._changed.wait_for(lambda: until(self.now), timeout))


class Worker:
    """A thread that does its job on the newest state, whenever that is due. States in between are skipped."""

    def __init__(
        self,
        name: str,
        shared: SharedState,
        due: Callable[[State], object],
        job: Callable[[State], None],
    ) -> None:
        self._shared, self._due, self._job = shared, due, job
        self._stopping = self._finishing = False
        self._thread = threading.Thread(target=self._run, name=f"slabscope {name}", daemon=True)
        self._thread.start()

    def stop(self, *, finish: bool = False) -> None:
        """Wait for the job in hand and, with `finish`, for those that are due."""
        self._finishing, self._stopping = finish, True
        self._shared.change(lambda state: state, quietly=True)
        while self._thread.is_alive():
            self._thread.join(0.2)  # On Windows an endless wait would not let Ctrl-C in.

    def _run(self) -> None:
        while True:
            self._shared.wait(lambda state: self._stopping or self._due(state))
            state = self._shared.now
            due = self._due(state)
            if self._stopping and not (self._finishing and due):
                return
            try:
                if due:
                    self._job(state)
            except Exception as error:
                self._shared.report("fault", unexpected(error))
                if self._shared.wait(lambda _: self._stopping, timeout=1.0):
                    return


def unexpected(error: Exception) -> Problem:
    """A fault of slabscope's own must not end a thread unseen."""
    logging.getLogger(__name__).debug("Unexpected failure", exc_info=error)
    message = phrase(
        "slabscope failed unexpectedly ({name}: {error}). The captures are kept. Undo the last change or "
        "retake the last step, and please report this with the session's folder.",
        name=type(error).__name__,
        error=error,
    )
    return Problem(message, ("dismiss",))
