"""The stored formats: each class is a JSON object, and each field a key.

Nothing here comes from the rest of slabscope, so no change there can reach a user's files. A default is
what a missing key means, for good. docs/sessions.md describes the keys.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

Planes: TypeAlias = Literal["bench", "faces"]
CalibrationKind: TypeAlias = Literal["trl", "thru-plate", "grl", "analyser"]


@dataclass(frozen=True, kw_only=True)
class File:
    file: str
    sha256: str
    weak_points: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Fixture:
    name: str = "free-space"
    broad_wall: float | None = None


@dataclass(frozen=True, kw_only=True)
class Finding:
    codes: tuple[str, ...]
    message: str


@dataclass(frozen=True, kw_only=True)
class Gate:
    span: float
    centre: float | None = None


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    thickness: float = 10e-6
    placement: float = 20e-6
    gap: float = 10e-6
    noise: float | None = None
    ripple: float = 2e-3
    magnitude: float = 1e-3
    phase: float = 0.0017453292519943296
    known_eps: float = 0.01
    waist: float = 0.03
    tilt: float = 0.005235987755982988
    cable_level: float = 3e-3
    cable_phase: float = 0.017453292519943295


@dataclass(frozen=True, kw_only=True)
class Beam:
    waists: tuple[float, float]
    frequencies: tuple[float, float]
    uncertainty: float | None = None
    analyser: str
    measured: datetime


@dataclass(frozen=True, kw_only=True)
class Emptied:
    sweeps: float
    phase: float = 0.0
    level: float = 0.0
    each_cable: bool = True


@dataclass(frozen=True, kw_only=True)
class Treatment:
    plate: float | None = None
    against_plate: bool = False
    emptied: Emptied | None = None
    plane_wave: bool = False
    gated: bool = False


@dataclass(frozen=True, kw_only=True)
class Layer:
    name: str
    thickness: float
    u_thickness: float | None = None
    source: Literal["measure", "file", "known", "library"] = "measure"
    eps: complex = 3 - 0.03j
    mu: complex = 1 + 0j
    data: File | None = None
    planes: Planes | None = None
    fixture: Fixture | None = None
    origin: str = ""
    simulated: bool = False
    findings: tuple[Finding, ...] = ()
    treatment: Treatment = field(default_factory=Treatment)
    id: str


@dataclass(frozen=True, kw_only=True)
class Sweep:
    start: float | None = None
    stop: float | None = None
    points: int | None = None
    if_bandwidth: float | None = None
    averages: int | None = None
    power: float | None = None


@dataclass(frozen=True, kw_only=True)
class Calibration:
    kind: CalibrationKind = "trl"
    plate_thickness: float = 0.0
    antenna_moves_for_plate: bool = True
    line_lengths: tuple[float, ...] = ()
    beam_distance: float | None = None


@dataclass(frozen=True, kw_only=True)
class Analysis:
    method: Literal["nrw", "nonmagnetic", "transmission", "sheet"] = "nrw"
    fit: tuple[Literal["gaps", "offset", "thickness"], ...] = ("gaps", "offset")
    gate: Gate | Literal["auto"] | None = None
    branch: int | None = None
    eps_estimate: float | None = None
    band: tuple[float | None, float | None] = (None, None)
    fixture: Fixture = field(default_factory=Fixture)
    planes: Planes | None = None
    offset: float = 0.0
    back_offset: float = 0.0
    tolerances: Tolerances = field(default_factory=Tolerances)
    waist: float | tuple[float, float] | Literal["none"] | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    sample: Layer
    front: tuple[Layer, ...] = ()
    back: tuple[Layer, ...] = ()
    whole: tuple[Literal["front", "back"], ...] = ()
    sweep: Sweep = field(default_factory=Sweep)
    calibration: Calibration = field(default_factory=Calibration)
    analysis: Analysis = field(default_factory=Analysis)
    operator: str = ""
    notes: str = ""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    analyser: str
    start: float
    stop: float
    points: int
    if_bandwidth: float
    averages: int
    power: float | None = None


@dataclass(frozen=True, kw_only=True)
class Capture:
    number: int
    step: str
    taken: datetime
    data: File
    switch_terms: File | None = None
    calibration: CalibrationKind
    asked: Sweep
    conditions: Conditions
    travel: float = 0.0
    setback: float = 0.0
    line_lengths: tuple[float, ...] = ()
    steady: bool = True
    source: Literal["analyser", "simulator", "recording"] = "analyser"


@dataclass(frozen=True, kw_only=True)
class Sample:
    plan: Plan
    captures: tuple[int, ...] = ()
    beam: Beam | None = None


@dataclass(frozen=True, kw_only=True)
class Session:
    created: datetime
    practice: bool = False
    real_bench: bool = False
    replay: bool = False
    address: str = ""
    model: str | None = None
    samples: tuple[Sample, ...]
    current: int = 0
    captures: tuple[Capture, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Library:
    layers: tuple[Layer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Beams:
    beams: tuple[Beam, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Preferences:
    address: str = ""
    model: str | None = None
    plan: Plan | None = None
    sessions_folder: str | None = None
    recent: tuple[str, ...] = ()
    window: dict[str, str] = field(default_factory=dict)
