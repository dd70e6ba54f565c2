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
    def of(cls, axial: Wave, spread: Any, count: int, *, wide: bool = False) -> "Rays":
        """`wide` repeats them at three places across the beam, for a stack that differs there."""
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

    def mean(self, values: ComplexArray) -> ComplexArray:
        return values if self.weights is None else (values * self.weights).sum(axis=0)

    def means(self, s: Scattering) -> Scattering:
        return Scattering(*map(self.mean, s))

    def air(self, length: Any, taken_away: float = 0.0) -> ComplexArray:
        """Air of this `length`, and what is left of more air that was `taken_away` as for a plane wave."""
        if self.weights is None or not taken_away:
            return self.wave.air(length)
        return self.wave.air(length + taken_away) * self.axial.air(-taken_away)


@cache
def _quadrature(count: int, places: int) -> RealArray:
    """Gauss-Laguerre nodes in u, Gauss-Hermite nodes across the beam, and the weight of each pair."""
    (nodes, shares), (across, weights) = laggauss(count), hermegauss(places)
    pairs = np.broadcast_arrays(nodes[:, None], across, np.outer(shares, weights))
    return np.reshape(pairs, (3, -1, 1, 1))
