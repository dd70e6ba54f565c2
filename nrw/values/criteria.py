"""What a customer asks of a result: where it is read, and the limits that it must keep. SI units."""

import math
from dataclasses import dataclass

from nrw.values.errors import InputError
from nrw.values.phrases import phrase

THICKNESS, REFLECTION_LOSS = "thickness", "reflection_loss"
LIMITED = (
    *("eps_real", "eps_imag", "tan_delta", "mu_real", "mu_imag", "refractive_index", "absorption"),
    *("sheet_resistance", "sheet_reactance", "conductivity", THICKNESS, REFLECTION_LOSS),
)
"""The names of `Result.quantities`, the fitted thickness of the layer under test, and the dB on metal."""


@dataclass(frozen=True)
class Marker:
    """Part of the band, in hertz. For one frequency, both ends are that frequency."""

    low: float
    high: float

    def __post_init__(self) -> None:
        if not (0 < self.low < math.inf and 0 < self.high < math.inf):
            raise InputError(phrase("A marker needs a frequency above zero, such as 77GHz."))
        if self.low > self.high:
            raise InputError(phrase("A marker must start below its end. Give the lower frequency first."))

    @property
    def frequency(self) -> float:
        """Its centre."""
        return (self.low + self.high) / 2

    @property
    def is_band(self) -> bool:
        return self.high > self.low


@dataclass(frozen=True)
class Limit:
    """The range that a quantity must keep, in SI units. Either end may be None.

    `quantity` is a name of `Result.quantities`, a fitted "thickness", or "reflection_loss" in dB.
    """

    quantity: str
    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        if self.quantity not in LIMITED:
            raise InputError(
                phrase(
                    "'{name}' cannot have a limit. Choose from: {choices}.",
                    name=self.quantity,
                    choices=", ".join(LIMITED),
                )
            )
        ends = [each for each in (self.low, self.high) if each is not None]
        if not ends or not all(map(math.isfinite, ends)):
            raise InputError(
                phrase("A limit needs a lowest value, a highest value, or both. Give at least one.")
            )
        if len(ends) == 2 and ends[0] >= ends[1]:
            raise InputError(
                phrase("The lowest value of a limit must be below its highest. Give the lower first.")
            )


@dataclass(frozen=True)
class Criteria:
    """Each limit judges each marker or, with no marker, the median."""

    markers: tuple[Marker, ...] = ()
    limits: tuple[Limit, ...] = ()
