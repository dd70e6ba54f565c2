"""pyqtgraph's axis and curve, made legible from a metre away and quick enough for every sweep."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from app.window.plots.trace import Trace, series_colour
from nrw.values.arrays import RealArray

_NOISY = 9.0  # Pixels up and down for each pixel along.


class Scale(pg.AxisItem):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        """With room for the labels at the very ends, which are otherwise dropped."""
        return super().boundingRect().adjusted(-16, -8, 16, 8)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        """One level of round ticks, far enough apart to be read from the bench."""
        least = abs(high - low) * (55 if self.orientation == "bottom" else 24) / max(size, 1)
        if not 0 < least < math.inf:
            return []
        decade = 10.0 ** math.floor(math.log10(least))
        with_two_ticks = [
            each * decade for each in (0.1, 0.2, 0.5, 1, 2, 5, 10) if each * decade <= abs(high - low) / 2
        ]
        return [
            (step, 0)
            for step in [each for each in with_two_ticks if each >= least][:1] or with_two_ticks[-1:]
        ]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(-math.floor(math.log10(spacing) + 1e-9), 0)
        plain = decimals <= 5 and all(abs(value) < 1e6 for value in values)
        return [
            (f"{value:z.{decimals}f}" if plain else f"{value:z.3g}").replace("-", "−") for value in values
        ]


class Curve(pg.PlotCurveItem):  # type: ignore[misc]
    def __init__(self, box: pg.ViewBox) -> None:
        self._frame = QRectF()
        super().__init__(connect="finite")
        self._box, self._noisy = box, False
        self._style: tuple[str, float] | None = None
        # Qt strokes a wide path very slowly, and separate segments quickly.
        self.setSegmentedLineMode("on")

    def boundingRect(self) -> QRectF:
        """All that is in view, which spares a search of the data."""
        return self._frame

    def draw(self, trace: Trace, x: RealArray, y: RealArray, pixel_ratio: float) -> None:
        """`x` and `y` are what is left of `trace` after thinning."""
        self.prepareGeometryChange()
        self._frame = self._box.viewRect()
        steps = np.abs(y[1:] - y[:-1])
        wiggle = (
            steps[steps > 0].sum() / self._frame.height() * self._box.height() / max(self._box.width(), 1)
        )
        # Noise thickens a line by itself, and a wide, smooth pen would take most of a sweep to trace it.
        self._noisy = wiggle > (0.7 * _NOISY if self._noisy else _NOISY)
        width = (1.0 if self._noisy or trace.thin else 2.0) * pixel_ratio
        if (style := (series_colour(trace.series), width)) != self._style:
            self._style = style
            self.setPen(style[0], width=width)
        self.setData(x, y, connect="finite", antialias=not self._noisy or width == 1)
