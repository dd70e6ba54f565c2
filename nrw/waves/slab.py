"""A wave in one homogeneous layer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.fixture import Fixture, wavenumber
from nrw.waves.scattering import Scattering


@dataclass(frozen=True, eq=False)
class Wave:
    """The wave in the empty fixture at each frequency."""

    frequency: RealArray
    k0: RealArray
    beta0: RealArray
    cutoff: float
    sideways: RealArray | None = None
    """kt² of the plane waves that make up a beam."""

    @classmethod
    def within(cls, fixture: Fixture, frequency: RealArray) -> "Wave":
        beta0 = fixture.phase_constant(frequency)
        return cls(frequency, wavenumber(frequency), beta0, fixture.cutoff_wavenumber)

    @property
    def shortest_wavelength(self) -> float:
        return float(2 * np.pi / self.beta0[-1])

    def at(self, points: Indices) -> "Wave":
        return Wave(self.frequency[points], self.k0[points], self.beta0[points], self.cutoff)

    def air(self, length: float | RealArray) -> ComplexArray:
        """Transmission of `length` metres of air. A negative length takes air away."""
        if np.ndim(length) == 0 and length == 0:
            return np.ones(self.beta0.size, dtype=complex)
        return np.exp(-1j * (length * self._along))

    @cached_property
    def _along(self) -> RealArray:
        return self.beta0 if self.sideways is None else np.sqrt(self.beta0**2 - self.sideways)

    def beta(self, eps_mu: ComplexArray | complex) -> ComplexArray:
        return np.sqrt(self.k0**2 * eps_mu - self.cutoff**2 + 0j)

    def eps_mu(self, beta: ComplexArray) -> ComplexArray:
        return (beta * beta + self.cutoff**2) * (1 / self.k0**2)


def slab(
    wave: Wave, thickness: float | RealArray, eps: ComplexArray | complex, mu: ComplexArray | complex = 1.0
) -> Scattering:
    """S-parameters at the faces of a slab in air."""
    beta = wave.beta(eps * mu)
    # Either root gives the same slab; the decaying one cannot overflow.
    beta = np.where(beta.imag > 0, -beta, beta)
    gamma = (mu * wave.beta0 - beta) / (mu * wave.beta0 + beta)
    if wave.sideways is not None:
        # A beam is half TE and half TM, whose impedances err to either side of that on the axis. Their mean
        # leaves about 1e-5 in S at a waist of 2.5 waves, and 3e-4 at one wave.
        beta = beta * np.sqrt(1 - wave.sideways / beta**2)
    once = np.exp(-1j * beta * thickness)
    gamma2, twice = gamma * gamma, once * once
    bounces = 1 / (1 - gamma2 * twice)
    return Scattering.symmetric(gamma * (1 - twice) * bounces, once * (1 - gamma2) * bounces)
