"""The algebra of two-ports, over a whole band at once. Arrays broadcast, with frequency last."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from nrw.values.arrays import ComplexArray, Indices

S11, S21, S12, S22 = range(4)


def traces_of(s: ComplexArray) -> ComplexArray:
    """From matrices, [n, 2, 2], to a row for each parameter, [4, n]."""
    return np.array(s.transpose(2, 1, 0), order="C").reshape(4, -1)


class Scattering(NamedTuple):
    s11: ComplexArray
    s21: ComplexArray
    s12: ComplexArray
    s22: ComplexArray

    @classmethod
    def from_matrices(cls, s: ComplexArray) -> "Scattering":
        return cls(*traces_of(s))

    @classmethod
    def symmetric(cls, reflection: ComplexArray, transmission: ComplexArray) -> "Scattering":
        return cls(reflection, transmission, transmission, reflection)

    @classmethod
    def line(cls, transmission: ComplexArray) -> "Scattering":
        return cls.symmetric(np.zeros_like(transmission), transmission)

    def matrices(self) -> ComplexArray:
        return np.stack([self.s11, self.s12, self.s21, self.s22], axis=-1).reshape(-1, 2, 2)

    def at(self, points: Indices) -> "Scattering":
        return Scattering(*(parameter[points] for parameter in self))

    def turned(self) -> "Scattering":
        """The same object with its other face towards port 1."""
        return Scattering(self.s22, self.s12, self.s21, self.s11)

    def extended(self, before: ComplexArray | float, behind: ComplexArray | float) -> "Scattering":
        """With the planes moved outwards along lines of these transmissions."""
        through = before * behind
        return Scattering(
            self.s11 * (before * before), self.s21 * through, self.s12 * through, self.s22 * (behind * behind)
        )


class Transfer(NamedTuple):
    """The paper's T matrix, which maps the waves at port 1 to those at port 2. scikit-rf's runs back."""

    t11: ComplexArray
    t12: ComplexArray
    t21: ComplexArray
    t22: ComplexArray

    def apply(
        self, forward: ComplexArray | float, backward: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        return self.t11 * forward + self.t12 * backward, self.t21 * forward + self.t22 * backward

    def after(self, first: "Transfer") -> "Transfer":
        t11, t21 = self.apply(first.t11, first.t21)
        t12, t22 = self.apply(first.t12, first.t22)
        return Transfer(t11, t12, t21, t22)

    def inverse(self) -> "Transfer":
        scale = 1 / (self.t11 * self.t22 - self.t12 * self.t21)
        return Transfer(self.t22 * scale, -self.t12 * scale, -self.t21 * scale, self.t11 * scale)


def to_transfer(s: Scattering) -> Transfer:
    t22 = 1 / s.s12
    t12 = s.s22 * t22
    return Transfer(s.s21 - s.s11 * t12, t12, -s.s11 * t22, t22)


def to_scattering(t: Transfer) -> Scattering:
    s12 = 1 / t.t22
    s11 = -t.t21 * s12
    return Scattering(s11, t.t11 + t.t12 * s11, s12, t.t12 * s12)


def cascade(*parts: Scattering) -> Scattering:
    """The parts in a row, from port 1. Unlike a product of T matrices, it survives an opaque part."""
    return reduce(_join, parts)


def _join(first: Scattering, second: Scattering) -> Scattering:
    bounces = 1 / (1 - first.s22 * second.s11)
    forward, backward = first.s21 * bounces, second.s12 * bounces
    return Scattering(
        first.s11 + first.s12 * second.s11 * forward,
        second.s21 * forward,
        first.s12 * backward,
        second.s22 + second.s21 * first.s22 * backward,
    )


def deembed(stack: Scattering, front: Scattering, back: Scattering) -> Scattering:
    """What stands between `front` and `back`."""
    inner = to_transfer(stack).after(to_transfer(front).inverse())
    return to_scattering(to_transfer(back).inverse().after(inner))
