"""What the user sets up before measuring, in metres, hertz and seconds."""

import math
import uuid
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from app.files.geometry import require_beam, require_same_wave
from app.files.standards import require_antennas
from app.files.text import MAX_POINTS
from app.quantities import StatedWaist
from app.session.datafile import DataFile
from nrw import FREE_SPACE, Gate, InputError, Layer, Tolerances
from nrw.values.beam import Beam
from nrw.values.fixture import Fixture, Planes
from nrw.values.history import Emptied, History
from nrw.values.result import Finding
from nrw.values.settings import Method, Settings, Unknown

Source: TypeAlias = Literal["measure", "file", "known", "library"]
CalibrationKind: TypeAlias = Literal["trl", "thru-plate", "grl", "analyser"]
Side: TypeAlias = Literal["front", "back"]
SIDES: tuple[Side, ...] = ("front", "back")
CORRECTED_KINDS: tuple[CalibrationKind, ...] = ("grl", "analyser")
"""Those whose sweeps are taken with the analyser's own calibration switched on."""


def new_id() -> str:
    return uuid.uuid4().hex[:8]


@dataclass(frozen=True, kw_only=True)
class SweepPlan:
    """What to ask of the analyser. None leaves a setting as it is found."""

    start: float | None = None
    stop: float | None = None
    points: int | None = None
    if_bandwidth: float | None = None
    averages: int | None = None
    power: float | None = None
    """In dBm."""

    def __post_init__(self) -> None:
        for name, value in (("start", self.start), ("stop", self.stop), ("IF bandwidth", self.if_bandwidth)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The sweep's {name} cannot be {value:g} Hz. Give a frequency above zero.")
        if self.start is not None and self.stop is not None and self.start >= self.stop:
            raise InputError("The sweep must start below its stop. Give the lower frequency first.")
        if self.points is not None and not 2 <= self.points <= MAX_POINTS:
            raise InputError(f"A sweep cannot have {self.points} points. Give 2 to {MAX_POINTS:,}.")
        if self.averages is not None and self.averages < 1:
            raise InputError(f"{self.averages} sweeps cannot be averaged. Give 1 for no averaging, or more.")
        if self.power is not None and not math.isfinite(self.power):
            raise InputError("The power is not a number. Give it in dBm, or leave it out.")


@dataclass(frozen=True, kw_only=True)
class CalibrationPlan:
    kind: CalibrationKind = "trl"
    plate_thickness: float = 0.0
    antenna_moves_for_plate: bool = True
    """Whether the port 2 antenna goes back by the plate's thickness. Only under TRL can it move."""
    line_lengths: tuple[float, ...] = ()
    """The antenna's travel for each line. With none, they are chosen for the band."""
    beam_distance: float | None = None
    """How far back the antenna or the plate goes to measure the beam. None chooses it for the band."""

    def __post_init__(self) -> None:
        if not 0 <= self.plate_thickness < 0.1:
            raise InputError(f"A plate cannot be {self.plate_thickness:g} m thick. Check the unit.")
        if not all(0 < length < 1 for length in self.line_lengths):
            raise InputError("A line needs a travel above zero and under a metre, such as 1mm.")
        if self.beam_distance is not None and not 0 < self.beam_distance < 2:
            raise InputError("The beam needs a distance above zero and under 2 m, such as 50mm.")

    @property
    def makes_room_for_plate(self) -> bool:
        return self.kind == "trl" and self.antenna_moves_for_plate

    @property
    def plate_travel(self) -> float:
        return self.plate_thickness if self.makes_room_for_plate else 0.0


@dataclass(frozen=True)
class Treatment:
    """What was done to a stored layer's sweep: the part of its `History` that outlives its own day."""

    plate: float | None = None
    against_plate: bool = False
    emptied: Emptied | None = None
    plane_wave: bool = False
    gated: bool = False

    def __post_init__(self) -> None:
        left = self.emptied or Emptied(1.0)
        if not (
            left.sweeps > 0
            and all(map(math.isfinite, (self.plate or 0, left.sweeps, left.phase, left.level)))
        ):
            raise InputError("What is noted of a layer's calibration is not a number. Measure it again.")

    @classmethod
    def of(cls, history: History) -> "Treatment":
        emptied = replace(history.emptied, source=0) if history.emptied else None
        return cls(history.plate, history.against_plate, emptied, history.plane_wave, history.gated)

    def as_history(self) -> History:
        return History(
            plate=self.plate,
            against_plate=self.against_plate,
            emptied=self.emptied,
            plane_wave=self.plane_wave,
            gated=self.gated,
            other_day=True,
        )


@dataclass(frozen=True)
class LayerPlan:
    """One sheet of the stack."""

    name: str
    thickness: float
    u_thickness: float | None = None
    source: Source = "measure"
    eps: complex = 3 - 0.03j
    """Exact for a "known" layer. Otherwise a guess, for the forecast and the practice bench."""
    mu: complex = 1 + 0j
    data: DataFile | None = None
    """For "file" and "library": the calibrated sweep of this layer alone."""
    planes: Planes | None = None
    """Of `data`, where they are not those of the measurement."""
    fixture: Fixture | None = None
    """What `data` were measured in, where that is known."""
    origin: str = ""
    """Where `data` came from, in words."""
    simulated: bool = False
    """Whether `data` came from the simulated bench."""
    findings: tuple[Finding, ...] = ()
    """The warnings that stood when `data` were measured. They go with the layer into every later result."""
    treatment: Treatment = field(default_factory=Treatment)
    id: str = field(default_factory=new_id)
    """Ties a capture to this sheet, however it is renamed or reordered."""

    def __post_init__(self) -> None:
        for name in ("eps", "mu"):
            object.__setattr__(self, name, complex(getattr(self, name)))
        self.as_known()  # The engine's own checks of thickness, ε and μ.
        if self.u_thickness is not None and not 0 <= self.u_thickness < math.inf:
            raise InputError(f"The uncertainty of the thickness of {self.name} must be zero or more.")
        if self.source in ("file", "library") and self.data is None:
            raise InputError(f"{self.name} is to come from a {self.source}, but none is chosen. Choose one.")

    def as_known(self) -> Layer:
        return Layer.known(self.eps, self.thickness, mu=self.mu, name=self.name, u_thickness=self.u_thickness)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """How captures become curves. All of it can change after the captures; see `nrw.extract`."""

    method: Method = "nrw"
    fit: tuple[Unknown, ...] = ("gaps", "offset")
    gate: Gate | Literal["auto"] | None = None
    """None means no gate, unless the calibration needs one."""
    branch: int | None = None
    eps_estimate: float | None = None
    band: tuple[float | None, float | None] = (None, None)
    fixture: Fixture = FREE_SPACE
    planes: Planes | None = None
    """Only for the analyser's own calibration. Ours always leave both ports on one plane."""
    offset: float = 0.0
    back_offset: float = 0.0
    tolerances: Tolerances = field(default_factory=Tolerances)
    waist: StatedWaist = None
    """With none stated, the beam is measured, or else remembered."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    sample: LayerPlan
    """The layer under test."""
    front: tuple[LayerPlan, ...] = ()
    back: tuple[LayerPlan, ...] = ()
    """Both in order from port 1 to port 2."""
    whole: tuple[Side, ...] = ()
    """The sides whose adjoining "measure" sheets are captured together, and not one by one."""
    sweep: SweepPlan = field(default_factory=SweepPlan)
    calibration: CalibrationPlan = field(default_factory=CalibrationPlan)
    analysis: Analysis = field(default_factory=Analysis)
    operator: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        require_beam(self.analysis.waist, self.analysis.fixture)
        if self.calibration.kind == "grl":
            require_antennas(self.analysis.fixture)
        self.settings((), ())  # The engine's own checks of the analysis.
        if len({layer.id for layer in self.layers}) < len(self.layers):
            raise InputError("One sheet stands twice in the stack. Add the second as a layer of its own.")
        for layer in self.front + self.back:
            if layer.source in ("file", "library"):
                require_same_wave(layer.name, layer.fixture, self.analysis.fixture)

    @property
    def layers(self) -> tuple[LayerPlan, ...]:
        return (*self.front, self.sample, *self.back)

    @property
    def is_corrected(self) -> bool:
        """Whether the sweeps are taken with the analyser's own calibration switched on."""
        return self.calibration.kind in CORRECTED_KINDS

    @property
    def measures_beam(self) -> bool:
        """A plane on each face belongs to a holder that is opened for the sample, and has no room for it."""
        return self.analysis.waist is None and self.analysis.fixture == FREE_SPACE and self.planes == "bench"

    @property
    def planes(self) -> Planes:
        if self.calibration.kind != "analyser":
            return "bench"
        return self.analysis.planes or self.analysis.fixture.usual_planes

    def groups(self, side: Side) -> tuple[tuple[LayerPlan, ...], ...]:
        """The sheets of one side, gathered into what the engine sees as one layer each."""
        groups: list[tuple[LayerPlan, ...]] = []
        for layer in self.front if side == "front" else self.back:
            if side in self.whole and groups and layer.source == groups[-1][0].source == "measure":
                groups[-1] += (layer,)
            else:
                groups.append((layer,))
        return tuple(groups)

    def settings(
        self,
        front: tuple[Layer, ...],
        back: tuple[Layer, ...],
        wants_gate: bool = False,
        beam: Beam | None = None,
    ) -> Settings:
        """`beam` is the measured one, for want of a stated waist."""
        analysis = self.analysis
        # A lone sheet has no gaps, and its S21 does not depend on where it stands.
        alone = {"gaps", "offset"} if analysis.method == "transmission" else {"gaps"}
        idle = set() if front or back else alone
        return Settings(
            thickness=self.sample.thickness,
            u_thickness=self.sample.u_thickness,
            front=front,
            back=back,
            fixture=analysis.fixture,
            planes=self.planes,
            offset=analysis.offset,
            back_offset=analysis.back_offset,
            method=analysis.method,
            fit=tuple(unknown for unknown in analysis.fit if unknown not in idle),
            eps_estimate=analysis.eps_estimate,
            branch=analysis.branch,
            band=analysis.band,
            gate=analysis.gate or ("auto" if wants_gate else None),
            tolerances=analysis.tolerances,
            waist=analysis.waist or beam,
        )
