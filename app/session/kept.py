"""What is kept under a name from one day to the next: a bench, and a recipe to measure on it."""

from dataclasses import dataclass, replace
from datetime import datetime

from app.quantities import StatedWaist
from app.session.arrangement import Wiring
from app.session.plan import CalibrationPlan, Plan, SweepPlan
from app.session.records import Capture, Conditions, MeasuredBeam
from nrw import InputError
from nrw.values.fixture import Fixture, Planes
from nrw.values.phrases import phrase

_LONGEST_NAME = 80


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(phrase("Give a name of 1 to {most} letters, digits and signs.", most=_LONGEST_NAME))
    return name


@dataclass(frozen=True, kw_only=True)
class KeptBench:
    name: str
    practice: bool = False
    """Whether it is the simulated bench."""
    address: str = ""
    model: str | None = None
    wiring: Wiring
    sweep: SweepPlan
    calibration: CalibrationPlan
    fixture: Fixture
    planes: Planes | None = None
    waist: StatedWaist = None
    beam: MeasuredBeam | None = None
    captures: tuple[Capture, ...]
    """The raw standards. Where there are none to keep, one capture that shows the analyser and its sweep."""

    def __post_init__(self) -> None:
        if not self.captures:
            raise InputError(phrase("the bench “{name}” lists no capture", name=self.name))

    @property
    def conditions(self) -> Conditions:
        return self.captures[-1].conditions

    @property
    def calibrated(self) -> datetime:
        return self.captures[0].taken

    def under(self, plan: Plan) -> Plan:
        """That plan, on this bench."""
        return replace(
            plan,
            wiring=self.wiring,
            sweep=self.sweep,
            calibration=self.calibration,
            analysis=replace(plan.analysis, fixture=self.fixture, planes=self.planes, waist=self.waist),
        )


@dataclass(frozen=True, kw_only=True)
class Recipe:
    name: str
    saved: datetime
    plan: Plan
    """What it says of the bench holds only where no kept bench is used."""

    def plan_for(self, sample: str = "", thickness: float | None = None, operator: str = "") -> Plan:
        usual = self.plan.sample
        layer = replace(
            usual, name=sample or usual.name, thickness=usual.thickness if thickness is None else thickness
        )
        return replace(self.plan, sample=layer, operator=operator)
