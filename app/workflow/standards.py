"""The captures of the standards, and the correction that they give."""

from dataclasses import dataclass

from app.session.plan import CalibrationKind
from app.session.records import Capture
from app.workflow.guide import Guide
from app.workflow.snapshot import Step
from drivers import NO_SWITCH_TERMS
from nrw import TwoPort, grl
from nrw.calibration.correction import Calibration
from nrw.calibration.standard_checks import check_line, check_reflect, check_thru
from nrw.calibration.thru_plate import thru_plate
from nrw.calibration.trl import trl
from nrw.values.fixture import Fixture
from nrw.values.phrases import recalled
from nrw.values.result import Finding

_NO_SWITCH_TERMS = Finding(("no-switch-terms",), recalled(NO_SWITCH_TERMS))


@dataclass(frozen=True)
class Standards:
    """All that a calibration depends on. Equal standards give the same one."""

    kind: CalibrationKind
    captures: tuple[Capture, ...]
    """The thru, the reflect, then the lines."""
    line_lengths: tuple[float, ...]
    plate_thickness: float
    """Zero where the antenna made room for the plate."""
    fixture: Fixture

    def solve(self) -> "Correction":
        if self.kind == "analyser":
            return Correction(self, None)
        thru, reflect, *lines = (capture.sweep for capture in self.captures)
        plate, fixture = self.plate_thickness, self.fixture
        if self.kind == "grl":
            return Correction(self, grl(thru, reflect, plate_thickness=plate))
        if self.kind == "thru-plate":
            return Correction(self, thru_plate(thru, reflect, plate_thickness=plate, fixture=fixture))
        terms = self.captures[0].switch_pair
        solved = trl(
            thru,
            reflect,
            lines,
            self.line_lengths,
            plate_thickness=plate,
            switch_terms=terms,
            fixture=fixture,
        )
        return Correction(self, solved)


@dataclass(frozen=True, eq=False)
class Correction:
    standards: Standards
    calibration: Calibration | None
    """None where the analyser corrects its own sweeps."""

    def apply(self, sweep: TwoPort) -> TwoPort:
        return self.calibration.correct(sweep) if self.calibration else sweep

    @property
    def wants_gate(self) -> bool:
        return bool(self.calibration and self.calibration.wants_gate)

    @property
    def needs_gate(self) -> bool:
        return bool(self.calibration and self.calibration.needs_gate)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.calibration.findings if self.calibration else ()


def standards_of(guide: Guide) -> Standards | None:
    """None until all of them are captured."""
    keys = [step.key for step in guide.steps if step.kind in ("thru", "reflect", "line")]
    if any(key not in guide.taken for key in keys):
        return None
    calibration = guide.plan.calibration
    return Standards(
        calibration.kind,
        tuple(guide.taken[key] for key in keys),
        guide.line_lengths,
        calibration.plate_thickness - calibration.plate_travel,
        guide.plan.analysis.fixture,
    )


def standard_findings(step: Step, guide: Guide) -> tuple[Finding, ...]:
    """What shows in one raw standard, beside the thru."""
    if "thru" not in guide.taken:
        return ()
    thru, own = guide.taken["thru"].sweep, guide.taken[step.key].sweep
    if step.kind == "thru":
        return check_thru(own) + _lack_of_switch_terms(guide.taken["thru"], guide)
    if step.kind == "reflect":
        return check_reflect(thru, own)
    return check_line(thru, own, step.travel, guide.plan.analysis.fixture) if step.kind == "line" else ()


def _lack_of_switch_terms(thru: Capture, guide: Guide) -> tuple[Finding, ...]:
    """That of a saved file is judged by its header, when it is captured."""
    lacks = guide.plan.calibration.kind == "trl" and not (thru.switch_terms or thru.saved_as)
    return (_NO_SWITCH_TERMS,) if lacks else ()
