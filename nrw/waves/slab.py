"""A wave in one homogeneous layer."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray
from nrw.values.fixture import Fixture, Polarisation, wavenumber
from nrw.values.settings import Settings
from nrw.waves.scattering import Scattering
from nrw.waves.trials import distinct_trials


@dataclass(frozen=True, eq=False)
class Wave:
    """The wave in the empty fixture at each frequency."""

    frequency: RealArray
    k0: RealArray
    beta0: RealArray
    cutoff: float
    sideways: RealArray | None = None
    """kt² of the plane waves that make up a beam."""
    angle: float = 0.0
    """Between the beam and the normal of the layers. Lengths and β are along that normal."""
    tm: bool | Mask = False

    @classmethod
    def within(
        cls, fixture: Fixture, frequency: RealArray, angle: float = 0.0, polarisation: Polarisation = "te"
    ) -> "Wave":
        beta0, tm = fixture.phase_constant(frequency) * math.cos(angle), bool(angle) and polarisation == "tm"
        return cls(frequency, wavenumber(frequency), beta0, fixture.cutoff_wavenumber, None, abs(angle), tm)

    @classmethod
    def of(cls, settings: Settings, frequency: RealArray) -> "Wave":
        return cls.within(settings.fixture, frequency, settings.angle, settings.polarisation)

    @property
    def shortest_wavelength(self) -> float:
        return float(2 * np.pi / self.beta0[-1])

    def at(self, points: Indices) -> "Wave":
        return replace(self, frequency=self.frequency[points], k0=self.k0[points], beta0=self.beta0[points])

    def air(self, length: float | RealArray) -> ComplexArray:
        """Transmission of `length` metres of air. A negative length takes air away."""
        if not getattr(length, "ndim", 0) and length == 0:
            return np.ones(self.k0.size, dtype=complex)
        (length,), places = distinct_trials(self.along, length)
        passed = np.exp(length * self._exponent)
        return passed if places is None else passed.take(places, axis=-2)

    @cached_property
    def _exponent(self) -> ComplexArray:
        return -1j * self.along

    @cached_property
    def along(self) -> RealArray:
        """β of each plane wave."""
        return self.beta0 if self.sideways is None else np.sqrt(self.beta0**2 - self.sideways)

    @cached_property
    def _across_squared(self) -> RealArray | float:
        """kt², which is the same in every layer."""
        return self.k0**2 - self.beta0**2 if self.angle else self.cutoff**2

    @cached_property
    def _k0_squared(self) -> RealArray:
        return self.k0**2

    def beta(self, eps_mu: ComplexArray | complex) -> ComplexArray:
        return np.sqrt(self._k0_squared * eps_mu - self._across_squared + 0j)

    def eps_mu(self, beta: ComplexArray) -> ComplexArray:
        return (beta * beta + self._across_squared) * (1 / self.k0**2)


def slab(
    wave: Wave, thickness: float | RealArray, eps: ComplexArray | complex, mu: ComplexArray | complex = 1.0
) -> Scattering:
    """S-parameters at the faces of a slab in air."""
    distinct, places = distinct_trials(wave.along, thickness, eps, mu)
    found = _reflected_and_passed(wave, *distinct)
    return Scattering.symmetric(*(found if places is None else (e.take(places, axis=-2) for e in found)))


def _reflected_and_passed(wave: Wave, thickness: Any, eps: Any, mu: Any) -> tuple[ComplexArray, ComplexArray]:
    beta = wave.beta(eps * mu)
    # Either root gives the same slab; the decaying one cannot overflow.
    np.negative(beta, out=beta, where=beta.imag > 0)
    in_air = mu * wave.beta0
    gamma = (in_air - beta) / (in_air + beta)
    if wave.tm is not False:
        gamma = np.where(wave.tm, (beta - eps * wave.beta0) / (beta + eps * wave.beta0), gamma)
    if wave.sideways is not None:
        # A beam is half TE and half TM, whose impedances err to either side of that on the axis. Their mean
        # leaves about 1e-5 in S at a waist of 2.5 waves, and 3e-4 at one wave.
        beta = beta * np.sqrt(1 - wave.sideways / beta**2)
    once = np.exp(-1j * beta * thickness)
    gamma2, twice = gamma * gamma, once * once
    bounces = 1 / (1 - gamma2 * twice)
    return gamma * (1 - twice) * bounces, once * (1 - gamma2) * bounces
