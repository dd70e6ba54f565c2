"""What the wave travels in: free space, coax or rectangular waveguide."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from nrw.values.arrays import RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase

SPEED_OF_LIGHT = 299_792_458.0
FREE_SPACE_IMPEDANCE = 376.730313412

Planes: TypeAlias = Literal["bench", "faces", "metal"]
Polarisation: TypeAlias = Literal["te", "tm"]

# The number in a WR name is only roughly the broad wall in hundredths of an inch, hence the table.
_BROAD_WALL_INCHES = {
    "975": 9.75, "650": 6.5, "430": 4.3, "340": 3.4, "284": 2.84, "229": 2.29, "187": 1.872, "159": 1.59,
    "137": 1.372, "112": 1.122, "90": 0.9, "75": 0.75, "62": 0.622, "51": 0.51, "42": 0.42, "34": 0.34,
    "28": 0.28, "22": 0.224, "19": 0.188, "15": 0.148, "12": 0.122, "10": 0.1, "8": 0.08, "6": 0.065,
    "6.5": 0.065, "5": 0.051, "5.1": 0.051, "4": 0.043, "4.3": 0.043, "3": 0.034, "3.4": 0.034,
    "2.8": 0.028, "2.2": 0.022, "1.5": 0.015, "1": 0.01, "1.0": 0.01,
}  # fmt: skip


def wavenumber(frequency: RealArray) -> RealArray:
    return 2 * np.pi / SPEED_OF_LIGHT * frequency


@dataclass(frozen=True)
class Fixture:
    """Use `FREE_SPACE`, `COAX` or `waveguide()` to get one."""

    name: str
    broad_wall: float | None = None

    @property
    def usual_planes(self) -> Planes:
        return "bench" if self == FREE_SPACE else "faces"

    @property
    def cutoff_wavenumber(self) -> float:
        return 0.0 if self.broad_wall is None else np.pi / self.broad_wall

    def phase_constant(self, frequency: RealArray) -> RealArray:
        """β0 of the empty fixture, in rad/m."""
        cutoff = self.cutoff_wavenumber * SPEED_OF_LIGHT / (2 * np.pi)
        if frequency[0] <= cutoff:
            raise InputError(
                phrase(
                    "{name} carries no wave below {cutoff:.4g} GHz, but the data start at {frequency:.4g} "
                    "GHz. Check the fixture, or use only the band above that.",
                    name=self.name,
                    cutoff=cutoff / 1000000000.0,
                    frequency=frequency[0] / 1000000000.0,
                )
            )
        return np.sqrt(wavenumber(frequency) ** 2 - self.cutoff_wavenumber**2)


FREE_SPACE = Fixture("free-space")
COAX = Fixture("coax")


def waveguide(size: str | float) -> Fixture:
    """A rectangular waveguide in its TE10 mode, by name (`"WR90"`) or by its broad wall in metres."""
    if not isinstance(size, str):
        if not 0 < size < 1:
            raise InputError(
                phrase("A broad wall of {size:g} m is no waveguide. WR90, for one, has 22.86 mm.", size=size)
            )
        return Fixture(f"waveguide:{size * 1e3:.10g}mm", size)
    number = re.sub(r"^WR[-\s]?0?", "", size.strip().upper())
    if number not in _BROAD_WALL_INCHES:
        raise InputError(
            phrase(
                "'{size}' is not a known waveguide. Give a name such as WR90, or the broad wall, as in "
                "waveguide:22.86mm.",
                size=size,
            )
        )
    return Fixture(f"WR{number}", _BROAD_WALL_INCHES[number] * 0.0254)
