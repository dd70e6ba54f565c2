"""Reading an array of numbers in whichever form it came: text, or 32 or 64 bits in either byte order."""

import re
from dataclasses import dataclass

import numpy as np

from drivers.sweep import RealArray

# Text misread as binary gives small, plausible numbers. So what could be text is never read as anything else.
_TEXT = re.compile(rb"[ -~\t\r\n]*")


@dataclass(frozen=True, eq=False)
class Axis:
    frequency: RealArray
    byte_order: str
    rounded: bool
    """Whether it came with fewer digits than the analyser holds."""


def values_in(payload: bytes, count: int, byte_order: str) -> RealArray | None:
    """Exactly `count` numbers, or None."""
    if _TEXT.fullmatch(payload):
        values = _from_text(payload)
        return values if values.size == count else None
    if len(payload) not in (4 * count, 8 * count):
        return None
    return _from_binary(payload, f"{byte_order}f{len(payload) // count}")


def axis_in(payload: bytes, points: int | None, band: tuple[float, float]) -> Axis | None:
    """Only the right form gives frequencies, so they also tell the byte order. In doubt, `band` decides."""
    if _TEXT.fullmatch(payload):
        readings = [Axis(_from_text(payload), "<", rounded=True)]
    else:
        readings = [
            Axis(_from_binary(payload, f"{order}f{size}"), order, rounded=size == 4)
            for size in (8, 4)
            for order in "<>"
            if len(payload) % size == 0
        ]
    possible = [axis for axis in readings if _could_be_frequencies(axis.frequency, points)]
    return min(possible, key=lambda axis: np.abs(axis.frequency[[0, -1]] - band).sum(), default=None)


def _could_be_frequencies(values: RealArray, points: int | None) -> bool:
    if not values.size or points not in (None, values.size):
        return False
    with np.errstate(invalid="ignore"):
        return bool(values.min() >= 0 and 1 <= values.max() < 1e14)


def _from_text(payload: bytes) -> RealArray:
    try:
        return np.array([float(word) for word in payload.replace(b",", b" ").split()])
    except ValueError:
        return np.empty(0)


def _from_binary(payload: bytes, form: str) -> RealArray:
    with np.errstate(invalid="ignore"):
        return np.frombuffer(payload, form).astype(float)
