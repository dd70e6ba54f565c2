"""All that a window or a terminal shows of a measurement, as one immutable value."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from app.session.plan import LayerPlan, Plan
from nrw import Result, TwoPort
from nrw.values.result import Finding

if TYPE_CHECKING:
    from nrw.checks.holder import CalibrationCheck

StepKind: TypeAlias = Literal[
    "connect", "setup", "thru", "reflect", "line", "check", "front", "back", "stack", "result"
]
StepState: TypeAlias = Literal["todo", "checking", "done", "warned", "failed", "skipped"]
LinkState: TypeAlias = Literal["offline", "connecting", "configuring", "sweeping", "lost", "failed"]
Remedy: TypeAlias = Literal["reconnect", "restore_sweep", "adopt_sweep", "save", "save_to", "dismiss"]


@dataclass(frozen=True)
class Step:
    key: str
    """The kind, but "line-1", "line-2"… for lines and "layer-…" for front and back captures."""
    kind: StepKind
    title: str
    instruction: str
    """One or two short sentences, with their numbers."""
    detail: str = ""
    """Why, or what to take care of."""
    holder: tuple[LayerPlan, ...] = ()
    """The sheets to put in the holder, from port 1. For the kind "reflect" it holds the plate."""
    travel: float = 0.0
    """How far the port 2 antenna stands back from its usual place."""
    state: StepState = "todo"
    verdict: str = ""
    """One sentence on the capture, once it has been checked."""
    findings: tuple[Finding, ...] = ()
    trace: TwoPort | None = None
    """Its capture, corrected once that is possible."""

    @property
    def takes_capture(self) -> bool:
        return self.kind not in ("connect", "setup", "result")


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


@dataclass(frozen=True)
class Problem:
    message: str
    """The cause and the remedy."""
    remedies: tuple[Remedy, ...] = ()
    """The ways on, best first. Each is the name of a method of `Workflow`."""
    source: Literal["instrument", "disk", "input"] = "input"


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


@dataclass(frozen=True)
class SampleView:
    name: str
    result: Result | None


@dataclass(frozen=True, eq=False)
class TimedCheck:
    taken: datetime
    check: "CalibrationCheck"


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
    last_captured: Step | None = None
    """The step whose verdict to show, since `current` has moved on by then."""
    can_capture: bool = False
    capturing: bool = False
    """From the key press until the capture is on disk."""
    averaged: tuple[int, int] | None = None
    """With averaging: how many sweeps of the mean in hand are done, and of how many."""
    saving: bool = False
    """While a change is on its way to the disk."""
    busy: str = ""
    """What is being worked out, in words; empty when all is up to date."""
    problems: tuple[Problem, ...] = ()
    report: Path | None = None
    """Set while the report on disk is that of `result`."""

    def step(self, key: str) -> Step:
        return next(step for step in self.steps if step.key == key)
