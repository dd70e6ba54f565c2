"""From a session's raw captures to its verdicts and its result. Nothing else is needed to get them again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

from app.processes import aside
from app.session.plan import SIDES, LayerPlan, Plan
from app.session.records import Capture, MeasuredBeam, Sample, Session
from app.workflow.daily_check import unconfirmed
from app.workflow.empties import Shares, has_moved, is_stale, less_drift, shares_for
from app.workflow.guide import Guide
from app.workflow.holder_checks import received, telling_part, unlike_before, what_is_amiss
from app.workflow.layers import stored_layer, whole_layer
from app.workflow.repeat_steps import MOST_REPEATS, repeat_keys
from app.workflow.repeats import not_moved, repeats_of
from app.workflow.snapshot import Step, TimedCheck
from app.workflow.standards import Correction, Standards, standard_findings, standards_of
from app.workflow.steps import layer_key
from nrw import FREE_SPACE, InputError, Layer, Result, TwoPort, measure_beam
from nrw.checks.captures import check_repeat
from nrw.checks.holder import check_calibration
from nrw.pipeline import analyse, sketch
from nrw.values.phrases import listed, phrase
from nrw.values.repeats import Repeats
from nrw.values.result import Finding
from nrw.values.settings import Settings

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Verdict:
    capture: Capture
    trace: TwoPort
    findings: tuple[Finding, ...] = ()
    """Of the capture itself. Those of the result are not among them."""
    empties: Shares = ()
    """Those whose drift is taken out of `trace`."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """As far as the captures go: each later field needs the ones before it."""

    sample: Sample
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)
    correction: Correction | None = None
    checks: tuple[TimedCheck, ...] = ()
    beam: MeasuredBeam | None = None
    """The one in use, for want of a stated waist."""
    beam_capture: Capture | None = None
    """What that was measured from. With none, it was remembered."""
    settings: Settings | None = None
    result: Result | None = None
    """With repeats, their mean."""
    repeats: Repeats | None = None
    obstacle: str = ""
    """Why it could go no further, if that is not just a capture still to come."""
    damage: tuple[Finding, ...] = ()
    """A result can do without a repeat or an empty holder whose file is lost, but is then another."""

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Every warning about what went into the result."""
        inherited = [
            replace(
                each,
                message=phrase(
                    "When {name} was measured for the library: {message}",
                    name=layer.name,
                    message=each.message,
                ),
            )
            if layer.source == "library"
            else each
            for layer in self.sample.plan.layers
            if layer.source in ("file", "library")
            for each in layer.findings
        ]
        # A capture of the beam that drew a warning is not used, and so does not bear on the result.
        # The mean carries the warnings of each repeat that counts.
        apart = ("beam", *(repeat_keys(self.sample) if self.repeats else ()))
        own = [
            each for key, verdict in self.verdicts.items() if key not in apart for each in verdict.findings
        ]
        return tuple(dict.fromkeys((*own, *inherited, *self.damage)))

    def result_at(self, key: str) -> Result | None:
        """Of the capture of the stack, or of a repeat, alone."""
        if self.repeats is None:
            return self.result if key == "stack" else None
        keys = repeat_keys(self.sample)
        return next((each.result for each in self.repeats.each if keys[each.number - 1] == key), None)


def _in_worker(function: Callable[..., T]) -> Callable[..., T]:
    return lambda *arguments: aside(function, *arguments)


class Evaluator:
    """Remembers the slow parts, so that a change costs only what depends on it."""

    def __init__(self) -> None:
        self._solve = lru_cache(maxsize=4)(_in_worker(Standards.solve))
        self._correct = lru_cache(maxsize=32 + MOST_REPEATS)(_corrected)
        self._timed_check = lru_cache(maxsize=256)(self._checked)
        self._less_drift = lru_cache(maxsize=32 + MOST_REPEATS)(less_drift)
        self._received = lru_cache(maxsize=32 + MOST_REPEATS)(received)
        self._measure_beam = lru_cache(maxsize=8)(_beam_from)
        self._stored_layer = lru_cache(maxsize=16)(stored_layer)
        self._analyse = lru_cache(maxsize=2)(_in_worker(analyse))
        self._analyse_repeat = lru_cache(maxsize=MOST_REPEATS)(self._analyse)

    def evaluate(self, session: Session, index: int, *, roughly: bool = False) -> Evaluation:
        """`roughly` gives a provisional result, with no search for mistakes."""
        guide = Guide(replace(session, current=index))
        evaluation = Evaluation(session.samples[index], damage=_damage(session, session.samples[index]))
        try:
            for stage in (self._as_captured, self._calibrated, self._with_beam, self._with_settings):
                evaluation = stage(guide, evaluation)
            captured = evaluation.verdicts.keys() & repeat_keys(evaluation.sample)
            if (
                evaluation.settings
                and "stack" in captured
                and (len(captured) > 1 or evaluation.sample.left_out)
            ):
                traces = {key: (each.trace, each.findings) for key, each in evaluation.verdicts.items()}
                of_each = _in_worker(sketch) if roughly else self._analyse_repeat
                repeats = repeats_of(evaluation.sample, traces, evaluation.settings, of_each)
                evaluation = replace(evaluation, result=repeats.mean, repeats=repeats)
            elif evaluation.settings and (stack := evaluation.verdicts.get("stack")):
                extract = _in_worker(sketch) if roughly else self._analyse
                evaluation = replace(evaluation, result=extract(stack.trace, evaluation.settings))
        except InputError as error:
            return replace(evaluation, obstacle=str(error))
        return evaluation

    def _as_captured(self, guide: Guide, evaluation: Evaluation) -> Evaluation:
        verdicts = {
            step.key: Verdict(
                capture,
                capture.sweep,
                capture.findings + _unsteady(step, capture) + standard_findings(step, guide),
            )
            for step in guide.steps
            if (capture := guide.taken.get(step.key))
        }
        return replace(evaluation, verdicts=verdicts)

    def _calibrated(self, guide: Guide, evaluation: Evaluation) -> Evaluation:
        standards = standards_of(guide)
        if standards is None:
            return evaluation
        correction = self._solve(standards)
        checks = tuple(
            self._timed_check(correction, each)
            for each in guide.session.in_force(guide.session.sample)
            if each.step == "check" and each.intact
        )
        verdicts = {}
        for step in guide.steps:
            if verdict := evaluation.verdicts.get(step.key):
                capture, shares = verdict.capture, Shares()
                trace = self._correct(correction, capture)
                if step.kind == "reflect":  # What only the solved calibration shows is of the plate.
                    more = tuple(each for each in correction.findings if each not in evaluation.findings)
                elif step.kind == "check":
                    more = checks[-1].check.findings
                elif step.holder:
                    shares = shares_for(capture.number, capture.taken, checks, guide)
                    more = self._layer_findings(step, trace, guide, correction, emptied=bool(shares))
                    trace = self._less_drift(
                        trace, shares, standards.fixture, is_stale(capture.taken, shares)
                    )
                    trace = self._received(trace, turned=step.slant is not None)
                else:
                    more = ()
                verdicts[step.key] = Verdict(capture, trace, verdict.findings + more, shares)
        return replace(evaluation, verdicts=verdicts, correction=correction, checks=checks)

    def _checked(self, correction: Correction, capture: Capture) -> TimedCheck:
        trace = self._correct(correction, capture)
        # A message should speak of the empty holder, and not of a file that the user never named.
        check = check_calibration(
            replace(trace, name=""), gated=correction.needs_gate, fixture=correction.standards.fixture
        )
        return TimedCheck(capture.taken, check, capture.number, trace)

    def _with_beam(self, guide: Guide, evaluation: Evaluation) -> Evaluation:
        """That of the last good capture, or else the remembered one."""
        evaluation, verdict = replace(evaluation, beam=guide.earlier_beam), evaluation.verdicts.get("beam")
        if evaluation.correction is None or verdict is None:
            return evaluation
        for capture in reversed(guide.session.in_force(guide.session.sample)):
            if capture.step != "beam" or not capture.intact:
                continue
            correction = evaluation.correction
            shares = shares_for(capture.number, capture.taken, evaluation.checks, guide)
            if not shares and (standards := standards_of(guide.before(capture))):
                correction = self._solve(
                    standards
                )  # A later one would pass the drift in between off as beam.
            found = self._measure_beam(correction, capture, shares)
            if isinstance(found, MeasuredBeam):
                return replace(evaluation, beam=found, beam_capture=capture)
            if capture == verdict.capture:
                refused = replace(verdict, findings=(found, *verdict.findings))
                evaluation = replace(evaluation, verdicts={**evaluation.verdicts, "beam": refused})
        return evaluation

    def _layer_findings(
        self, step: Step, trace: TwoPort, guide: Guide, correction: Correction, *, emptied: bool
    ) -> tuple[Finding, ...]:
        earlier = {
            label: telling_part(self._correct(correction, each), metal=step.metal)
            for label, each in unlike_before(step, guide).items()
        }
        findings = check_repeat(telling_part(trace, metal=step.metal), earlier) or not_moved(step, guide)
        findings += () if emptied else unconfirmed(guide.kept) + self._outdated(step, guide, correction)
        return what_is_amiss(trace, step, guide.plan) or findings

    def _outdated(self, step: Step, guide: Guide, correction: Correction) -> tuple[Finding, ...]:
        """A new calibration corrects an older capture only if the bench has stayed as it was in between."""
        own, thru = guide.taken[step.key], guide.taken.get("thru")
        before = [
            each
            for each in guide.session.in_force(guide.session.sample)
            if each.step == "thru" and each.intact and each.number < own.number
        ]
        if thru is None or not before or before[-1] == thru or guide.plan.one_antenna:
            return ()
        check = self._timed_check(correction, before[-1]).check
        # A thru that was taken again for a mistake says nothing of the bench.
        far = any(finding.codes[0] in ("drift", "antenna-not-back") for finding in check.findings)
        if not (far or (check.drift and has_moved(check.drift))):
            return ()
        message = phrase(
            "'{title}' was captured before the thru was taken again, and the bench has drifted by "
            "{transmission_deg:.1f}° and {transmission_db:.2f} dB since. Capture it again.",
            title=step.title,
            transmission_deg=check.transmission_deg,
            transmission_db=check.transmission_db,
        )
        return (Finding(("drift",), message),)

    def _with_settings(self, guide: Guide, evaluation: Evaluation) -> Evaluation:
        plan, correction = guide.plan, evaluation.correction
        wanted = {step.key for step in guide.steps if step.kind in (*SIDES, "also")}
        if correction is None or wanted - evaluation.verdicts.keys():
            return evaluation
        front, back = (
            tuple(self._layer(each, plan, evaluation) for each in plan.groups(side)) for side in SIDES
        )
        beam = evaluation.beam.beam if evaluation.beam else None
        also = plan.specimens([evaluation.verdicts[each.step].trace for each in plan.also])
        return replace(evaluation, settings=plan.settings(front, back, also, correction.wants_gate, beam))

    def _layer(self, group: tuple[LayerPlan, ...], plan: Plan, evaluation: Evaluation) -> Layer:
        if group[0].source == "known":
            return group[0].as_known()
        if group[0].source == "measure":
            whole = whole_layer(group, plan)
            trace = evaluation.verdicts[layer_key(group)].trace
            return Layer.measured(trace, whole.thickness, name=whole.name, u_thickness=whole.u_thickness)
        return self._stored_layer(group[0], plan.analysis.fixture, plan.layer_planes)


def _damage(session: Session, sample: Sample) -> tuple[Finding, ...]:
    captures = session.in_force(sample)
    latest = {each.step: each for each in captures}
    lost = [x.data.file for x in captures if not x.intact and (x.step == "check" or x is latest[x.step])]
    message = phrase(
        "These captures are missing or damaged, and are not used: {files}. Restore them from a backup.",
        files=listed(lost),
    )
    return (Finding(("damaged",), message),) if lost else ()


def _corrected(correction: Correction, capture: Capture) -> TwoPort:
    return correction.apply(capture.sweep)


def _beam_from(correction: Correction, capture: Capture, shares: Shares) -> MeasuredBeam | Finding:
    trace = less_drift(correction.apply(capture.sweep), shares, FREE_SPACE, is_stale(capture.taken, shares))
    try:
        beam = measure_beam(trace, capture.setback or capture.travel, plate=capture.setback > 0)
    except InputError as error:
        return Finding(("beam-not-measured",), phrase("{error} This capture is not used.", error=error))
    return MeasuredBeam(beam, capture.conditions.analyser, capture.taken)


def _unsteady(step: Step, capture: Capture) -> tuple[Finding, ...]:
    message = phrase(
        "The signal was still changing when '{title}' was captured. Keep out of the beam, wait until it has "
        "settled, and capture it again.",
        title=step.title,
    )
    return () if capture.steady else (Finding(("unsettled",), message),)
