"""ε and μ against frequency."""

from dataclasses import dataclass

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray


@dataclass(frozen=True, eq=False)
class Curves:
    """Complex ε = ε′ − jε″ and μ = μ′ − jμ″ against frequency in hertz."""

    frequency: RealArray
    eps: ComplexArray
    mu: ComplexArray


def interpolated(curves: Curves, frequency: RealArray) -> tuple[ComplexArray, ComplexArray]:
    return np.interp(frequency, curves.frequency, curves.eps), np.interp(
        frequency, curves.frequency, curves.mu
    )
