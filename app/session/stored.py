"""The stored formats: each class is a JSON object, and each field a key.

Nothing here comes from the rest of slabscope, so no change there can reach a user's files. A default is
what a missing key means, for good. Unknown keys are ignored, so a new key needs no new format if a release
that ignores it still gives the right result.

A file is UTF-8, and begins with `format` and `written_by`. Values are in metres, hertz, seconds and radians,
power is in dBm, and times are ISO 8601. ε and μ are text such as "2.85-0.025j".
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, TypeAlias

Planes: TypeAlias = Literal["bench", "faces", "metal"]
CalibrationKind: TypeAlias = Literal["trl", "thru-plate", "grl", "analyser"]


@dataclass(frozen=True, kw_only=True)
class File:
    """A Touchstone file in the folder. Its checksum is taken with LF line ends.

    `weak_points` are the indices of the points at which its calibration was weak.
    """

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
    known_loss: float = 0.003
    waist: float = 0.03
    tilt: float = 0.005235987755982988
    cable_level: float = 3e-3
    cable_phase: float = 0.017453292519943295


@dataclass(frozen=True, kw_only=True)
class Beam:
    """A measured beam: its `waists` at two `frequencies`, with their relative `uncertainty`."""

    waists: tuple[float, float]
    frequencies: tuple[float, float]
    uncertainty: float | None = None
    analyser: str
    measured: datetime


@dataclass(frozen=True, kw_only=True)
class Emptied:
    """How well the empty holder took the drift out of a stored sweep."""

    sweeps: float
    phase: float = 0.0
    level: float = 0.0
    each_cable: bool = True


@dataclass(frozen=True, kw_only=True)
class StatedError:
    """An uncertainty that came with a layer's file."""

    name: str
    data: File


@dataclass(frozen=True, kw_only=True)
class Treatment:
    """What was done to a stored sweep.

    `plate` is the thickness of the calibration's plate, or 0 once the beam is allowed for. With
    `against_plate`, reflections are ratios to the plate's. With `plane_wave`, the beam itself is taken
    out. With `gated`, the calibration used a time gate.
    """

    plate: float | None = None
    against_plate: bool = False
    emptied: Emptied | None = None
    plane_wave: bool = False
    gated: bool = False
    errors: tuple[StatedError, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Slant:
    angle: float
    polarisation: Literal["te", "tm"] = "te"


@dataclass(frozen=True, kw_only=True)
class Wiring:
    ports: tuple[int, ...] = (1, 2)
    channel: int = 1
    one_path: bool = False


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """A further capture of the material under test. With no thickness, it is the same piece."""

    thickness: float | None = None
    u_thickness: float | None = None
    metal: bool = False
    id: str


@dataclass(frozen=True, kw_only=True)
class Layer:
    """`eps` and `mu` are exact only if the source is "known". `data` to `slant` describe a stored sweep."""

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
    slant: Slant | None = None
    id: str


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """None leaves a setting as the analyser has it."""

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
    """As the arguments of `nrw.extract`."""

    method: Literal["nrw", "nonmagnetic", "transmission", "sheet"] = "nrw"
    fit: tuple[Literal["gaps", "offset", "thickness", "neighbours"], ...] = ("gaps", "offset")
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
    dispersion: Literal["debye", "cole-cole", "lorentz", "drude", "auto"] | None = None


@dataclass(frozen=True, kw_only=True)
class Marker:
    """For one frequency, both ends are that frequency."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Limit:
    quantity: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, kw_only=True)
class Criteria:
    markers: tuple[Marker, ...] = ()
    limits: tuple[Limit, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`whole` names the sides whose adjoining sheets are captured together."""

    sample: Layer
    front: tuple[Layer, ...] = ()
    back: tuple[Layer, ...] = ()
    whole: tuple[Literal["front", "back"], ...] = ()
    metal: bool = False
    also: tuple[Specimen, ...] = ()
    slant: Slant | None = None
    wiring: Wiring = field(default_factory=Wiring)
    sweep: Sweep = field(default_factory=Sweep)
    calibration: Calibration = field(default_factory=Calibration)
    analysis: Analysis = field(default_factory=Analysis)
    criteria: Criteria = field(default_factory=Criteria)
    operator: str = ""
    notes: str = ""


@dataclass(frozen=True, kw_only=True)
class AnalyserCalibration:
    kind: str
    ports: tuple[int, ...] = ()
    state: str = "on"
    date: str = ""
    in_words: str = ""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """As the analyser reported them."""

    analyser: str
    start: float
    stop: float
    points: int
    if_bandwidth: float | None
    averages: int
    power: float | None = None
    wiring: Wiring = field(default_factory=Wiring)
    calibration: AnalyserCalibration | None = None


@dataclass(frozen=True, kw_only=True)
class Capture:
    """One kept sweep. The analyser's own correction was on if `calibration` is "analyser" or "grl".

    `step` is thru, reflect, line-1…, beam, check or stack; or layer-, also- or repeat- and the ids of what
    was captured. `travel` is how far the antenna stood back, and `setback` how far the plate did. The file of
    `switch_terms` has the forward one (a2/b2) as S21, and the reverse one (a1/b1) as S12. `saved_as` names a
    file from a watched folder, and `bench` the saved bench that the capture came from.
    """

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
    metal: bool = False
    slant: Slant | None = None
    saved_as: str = ""
    bench: str = ""
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Job:
    customer: str = ""
    contact: str = ""
    item: str = ""
    received: date | None = None
    deviations: str = ""
    authoriser: str = ""


@dataclass(frozen=True, kw_only=True)
class Repeat:
    """Repeat 2 or later. With no thickness, it is the first specimen again."""

    thickness: float | None = None
    u_thickness: float | None = None
    rotated: bool = False
    id: str


@dataclass(frozen=True, kw_only=True)
class Sample:
    """`captures` and `logs` are numbers. Of the captures of one step that suit the plan, the last counts.

    `beam` is the remembered beam. A stated waist goes before it, and so does a good capture of the beam.
    `left_out` has the steps of the repeats that are not in the mean.
    """

    plan: Plan
    captures: tuple[int, ...] = ()
    beam: Beam | None = None
    repeats: tuple[Repeat, ...] = ()
    left_out: tuple[str, ...] = ()
    logs: tuple[int, ...] = ()
    job: Job = field(default_factory=Job)


@dataclass(frozen=True, kw_only=True)
class Session:
    """session.json. `current` counts from 0, and `address` and `model` are of the analyser used last.

    `practice` marks the simulated bench, `real_bench` one with a beam, tilt and drift, and `replay` a session
    that was made by playing another.
    """

    created: datetime
    practice: bool = False
    real_bench: bool = False
    replay: bool = False
    address: str = ""
    model: str | None = None
    recipe: str = ""
    samples: tuple[Sample, ...]
    current: int = 0
    captures: tuple[Capture, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Laboratory:
    name: str = ""
    place: str = ""


@dataclass(frozen=True, kw_only=True)
class Issue:
    number: str
    revision: int = 1
    issued: datetime
    laboratory: Laboratory
    replaces: int | None = None
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class IssuedReport:
    """issue.json. `content` is a checksum of what the report says, and `checksums` are those of its files."""

    issue: Issue
    sample: tuple[int, str]
    content: str
    checksums: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Library:
    layers: tuple[Layer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class KeptBench:
    name: str
    practice: bool = False
    address: str = ""
    model: str | None = None
    wiring: Wiring
    sweep: Sweep
    calibration: Calibration
    fixture: Fixture
    planes: Planes | None = None
    waist: float | tuple[float, float] | Literal["none"] | None = None
    beam: Beam | None = None
    captures: tuple[Capture, ...]


@dataclass(frozen=True, kw_only=True)
class Benches:
    benches: tuple[KeptBench, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Recipe:
    name: str
    saved: datetime
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class Recipes:
    recipes: tuple[Recipe, ...] = ()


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
