"""Everything that the user states about a measurement. Lengths are in metres."""

import cmath
import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Literal, TypeAlias, get_args

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.beam import Beam, Waist, require_waists
from nrw.values.curves import Curves
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, Fixture, Planes
from nrw.values.twoport import Measured, TwoPort, as_two_port

Method: TypeAlias = Literal["nrw", "nonmagnetic", "transmission", "sheet"]
Unknown: TypeAlias = Literal["gaps", "offset", "thickness"]
METHODS: tuple[Method, ...] = get_args(Method)
UNKNOWNS: tuple[Unknown, ...] = get_args(Unknown)

_THINNEST = 1e-10
_MOST_TURNS = 100_000
_THICKEST = 2.0  # Metres. More than this is a length given in millimetres by mistake.


@dataclass(frozen=True)
class Layer:
    """A front or back layer. Make one with `Layer.measured` or `Layer.known`."""

    thickness: float
    capture: TwoPort | None = None
    eps: complex = 1.0
    mu: complex = 1.0
    name: str = ""
    u_thickness: float | None = None
    """Standard uncertainty of the thickness, where it is not that of `Tolerances`."""
    table: Curves | None = None
    """Not public: ε and μ as found from the layer's own transmission at this thickness."""

    def __post_init__(self) -> None:
        _require_thickness(self.thickness, self.name or "a front or back layer")
        _require_uncertainty(self.u_thickness, "thickness")
        for symbol, value in (("ε", complex(self.eps)), ("μ", complex(self.mu))):
            if not cmath.isfinite(value) or value == 0:
                raise InputError(f"{symbol} = {value:g} is no material. Give a value such as 2.85-0.025j.")
            if value.imag > 0:
                raise InputError(
                    f"{symbol} = {value:g} is a material with gain. Loss is written with a minus sign: "
                    f"{value.conjugate():g}."
                )

    @classmethod
    def measured(
        cls, network: Measured, thickness: float, *, name: str = "", u_thickness: float | None = None
    ) -> "Layer":
        """One sheet, or several as a whole, captured alone and facing as it does in the stack."""
        capture = as_two_port(network)
        return cls(thickness, capture, name=name or capture.name, u_thickness=u_thickness)

    @classmethod
    def known(
        cls,
        eps: complex,
        thickness: float,
        *,
        mu: complex = 1.0,
        name: str = "",
        u_thickness: float | None = None,
    ) -> "Layer":
        """A sheet of known ε = ε′ − jε″ and μ."""
        return cls(thickness, None, eps, mu, name, u_thickness)

    def material(self, frequency: RealArray) -> ComplexArray:
        """ε and μ, as [2, n]."""
        known = self.table or Curves(frequency[:1], np.array([self.eps + 0j]), np.array([self.mu + 0j]))
        eps, mu = (np.interp(frequency, known.frequency, each) for each in (known.eps, known.mu))
        return np.stack([eps, mu])


@dataclass(frozen=True)
class Gate:
    """A time gate that passes `span` seconds unchanged, and falls off smoothly outside them.

    Time runs from the wave's arrival at the front face. With no `centre`, the gate is centred on the
    main transmitted pulse.
    """

    span: float
    centre: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.span < math.inf:
            raise InputError("A gate needs a span above zero, such as 2ns.")


@dataclass(frozen=True)
class RecordEnd:
    """How long a pulsed spectrometer's record runs on, in seconds. Later echoes are not in the data."""

    transmission: float
    """After the main transmitted pulse."""
    reflection: float = math.inf
    """After the reflection from the stack's front face."""


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Standard uncertainties (k = 1) of the inputs."""

    thickness: float = 10e-6
    """Of each layer: a micrometer on a sheet that is not quite flat."""
    placement: float = 20e-6
    """How far each capture's front face may stand from where it is said to."""
    gap: float = 10e-6
    """Of the air between two layers, where it is not fitted."""
    noise: float | None = None
    """Rms scatter of one complex S-parameter. None takes it from the data."""
    ripple: float = 2e-3
    """Rms of the echoes that the calibration leaves in each S-parameter."""
    magnitude: float = 1e-3
    """Relative error in the level of a capture's reflection, and of its transmission.

    On a real bench it comes from the cables, afresh in each capture, and so does `phase`.
    """
    phase: float = math.radians(0.1)
    """Error in their phases, in radians. On a real bench, that of each cable one way."""
    known_eps: float = 0.01
    """Relative, of ε′ of a layer that is given by its ε. ε″ is taken as known to a tenth of this."""
    waist: float = 0.03
    """Relative, of a waist that is stated."""
    tilt: float = math.radians(0.3)
    """Of each thing in the holder of a real bench, about each axis, in radians."""
    cable_level: float = 3e-3
    """Relative drift of each cable since the calibration, one way, where no empty holder shows it."""
    cable_phase: float = math.radians(1.0)
    """The same in phase, in radians at the centre of the sweep."""

    def __post_init__(self) -> None:
        for each in fields(self):
            _require_uncertainty(getattr(self, each.name), each.name)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `nrw.extract`, which describes them, kept together."""

    thickness: float
    u_thickness: float | None = None
    front: tuple[Layer, ...] = ()
    back: tuple[Layer, ...] = ()
    fixture: Fixture = FREE_SPACE
    planes: Planes | None = None
    offset: float = 0.0
    back_offset: float = 0.0
    method: Method = "nrw"
    fit: tuple[Unknown, ...] = ()
    eps_estimate: float | None = None
    branch: int | None = None
    band: tuple[float | None, float | None] = (None, None)
    gate: Gate | Literal["auto"] | None = None
    tolerances: Tolerances = field(default_factory=Tolerances)
    stated: tuple[tuple[str, float, float], ...] = ()
    waist: Waist = None
    record: RecordEnd | None = None

    def __post_init__(self) -> None:
        _require_thickness(self.thickness, "the layer under test")
        _require_uncertainty(self.u_thickness, "thickness")
        _require_choice("method", self.method, METHODS)
        _require_choice("convention for the planes", self.convention, get_args(Planes))
        for unknown in self.fit:
            _require_choice("quantity to fit", unknown, UNKNOWNS)
        if not (self.gate in (None, "auto") or isinstance(self.gate, Gate)):
            raise InputError(f"'{self.gate}' is no gate. Give a span, or auto.")
        if not (math.isfinite(self.offset) and math.isfinite(self.back_offset)):
            raise InputError("An offset is not a number. Give a length, such as 0.2mm.")
        if not all(math.isfinite(value) and doubt >= 0 for _, value, doubt in self.stated):
            raise InputError("A stated parameter needs a value, and an uncertainty of zero or more.")
        _require_waist(self.waist, self.fixture)
        if self.back_offset and self.convention == "bench":
            raise InputError(
                "A back offset has no meaning on the bench, where both ports share one plane. "
                "Leave it out, or set the planes to 'faces'."
            )
        if self.eps_estimate is not None and self.branch is not None:
            raise InputError("An estimate of ε and a branch both choose the branch. Give only one.")
        if abs(self.branch or 0) > _MOST_TURNS:
            raise InputError("The branch is the number of whole turns of phase in the layer, such as 2.")
        if self.eps_estimate is not None and not 0 < self.eps_estimate < 1e9:
            raise InputError("The estimate of ε′ must be above zero, such as 2.8.")

    @property
    def convention(self) -> Planes:
        return self.planes or self.fixture.usual_planes

    @property
    def neighbours(self) -> tuple[Layer, ...]:
        return self.front + self.back

    @property
    def real_bench(self) -> bool:
        """Whether there is a beam, tilt and drift to reckon with."""
        return self.fixture == FREE_SPACE and self.waist != "none" and self.record is None

    @property
    def fits_placement(self) -> bool:
        return "gaps" in self.fit or "offset" in self.fit


def u_layer_thickness(settings: Settings) -> float:
    if settings.u_thickness is not None:
        return settings.u_thickness
    # A tolerance meant for sheets would swamp a film; a film's thickness is seldom known to better than this.
    film = 0.1 * settings.thickness if settings.method == "sheet" else math.inf
    return min(settings.tolerances.thickness, film)


def u_neighbour_thickness(layer: Layer, tolerances: Tolerances) -> float:
    return tolerances.thickness if layer.u_thickness is None else layer.u_thickness


def _require_thickness(thickness: float, of: str) -> None:
    if not _THINNEST <= thickness <= _THICKEST:
        raise InputError(
            f"The thickness of {of} cannot be {thickness:g} m. It must be above zero, from one atom to "
            f"{_THICKEST:g} m: check its unit."
        )


def _require_uncertainty(value: float | None, of: str) -> None:
    if value is not None and not 0 <= value < math.inf:
        raise InputError(f"The uncertainty of {of} cannot be {value:g}. Give zero or more.")


def _require_waist(waist: Waist, fixture: Fixture) -> None:
    if waist in (None, "none"):
        return
    if fixture != FREE_SPACE:
        raise InputError(
            f"In {fixture.name} there is no beam. Leave out the waist, or measure in free space."
        )
    waists = (
        waist.waists if isinstance(waist, Beam) else waist if isinstance(waist, tuple) else (waist, waist)
    )
    if len(waists) != 2 or not all(isinstance(each, Real) for each in waists):
        raise InputError(
            f"{waist!r} is no waist. Give one length, or two for the ends of the sweep, or none."
        )
    require_waists(waists)


def _require_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"'{value}' is not a {what}. Choose from: {', '.join(choices)}.")
