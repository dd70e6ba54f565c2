"""ε and μ against frequency."""

from dataclasses import dataclass

from nrw.values.arrays import ComplexArray, RealArray


@dataclass(frozen=True, eq=False)
class Curves:
    """Complex ε = ε′ − jε″ and μ = μ′ − jμ″ against frequency in hertz."""

    frequency: RealArray
    eps: ComplexArray
    mu: ComplexArray
