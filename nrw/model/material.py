"""The curves that the layer under test may follow. A material has one row, ε, or two, ε and μ."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from nrw.values.arrays import ComplexArray, RealArray, finite
from nrw.waves.scattering import Scattering
from nrw.waves.slab import Wave, slab


@dataclass(frozen=True)
class Shape:
    """Magnetic or not, and a polynomial or, with no order, anything."""

    magnetic: bool
    order: int | None
    one_specimen: bool = True

    @property
    def any_symmetric(self) -> bool:
        """Free ε and μ can make any symmetric two-port, and its S11 and S21 have no resonance spikes."""
        return self.magnetic and self.order is None and self.one_specimen

    def basis(self, frequency: RealArray) -> RealArray | None:
        return None if self.order is None else smooth_basis(frequency, self.order)

    def layer(self, wave: Wave, thickness: Any, material: ComplexArray) -> Scattering:
        return Scattering.symmetric(*material) if self.any_symmetric else slab(wave, thickness, *material)

    def nearest(self, wave: Wave, thickness: float, found: ComplexArray, weight: RealArray) -> ComplexArray:
        """The material of this shape that comes nearest to one that was found point by point."""
        found = finite(found, 1.0)
        if self.any_symmetric:
            return np.stack(slab(wave, thickness, *found)[:2])
        product, basis = found.prod(axis=0), self.basis(wave.frequency)
        if basis is None:
            return found if self.magnetic else product[None]
        passed = np.exp(-1j * wave.beta(product) * thickness)
        trust = weight * np.minimum(np.abs(passed), 1) * wave.k0

        def smoothed(curve: ComplexArray, weight: RealArray) -> ComplexArray:
            return basis @ np.linalg.lstsq(basis * weight[:, None], curve * weight)[0]

        product = smoothed(product, trust)
        if not self.magnetic:
            return product[None]
        mu = found[1] if len(found) > 1 else np.ones_like(product)
        # μ spikes at half-wave resonances, while εμ does not.
        mu = smoothed(mu, trust * np.minimum(np.abs(1 - passed**2), 1) ** 2)
        return np.stack([smoothed(product / mu, trust), mu])


AS_IT_IS = Shape(magnetic=False, order=None)
"""For a material that is given, with one row or two."""


def spans_octaves(frequency: RealArray) -> bool:
    return bool(frequency[-1] >= 3 * frequency[0])


def smooth_basis(frequency: RealArray, order: int) -> RealArray:
    return _basis_on(np.asarray(frequency, dtype=float).tobytes(), order)


@lru_cache(maxsize=16)  # Every step of a fit asks for it.
def _basis_on(grid: bytes, order: int) -> RealArray:
    frequency = np.frombuffer(grid)
    across = 2 * (frequency - frequency[0]) / max(float(np.ptp(frequency)), 1.0) - 1
    basis = legendre.legvander(across, min(order, frequency.size - 1))
    if spans_octaves(frequency) and frequency.size >= 2 * basis.shape[1]:
        # Over several octaves no polynomial follows the loss of a conductor, which goes as 1/f.
        basis = np.column_stack([basis, frequency[0] / frequency])
    basis.flags.writeable = False
    return basis
