"""A result as read at a marker, and as judged against limits. SI units; uncertainties are standard."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from nrw.values.criteria import REFLECTION_LOSS, Limit, Marker

Outcome: TypeAlias = Literal["pass", "fail", "undecided"]
Ground: TypeAlias = Literal["inside", "outside", "crosses", "flagged", "not-measured", "not-in-band"]
Caution: TypeAlias = Literal["provisional", "warned", "curve-outside", "points-left-out"]


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float
    budget: Mapping[str, float] = field(default_factory=dict)
    """Each input's part of `uncertainty`, largest first. The parts add as squares."""
    extent: tuple[float, float] | None = None
    """Over part of the band: the curve surely goes as low as the first, and as high as the second."""


@dataclass(frozen=True)
class Reading:
    """The values at one frequency, their means over part of the band or, with no marker, the medians."""

    marker: Marker | None
    values: Mapping[str, Estimate]
    """By the names of `Limit.quantity`. Empty if the marker is not in the band."""
    assumed: frozenset[str] = frozenset()
    """The names of the values that were stated or assumed, and so not measured."""
    flag: str = ""
    """Why the values should not be trusted; empty for a good reading."""
    points: int = 0
    good_points: int = 0
    """Of the points at the marker. The flagged ones are left out."""
    span: tuple[float, float] | None = None
    """The frequencies over which the curves were smooth, and noise was averaged."""
    capture_flag: str = ""
    """The same as `flag`, but only for faults of the capture itself."""

    def flag_of(self, name: str) -> str:
        """A reflection loss is measured directly, and holds even where no ε can be found."""
        return self.capture_flag if name == REFLECTION_LOSS else self.flag

    def __getitem__(self, name: str) -> Estimate:
        return self.values[name]


@dataclass(frozen=True)
class Decision:
    """One limit against one reading."""

    limit: Limit
    reading: Reading
    ground: Ground

    @property
    def estimate(self) -> Estimate | None:
        return None if self.ground == "not-measured" else self.reading.values.get(self.limit.quantity)

    @property
    def outcome(self) -> Outcome:
        return "pass" if self.ground == "inside" else "fail" if self.ground == "outside" else "undecided"


@dataclass(frozen=True)
class Judgement:
    decisions: tuple[Decision, ...]
    cautions: tuple[Caution, ...] = ()
    """Why the outcome may not be taken as it stands."""

    @property
    def outcome(self) -> Outcome:
        """One failure fails the sample. It passes only if all pass."""
        outcomes = {each.outcome for each in self.decisions}
        return "fail" if "fail" in outcomes else "pass" if outcomes == {"pass"} else "undecided"

    @property
    def is_plain_pass(self) -> bool:
        return self.outcome == "pass" and not self.cautions
