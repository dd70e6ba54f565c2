"""All that a window or a terminal shows of a measurement, as one immutable value."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from app.session.arrangement import Slant
from app.session.plan import LayerPlan, Plan
from app.session.repeats import REPEAT_STEP
from app.workflow.log_state import Log
from nrw import FREE_SPACE, Result, TwoPort
from nrw.values.phrases import phrase
from nrw.values.result import Finding

if TYPE_CHECKING:
    from nrw.checks.holder import CalibrationCheck

StepKind: TypeAlias = Literal[
    "connect", "setup", "thru", "reflect", "line", "beam", "check", "front", "back", "also", "stack", "result"
]
StepState: TypeAlias = Literal["todo", "checking", "done", "warned", "failed", "skipped"]
LinkState: TypeAlias = Literal["offline", "connecting", "configuring", "sweeping", "lost", "failed"]
Remedy: TypeAlias = Literal[
    "reconnect", "restore_sweep", "adopt_sweep", "adopt_one_path", "save", "save_to", "dismiss"
]

# In a beam of 2.5 wavelengths, 3 dB is a tilt of 3°, and 0.02 dB one of 0.25°.
_METER_DECIBELS = 3.0
_AT_PEAK_DECIBELS = 0.02


@dataclass(frozen=True)
class Step:
    key: str
    """The kind, but "line-1", "line-2"… for lines, "layer-…" for front and back captures, and "also-…"."""
    kind: StepKind
    title: str
    instruction: str
    """One or two short sentences, with their numbers."""
    detail: str = ""
    """Why, or what to take care of."""
    holder: tuple[LayerPlan, ...] = ()
    """The sheets to put in the holder, from port 1."""
    travel: float = 0.0
    """How far the port 2 antenna stands back from its usual place."""
    setback: float = 0.0
    """How far the plate stands behind its usual place, where the beam is measured with it."""
    metal: bool = False
    """Whether the plate stands behind the sheets."""
    slant: Slant | None = None
    rotated: bool = False
    """Whether the layer under test is rotated by 90° about the beam."""
    required: bool = False
    """Whether it must be captured, though its kind can usually be skipped."""
    state: StepState = "todo"
    verdict: str = ""
    """One sentence on the capture, once it has been checked."""
    findings: tuple[Finding, ...] = ()
    trace: TwoPort | None = None
    """Its capture, corrected once that is possible."""

    @property
    def takes_capture(self) -> bool:
        return self.kind not in ("connect", "setup", "result")

    @property
    def can_be_skipped(self) -> bool:
        if self.is_repeat:
            return self.state == "todo"
        return self.kind in ("beam", "check") and not self.required

    @property
    def is_repeat(self) -> bool:
        """One after the first. Its kind is that of the stack."""
        return self.key.startswith(REPEAT_STEP)

    @property
    def holds_plate(self) -> bool:
        return self.kind == "reflect" or self.setback > 0


@dataclass(frozen=True)
class Link:
    state: LinkState = "offline"
    address: str = ""
    analyser: str = ""
    sweep: str = ""
    """The analyser's actual settings, in words."""
    notes: tuple[str, ...] = ()
    """What the analyser did otherwise than it was asked to."""
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    """Of the analyser's own calibration."""
    watched: bool = False
    """Whether the address is a folder, into which the user saves each sweep."""


@dataclass(frozen=True)
class Problem:
    message: str
    """The cause and the remedy."""
    remedies: tuple[Remedy, ...] = ()
    """The ways on, best first. Each is the name of a method of `Workflow`."""
    source: Literal["instrument", "disk", "input"] = "input"


@dataclass(frozen=True)
class Squareness:
    """The band's mean reflection, and the most that this object has given. Tilt only takes from it."""

    level: float
    peak: float

    @property
    def decibels(self) -> float:
        """Against the peak."""
        return 20 * math.log10(self.level / self.peak)

    @property
    def share(self) -> float:
        """Of a meter's length. The loss goes as the square of the tilt, so this goes as the tilt itself."""
        return max(1 - math.sqrt(max(-self.decibels, 0.0) / _METER_DECIBELS), 0.0)

    @property
    def at_peak(self) -> bool:
        return self.decibels > -_AT_PEAK_DECIBELS


@dataclass(frozen=True, eq=False)
class Live:
    """The newest sweep."""

    number: int
    ended: float
    """`time.perf_counter()` when it had been read."""
    trace: TwoPort
    calibrated: bool
    settled: bool
    result: Result | None = None
    """At the steps "stack" and "result", once all before them is captured."""
    squareness: Squareness | None = None
    """While something in the holder reflects."""
    findings: tuple[Finding, ...] = ()
    """Why no result is to come of this sweep, where one is wanted."""


@dataclass(frozen=True)
class BenchStanding:
    """Of the kept bench that the session was begun on."""

    name: str
    state: Literal["unchecked", "holds", "fails", "unused", "renewed"]
    """Its calibration is "unused" while another is made, and "renewed" once that has passed its check."""
    message: str = ""


@dataclass(frozen=True)
class SampleView:
    name: str
    result: Result | None


@dataclass(frozen=True, eq=False)
class TimedCheck:
    """A capture of the empty holder."""

    taken: datetime
    check: "CalibrationCheck"
    number: int
    trace: TwoPort


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    folder: Path
    simulated: bool
    plan: Plan
    steps: tuple[Step, ...]
    current: Step
    link: Link
    live: Live | None = None
    result: Result | None = None
    """Of the captured stack. While `busy`, it may be provisional, or still that from before the change."""
    findings: tuple[Finding, ...] = ()
    """The warnings of the calibration and the captures. Show them with any result, live or captured."""
    samples: tuple[SampleView, ...] = ()
    """Every sample of the session, this one included."""
    sample_index: int = 0
    checks: tuple[TimedCheck, ...] = ()
    """Each check of the calibration, oldest first: the later ones show its drift."""
    empty_wanted: str = ""
    """Why the empty holder should be captured now, if it should. The step in hand does not change for it."""
    bench: BenchStanding | None = None
    remembered_beam: str = ""
    """In words, if the beam in use was measured in an earlier session."""
    last_captured: Step | None = None
    """The step whose verdict to show, since `current` may have moved on by then."""
    held: bool = False
    """The capture of `current` has failed its check. The guide stays until it is retaken or accepted."""
    log: Log | None = None
    """The sample's newest log against time."""
    logging: bool = False
    """From the moment that a log is asked for."""
    can_capture: bool = False
    capturing: bool = False
    """From the key press until the capture is on disk."""
    awaited: str = ""
    """While a capture waits for a file: what to do, and why the last file would not serve."""
    averaged: tuple[int, int] | None = None
    """With averaging: how many sweeps of the mean in hand are done, and of how many."""
    saving: bool = False
    """While a change is on its way to the disk."""
    busy: str = ""
    """What is being worked out, in words; empty when all is up to date."""
    problems: tuple[Problem, ...] = ()
    report: Path | None = None
    """Set while the report on disk is that of `result`."""

    @property
    def wants_squaring(self) -> bool:
        """Whether this step puts something square in a beam, and there is a live signal to show it."""
        step = self.current
        in_beam = bool(step.holder or step.holds_plate) and self.plan.analysis.fixture == FREE_SPACE
        on_fixed_plate = bool(step.holder) and self.plan.planes == "metal"
        return in_beam and not (step.slant or on_fixed_plate or self.link.watched)

    @property
    def step_against_drift(self) -> str:
        """The key of the step that `empty_wanted` asks for."""
        return "reflect" if self.plan.one_antenna else "check"

    @property
    def drift(self) -> str:
        """How far the bench had drifted at the last check that could tell."""
        for each in reversed(self.checks):
            if drift := each.check.drift:
                return phrase("{size} at {taken:%H:%M}", size=drift.in_short, taken=each.taken)
        return ""

    def step(self, key: str) -> Step:
        return next(step for step in self.steps if step.key == key)
