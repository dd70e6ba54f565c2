"""Several placements or specimens of one sample, and what they give together."""

from collections.abc import Mapping
from dataclasses import dataclass

from nrw.values.result import Finding, Quantity, Result


@dataclass(frozen=True, eq=False)
class Repeat:
    number: int
    """From 1."""
    thickness: float
    """As stated. Repeats with the same one are taken to be of one specimen."""
    result: Result | None
    """None if its capture gave none. A finding then says why."""
    findings: tuple[Finding, ...] = ()
    """Beyond those of the result, such as those of its capture."""
    rotated: bool = False
    """By 90° about the axis of the beam."""
    left_out: bool = False

    @property
    def counts(self) -> bool:
        return self.result is not None and not self.left_out

    @property
    def all_findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys((*self.findings, *(self.result.findings if self.result else ()))))


@dataclass(frozen=True, eq=False)
class Anisotropy:
    """From the specimens that were measured in both directions."""

    first: Result
    rotated: Result
    difference: Mapping[str, Quantity]
    """Rotated less first, for each quantity that was compared. What both share is not in its uncertainty."""
    differing: tuple[str, ...]
    """The quantities in which the data show a difference."""
    placed_again: bool
    """Whether a direction has more than one placement, so that an uneven sheet can show."""


@dataclass(frozen=True, eq=False)
class Repeats:
    each: tuple[Repeat, ...]
    mean: Result
    """Of those that count and are not rotated. It carries the warnings of all that count."""
    anisotropy: Anisotropy | None

    @property
    def averaged(self) -> tuple[Repeat, ...]:
        return tuple(each for each in self.each if each.counts and not each.rotated)
