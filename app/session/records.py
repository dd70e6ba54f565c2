"""A session as one immutable value: every capture ever taken, and the samples that use them."""

import math
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Literal, TypeAlias

from app.exports.job import Job
from app.session.arrangement import Slant, Wiring
from app.session.datafile import DataFile
from app.session.plan import CORRECTED_KINDS, CalibrationKind, Plan, SweepPlan
from app.session.repeats import REPEAT_STEP, RepeatPlan
from nrw import InputError, TwoPort
from nrw.values.arrays import ComplexArray
from nrw.values.beam import Beam
from nrw.values.phrases import listed, phrase, recalled
from nrw.values.result import Finding
from nrw.values.twoport import same_grid
from nrw.values.wording import band_text

Origin: TypeAlias = Literal["analyser", "simulator", "recording"]

WATCHED = "folder"
"""In place of an analyser's model: the address is a folder, into which the user saves each sweep."""

_BAND_MARGIN = 1.05


def present_time() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


@dataclass(frozen=True, kw_only=True)
class AnalyserCalibration:
    """The analyser's own, as it describes it."""

    kind: str
    ports: tuple[int, ...] = ()
    state: str = "on"
    date: str = ""
    in_words: str = ""

    @property
    def described(self) -> str:
        """`in_words`, ready to be translated."""
        return listed(map(recalled, self.in_words.split(", ")))

    def is_same(self, other: "AnalyserCalibration") -> bool:
        return (self.kind, self.ports, self.date) == (other.kind, other.ports, other.date)


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What the analyser reported of itself and its settings."""

    analyser: str
    """Maker, model and serial number."""
    start: float
    stop: float
    points: int
    if_bandwidth: float | None
    """None for a saved file, which does not tell."""
    averages: int
    power: float | None = None
    wiring: Wiring = field(default_factory=Wiring)
    calibration: AnalyserCalibration | None = field(default=None, compare=False)
    """None for raw data, and where it was not asked for. Use `recalibrated_since` to compare it."""

    def recalibrated_since(self, other: "Conditions") -> bool:
        return bool(
            self.calibration and other.calibration and not self.calibration.is_same(other.calibration)
        )

    def shares_calibration(self, other: "Conditions") -> bool:
        """Averaging only lowers the noise. Any other change may change the error terms."""
        same_bench = (self.analyser, self.wiring) == (other.analyser, other.wiring)
        return same_bench and self.meets(other.as_plan()) and not self.recalibrated_since(other)

    def meets(self, wanted: SweepPlan) -> bool:
        return all(
            (value := getattr(wanted, name)) is None or _same(value, getattr(self, name))
            for name in ("start", "stop", "points", "if_bandwidth", "power")
        )

    def as_plan(self) -> SweepPlan:
        return SweepPlan(**{each.name: getattr(self, each.name) for each in fields(SweepPlan)})

    @property
    def in_words(self) -> str:
        parts = [band_text((self.start, self.stop)), phrase("{points} points", points=self.points)]
        parts += [f"IF {self.if_bandwidth:g} Hz"] if self.if_bandwidth else []
        parts += [phrase("{averages} averages", averages=self.averages)] if self.averages > 1 else []
        parts += [] if self.power is None else [f"{self.power:g} dBm"]
        parts += [] if self.wiring == Wiring() else [self.wiring.in_words]
        return listed(parts)


def _same(wanted: float, found: float | None) -> bool:
    return found is not None and math.isclose(wanted, found, rel_tol=2e-7, abs_tol=1e-6)


@dataclass(frozen=True)
class MeasuredBeam:
    beam: Beam
    analyser: str
    taken: datetime

    def suits(self, conditions: Conditions) -> bool:
        """Another band has other antennas, so the sweep must lie within the one that it was measured in."""
        low, high = self.beam.frequencies
        within = conditions.start >= low / _BAND_MARGIN and conditions.stop <= high * _BAND_MARGIN
        return within and conditions.analyser == self.analyser


@dataclass(frozen=True, kw_only=True)
class Capture:
    number: int
    step: str
    taken: datetime
    data: DataFile
    switch_terms: DataFile | None = None
    """Forward a2/b2 as S21, and reverse a1/b1 as S12."""
    calibration: CalibrationKind
    """The kind it was taken for. With "analyser" and "grl", the analyser had corrected the data."""
    asked: SweepPlan
    conditions: Conditions
    travel: float = 0.0
    """Where the port 2 antenna was to stand."""
    setback: float = 0.0
    """For the beam: how far behind its usual place the plate was to stand."""
    line_lengths: tuple[float, ...] = ()
    """For a line: the travel of all the lines that were asked for, itself included."""
    steady: bool = True
    """False if the signal was still changing."""
    source: Origin = "analyser"
    metal: bool = False
    """Whether the plate was to stand behind the sheets."""
    slant: Slant | None = None
    """How the sheets were to be turned."""
    saved_as: str = ""
    """The name of the user's file, if it came from a watched folder."""
    bench: str = ""
    """The name of the kept bench that it was copied from, if it is of an earlier session."""
    findings: tuple[Finding, ...] = ()
    """What the analyser, or the file, gave cause to warn of."""

    @property
    def is_of_the_material(self) -> bool:
        """Whether it holds the layer under test, and so cannot serve the next sample."""
        return self.step == "stack" or self.step.startswith(("also-", REPEAT_STEP))

    @property
    def is_standard(self) -> bool:
        return self.step in ("thru", "reflect") or self.step.startswith("line-")

    @property
    def intact(self) -> bool:
        return all(each.sweep is not None for each in (self.data, self.switch_terms) if each)

    @property
    def sweep(self) -> TwoPort:
        if self.data.sweep is None:
            raise InputError(
                phrase(
                    "{file} is damaged. Restore it from a backup, or capture it again.", file=self.data.file
                )
            )
        return self.data.sweep

    @property
    def switch_pair(self) -> tuple[ComplexArray, ComplexArray] | None:
        """The forward and the reverse switch term."""
        stored = self.switch_terms.sweep if self.switch_terms else None
        return (stored.s[:, 1, 0], stored.s[:, 0, 1]) if stored else None

    def serves(self, plan: Plan) -> bool:
        kind = plan.calibration.kind
        # The plate is set up differently for TRL and for thru and plate.
        both_raw = {kind, self.calibration}.isdisjoint(CORRECTED_KINDS)
        if kind != self.calibration and not (both_raw and self.step not in ("reflect", "beam")):
            return False
        if self.conditions.wiring != plan.wiring or not self._stood_as_in(plan):
            return False
        as_asked = replace(self.asked, averages=None) == replace(plan.sweep, averages=None)
        return as_asked or self.conditions.meets(plan.sweep)

    def _stood_as_in(self, plan: Plan) -> bool:
        if self.step.startswith("layer-"):
            return self.slant == plan.slant
        on_metal = {"stack": plan.metal} | {each.step: each.metal for each in plan.also}
        step = "stack" if self.step.startswith(REPEAT_STEP) else self.step
        return step not in on_metal or (self.metal, self.slant) == (on_metal[step], plan.slant)

    def goes_with(self, conditions: Conditions, sweep: TwoPort | None) -> bool:
        """Whether one calibration holds for both this capture and such a sweep."""
        own = self.data.sweep
        on_grid = own is None or sweep is None or same_grid(own.frequency, sweep.frequency)
        return on_grid and self.conditions.shares_calibration(conditions)


@dataclass(frozen=True)
class Sample:
    plan: Plan
    captures: tuple[int, ...] = ()
    """The numbers of its captures, oldest first. Of those of one step, the last counts."""
    beam: MeasuredBeam | None = None
    """The one that was remembered when it was measured. A stated waist or its own capture goes before it."""
    repeats: tuple[RepeatPlan, ...] = field(default=(), kw_only=True)
    """Those after the first, which is the stack's own capture."""
    left_out: tuple[str, ...] = field(default=(), kw_only=True)
    """The steps of the repeats that are not to count."""
    logs: tuple[int, ...] = field(default=(), kw_only=True)
    """The numbers of its logs against time, oldest first."""
    job: Job = field(default_factory=Job)


@dataclass(frozen=True, kw_only=True)
class Session:
    created: datetime
    practice: bool = False
    """Whether it belongs to the simulated bench."""
    real_bench: bool = False
    """Whether that bench has a beam, tilt and drift."""
    replay: bool = False
    """Whether it was made by playing another."""
    address: str = ""
    model: str | None = None
    recipe: str = ""
    """The name of the one that it was begun from."""
    samples: tuple[Sample, ...]
    current: int = 0
    captures: tuple[Capture, ...] = ()

    def __post_init__(self) -> None:
        known = {capture.number for capture in self.captures}
        if not 0 <= self.current < len(self.samples):
            raise InputError(phrase("the current sample is not among the samples"))
        if len(known) < len(self.captures) or any(set(each.captures) - known for each in self.samples):
            raise InputError(phrase("the samples and the list of captures do not agree"))

    @property
    def sample(self) -> Sample:
        return self.samples[self.current]

    @property
    def bench(self) -> str:
        """The name of the kept bench that it was begun on."""
        return self.captures[0].bench if self.captures else ""

    @property
    def is_of_a_bench(self) -> bool:
        """Practice and replays neither use nor change what is remembered of the user's benches."""
        return not (self.practice or self.replay)

    def with_sample(self, sample: Sample) -> "Session":
        samples = (*self.samples[: self.current], sample, *self.samples[self.current + 1 :])
        return replace(self, samples=samples)

    def in_force(self, sample: Sample) -> tuple[Capture, ...]:
        """The sample's captures that suit its plan, all with the settings of the newest of them."""
        suited = [
            each for each in self.captures if each.number in sample.captures and each.serves(sample.plan)
        ]
        return tuple(each for each in suited if each.goes_with(suited[-1].conditions, suited[-1].data.sweep))

    def taken(self, sample: Sample) -> dict[str, Capture]:
        """The capture that counts for each step. A damaged retake does not bring back the one it replaced."""
        latest = {capture.step: capture for capture in self.in_force(sample)}
        if any(each.is_standard and not each.bench for each in latest.values()):
            # Standards of different days do not make one calibration.
            latest = {step: each for step, each in latest.items() if not (each.is_standard and each.bench)}
        return {step: capture for step, capture in latest.items() if capture.intact}

    def kept_calibration(self, sample: Sample) -> Capture | None:
        """A capture of the kept bench, as long as the sample relies on that bench's calibration."""
        kept = (each for each in self.taken(sample).values() if each.bench)
        return next((each for each in kept if each.is_standard or each.calibration == "analyser"), None)

    def is_simulated(self, sample: Sample) -> bool:
        return (
            self.practice
            or any(capture.source == "simulator" for capture in self.in_force(sample))
            or any(layer.simulated and layer.source in ("file", "library") for layer in sample.plan.layers)
        )
