"""Markers and limits, drawn over a chart."""

from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from app.exports import Record
from app.exports.marks import MarkerPoint, limit_lines, marker_points
from app.exports.readouts import COVERAGE, frequency_unit
from app.window import theme
from app.window.plots.scaling import Limits

_ROOM = 3.0  # Spans by which a limit may widen an axis. One that is further off would flatten the curve.


@dataclass(frozen=True)
class Marks:
    points: tuple[MarkerPoint, ...] = ()
    limits: tuple[float, ...] = ()
    per_hertz: float = 1.0

    @classmethod
    def of(cls, record: Record, name: str) -> "Marks":
        scale = frequency_unit(record.result.frequency)[1]
        return cls(marker_points(record, name), limit_lines(record, name), scale)

    def widened(self, height: Limits, least_span: float) -> Limits:
        """So that the limits that are near can be seen."""
        (low, high), room = height, _ROOM * max(height[1] - height[0], least_span)
        near = [each for each in self.limits if low - room < each < high + room]
        margin = 0.08 * (max([high, *near]) - min([low, *near]))
        return min([low, *(each - margin for each in near)]), max([high, *(each + margin for each in near)])

    def draw(self, painter: QPainter, box: pg.ViewBox) -> None:
        """The scene of a chart is in its pixels."""
        colours, frame = theme.current(), box.sceneBoundingRect()

        def at(hertz: float, y: float) -> QPointF:
            (_, _), (low, high) = box.viewRange()
            near = min(max(y, 2 * low - high), 2 * high - low)
            return box.mapViewToScene(QPointF(hertz * self.per_hertz, near))

        painter.setClipRect(frame)
        painter.setPen(QPen(QColor(colours.fault), 1.5, Qt.PenStyle.DashLine))
        for y in (at(0, each).y() for each in self.limits):
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
        for each in self.points:
            left, right = at(each.marker.low, 0).x(), at(each.marker.high, 0).x()
            shade = theme.faded(colours.text, 0.08 if each.marker.is_band else 0.4)
            painter.fillRect(QRectF(left - 0.5, frame.top(), right - left + 1, frame.height()), shade)
            if each.trusted:
                top, middle, bottom = (
                    at(each.marker.frequency, each.value + side * COVERAGE * each.uncertainty)
                    for side in (1, 0, -1)
                )
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(colours.text), 1.5))
                painter.drawLine(top, bottom)
                painter.drawLine(QPointF(left, middle.y()), QPointF(right, middle.y()))
                draw_diamond(painter, middle)


def draw_diamond(painter: QPainter, middle: QPointF) -> None:
    painter.setPen(QColor(theme.current().card))
    painter.setBrush(QColor(theme.current().text))
    painter.drawPolygon([middle + QPointF(x, y) for x, y in ((0, -6), (6, 0), (0, 6), (-6, 0))])
