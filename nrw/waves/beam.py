"""A focused beam as a sum of plane waves, whose power falls as exp(−u) with u = (kt·w0)²/2."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.polynomial.laguerre import laggauss

from nrw.values.arrays import ComplexArray, RealArray
from nrw.waves.scattering import Scattering
from nrw.waves.slab import Wave

_EXACT_ENOUGH = 3e-5  # In S: a tenth of a good analyser's noise.
_MOST_RAYS = 10
_GRAZING = 0.02  # The cosine below which a wave of a slanted beam is held.


def spread_of(k0: RealArray, waist: RealArray) -> RealArray:
    """1/(k0·w0)², the share by which the beam's phase in air falls short of a plane wave's."""
    return 1 / (k0 * waist) ** 2


def rays_for(lag: float) -> int:
    """How many plane waves give the mean, where the beam falls this many radians behind a plane wave."""
    enough = (n for n in range(1, _MOST_RAYS) if lag ** (2 * n) / math.comb(2 * n, n) < _EXACT_ENOUGH)
    return next(enough, _MOST_RAYS)


@dataclass(frozen=True, eq=False)
class Rays:
    """The plane waves of a beam lie along a first axis of their own. A plane wave needs none."""

    axial: Wave
    wave: Wave
    weights: RealArray | None = None
    across: RealArray | float = 0.0
    """Where each stands across the beam, in standard deviations of its footprint."""

    @classmethod
    def of(cls, axial: Wave, spread: Any, count: int, *, wide: bool = False, turned: Any = 0.0) -> "Rays":
        """`wide` repeats them at three places across the beam, for a stack that differs there.

        A slanted beam may be `turned` further than its wave says.
        """
        if axial.angle:
            return cls._slanted(axial, spread, count + 2, axial.angle + np.real(turned))
        if np.ndim(spread) == 0 and spread == 0 and not wide:
            return cls(axial, axial)
        nodes, across, weights = _quadrature(count, 3 if wide else 1)
        sine_squared = 2 * nodes * np.real(spread)
        # Waves that do not travel are left out.
        weights = weights * np.where(sine_squared < 1, 1.0, 1e-100)
        sideways = np.where(sine_squared < 1, sine_squared, 0.0) * axial.k0**2
        return cls(
            axial, replace(axial, sideways=sideways), weights / weights.sum(axis=0), across if wide else 0.0
        )

    @classmethod
    def _slanted(cls, axial: Wave, spread: Any, count: int, angle: Any) -> "Rays":
        """The waves fan out in the plane of incidence. Out of it, one at the rms angle stands for all."""
        if np.ndim(spread) == 0 and spread == 0:
            return cls(axial, replace(axial, beta0=axial.k0 * np.cos(angle)))
        nodes, weights = (each[:, None, None] for each in hermegauss(count))
        # A spread that a fit has stepped below zero continues smoothly through complex angles.
        aside = nodes * np.sqrt(spread + 0j)
        ahead = np.sqrt(1 - aside**2 - spread)
        normal, along = (
            ahead * np.cos(angle) - aside * np.sin(angle),
            ahead * np.sin(angle) + aside * np.cos(angle),
        )
        beta0 = axial.k0 * np.where(normal.real > _GRAZING, normal, _GRAZING)
        # Each wave has a plane of incidence of its own, and so a share of the other polarisation.
        other = np.abs(spread) / (np.abs(along) ** 2 + np.abs(spread) + 1e-300) * np.sign(np.real(spread))
        shares = np.concatenate([weights * (1 - other), weights * other]) / weights.sum()
        tm = np.repeat([axial.tm, not axial.tm], count)[:, None, None]
        return cls(axial, replace(axial, beta0=np.concatenate([beta0, beta0]), tm=tm), shares)

    @property
    def is_axial(self) -> bool:
        return self.wave is self.axial

    def mean(self, values: ComplexArray) -> ComplexArray:
        return values if self.weights is None else (values * self.weights).sum(axis=0)

    def means(self, s: Scattering) -> Scattering:
        return Scattering(*map(self.mean, s))

    def air(self, length: Any, taken_away: float = 0.0) -> ComplexArray:
        """Air of this `length`, and what is left of more air that was `taken_away` as for a plane wave."""
        if self.is_axial or not taken_away:
            return self.wave.air(length)
        return self.wave.air(length + taken_away) * self.axial.air(-taken_away)


@cache
def _quadrature(count: int, places: int) -> RealArray:
    """Gauss-Laguerre nodes in u, Gauss-Hermite nodes across the beam, and the weight of each pair."""
    (nodes, shares), (across, weights) = laggauss(count), hermegauss(places)
    pairs = np.broadcast_arrays(nodes[:, None], across, np.outer(shares, weights))
    return np.reshape(pairs, (3, -1, 1, 1))
