"""Names for the array types, and small operations on arrays that know no physics."""

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

RealArray: TypeAlias = NDArray[np.floating[Any]]
# numpy's stubs take a real array times a complex one as real, so the complex type has to admit both.
ComplexArray: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def finite(values: ComplexArray, instead: float) -> ComplexArray:
    """`instead` for each part that is NaN or infinite. Looking first is ten times quicker than mending."""
    if np.isfinite(values).all():
        return values
    return np.nan_to_num(values, nan=instead, posinf=instead, neginf=instead)


def runs_of(mask: Mask) -> list[slice]:
    ends = np.flatnonzero(np.diff(np.r_[False, mask, False])).tolist()
    return [slice(start, stop) for start, stop in zip(ends[::2], ends[1::2], strict=True)]


def running_median(rows: ComplexArray, reach: int) -> ComplexArray:
    """Along each row, of the real and the imaginary parts apart, over `reach` points to each side."""
    windows = sliding_window_view(np.pad(rows, ((0, 0), (reach, reach)), "reflect"), 2 * reach + 1, axis=1)
    return np.median(windows.real, axis=2) + 1j * np.median(windows.imag, axis=2)
