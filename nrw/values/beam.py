"""The focused beam of a free-space bench."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from nrw.values.arrays import RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase

TYPICAL_SPREAD = 1 / (2 * math.pi * 2.5) ** 2
"""1/(k0·w0)² of a lens bench, whose waist is about 2.5 waves."""


@dataclass(frozen=True)
class Beam:
    """A Gaussian beam, by its waist at two frequencies. Between and beyond them it follows a power law.

    The waist is the radius, in metres, at which the field has fallen to 1/e.
    """

    waists: tuple[float, float]
    frequencies: tuple[float, float]
    uncertainty: float | None = None
    """Of the waist, relative, where it is not that of `Tolerances`."""

    def __post_init__(self) -> None:
        require_waists(self.waists)
        if not 0 < self.frequencies[0] <= self.frequencies[1] < math.inf:
            raise InputError(phrase("A beam needs two frequencies above zero, the lower one first."))
        if not 0 <= (self.uncertainty or 0.0) < math.inf:
            raise InputError(phrase("The uncertainty of a waist must be zero or more."))

    def waist_at(self, frequency: RealArray) -> RealArray:
        (first, last), (low, high) = self.waists, self.frequencies
        power = math.log(last / first) / math.log(high / low) if high > low else 0.0
        return first * (frequency / low) ** power


Waist: TypeAlias = float | tuple[float, float] | Beam | Literal["none"] | None
"""One length, two at the ends of the sweep, or a measured beam. "none" is an ideal bench; None, not known."""


def require_waists(waists: tuple[float, ...]) -> None:
    if not all(0 < each < 2 for each in waists):
        raise InputError(phrase("A waist must be above zero and under 2 m, such as 10mm. Check its unit."))


def beam_of(waist: Waist, swept: RealArray) -> Beam | None:
    """None where no beam is stated."""
    if waist is None or isinstance(waist, str):
        return None
    if isinstance(waist, Beam):
        return waist
    lowest = swept[swept > 0].min(initial=swept[-1])
    return Beam(waist if isinstance(waist, tuple) else (waist, waist), (float(lowest), float(swept[-1])))
