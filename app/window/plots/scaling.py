"""From data to what is worth drawing: no more points than pixels, and an axis that holds still."""

import math

import numpy as np

from nrw.values.arrays import Indices, RealArray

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
    starts = np.arange(0, y.size, width)
    rows = np.concatenate([y, np.full(-y.size % width, y[-1])]).reshape(-1, width)
    picked = np.zeros(rows.size, dtype=bool)
    picked[starts + rows.argmin(axis=1)] = picked[starts + rows.argmax(axis=1)] = True
    picked[0] = picked[y.size - 1] = True
    return picked[: y.size].nonzero()[0]


def outline(x: RealArray, low: RealArray, high: RealArray, columns: int) -> tuple[RealArray, RealArray]:
    """A closed shape round a band, with at most `columns` corners a side."""
    starts = np.arange(0, x.size, math.ceil(x.size / columns))
    middles = (x[starts] + x[np.append(starts[1:], x.size) - 1]) / 2
    middles[0], middles[-1] = x[0], x[-1]
    corners_x = np.concatenate([middles, middles[::-1]])
    corners_y = np.concatenate([np.fmax.reduceat(high, starts), np.fmin.reduceat(low, starts)[::-1]])
    known = np.isfinite(corners_y)
    return corners_x[known], corners_y[known]


class SteadyAxis:
    """Limits that move only when the data leave them, or have long been lost in them."""

    def __init__(self, least_span: float) -> None:
        self._least_span = least_span
        self._limits: Limits | None = None
        self._too_wide_for = self._glimpses_trusted = 0
        self._glimpse: RealArray = np.empty(0)

    def forget(self) -> None:
        self._limits = None

    def still_suits(self, glimpse: RealArray) -> bool:
        """Whether a few points are where they were at the last `follow`, which is slow to prepare for."""
        glimpse = np.where(np.isfinite(glimpse), glimpse, 0.0)
        if self._limits and not self._too_wide_for and glimpse.size == self._glimpse.size:
            moved = np.abs(glimpse - self._glimpse) > _ROOM * (self._limits[1] - self._limits[0])
            self._glimpses_trusted += 1
            if np.count_nonzero(moved) < glimpse.size / 4 and self._glimpses_trusted < _PATIENCE:
                return True
        self._glimpse, self._glimpses_trusted = glimpse, 0
        return False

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
