"""One line of a plot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.exports.past import colour_of
from app.exports.readouts import axis_limits
from app.window import theme
from app.window.plots.scaling import Limits
from nrw.values.arrays import RealArray

_POINTS_FOR_HEIGHT = 800
MODEL = -1
"""The series of a fitted model, which is drawn over the points, in the colour of the text."""


@dataclass(frozen=True, eq=False)
class Trace:
    x: RealArray
    y: RealArray
    series: int | None = 0
    """Which of the theme's colours. None is grey, for what is there only to compare with."""
    thin: bool = False
    uncertainty: RealArray | None = None
    """Standard; the band is drawn at the usual coverage."""
    flags: NDArray[np.str_] | None = None

    def at(self, points: slice) -> "Trace":
        uncertainty = None if self.uncertainty is None else self.uncertainty[points]
        flags = None if self.flags is None else self.flags[points]
        return Trace(self.x[points], self.y[points], self.series, self.thin, uncertainty, flags)

    def height(self) -> Limits:
        few = self.at(slice(None, None, self.x.size // _POINTS_FOR_HEIGHT + 1))
        good = np.full(few.x.size, True) if few.flags is None else few.flags == ""
        return axis_limits(few.y, np.zeros(few.x.size) if few.uncertainty is None else few.uncertainty, good)


def series_colour(series: int | None) -> str:
    colours = theme.current()
    if series == MODEL:
        return colours.text
    if series is None:
        return colours.metal
    return colours.series[series] if series < len(colours.series) else colour_of(series)
