"""One sweep of S-parameters, as it travels through the pipeline."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.history import History
from nrw.values.phrases import phrase

if TYPE_CHECKING:
    import skrf

Measured: TypeAlias = "skrf.Network | TwoPort"
Band: TypeAlias = tuple[float | None, float | None]
"""The lowest and the highest frequency to use."""


@dataclass(frozen=True, eq=False)
class TwoPort:
    """Immutable S-parameters: `s[:, 1, 0]` is S21. A parameter that was not measured is all zeros."""

    frequency: RealArray
    s: ComplexArray
    name: str = ""
    noise: float | RealArray | None = None
    """Rms scatter of one complex value, for the sweep or for each point, where the source knows it."""
    weak_calibration: Mask | None = None
    """Points at which the calibration is weak, as where every TRL line was near 0° or 180°."""
    history: History = field(default_factory=History, repr=False)
    """Not public."""

    def __post_init__(self) -> None:
        frequency, s = np.array(self.frequency, dtype=float), np.array(self.s, dtype=complex)
        name = self.name or phrase("The sweep")
        if s.ndim == 3 and s.shape[1:] == (1, 1):
            s = np.pad(s, ((0, 0), (0, 1), (0, 1)))
        if frequency.ndim != 1 or not frequency.size or s.shape != (frequency.size, 2, 2):
            raise InputError(
                phrase("{name} is not two-port data. Give one 2×2 S-matrix for each frequency.", name=name)
            )
        if not (np.isfinite(s).all() and np.isfinite(frequency).all()):
            raise InputError(
                phrase("{name} holds values that are not numbers. Measure or save it again.", name=name)
            )
        if (np.diff(frequency) <= 0).any():
            raise InputError(
                phrase("The frequencies of {name} do not rise. Give each once, in rising order.", name=name)
            )
        for attribute, array in (("frequency", frequency), ("s", s)):
            array.flags.writeable = False
            object.__setattr__(self, attribute, array)

    @property
    def measured(self) -> Mask:
        """Which parameters were measured, as [2, 2]. No step may fill in one that was not."""
        first = self.s[0] != 0
        return first if first.all() else np.asarray(self.s.any(axis=0))

    @property
    def has_reflection(self) -> bool:
        return bool(self.measured[0, 0])

    @property
    def leading(self) -> ComplexArray:
        """Not public: the trace that says most of the sample. It is S21, or S11 where there is no other."""
        return self.s[:, int(self.measured[1, 0]), 0]

    @property
    def has_reverse(self) -> bool:
        """Whether both S12 and S22 were measured."""
        return bool(self.measured[:, 1].all())

    @property
    def weak_points(self) -> Mask:
        return (
            np.zeros(self.frequency.size, dtype=bool)
            if self.weak_calibration is None
            else self.weak_calibration
        )

    def with_s(self, s: ComplexArray) -> "TwoPort":
        return replace(self, s=s)

    def at(self, points: Mask | Indices | slice) -> "TwoPort":
        weak = None if self.weak_calibration is None else self.weak_calibration[points]
        noise = self.noise[points] if isinstance(self.noise, np.ndarray) else self.noise
        return TwoPort(
            self.frequency[points], self.s[points], self.name, noise, weak, self.history.at(points)
        )

    def to_network(self) -> "skrf.Network":
        import skrf  # Slow to load, and most runs never need it.

        frequency = skrf.Frequency.from_f(self.frequency.copy(), unit="Hz")
        return skrf.Network(frequency=frequency, s=self.s.copy(), name=self.name or None)


def as_two_port(measured: Measured) -> TwoPort:
    if isinstance(measured, TwoPort):
        return measured
    if not (hasattr(measured, "f") and hasattr(measured, "s")):
        raise InputError(
            phrase(
                "Expected a skrf.Network, not a {name}. Read files with app.read_network().",
                name=type(measured).__name__,
            )
        )
    return TwoPort(measured.f, measured.s, measured.name or "")


def same_grid(first: RealArray, second: RealArray) -> bool:
    """Whether two sweeps share their frequencies, allowing for the digits that files round off."""
    if first.shape != second.shape:
        return False
    # The window asks at every sweep, and arithmetic on an array would give its turn to another thread.
    return first.tobytes() == second.tobytes() or bool(
        np.all(np.abs(first - second) <= 2e-7 * np.abs(second))
    )


def within(frequency: RealArray, band: Band) -> Mask:
    low, high = band
    return between(frequency, low or 0.0, np.inf if high is None else high) & (frequency > 0)


def between(frequency: RealArray, low: float, high: float) -> Mask:
    # Files round their frequencies; an end point is not lost to that.
    return (frequency >= low * (1 - 2e-7)) & (frequency <= high * (1 + 2e-7))


def evenly_spaced(frequency: RealArray) -> bool:
    """To within what a file may have rounded off."""
    even = np.linspace(frequency[0], frequency[-1], frequency.size)
    return frequency.size > 1 and bool(np.abs(frequency - even).max() <= 0.1 * (even[1] - even[0]))


def phase_step(trace: ComplexArray) -> float:
    """The usual lag from one point to the next, within ±π radians. A delay makes it positive."""
    return float(-np.angle(np.vdot(trace[:-1], trace[1:])))
