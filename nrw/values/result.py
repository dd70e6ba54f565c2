"""What an extraction returns. SI units throughout; loss is positive in the named quantities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nrw.values.arrays import Mask, RealArray
from nrw.values.curves import Curves as Curves
from nrw.values.dispersion import Dispersion
from nrw.values.settings import Gate, Settings
from nrw.values.twoport import TwoPort


@dataclass(frozen=True, eq=False)
class Quantity:
    """One real curve with its standard uncertainty (k = 1), and its median over the good points."""

    values: RealArray
    uncertainty: RealArray
    median: float
    u_median: float
    budget: Mapping[str, float]
    """Each input's part of `u_median`, largest first. The parts add as squares."""


@dataclass(frozen=True)
class Finding:
    """A warning: `message` gives the likely cause and the remedy; `codes` the causes, likeliest first."""

    codes: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class FittedValue:
    name: str
    value: float
    uncertainty: float
    unit: str = "m"
    """Or "rad", or empty for a relative one."""


@dataclass(frozen=True)
class Branch:
    """The whole turns of phase in the layer at the lowest frequency, and the next best choice."""

    number: int
    runner_up: int
    runner_up_eps: float
    """The median ε′ that the runner-up would give."""
    margin: float
    """How much worse the runner-up fits, in χ². Negative where an overruled branch fits worse."""
    automatic: bool
    rivals: Mapping[int, float] = field(default_factory=dict)
    """The median ε′ of each branch that fits nearly as well, or better. Empty when the choice is sure."""


@dataclass(frozen=True, eq=False)
class Result(Curves):
    """The curves of the layer under test, and all that is needed to judge them."""

    quantities: Mapping[str, Quantity]
    """By name: `eps_real`, `eps_imag`, `mu_real`, `mu_imag`, `tan_delta`, `refractive_index` and
    `absorption` (of power, in 1/m). The sheet method adds `sheet_resistance`, `sheet_reactance` (Ω per
    square) and `conductivity` (S/m)."""
    flags: NDArray[np.str_]
    """Why each point should not be trusted; empty for a good point."""
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    """Things done to the data that the user should know of, but that are no fault."""
    thickness: float
    offset: float
    gaps: tuple[float, ...]
    """The air between each two layers, in order from port 1. On metal, the last is that before the metal."""
    thicknesses: tuple[float, ...]
    """Of every layer from port 1, as fitted or else as stated."""
    fitted: tuple[FittedValue, ...]
    """The lengths that were asked for and found."""
    bench: tuple[FittedValue, ...]
    """All else that was fitted."""
    dispersion: Dispersion | None
    """The model that was fitted to the curves, if one was asked for."""
    plain: Curves | None
    """After a fit: the paper's result, from S11 and S21 with the geometry as stated."""
    branch: Branch | None
    """None for the sheet method, which has no branch."""
    gate: Gate | None
    """The gate as applied, with its centre."""
    stack: TwoPort
    """The stack at its stated faces, after the gate."""
    ungated: TwoPort
    layer: TwoPort
    """The layer under test alone, at its faces."""
    settings: Settings
    provisional: bool
    """True for a live sweep that has moved away from the one last fitted and checked."""
    groundwork: object = field(repr=False)
    """Not public: what the next live sweep starts from."""
    spread: object = field(repr=False)
    """Not public: what each input does to the curves, for a value at a marker."""

    @property
    def eps_real(self) -> Quantity:
        return self.quantities["eps_real"]

    @property
    def eps_imag(self) -> Quantity:
        return self.quantities["eps_imag"]

    @property
    def mu_real(self) -> Quantity:
        return self.quantities["mu_real"]

    @property
    def mu_imag(self) -> Quantity:
        return self.quantities["mu_imag"]

    @property
    def tan_delta(self) -> Quantity:
        return self.quantities["tan_delta"]

    @property
    def good(self) -> Mask:
        return self._good.copy()

    @cached_property
    def _good(self) -> Mask:
        """The window asks a dozen times for each sweep, and comparing text is slow."""
        return self.flags == ""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.message for finding in self.findings)
