"""The parts of a plan, in metres, hertz and seconds."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from app.files.text import MAX_POINTS
from app.quantities import StatedWaist
from app.session.arrangement import Slant, new_id
from app.session.datafile import DataFile
from nrw import FREE_SPACE, Gate, InputError, Layer, Tolerances, TwoPort
from nrw.values.arrays import RealArray
from nrw.values.fixture import Fixture, Planes
from nrw.values.history import Emptied, History, KnownError
from nrw.values.phrases import phrase, phrase_in
from nrw.values.result import Finding
from nrw.values.settings import DispersionModel, Method, Unknown
from nrw.waves.scattering import traces_of

Source: TypeAlias = Literal["measure", "file", "known", "library"]
CalibrationKind: TypeAlias = Literal["trl", "thru-plate", "grl", "analyser"]
Side: TypeAlias = Literal["front", "back"]
SIDES: tuple[Side, ...] = ("front", "back")
CORRECTED_KINDS: tuple[CalibrationKind, ...] = ("grl", "analyser")
"""Those whose sweeps are taken with the analyser's own calibration switched on."""
ONE_WAY_KINDS: tuple[CalibrationKind, ...] = ("thru-plate", "analyser")
"""Those that can do without the reverse direction."""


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
        for name, value in (
            (phrase_in("of a sweep", "start"), self.start),
            (phrase_in("of a sweep", "stop"), self.stop),
            (phrase("IF bandwidth"), self.if_bandwidth),
        ):
            if value is not None and not 0 < value < math.inf:
                raise InputError(
                    phrase(
                        "The sweep's {name} cannot be {value:g} Hz. Give a frequency above zero.",
                        name=name,
                        value=value,
                    )
                )
        if self.start is not None and self.stop is not None and self.start >= self.stop:
            raise InputError(phrase("The sweep must start below its stop. Give the lower frequency first."))
        if self.points is not None and not 2 <= self.points <= MAX_POINTS:
            raise InputError(
                phrase(
                    "A sweep cannot have {points} points. Give 2 to {max_points:,}.",
                    points=self.points,
                    max_points=MAX_POINTS,
                )
            )
        if self.averages is not None and self.averages < 1:
            raise InputError(
                phrase(
                    "{averages} sweeps cannot be averaged. Give 1 for no averaging, or more.",
                    averages=self.averages,
                )
            )
        if self.power is not None and not math.isfinite(self.power):
            raise InputError(phrase("The power is not a number. Give it in dBm, or leave it out."))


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
            raise InputError(
                phrase(
                    "A plate cannot be {plate_thickness:g} m thick. Check the unit.",
                    plate_thickness=self.plate_thickness,
                )
            )
        if not all(0 < length < 1 for length in self.line_lengths):
            raise InputError(phrase("A line needs a travel above zero and under a metre, such as 1mm."))
        if self.beam_distance is not None and not 0 < self.beam_distance < 2:
            raise InputError(phrase("The beam needs a distance above zero and under 2 m, such as 50mm."))

    @property
    def makes_room_for_plate(self) -> bool:
        return self.kind == "trl" and self.antenna_moves_for_plate

    @property
    def plate_travel(self) -> float:
        return self.plate_thickness if self.makes_room_for_plate else 0.0


@dataclass(frozen=True)
class StatedError:
    """A `KnownError` of a stored layer. Its numbers are kept in the form of a sweep."""

    name: str
    data: DataFile

    @classmethod
    def of(cls, error: KnownError, frequency: RealArray) -> "StatedError":
        shares = TwoPort(frequency, error.relative.reshape(2, 2, -1).transpose(2, 1, 0))
        about = "Not a sweep: a standard uncertainty of a layer, as a share of each S-parameter"
        return cls(error.name, DataFile.of(shares, comments=[about]))

    def as_known(self) -> KnownError:
        if self.data.sweep is None:
            raise InputError(
                phrase(
                    "{file}, which holds a layer's uncertainty, is damaged. Choose that layer's file again.",
                    file=self.data.file,
                )
            )
        return KnownError(self.name, traces_of(self.data.sweep.s))


@dataclass(frozen=True)
class Treatment:
    """What was done to a stored layer's sweep: the part of its `History` that outlives its own day."""

    plate: float | None = None
    against_plate: bool = False
    emptied: Emptied | None = None
    plane_wave: bool = False
    gated: bool = False
    errors: tuple[StatedError, ...] = ()

    def __post_init__(self) -> None:
        left = self.emptied or Emptied(1.0)
        if not (
            left.sweeps > 0
            and all(map(math.isfinite, (self.plate or 0, left.sweeps, left.phase, left.level)))
        ):
            raise InputError(
                phrase("What is noted of a layer's calibration is not a number. Measure it again.")
            )

    @classmethod
    def of(cls, sweep: TwoPort) -> "Treatment":
        history = sweep.history
        errors = tuple(StatedError.of(each, sweep.frequency) for each in history.errors)
        emptied = replace(history.emptied, source=0) if history.emptied else None
        return cls(history.plate, history.against_plate, emptied, history.plane_wave, history.gated, errors)

    def as_history(self) -> History:
        return History(
            plate=self.plate,
            against_plate=self.against_plate,
            emptied=self.emptied,
            plane_wave=self.plane_wave,
            gated=self.gated,
            other_day=True,
            errors=tuple(each.as_known() for each in self.errors),
        )


@dataclass(frozen=True)
class LayerPlan:
    """One sheet of the stack."""

    name: str
    thickness: float
    u_thickness: float | None = None
    source: Source = "measure"
    """The layer under test is "known" where its ε is given, and its thickness is asked for."""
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
    slant: Slant | None = None
    """At which `data` were measured."""
    id: str = field(default_factory=new_id)
    """Ties a capture to this sheet, however it is renamed or reordered."""

    def __post_init__(self) -> None:
        for name in ("eps", "mu"):
            object.__setattr__(self, name, complex(getattr(self, name)))
        self.as_known()  # The engine's own checks of thickness, ε and μ.
        if self.u_thickness is not None and not 0 <= self.u_thickness < math.inf:
            raise InputError(
                phrase("The uncertainty of the thickness of {name} must be zero or more.", name=self.name)
            )
        if self.source in ("file", "library") and self.data is None:
            raise InputError(
                phrase(
                    "{name} is to come from a {source}, but none is chosen. Choose one.",
                    name=self.name,
                    source=phrase("file") if self.source == "file" else phrase("library"),
                )
            )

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
    dispersion: DispersionModel | None = None
