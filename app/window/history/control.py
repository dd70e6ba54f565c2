"""The control chart of a reference sheet, with its rule and its points in words."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QWidget

from app.exports.control import ControlChart
from app.exports.readouts import COVERAGE
from app.window import theme
from app.window.plots.items import Scale
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import Label, column, scrolling
from app.window.widgets.table import Row, Table
from nrw.values.phrases import phrase, sentences

_SIGNS: dict[str, Sign] = {"in-control": "good", "out-of-control": "fault", "no-limits": "info"}
_MOST_DATES = 6


class ControlView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart: ControlChart | None = None
        self.title, self.rule = Label(role="heading"), Label(role="small", wrap=True)
        self.verdict, self.cautions, self.table = Notice(), Notice(), Table(phrase("Points of the chart"))
        self.plot = pg.PlotWidget(axisItems={"left": Scale("left")}, enableMenu=False)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.plot.setMinimumHeight(140)
        self.plot.getPlotItem().setContentsMargins(0, 6, 16, 0)
        self._colours = theme.current()
        key = Label(
            phrase(
                "Solid line: centre. Dashed lines: limits. Cross: out of control. Triangle: has a warning."
            ),
            "small",
            wrap=True,
        )
        self.table.setFixedHeight(106)
        said = scrolling(column(self.cautions, self.rule, None, spacing=4))
        said.setFixedHeight(100)
        self.setLayout(column(self.verdict, self.title, (self.plot, 1), key, self.table, said, spacing=4))

    def show_chart(self, chart: ControlChart) -> None:
        self.chart = chart
        self.title.setText(chart.title)
        self.rule.setText(chart.rule)
        self.verdict.say(chart.verdict, _SIGNS[chart.state])
        self.cautions.say(sentences(*chart.cautions), "warning")
        rows = [
            Row(
                (f"{x.entry.date:%Y-%m-%d %H:%M}", x.entry.sample, chart.value_text(x), x.remark),
                alarm=bool(x.broken),
            )
            for x in reversed(chart.points)
        ]
        value = phrase("Value ± uncertainty (k = {k})", k=COVERAGE)
        self.table.show_rows((phrase("Date"), phrase("Sample"), value, phrase("Remark")), rows)
        self._draw(chart)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.chart and theme.current() is not self._colours:
            self._draw(self.chart)

    def _draw(self, chart: ControlChart) -> None:
        colours = self._colours = theme.current()
        points, scale, plot = chart.points, chart.readout.scale, self.plot
        plot.clear()
        self._label_axes(chart)
        x, y = np.arange(len(points)), np.array([each.value * scale for each in points])
        ends = [y.min(), y.max()]
        if limits := chart.limits:
            ends += [limits.low * scale, limits.high * scale]
            plot.addLine(y=limits.centre * scale, pen=pg.mkPen(colours.text))
            for end in ends[2:]:
                plot.addLine(y=end, pen=pg.mkPen(colours.fault, width=2, style=Qt.PenStyle.DashLine))
        line = colours.series[0]
        plot.plot(
            x,
            y,
            pen=pg.mkPen(line, width=1.5),
            symbol="o",
            symbolSize=8,
            symbolPen=None,
            symbolBrush=line,
            antialias=True,
        )
        warned, out = [bool(each.warnings) for each in points], [bool(each.broken) for each in points]
        plot.addItem(
            pg.ScatterPlotItem(
                x[warned], y[warned], symbol="t1", size=22, brush=None, pen=pg.mkPen(colours.warning, width=2)
            )
        )
        plot.addItem(pg.ScatterPlotItem(x[out], y[out], symbol="x", size=20, brush=colours.fault, pen=None))
        room = 0.12 * (max(ends) - min(ends)) or points[0].uncertainty * scale or 1.0
        plot.setRange(
            xRange=(-0.6, len(points) - 0.4), yRange=(min(ends) - room, max(ends) + room), padding=0
        )

    def _label_axes(self, chart: ControlChart) -> None:
        """The points stand at even steps, since several may be of one day."""
        self.plot.setBackground(self._colours.card)
        font = QFont(self.font())
        font.setPixelSize(13)
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen(self._colours.metal)
            axis.setTextPen(self._colours.muted)
            axis.setStyle(tickFont=font)
        self.plot.getAxis("left").setWidth(70)
        dates = [(place, f"{each.entry.date:%Y-%m-%d}") for place, each in enumerate(chart.points)]
        step = math.ceil(len(dates) / _MOST_DATES)
        self.plot.getAxis("bottom").setTicks([dates[step // 2 :: step]])
