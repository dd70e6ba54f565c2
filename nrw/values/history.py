"""What has been done to a sweep, as far as the model of the bench needs to know it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from nrw.values.arrays import ComplexArray, Indices, Mask


@dataclass(frozen=True)
class Emptied:
    """What is left of the drift after the empty holder. Captures with equal records share that error."""

    sweeps: float
    """Their own scatter is left, as in the mean of this many."""
    phase: float = 0.0
    level: float = 0.0
    """Standard uncertainties of one cable, one way, by how the sweeps differ beyond that scatter. The phase
    is in radians at the centre of the sweep, and the level is relative."""
    each_cable: bool = True
    """False where only the two cables together could be seen, for want of the error boxes."""
    source: int = 0
    """Tells apart records that are from different sweeps."""


class KnownError(NamedTuple):
    """What one standard uncertainty of a cause that is common to all points does to a sweep."""

    name: str
    relative: ComplexArray
    """As [4, n]. As a share of each parameter, it is the same at any plane."""


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    error_terms: ComplexArray | None = None
    """Of our own calibration, as [terms, n], by which the correction can be undone."""
    plate: float | None = None
    """How far the plate's back face stood towards port 2 while it was taken to stand in a plane wave.

    Zero where the beam has been allowed for, or the antenna made room. None for another's calibration.
    """
    against_plate: bool = False
    """Whether reflections are ratios to those of the plate, and so hold its tilt. In TRL that cancels."""
    gated: bool = False
    """Whether the calibration leans on a time gate, which is then why any of its points are weak."""
    emptied: Emptied | None = None
    other_day: bool = False
    """From the library or another calibration, so that it shares no drift with the other captures."""
    plane_wave: bool = False
    """A layer that was worked out from a stack, with the beam and the tilt taken out."""
    errors: tuple[KnownError, ...] = ()
    """As its file states them, or as its repeats showed them."""

    def at(self, points: Mask | Indices | slice) -> "History":
        if self.error_terms is None and not self.errors:
            return self
        terms = None if self.error_terms is None else self.error_terms[:, points]
        errors = tuple(KnownError(name, relative[:, points]) for name, relative in self.errors)
        return replace(self, error_terms=terms, errors=errors)
