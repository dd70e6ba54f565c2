"""Everything that the user states about a measurement. Lengths are in metres."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal, TypeAlias, get_args

from nrw.values.beam import Beam, Waist, require_waists
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, Fixture, Planes, Polarisation
from nrw.values.layers import Layer, Specimen, require_material, require_thickness, u_neighbour_thickness
from nrw.values.phrases import listed, phrase
from nrw.values.tolerances import Tolerances, require_uncertainty

# The parts of the settings may be imported from here too.
__all__ = ["Layer", "Specimen", "Tolerances", "u_neighbour_thickness"]

Method: TypeAlias = Literal["nrw", "nonmagnetic", "transmission", "sheet"]
Unknown: TypeAlias = Literal["gaps", "offset", "thickness", "neighbours"]
DispersionModel: TypeAlias = Literal["debye", "cole-cole", "lorentz", "drude", "auto"]
METHODS: tuple[Method, ...] = get_args(Method)
UNKNOWNS: tuple[Unknown, ...] = get_args(Unknown)
DISPERSION_MODELS: tuple[DispersionModel, ...] = get_args(DispersionModel)

_STEEPEST = math.radians(80)
_MOST_TURNS = 100_000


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
            raise InputError(phrase("A gate needs a span above zero, such as 2ns."))


@dataclass(frozen=True)
class RecordEnd:
    """How long a pulsed spectrometer's record runs on, in seconds. Later echoes are not in the data."""

    transmission: float
    """After the main transmitted pulse."""
    reflection: float = math.inf
    """After the reflection from the stack's front face."""
    drift: float = 0.0
    """Standard uncertainty of the timing between a trace and its reference."""
    layers_drift: float = 0.0
    """The same for the traces of the other layers. It cancels where the reference crossed them too."""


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
    metal: bool = False
    also: tuple[Specimen, ...] = ()
    angle: float = 0.0
    polarisation: Polarisation = "te"
    eps: complex | None = None
    dispersion: DispersionModel | None = None

    def __post_init__(self) -> None:
        if self.planes == "metal":
            object.__setattr__(self, "metal", True)
        require_slant(self.angle, self.polarisation, self.fixture)
        if self.dispersion is not None:
            _require_choice(phrase("dispersion model"), self.dispersion, DISPERSION_MODELS)
        self._require_method()
        require_thickness(self.thickness, phrase("the layer under test"))
        require_uncertainty(self.u_thickness, phrase("thickness"))
        _require_choice(phrase("method"), self.method, METHODS)
        _require_choice(phrase("convention for the planes"), self.convention, get_args(Planes))
        for unknown in self.fit:
            _require_choice(phrase("quantity to fit"), unknown, UNKNOWNS)
        if not (self.gate in (None, "auto") or isinstance(self.gate, Gate)):
            raise InputError(phrase("'{gate}' is no gate. Give a span, or auto.", gate=self.gate))
        if not (math.isfinite(self.offset) and math.isfinite(self.back_offset)):
            raise InputError(phrase("An offset is not a number. Give a length, such as 0.2mm."))
        if not all(math.isfinite(value) and doubt >= 0 for _, value, doubt in self.stated):
            raise InputError(phrase("A stated parameter needs a value, and an uncertainty of zero or more."))
        _require_waist(self.waist, self.fixture)
        if self.back_offset and self.metal:
            raise InputError(
                phrase("Nothing is seen behind metal, so a back offset has no meaning. Leave it out.")
            )
        if self.back_offset and self.convention == "bench":
            raise InputError(
                phrase(
                    "A back offset has no meaning on the bench, where both ports share one plane. Leave it "
                    "out, or set the planes to 'faces'."
                )
            )
        if self.eps_estimate is not None and self.branch is not None:
            raise InputError(phrase("An estimate of ε and a branch both choose the branch. Give only one."))
        if abs(self.branch or 0) > _MOST_TURNS:
            raise InputError(
                phrase("The branch is the number of whole turns of phase in the layer, such as 2.")
            )
        if self.eps_estimate is not None and not 0 < self.eps_estimate < 1e9:
            raise InputError(phrase("The estimate of ε′ must be above zero, such as 2.8."))

    def _require_method(self) -> None:
        if self.metal and self.method in ("transmission", "sheet"):
            raise InputError(
                phrase(
                    "Nothing passes metal, so the {method} method cannot be used. Use the nonmagnetic "
                    "method.",
                    method=self.method,
                )
            )
        if self.metal and self.method == "nrw" and not self.also:
            raise InputError(
                phrase(
                    "One reflection cannot give both ε and μ. Add a second thickness on metal, or a capture "
                    "without the metal (--also). If μ = 1, use the nonmagnetic method."
                )
            )
        if any(each.same for each in self.neighbours) and self.method != "transmission":
            raise InputError(phrase("Layers of one unknown material need the transmission method. Use that."))
        if self.eps is not None:
            require_material("ε", self.eps)
            if self.dispersion:
                raise InputError(phrase("A known ε leaves no dispersion to fit. Leave out one of the two."))
            if self.method in ("nrw", "sheet"):
                raise InputError(
                    phrase(
                        "The {method} method cannot take a known ε. Use the nonmagnetic or the transmission "
                        "method.",
                        method=self.method,
                    )
                )

    @property
    def convention(self) -> Planes:
        return self.planes or self.fixture.usual_planes

    @property
    def planes_without_metal(self) -> Planes:
        """Of a capture that has no metal behind it, such as that of a front layer alone."""
        return self.fixture.usual_planes if self.convention == "metal" else self.convention

    @property
    def neighbours(self) -> tuple[Layer, ...]:
        return self.front + self.back

    @property
    def unknown_thickness(self) -> float:
        """Of all the layers that are of the material under test."""
        return self.thickness + sum(each.thickness for each in self.neighbours if each.same)

    @property
    def real_bench(self) -> bool:
        """Whether there is a beam, tilt and drift to reckon with."""
        return self.fixture == FREE_SPACE and self.waist != "none" and self.record is None

    @property
    def leans_on_eps(self) -> bool:
        """Whether the result is a thickness that is found from a typed ε."""
        return self.eps is not None or "neighbours" in self.fit

    @property
    def fits_placement(self) -> bool:
        return "gaps" in self.fit or "offset" in self.fit


def usual_method(metal: bool, eps: complex | None = None) -> Method:
    """For a user who has chosen none."""
    return "nonmagnetic" if metal or eps is not None else "nrw"


def require_slant(angle: float, polarisation: str, fixture: Fixture = FREE_SPACE) -> None:
    _require_choice(phrase("polarisation"), polarisation, get_args(Polarisation))
    if not abs(angle) <= _STEEPEST + 1e-9:
        raise InputError(
            phrase(
                "The angle cannot be {angle:g}°. It is measured from square on, and may be up to "
                "{steepest:g}°: check its unit.",
                angle=math.degrees(angle),
                steepest=math.degrees(_STEEPEST),
            )
        )
    if angle and fixture != FREE_SPACE:
        raise InputError(
            phrase("In {name} a sample cannot be turned. Leave out the angle.", name=fixture.name)
        )


def u_layer_thickness(settings: Settings) -> float:
    if settings.u_thickness is not None:
        return settings.u_thickness
    # A tolerance meant for sheets would swamp a film; a film's thickness is seldom known to better than this.
    film = 0.1 * settings.thickness if settings.method == "sheet" else math.inf
    return min(settings.tolerances.thickness, film)


def _require_waist(waist: Waist, fixture: Fixture) -> None:
    if waist in (None, "none"):
        return
    if fixture != FREE_SPACE:
        raise InputError(
            phrase(
                "In {name} there is no beam. Leave out the waist, or measure in free space.",
                name=fixture.name,
            )
        )
    waists = (
        waist.waists if isinstance(waist, Beam) else waist if isinstance(waist, tuple) else (waist, waist)
    )
    if len(waists) != 2 or not all(isinstance(each, Real) for each in waists):
        raise InputError(
            phrase(
                "{waist!r} is no waist. Give one length, or two for the ends of the sweep, or none.",
                waist=waist,
            )
        )
    require_waists(waists)


def _require_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(
            phrase(
                "'{value}' is not a {what}. Choose from: {choices}.",
                value=value,
                what=what,
                choices=listed(choices),
            )
        )
