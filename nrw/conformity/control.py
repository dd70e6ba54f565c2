"""Shewhart's chart for individual values, with three of Nelson's rules."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from nrw.values.arrays import Indices, Mask, RealArray

Rule: TypeAlias = Literal["beyond-limits", "shift", "trend"]

LEAST_BASELINE, USUAL_BASELINE = 5, 20
SHIFT, TREND = 9, 6
"""So many in a row on one side of the centre, or each beyond the one before, are no chance."""
_MEAN_RANGE = 2 / np.sqrt(np.pi)  # Of two normal values, in standard deviations: 1.128.
_OUTLIER_RISK = 0.01


@dataclass(frozen=True)
class ControlLimits:
    centre: float
    sigma: float
    baseline: tuple[int, ...]
    """The places of the values that they were set from."""

    @property
    def low(self) -> float:
        return self.centre - 3 * self.sigma

    @property
    def high(self) -> float:
        return self.centre + 3 * self.sigma


def control_limits(values: RealArray, baseline: int = USUAL_BASELINE) -> ControlLimits | None:
    """From the first `baseline` values. None if they are too few, or do not scatter."""
    first = values[:baseline]
    if first.size < LEAST_BASELINE:
        return None
    kept = _without_outlier(first)
    sigma = float(np.abs(np.diff(first[kept])).mean() / _MEAN_RANGE)
    return ControlLimits(float(first[kept].mean()), sigma, tuple(kept.tolist())) if sigma > 0 else None


def broken_rules(values: RealArray, limits: ControlLimits) -> list[tuple[Rule, ...]]:
    """For each value. A run is marked from the value that completes it."""
    broken: dict[Rule, Mask] = {
        "beyond-limits": (values < limits.low) | (values > limits.high),
        "shift": _ends_run(np.sign(values - limits.centre), SHIFT),
        "trend": _ends_run(np.sign(np.diff(values, prepend=values[:1])), TREND - 1),
    }
    return [tuple(rule for rule, at in broken.items() if at[place]) for place in range(values.size)]


def _without_outlier(values: RealArray) -> Indices:
    """Grubbs's test. In a short baseline, one wild value would widen the limits enough to hide itself."""
    count, distance = values.size, np.abs(values - values.mean())
    t = stdtrit(count - 2, 1 - _OUTLIER_RISK / (2 * count))
    critical = (count - 1) / np.sqrt(count) * t / np.sqrt(count - 2 + t**2)
    places = np.arange(count)
    return np.delete(places, distance.argmax()) if distance.max() > critical * values.std(ddof=1) else places


def _ends_run(signs: RealArray, length: int) -> Mask:
    return np.abs(sliding_window_view(np.pad(signs, (length - 1, 0)), length).sum(axis=1)) == length
