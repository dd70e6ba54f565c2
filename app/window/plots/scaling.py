"""From data to what is worth drawing: no more points than pixels, and an axis that holds still."""

import math

import numpy as np

from nrw.arrays import Indices, RealArray

Limits = tuple[float, float]

_ROOM = 0.12  # Above and below the data, as a part of their span.
_EMPTIEST = 0.3  # The axis closes in once the data fill less of it than this,
_PATIENCE = 8  # for this many sweeps on end,
_LOST = 0.1  # or at once below this.


def visible(x: RealArray, limits: Limits) -> slice:
    """The points within the limits, and one more on each side so that the line reaches the frame."""
    first, last = np.searchsorted(x, limits)
    return slice(max(int(first) - 1, 0), int(last) + 1)


def extremes(y: RealArray, columns: int) -> Indices:
    """The lowest and the highest point of each column, in order, so that thinning hides no spike."""
    if y.size <= 2 * columns:
        return np.arange(y.size)
    width = math.ceil(y.size / columns)
    rows = np.pad(y, (0, -y.size % width), mode="edge").reshape(-1, width)
    picked = np.stack([rows.argmin(axis=1), rows.argmax(axis=1)]) + width * np.arange(len(rows))
    return np.unique(np.r_[0, picked.ravel().clip(max=y.size - 1), y.size - 1])


def outline(x: RealArray, low: RealArray, high: RealArray, columns: int) -> tuple[RealArray, RealArray]:
    """A closed shape round a band, with at most `columns` corners a side."""
    starts = np.arange(0, x.size, math.ceil(x.size / columns))
    middles = (x[starts] + x[np.r_[starts[1:], x.size] - 1]) / 2
    middles[[0, -1]] = x[[0, -1]]
    bottom, top = np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
    known = np.isfinite(bottom) & np.isfinite(top)
    return np.r_[middles[known], middles[known][::-1]], np.r_[top[known], bottom[known][::-1]]


class SteadyAxis:
    """Limits that move only when the data leave them, or have long been lost in them."""

    def __init__(self, least_span: float) -> None:
        self._least_span = least_span
        self._limits: Limits | None = None
        self._too_wide_for = 0

    def forget(self) -> None:
        self._limits = None

    def follow(self, low: float, high: float) -> Limits:
        span = max(high - low, self._least_span, 1e-3 * abs(high))
        if self._limits is not None:
            bottom, top = self._limits
            self._too_wide_for = self._too_wide_for + 1 if span < _EMPTIEST * (top - bottom) else 0
            close_in = self._too_wide_for >= _PATIENCE or span < _LOST * (top - bottom)
            if bottom <= low and high <= top and not close_in:
                return self._limits
        middle, half = (low + high) / 2, span * (0.5 + _ROOM)
        self._limits, self._too_wide_for = (middle - half, middle + half), 0
        return self._limits
