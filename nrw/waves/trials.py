"""Many trials at once, along the axis before frequency. In a batch of slopes most repeat the first."""

from typing import Any

import numpy as np

from nrw.values.arrays import Indices, RealArray

_WORTH_A_LOOK = 600  # Values. Fewer are worked out sooner than their repeats are found.


def distinct_trials(wave: RealArray, *values: Any) -> tuple[list[Any], Indices | None]:
    """The values without the trials that repeat the first, and the place of each trial among those left.

    `wave` is an array of the wave that they meet. If it has trials of its own, all are kept.
    """
    batched = [each for each in values if getattr(each, "ndim", 0) > 1]
    count = len(batched[0]) if batched else 0
    if count * wave.size < _WORTH_A_LOOK or wave.shape[-2:-1] > (1,):
        return list(values), None
    moved = np.zeros(count, dtype=bool)
    for each in batched:
        if each.shape[:-1] != (count,):
            return list(values), None
        moved |= (each != each[0]).any(axis=1)
    places, moved[0] = moved.cumsum() * moved, True
    if moved.all():
        return list(values), None
    return [each[moved] if getattr(each, "ndim", 0) > 1 else each for each in values], places
