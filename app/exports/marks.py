"""Where markers and limits stand on a plot, in its unit, alike in the window and the report."""

import math
from typing import NamedTuple

from app.exports.conformity import LIMITABLE
from app.exports.record import Record
from nrw.values.criteria import REFLECTION_LOSS, Marker


class MarkerPoint(NamedTuple):
    marker: Marker
    value: float
    uncertainty: float
    trusted: bool
    """If not, only the marker's place is drawn."""


def marker_points(record: Record, name: str) -> tuple[MarkerPoint, ...]:
    """A marker outside the band has no place on the plot."""
    scale = _scale(name)
    return tuple(
        MarkerPoint(
            reading.marker,
            found.value * scale,
            found.uncertainty * abs(scale),
            not reading.flag_of(name) and math.isfinite(found.value + found.uncertainty),
        )
        for reading in record.readings
        if reading.marker and (found := reading.values.get(name))
    )


def limit_lines(record: Record, name: str) -> tuple[float, ...]:
    ends = (end for each in record.criteria.limits if each.quantity == name for end in (each.low, each.high))
    return tuple(each * _scale(name) for each in ends if each is not None)


def _scale(name: str) -> float:
    """A reflection is drawn as a level, and so downwards."""
    return -1.0 if name == REFLECTION_LOSS else LIMITABLE[name].scale
