"""Models of how ε and μ go with frequency. Each is a constant and a sum of terms, with loss negative."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.fixture import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT

Kind: TypeAlias = Literal["debye", "cole-cole", "lorentz", "drude"]

VACUUM_PERMITTIVITY = 1 / (FREE_SPACE_IMPEDANCE * SPEED_OF_LIGHT)


def debye(f: RealArray, tau: float) -> ComplexArray:
    return 1 / (1 + 2j * np.pi * f * tau)


def cole_cole(f: RealArray, tau: float, alpha: float) -> ComplexArray:
    return 1 / (1 + (2 * np.pi * f * tau) ** (1 - alpha) * 1j ** (1 - alpha))


def lorentz(f: RealArray, frequency: float, width: float) -> ComplexArray:
    return frequency**2 / (frequency**2 - f**2 + 1j * f * width)


def drude(f: RealArray, tau: float) -> ComplexArray:
    return debye(f, tau) / (2j * np.pi * f * VACUUM_PERMITTIVITY)


class Form(NamedTuple):
    """A term is its strength times `shape`, which takes the frequency and the `shaped_by` parameters."""

    title: str
    shape: Callable[..., ComplexArray]
    strength: str
    shaped_by: tuple[str, ...]


FORMS: dict[Kind, Form] = {
    "debye": Form("Debye", debye, "delta", ("tau",)),
    "cole-cole": Form("Cole-Cole", cole_cole, "delta", ("tau", "alpha")),
    "lorentz": Form("Lorentz", lorentz, "delta", ("frequency", "width")),
    "drude": Form("Drude", drude, "conductivity", ("tau",)),
}


class Estimate(NamedTuple):
    value: float
    uncertainty: float
    """Standard, with k = 1."""


@dataclass(frozen=True)
class Term:
    kind: Kind
    parameters: Mapping[str, Estimate]
    """By name, in SI units: `delta` and `tau` (Debye); these and `alpha` (Cole-Cole); `delta`, `frequency`
    and the full `width` (Lorentz); `conductivity`, `tau` and the `plasma_frequency` they give (Drude)."""

    def at(self, frequency: RealArray) -> ComplexArray:
        form = FORMS[self.kind]
        strength, *shape = (self.parameters[name].value for name in (form.strength, *form.shaped_by))
        return strength * form.shape(frequency, *shape)


@dataclass(frozen=True)
class MaterialModel:
    """Of ε or of μ."""

    limit: Estimate
    """ε∞ or μ∞: what is left far above every term."""
    terms: tuple[Term, ...]
    constant_loss: Estimate | None = None
    """A loss that is the same at every frequency. It goes only with Lorentz lines, or with no term."""

    @property
    def name(self) -> str:
        """Such as "debye", "debye+drude" or, with no term, "constant"."""
        return "+".join(dict.fromkeys(term.kind for term in self.terms)) or "constant"

    def at(self, frequency: RealArray) -> ComplexArray:
        constant = complex(self.limit.value, -self.constant_loss.value if self.constant_loss else 0.0)
        return sum((term.at(frequency) for term in self.terms), np.full(np.shape(frequency), constant))


@dataclass(frozen=True)
class Dispersion:
    eps: MaterialModel
    mu: MaterialModel | None
    """None where μ = 1 was assumed."""
    misfit: float
    """The rms by which the curves miss the model, against their noise and stray echoes. About 1 or less."""
    fits: bool
