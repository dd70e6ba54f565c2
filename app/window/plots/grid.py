"""Charts that share one horizontal axis, one zoom, one cursor and one legend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from app.exports.readouts import COVERAGE, plus_minus
from app.language import tr, translated
from app.window import theme
from app.window.plots.chart import Chart
from app.window.plots.marks import Marks, draw_diamond
from app.window.plots.scaling import Limits
from app.window.plots.stock import chart_for
from app.window.plots.trace import Trace, series_colour
from app.window.widgets.parts import Label, Line, clear, column, row
from nrw.values.phrases import recalled

_PULL_OF_A_FLAG = 0.006  # Of the width on show.


@dataclass(frozen=True)
class Frame:
    """What stays the same in a chart from sweep to sweep."""

    title: str
    least_span: float
    """The vertical axis closes in no further, so that noise does not look like a feature."""
    fixed: Limits | None = None


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    text: str
    series: int | None = 0
    shape: str = "line"
    """Or "band", "cross", "marker" or "limit"."""


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()
        self.setFixedHeight(22)

    def show_keys(self, keys: Sequence[Key]) -> None:
        if keys != self.keys:
            self.keys = keys
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, sample, gap, x = self.fontMetrics(), 26, 14, 4
        widths = [metrics.horizontalAdvance(translated(key.text)) + 2 for key in self.keys]
        # The longest names are cut first.
        longest = max(widths, default=0)
        while longest > 20 and sum(min(each, longest) + sample + gap for each in widths) > self.width():
            longest -= 4
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for key, width in zip(self.keys, (min(each, longest) for each in widths), strict=True):
                _draw_sample(painter, key, QPointF(x + 10, self.height() / 2))
                painter.setPen(QColor(theme.current().muted))
                text = metrics.elidedText(translated(key.text), Qt.TextElideMode.ElideRight, width)
                painter.drawText(
                    QRectF(x + sample, 0, width, self.height()), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += sample + width + gap


def _draw_sample(painter: QPainter, key: Key, middle: QPointF) -> None:
    colour = series_colour(key.series)
    if key.shape == "band":
        painter.fillRect(QRectF(middle.x() - 10, middle.y() - 6, 20, 12), theme.faded(colour, 0.28))
        return
    if key.shape == "marker":
        draw_diamond(painter, middle)
        return
    if key.shape == "limit":
        painter.setPen(QPen(QColor(theme.current().fault), 1.5, Qt.PenStyle.DashLine))
    else:
        painter.setPen(QPen(QColor(theme.current().fault if key.shape == "cross" else colour), 2.5))
    for reach in (QPointF(4, 4), QPointF(4, -4)) if key.shape == "cross" else (QPointF(9, 0),):
        painter.drawLine(middle - reach, middle + reach)


class ChartGrid(QWidget):
    painted = Signal()
    """The last chart has drawn itself."""

    def __init__(self) -> None:
        super().__init__()
        self.charts: list[Chart] = []
        self.readings: list[Line] = []
        self.legend, self._caption = Legend(), Label(role="muted")
        self._frames: Sequence[Frame] = ()
        self._titles: list[Line] = []
        self._cursor: float | None = None
        self._unit, self._linking = "", False
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        self.setLayout(column((self._grid, 1), row((self.legend, 1), self._caption), spacing=2))

    def arrange(self, frames: Sequence[Frame], *, columns: int, axis: str, unit: str) -> None:
        self._unit = unit
        self._caption.setText(axis + f" ({unit})")
        retitled = [replace(old, title=new.title) for old, new in zip(self._frames, frames, strict=False)]
        if len(frames) == len(self._frames) and retitled == list(frames):
            if frames != self._frames:
                self._retitle(frames)
            return
        clear(self._grid)
        self._cursor, self._titles = None, [Line(role="heading") for _ in frames]
        self.charts, self.readings = (
            [self._chart(each) for each in frames],
            [Line(role="muted") for _ in frames],
        )
        for index, (chart, reading) in enumerate(zip(self.charts, self.readings, strict=True)):
            reading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            # Where room is short, the title gives way to the reading.
            self._titles[index].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            heading = row((self._titles[index], 1), reading)
            heading.setContentsMargins(6, 0, 14, 0)
            self._grid.addLayout(column(heading, (chart, 1), spacing=0), index // columns, index % columns)
            chart.show()
        for index in range(max(self._grid.rowCount(), self._grid.columnCount())):
            self._grid.setColumnStretch(index, int(index < columns))
            self._grid.setRowStretch(index, int(index * columns < len(frames)))
        self.charts[-1].painted.connect(self.painted)
        self._retitle(frames)

    def _retitle(self, frames: Sequence[Frame]) -> None:
        self._frames = frames
        for frame, title, chart in zip(frames, self._titles, self.charts, strict=True):
            title.setText(frame.title)
            chart.setAccessibleName(translated(frame.title))

    def show_traces(
        self, traces: Sequence[Sequence[Trace]], keys: Sequence[Key], marks: Sequence[Marks] = ()
    ) -> None:
        for chart, drawn in zip(self.charts, marks, strict=False):
            chart.show_marks(drawn)
        if any(each.points for each in marks):
            keys = [*keys, Key(tr("Marker"), shape="marker")]
        if any(each.limits for each in marks):
            keys = [*keys, Key(tr("Limit"), shape="limit")]
        for chart, each in zip(self.charts, traces, strict=True):
            chart.show_traces(each)
        self.legend.show_keys(keys)
        self._move_cursor(self._cursor)

    def rescale(self) -> None:
        for chart in self.charts:
            chart.rescale()

    def _chart(self, frame: Frame) -> Chart:
        chart = chart_for(self)
        chart.set_height(frame.least_span, frame.fixed)
        chart.cursor_moved.connect(self._move_cursor)
        chart.reset_asked.connect(self._reset)
        chart.zoomed.connect(self._link)
        return chart

    def _link(self) -> None:
        leader = self.sender()
        if isinstance(leader, Chart) and not self._linking:
            self._linking = True
            for chart in self.charts:
                if chart.traces and chart.limits[0] != leader.limits[0]:
                    chart.zoom_to(leader.limits[0])
            self._linking = False

    def _reset(self) -> None:
        for chart in self.charts:
            chart.zoom_to(None)

    def _move_cursor(self, x: float | None) -> None:
        self._cursor = x
        for chart, reading in zip(self.charts, self.readings, strict=True):
            chart.show_cursor(x)
            text = "" if x is None or not chart.traces else _reading(chart, x, self._unit)
            reading.setText(text)


def _reading(chart: Chart, x: float, unit: str) -> str:
    trace, (left, right) = chart.traces[0], chart.limits[0]
    distances = np.abs(trace.x - x)
    if trace.flags is not None:
        # A single cross is narrower than a step of the pointer or the arrow keys, so it draws the cursor.
        distances -= (trace.flags != "") * _PULL_OF_A_FLAG * (right - left)
    point = int(distances.argmin())
    place = f"{trace.x[point]:.5g} {unit}"
    if trace.flags is not None and trace.flags[point]:
        return f"{place}: " + recalled(trace.flags[point])
    if trace.uncertainty is None:
        return f"{place}: {trace.y[point]:.2f}".replace("-", "−")
    return f"{place}: {plus_minus(trace.y[point], COVERAGE * trace.uncertainty[point])}"
