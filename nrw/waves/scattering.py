"""The algebra of two-ports, over a whole band at once. Arrays broadcast, with frequency last."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from nrw.values.arrays import ComplexArray, Indices

S11, S21, S12, S22 = range(4)
"""The rows of a capture. Those of further specimens follow on, four to each."""


def among(used: tuple[int, ...], *parameters: int) -> tuple[int, ...]:
    """These parameters of every specimen."""
    return tuple(each for each in used if each % 4 in parameters)


def transmissions(used: tuple[int, ...]) -> tuple[int, ...]:
    return among(used, S21, S12)


def of_specimen(used: tuple[int, ...], number: int) -> tuple[int, ...]:
    return tuple(each % 4 for each in used if each // 4 == number)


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

    @classmethod
    def mirror(cls, like: ComplexArray) -> "Scattering":
        return cls.symmetric(np.full_like(like, -1), np.zeros_like(like))

    def matrices(self) -> ComplexArray:
        return np.stack([self.s11, self.s12, self.s21, self.s22], axis=-1).reshape(-1, 2, 2)

    def at(self, points: Indices) -> "Scattering":
        return Scattering(*(parameter[points] for parameter in self))

    def plus(self, other: "Scattering", times: float = 1) -> "Scattering":
        return Scattering(*(own + times * each for own, each in zip(self, other, strict=True)))

    def turned(self) -> "Scattering":
        """The same object with its other face towards port 1."""
        return Scattering(self.s22, self.s12, self.s21, self.s11)

    def extended(self, before: ComplexArray | float, behind: ComplexArray | float) -> "Scattering":
        """With the planes moved outwards along lines of these transmissions."""
        if isinstance(before, float) and before == 1:
            return Scattering(self.s11, self.s21 * behind, self.s12 * behind, self.s22 * (behind * behind))
        if isinstance(behind, float) and behind == 1:
            return Scattering(self.s11 * (before * before), self.s21 * before, self.s12 * before, self.s22)
        through = before * behind
        return Scattering(
            self.s11 * (before * before), self.s21 * through, self.s12 * through, self.s22 * (behind * behind)
        )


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
    return _without(_without(stack, front).turned(), back.turned()).turned()


def _without(whole: Scattering, first: Scattering) -> Scattering:
    inner = (whole.s11 - first.s11) / (first.s21 * first.s12)
    scale = 1 / (1 + first.s22 * inner)
    s21, s12 = whole.s21 / first.s21, whole.s12 / first.s12
    return Scattering(inner * scale, s21 * scale, s12 * scale, whole.s22 - first.s22 * s21 * s12 * scale)
