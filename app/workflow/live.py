"""The live curves. One thread follows every sweep that it can; another does the slow fit behind it."""

import math
from dataclasses import replace
from typing import NamedTuple

from app.processes import aside
from app.session.records import present_time
from app.workflow.empties import is_stale, less_drift, shares_for
from app.workflow.evaluation import Evaluation
from app.workflow.holder_checks import nothing_on_metal, received
from app.workflow.snapshot import Live, Problem, Squareness
from app.workflow.squaring import PeakHold, against_thru
from app.workflow.standards import Correction, standards_of
from app.workflow.state import Reading, SharedState, State, Worker
from nrw import InputError, Result, TwoPort
from nrw.checks.captures import check_neighbour, same_object
from nrw.pipeline import analyse, follow, sketch
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.twoport import as_two_port


class _Fit(NamedTuple):
    subject: tuple[Correction, str]
    """The calibration, and the id of the sample."""
    captures: int
    """How many the session had when the fit began."""
    result: Result


class LiveCurves:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._shown: Reading | None = None
        self._fitted_sweep: Live | None = None
        self._fit: _Fit | None = None
        self._refused: Evaluation | None = None
        self._peak = PeakHold()
        self._workers = (
            Worker("live curves", shared, lambda state: state.reading not in (None, self._shown), self._show),
            Worker("live fit", shared, self._fit_is_due, self._refit),
        )

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()

    def _show(self, state: State) -> None:
        reading = self._shown = state.reading
        if reading is None:
            return
        correction = _correction_for(reading, state)
        trace = _corrected(reading, correction, state) if correction else reading.sweep
        result = self._follow(trace, correction, state) if correction else None
        unfitted = correction and _wants_curves(state) and (result is None or result.provisional)
        nothing = _no_stack_in(trace, state) if unfitted else ()
        if result and nothing:
            result = replace(result, findings=nothing)
        squareness = self._squareness(trace, reading, correction, state)
        live = Live(
            reading.number,
            reading.ended,
            trace,
            correction is not None,
            reading.settled,
            result,
            squareness,
            nothing,
        )
        # In the meantime the link may have gone, or the user may have left the sample that this was for.
        self._shared.change(
            lambda now: replace(now, live=live) if now.reading and _same_work(now, state) else now
        )

    def _squareness(
        self, trace: TwoPort, reading: Reading, correction: Correction | None, state: State
    ) -> Squareness | None:
        thru = None if correction else state.guide.taken.get("thru")
        if thru and thru.goes_with(reading.conditions, trace):
            trace = against_thru(trace, thru.sweep)
        elif correction is None:
            return None
        basis = (correction or thru, state.guide.current.key, state.peak_resets)
        return self._peak.read(trace, basis, settled=reading.settled)

    def _follow(self, trace: TwoPort, correction: Correction, state: State) -> Result | None:
        index, own, evaluation = state.guide.session.current, self._fit, state.evaluation()
        if not (_wants_curves(state) and state.evaluations[index].settings):
            return None
        shown = state.on_show(index)
        captured = [shown.result] if shown and shown.result else []
        live = [own.result] if own and own.subject == (correction, state.guide.plan.sample.id) else []
        # Whichever checked fit is newer is likelier to be of what stands in the holder now.
        stack, captures = state.guide.taken.get("stack"), state.guide.session.captures
        own_is_newer = own and not own.result.provisional and stack not in captures[own.captures :]
        latest = state.live.result if state.live else None
        for fit in live + captured if own_is_newer else captured + live:
            if evaluation and fit.settings == evaluation.settings:
                return follow(trace, fit, latest)
        # Until a change has had its fit, the curves go on with what is nearest to it.
        nearest = captured + live
        return replace(follow(trace, nearest[0], latest), provisional=True) if nearest else None

    def _fit_is_due(self, state: State) -> bool:
        live, evaluation = state.live, state.evaluation()
        if not (live and live.calibrated and live is not self._fitted_sweep and _wants_curves(state)):
            return False
        if not (evaluation and evaluation.settings) or evaluation is self._refused or state.request:
            return False
        return _wants_own_fit(live)

    def _refit(self, state: State) -> None:
        evaluation, reading = state.evaluation(), state.reading
        correction = _correction_for(reading, state) if reading else None
        self._fitted_sweep = state.live
        if not (reading and correction and evaluation and evaluation.settings):
            return
        trace, settings = _corrected(reading, correction, state), evaluation.settings
        if _no_stack_in(trace, state):
            return  # Finding out that it fits no layer takes seconds, just as the sample goes in.
        subject = (correction, state.guide.plan.sample.id)
        earlier = replace(self._fit.result, spread=None) if self._fit else None  # Half as much to send.
        captures = len(state.guide.session.captures)
        try:
            if not (state.live and state.live.result and state.live.result.settings == settings):
                self._take_up(_Fit(subject, captures, aside(sketch, trace, settings)))
            self._take_up(_Fit(subject, captures, aside(analyse, trace, settings, earlier)))
        except InputError as error:
            self._refused, self._fit = evaluation, None
            self._shared.report("live", Problem(str(error), ("dismiss",)))

    def _take_up(self, fit: _Fit) -> None:
        """The newest sweep is shown again at once, since the next may be long in coming."""
        self._fit, self._fitted_sweep, self._shown = fit, self._shared.now.live, None
        self._shared.change(lambda now: now.without("live"), quietly=True)


def _corrected(reading: Reading, correction: Correction, state: State) -> TwoPort:
    """With the drift that the last empty holder showed taken out."""
    guide, now = state.guide, present_time()
    shares = shares_for(math.inf, now, state.evaluations[guide.session.current].checks, guide)
    trace = less_drift(
        correction.apply(reading.sweep), shares, correction.standards.fixture, is_stale(now, shares)
    )
    return received(trace, turned=guide.plan.slant is not None and guide.current.kind in ("stack", "result"))


def _wants_curves(state: State) -> bool:
    return state.draws_curves and state.guide.current.kind in ("stack", "result")


def _no_stack_in(trace: TwoPort, state: State) -> tuple[Finding, ...]:
    """Before the stack goes in, the holder has the last layer in it, and then nothing."""
    settings = state.evaluations[state.guide.session.current].settings
    for layer in settings.neighbours if settings else ():
        if layer.capture and same_object(trace, layer.capture):
            message = phrase(
                "The holder seems to have {name} alone in it. Put the whole stack in.",
                name=layer.name or phrase("one layer"),
            )
            return (Finding(("same-object",), message),)
    if settings and any(same_object(trace, as_two_port(each.capture)) for each in settings.also):
        message = phrase("The last specimen seems to be still in the holder. Put in what the step asks for.")
        return (Finding(("same-object",), message),)
    if state.guide.plan.metal:
        return nothing_on_metal(trace)
    message = phrase("The holder looks empty. Put the sample in. If it is in, it is too thin to be seen.")
    return tuple(
        replace(each, message=message) for each in check_neighbour(trace) if each.codes == ("empty-holder",)
    )


def _wants_own_fit(live: Live) -> bool:
    return live.result is None or (live.result.provisional and live.settled)


def _same_work(first: State, second: State) -> bool:
    return first.guide.plan.sample.id == second.guide.plan.sample.id


def _correction_for(reading: Reading, state: State) -> Correction | None:
    """Only a correction from the standards now in force, and only for a sweep with their settings."""
    guide = state.guide
    evaluation = state.evaluations.get(guide.session.current)
    correction = evaluation.correction if evaluation else None
    if correction is None or correction.standards != standards_of(guide):
        return None
    if reading.corrected != guide.plan.is_corrected:
        return None
    return (
        correction
        if not guide.reference or guide.reference.goes_with(reading.conditions, reading.sweep)
        else None
    )
