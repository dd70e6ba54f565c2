"""What a prediction returns. Losses are positive and in dB; the rest is in SI units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nrw.prediction.absorber import DB_PER_NEPER, ReflectionLoss, decibels
from nrw.prediction.stack import REFLECTED, TRANSMITTED, Sizes, Stack
from nrw.values.arrays import Mask, RealArray
from nrw.values.dispersion import Estimate
from nrw.values.fixture import Polarisation
from nrw.values.result import Finding
from nrw.values.twoport import TwoPort

ANGLES = np.radians(np.arange(0, 81, 2.5))
POLARISATIONS: tuple[Polarisation, ...] = ("te", "tm")


@dataclass(frozen=True, eq=False)
class Loss:
    """−20·log10 of a size, with its standard uncertainty."""

    db: RealArray
    uncertainty: RealArray
    budget: Mapping[str, RealArray]
    """Each input's part of the uncertainty. The parts add as squares."""

    @classmethod
    def of(cls, sizes: Sizes, which: int) -> "Loss":
        size = sizes.values[which]
        per_size = DB_PER_NEPER / np.maximum(size, 1e-15)
        budget = {name: per_size * np.linalg.norm(x[:, which], axis=0) for name, x in sizes.shifts.items()}
        return cls(decibels(size), np.sqrt(sum(each**2 for each in budget.values())), budget)


@dataclass(frozen=True, eq=False)
class Losses:
    one_way: Loss | None
    """Of the transmitted wave. None on metal."""
    reflection: Loss

    @classmethod
    def of(cls, sizes: Sizes, *, metal: bool) -> "Losses":
        return cls(None if metal else Loss.of(sizes, TRANSMITTED), Loss.of(sizes, REFLECTED))

    @classmethod
    def along(cls, stacks: Sequence[Stack]) -> "Losses":
        """Over the band, for each of several stacks."""
        means = [each.means() for each in stacks]
        shifts = {name: np.stack([each.shifts[name] for each in means], axis=-1) for name in means[0].shifts}
        return cls.of(
            Sizes(np.stack([each.values for each in means], axis=-1), shifts), metal=stacks[0].metal
        )


@dataclass(frozen=True, eq=False)
class BestThickness:
    layer: int
    """Its number, from 1 on the side of the source."""
    thickness: Estimate
    """Of least one-way loss or, on metal, of least reflection."""
    over_band: Losses
    """With that thickness."""
    tried: RealArray
    against_thickness: Losses
    """Over the band, for each of the thicknesses that were `tried`."""


@dataclass(frozen=True, eq=False)
class Prediction:
    over_band: Losses
    """Of the mean size of S21 and of S11 over the band."""
    against_frequency: Losses
    least_loss_frequency: Estimate | None
    """None on metal. At an end of the band its uncertainty is not a number."""
    best: BestThickness | None
    outside: Mask
    """The frequencies at which a measured layer has no good points."""
    findings: tuple[Finding, ...]
    stack: Stack = field(repr=False)
    """Not public."""

    @property
    def frequency(self) -> RealArray:
        return self.stack.frequency

    @property
    def one_way_loss_db(self) -> float:
        """Infinite on metal."""
        return float(self.over_band.one_way.db) if self.over_band.one_way else math.inf

    @property
    def reflection_db(self) -> float:
        return float(self.over_band.reflection.db)

    @property
    def best_thickness(self) -> float | None:
        return self.best.thickness.value if self.best else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.message for finding in self.findings)

    @property
    def network(self) -> TwoPort:
        """The stack's S-parameters, with a plane on each outer face. On metal there is only S11."""
        s = self.stack.scattering.matrices()
        return TwoPort(self.frequency, s[:, :1, :1] if self.stack.metal else s)

    @property
    def absorber(self) -> ReflectionLoss | None:
        loss = self.against_frequency.reflection
        return ReflectionLoss(self.frequency, loss.db, loss.uncertainty) if self.stack.metal else None

    @property
    def angles(self) -> RealArray:
        return ANGLES

    @cached_property
    def against_angle(self) -> dict[Polarisation, Losses]:
        """Over the band, at each of `angles`, for "te" and for "tm"."""
        return {
            each: Losses.along([replace(self.stack, angle=angle, polarisation=each) for angle in ANGLES])
            for each in POLARISATIONS
        }
