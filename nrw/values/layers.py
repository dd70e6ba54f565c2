"""The sheets that stand in the holder besides the one under test. Lengths are in metres."""

import cmath
from dataclasses import dataclass

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.curves import Curves
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.tolerances import Tolerances, require_uncertainty
from nrw.values.twoport import Measured, TwoPort, as_two_port

_THINNEST = 1e-10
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
    same: bool = False
    """Not public: it is of the material under test, as both windows of a cell are."""

    def __post_init__(self) -> None:
        require_thickness(self.thickness, self.name or phrase("a front or back layer"))
        require_uncertainty(self.u_thickness, "thickness")
        require_material("ε", self.eps)
        require_material("μ", self.mu)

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
class Specimen:
    """The material under test in another thickness, between the same front and back layers."""

    capture: Measured
    thickness: float
    metal: bool | None = None
    """Whether metal stood behind it. With None it did if nothing passes."""
    name: str = ""
    u_thickness: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "capture", as_two_port(self.capture))
        require_thickness(self.thickness, self.name or phrase("a further specimen"))
        require_uncertainty(self.u_thickness, "thickness")


def u_neighbour_thickness(layer: Layer, tolerances: Tolerances) -> float:
    return tolerances.thickness if layer.u_thickness is None else layer.u_thickness


def require_thickness(thickness: float, of: str) -> None:
    if not _THINNEST <= thickness <= _THICKEST:
        raise InputError(
            phrase(
                "The thickness of {layer} cannot be {thickness:g} m. It must be above zero, from one atom "
                "to {thickest:g} m: check its unit.",
                layer=of,
                thickness=thickness,
                thickest=_THICKEST,
            )
        )


def require_material(symbol: str, given: complex) -> None:
    value = complex(given)
    if not cmath.isfinite(value) or value == 0:
        raise InputError(
            phrase(
                "{symbol} = {value:g} is no material. Give a value such as 2.85-0.025j.",
                symbol=symbol,
                value=value,
            )
        )
    if value.imag > 0:
        raise InputError(
            phrase(
                "{symbol} = {value:g} is a material with gain. Loss is written with a minus sign: {lossy:g}.",
                symbol=symbol,
                value=value,
                lossy=value.conjugate(),
            )
        )
