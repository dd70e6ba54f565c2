"""The thread that owns the analyser. It sweeps back to back, and answers each request for a capture."""

import itertools
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from app.files.writing import switch_terms_as_two_port
from app.session.arrangement import Wiring
from app.session.beams import remembered_beam
from app.session.plan import ONE_WAY_KINDS, SweepPlan
from app.session.records import WATCHED, Conditions, Origin, present_time
from app.workflow.conditions import conditions_of, name_of, one_path_problem, other_settings, set_up
from app.workflow.snapshot import Link, LinkState, Problem, Step
from app.workflow.state import Connection, Reading, Request, SharedState, State, Worker, unexpected
from drivers import (
    AddressError,
    Analyser,
    Cancelled,
    InstrumentError,
    LinkError,
    SettingsChanged,
    connect,
)
from drivers.checkup import looks_one_path
from nrw import InputError, TwoPort
from nrw.values.phrases import phrase, recalled
from nrw.values.result import Finding
from simulated_instrument import is_simulated

# A capture waits for two sweeps that agree. After this many sweeps and seconds it is taken with a warning.
_MOST_UNSETTLED_SWEEPS = 3
_MOST_UNSETTLED_SECONDS = 3.0
_PAUSES_BEFORE_RECONNECTING = (0.0, 0.1, 0.3, 1.0, 2.0)
# After this many failures in a row, the holder can no longer be trusted to be as it was at the key press.
_FAILURES_THAT_END_A_REQUEST = 3
_PAUSE_WHILE_CHANGED = 0.5


@dataclass(frozen=True, eq=False)
class Answer:
    """What the analyser gave for a request."""

    request: Request
    reading: Reading
    switch_terms: TwoPort | None
    taken: datetime
    steady: bool
    source: Origin
    step: Step
    """As it was carried out."""
    findings: tuple[Finding, ...] = ()
    saved_as: str = ""


@dataclass(frozen=True)
class _Order:
    """All that decides how the analyser is set up."""

    connection: Connection
    sweep: SweepPlan
    corrected: bool
    wiring: Wiring

    @property
    def place(self) -> tuple[object, ...]:
        """What a connection is made for."""
        return self.connection.address, self.connection.model, self.wiring.ports, self.wiring.channel


def _order(state: State) -> _Order | None:
    plan, wanted = state.guide.plan, state.connection
    if wanted is None or wanted.model == WATCHED:
        return None
    return _Order(wanted, plan.sweep, plan.is_corrected, plan.wiring)


class Acquisition:
    def __init__(self, shared: SharedState, keep: Callable[[Answer], None], timeout: float) -> None:
        self._shared, self._keep, self._timeout = shared, keep, timeout
        self._cancel = threading.Event()
        self._numbers = itertools.count(1)
        self._order: _Order | None = None
        self._failed: _Order | None = None
        self._restorations = 0
        self._before: TwoPort | None = None
        self._waiting: tuple[Request, float, int] | None = None
        shared.listen(self._interrupt_if_outdated)
        self._worker = Worker(
            "analyser", shared, lambda state: _order(state) not in (None, self._failed), self._run
        )

    def stop(self) -> None:
        """Returns when the analyser is as it was found."""
        self._shared.set(connection=None, request=None)
        self._worker.stop()

    def _interrupt_if_outdated(self) -> None:
        if _order(self._shared.now) != self._order:
            self._cancel.set()

    def _take_order(self) -> _Order | None:
        self._cancel.clear()
        self._order = _order(self._shared.now)
        self._interrupt_if_outdated()
        return self._order

    def _run(self, _: State) -> None:
        if (order := self._take_order()) is None:
            return
        wanted, self._failed, problem = order.connection, None, None
        self._shared.change(lambda s: replace(s.without("link"), link=Link("connecting", wanted.address)))
        try:
            with connect(
                wanted.address,
                wanted.model,
                self._cancel,
                timeout=self._timeout,
                ports=order.wiring.ports,
                channel=order.wiring.channel,
            ) as analyser:
                self._serve(analyser, order)
        except Cancelled:
            pass
        except (AddressError, InputError) as error:
            problem = Problem(recalled(str(error)), ("reconnect",), "input")
        except InstrumentError as error:
            problem = Problem(recalled(str(error)), ("reconnect",), "instrument")
        except Exception as error:
            problem = replace(unexpected(error), remedies=("reconnect",), source="instrument")
        self._failed = self._order if problem else None
        link = Link("failed" if problem else "offline", wanted.address)
        self._shared.change(lambda state: _unlinked(state, link, problem))

    def _serve(self, analyser: Analyser, first: _Order) -> None:
        applied, failures = None, 0
        while (order := self._take_order()) and order.place == first.place:
            try:
                if failures and self._shared.now.link.state == "lost":
                    self._cancel.wait(_PAUSES_BEFORE_RECONNECTING[:failures][-1])
                    analyser.reconnect()
                if order != applied:
                    applied = None
                    self._set_up(analyser, order)
                    applied = order
                self._sweep(analyser, order)
                failures = 0
            except Cancelled:
                self._before = None
            except LinkError as error:
                failures += 1
                self._lost(error, failures)
            except SettingsChanged as change:
                failures = 0
                if self._notice_change(analyser, recalled(str(change))):
                    applied = None

    def _set_up(self, analyser: Analyser, order: _Order) -> None:
        self._show(analyser, "configuring")
        reference = self._shared.now.guide.reference
        restoring = order.connection.restorations != self._restorations
        found = set_up(
            analyser,
            order.sweep,
            reference,
            paths=order.wiring.paths,
            corrected=order.corrected,
            with_power=restoring,
        )
        self._restorations, self._before = order.connection.restorations, None
        remembered = remembered_beam(found) if self._shared.now.guide.session.is_of_a_bench else None
        self._shared.change(
            lambda state: replace(
                state, guide=state.guide.at_analyser(found, remembered), live=None, averaged=None
            )
        )
        self._show(analyser, "configuring", found)

    def _sweep(self, analyser: Analyser, order: _Order) -> None:
        # Read first: only a sweep begun after the key press may answer it.
        request = self._shared.now.request
        swept = analyser.sweep(self._show_progress)
        sweep, found = TwoPort(swept.frequency, swept.s), conditions_of(analyser, swept.settings)
        reading = Reading(
            next(self._numbers), time.perf_counter(), sweep, found, order.corrected, self._before
        )
        self._before, state = sweep, self._shared.now
        if _order(state) != order:
            return
        reference = state.guide.reference
        if self._lacks_reverse(reading, state):
            self._show(analyser, "configuring" if _order(self._shared.now) != order else "sweeping", found)
            return
        if reference and not reference.goes_with(found, sweep):
            self._refuse(analyser, found)
            return
        if state.link.state != "sweeping" or state.changed_to:
            self._shared.change(lambda state: replace(state.without("link", "sweep"), changed_to=None))
            self._show(analyser, "sweeping", found)
        self._shared.change(lambda state: replace(state, reading=reading), quietly=True)
        if request and request is state.request and self._will_do(reading, request):
            wants_terms = request.step.kind == "thru" and request.guide.plan.calibration.kind == "trl"
            terms = _switch_terms(analyser) if wants_terms else None
            source: Origin = "simulator" if is_simulated(analyser.identity) else "analyser"
            warnings = map(recalled, analyser.calibration_warnings)
            doubts = tuple(Finding(("analyser-calibration",), each) for each in warnings)
            now = present_time()
            self._keep(Answer(request, reading, terms, now, reading.settled, source, request.step, doubts))

    def _lacks_reverse(self, reading: Reading, state: State) -> bool:
        """Whether the bench has just turned out to be one-path. That is seen before the first capture."""
        guide = state.guide
        lacks = (
            guide.plan.wiring.paths == "both"
            and not (guide.reference or guide.session.replay)
            and (reading.conditions.wiring.one_path or looks_one_path(reading.sweep.s))
        )
        if lacks or "paths" in state.problems:
            self._shared.change(lambda now: found_one_path(now) if lacks else now.without("paths"))
        return lacks

    def _show_progress(self, done: int, averages: int) -> None:
        if averages > 1:
            self._shared.set(averaged=(done % averages, averages))

    def _will_do(self, reading: Reading, request: Request) -> bool:
        if not (self._waiting and self._waiting[0] is request):
            self._waiting = (request, reading.ended, reading.number)
        _, since, first = self._waiting
        waited = (
            reading.ended - since > _MOST_UNSETTLED_SECONDS
            and reading.number - first >= _MOST_UNSETTLED_SWEEPS
        )
        return reading.settled or waited

    def _notice_change(self, analyser: Analyser, cause: str) -> bool:
        """Whether to take the change up at once, because it goes against neither a capture nor the plan."""
        try:
            settings = analyser.settings()
        except (LinkError, Cancelled):
            return False  # The next sweep meets the same fault.
        found, guide = conditions_of(analyser, settings), self._shared.now.guide
        as_planned = found.meets(guide.plan.sweep) and guide.plan.sweep.averages in (None, found.averages)
        if as_planned and guide.reference is None:
            return True
        self._refuse(analyser, found, cause)
        return False

    def _refuse(self, analyser: Analyser, found: Conditions, cause: str = "") -> None:
        problem = other_settings(found, self._shared.now.guide.reference, cause)

        def refused(state: State) -> State:
            if _order(state) != self._order:
                return state  # The user has answered it already.
            state = _request_dropped(state).without("link").with_problem("sweep", problem)
            return replace(state, changed_to=found, reading=None, live=None)

        self._shared.change(refused)
        self._show(analyser, "sweeping", found)
        self._before = None
        self._cancel.wait(_PAUSE_WHILE_CHANGED)

    def _lost(self, error: LinkError, failures: int) -> None:
        problem = Problem(recalled(str(error)), ("reconnect",), "instrument")

        def lost(state: State) -> State:
            if failures >= _FAILURES_THAT_END_A_REQUEST:
                state = _request_dropped(state)
            link = replace(state.link, state="lost")
            return replace(state.with_problem("link", problem), link=link, reading=None, live=None)

        self._before = None
        self._shared.change(lost)

    def _show(self, analyser: Analyser, state: LinkState, found: Conditions | None = None) -> None:
        words = found.in_words if found else ""
        warnings = tuple(map(recalled, analyser.calibration_warnings)) if found else ()
        notes = tuple(recalled(each) for each in analyser.notes if each not in warnings) if found else ()
        link = Link(
            state,
            analyser.resource,
            name_of(analyser),
            words,
            notes,
            is_simulated(analyser.identity),
            warnings,
        )
        self._shared.change(lambda now: replace(now, link=link) if _order(now) == self._order else now)


def _switch_terms(analyser: Analyser) -> TwoPort | None:
    terms = analyser.switch_terms()
    return None if terms is None else switch_terms_as_two_port(analyser.frequency, terms)


def _request_dropped(state: State) -> State:
    if state.request is None:
        return state
    message = phrase(
        "'{title}' was not captured. Capture it again when the analyser is ready.",
        title=state.request.step.title,
    )
    return replace(state.with_problem("capture", Problem(message, ("dismiss",), "instrument")), request=None)


def found_one_path(state: State) -> State:
    """A calibration that can work so simply goes on. For any other, the user has to choose."""
    kind = state.guide.plan.calibration.kind
    if kind in ONE_WAY_KINDS:
        return replace(state.without("paths"), guide=state.guide.on_one_path())
    return replace(state.with_problem("paths", one_path_problem(kind)), request=None)


def _unlinked(state: State, link: Link, problem: Problem | None) -> State:
    if state.connection and state.connection.model == WATCHED:  # The folder has taken over meanwhile.
        return replace(state.without("sweep"), reading=None, live=None, changed_to=None)
    state = _request_dropped(state).without("link", "sweep", "paths")
    state = replace(state, link=link, reading=None, live=None)
    return replace(state.with_problem("link", problem) if problem else state, changed_to=None)
