"""How well the user knows what is stated about a measurement."""

import math
from dataclasses import dataclass, fields

from nrw.values.errors import InputError
from nrw.values.phrases import phrase

LARGE_LOSS = 10
"""How many times less surely than its ε′ the ε″ of a typed layer is known, each as a share of itself."""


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
    """Relative, of ε′ of a layer that is given by its ε."""
    known_loss: float = 0.003
    """Of the tan δ of such a layer. A large loss is in doubt by ten times `known_eps` besides."""
    waist: float = 0.03
    """Relative, of a waist that is stated."""
    tilt: float = math.radians(0.3)
    """Of each thing in the holder of a real bench, about each axis, in radians. Also of a stated angle."""
    cable_level: float = 3e-3
    """Relative drift of each cable since the calibration, one way, where no empty holder shows it."""
    cable_phase: float = math.radians(1.0)
    """The same in phase, in radians at the centre of the sweep."""

    def __post_init__(self) -> None:
        for each in fields(self):
            require_uncertainty(getattr(self, each.name), each.name)

    def of_typed(self, eps: complex) -> tuple[float, float]:
        """Not public: the standard uncertainties of ε′ and ε″ of a layer that is given by its ε."""
        of_loss = math.hypot(self.known_loss * abs(eps), LARGE_LOSS * self.known_eps * eps.imag)
        return self.known_eps * abs(eps), of_loss


def require_uncertainty(value: float | None, of: str) -> None:
    if value is not None and not 0 <= value < math.inf:
        raise InputError(
            phrase("The uncertainty of {what} cannot be {value:g}. Give zero or more.", what=of, value=value)
        )
