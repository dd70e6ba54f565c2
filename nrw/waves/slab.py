"""A wave in one homogeneous layer, in either direction: from ε and μ to S-parameters and back."""

from dataclasses import dataclass

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.fixture import Fixture, wavenumber
from nrw.waves.scattering import Scattering, to_transfer


@dataclass(frozen=True, eq=False)
class Wave:
    """The wave in the empty fixture at each frequency."""

    frequency: RealArray
    k0: RealArray
    beta0: RealArray
    cutoff: float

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
        return np.exp(-1j * (length * self.beta0))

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
    once = np.exp(-1j * beta * thickness)
    gamma2, twice = gamma * gamma, once * once
    bounces = 1 / (1 - gamma2 * twice)
    return Scattering.symmetric(gamma * (1 - twice) * bounces, once * (1 - gamma2) * bounces)


def impedance_and_transmission(
    s11: ComplexArray, s21: ComplexArray, front: Scattering, back: Scattering
) -> tuple[ComplexArray, ComplexArray]:
    """z and T of the layer between `front` and `back`, from S11 and S21 of the whole stack.

    Equations (6) and (7) of Koyama et al. With plain air on both sides this is the single-layer method.
    """
    a1, b1 = to_transfer(front).apply(1.0, s11)
    a2 = s21 / back.s21
    b2 = a2 * back.s11
    v1, i1, v2, i2 = a1 + b1, a1 - b1, a2 + b2, a2 - b2
    c_plus, c_minus = v1 * v1 - v2 * v2, i1 * i1 - i2 * i2
    c_same, c_cross = v1 * i1 + v2 * i2, v1 * i2 + i1 * v2
    # At an exact half-wave resonance both vanish and z is unknown; T does not need it there.
    z = np.sqrt(np.divide(c_plus, c_minus, out=np.ones_like(c_plus), where=c_minus != 0))
    # T and 1/T are (Cs ∓ z·Cm)/Ct. The sum does not cancel when the layer is nearly opaque.
    transmission = c_cross / (c_same + z * c_minus)
    # Where z is nearly imaginary, as in a metal-like band, noise decides its sign; passivity knows better.
    wrong_root = (z.real < 0.1 * np.abs(z.imag)) & (np.abs(transmission) > 1.05)
    if wrong_root.any():
        return np.where(wrong_root, -z, z), np.where(wrong_root, 1 / transmission, transmission)
    return z, transmission
