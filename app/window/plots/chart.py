"""One pyqtgraph plot of lines with their uncertainty bands and flagged points."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsPathItem

from app.exports.readouts import COVERAGE
from app.window import theme
from app.window.plots.items import Curve, Scale
from app.window.plots.marks import Marks
from app.window.plots.scaling import Limits, SteadyAxis, extremes, outline, visible
from app.window.plots.trace import MODEL, Trace, series_colour
from nrw.values.arrays import RealArray

_MARK_PIXELS = 9
_CURSOR_STEPS = 100
_ZOOM = 0.7
_GRID_OPACITY = 50
_GLIMPSE = 40


class Chart(pg.GraphicsView):  # type: ignore[misc]
    """The first trace is the subject: it lies on top. Any other with a band of uncertainty is its equal."""

    cursor_moved = Signal(object)
    """The x under the pointer or the arrow keys; None once it has left."""
    reset_asked = Signal()
    zoomed = Signal()
    painted = Signal()

    def __init__(self) -> None:
        self._traces: Sequence[Trace] = ()
        self.marks, self._least_span = Marks(), 1.0
        self._ready = False
        super().__init__()
        self._axis, self._held = SteadyAxis(1.0), False
        self._fixed: Limits | None = None
        self._extent: Limits | None = None
        # A PlotWidget would also build menus, unused here, and take ten times as long to make.
        self.box = pg.ViewBox(enableMenu=False)
        self.box.disableAutoRange()
        self.box.setMouseEnabled(x=True, y=False)
        self._scales, self._colours = self._lay_out(), theme.current()
        # A change of zoom, size or theme comes as a burst of events, for which one redraw is enough.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._draw)
        self._bands, self._lines = list[QGraphicsPathItem](), list[Curve]()
        self._marks = pg.ScatterPlotItem(symbol="x", size=_MARK_PIXELS, pen=None)
        self._cursor = pg.InfiniteLine()
        for depth, item in ((5, self._marks), (6, self._cursor)):
            self.box.addItem(item, ignoreBounds=True)
            item.setZValue(depth)
        self._cursor.hide()
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.setMinimumSize(200, 64)
        self.box.sigXRangeChanged.connect(self.rescale)
        self.box.sigXRangeChanged.connect(self.zoomed)
        self._ready = True
        self._restyle()

    def _lay_out(self) -> tuple[Scale, Scale]:
        layout, left, bottom = pg.GraphicsLayout(), Scale("left"), Scale("bottom")
        layout.setContentsMargins(0, 8, 16, 0)
        layout.setSpacing(0)
        for item, cell in ((left, (0, 0)), (self.box, (0, 1)), (bottom, (1, 1))):
            layout.addItem(item, *cell)
        for scale in (left, bottom):
            scale.enableAutoSIPrefix(False)
            scale.linkToView(self.box)
            scale.setGrid(_GRID_OPACITY)
            scale.setZValue(-1000)
        left.setWidth(58)
        self.setCentralItem(layout)
        return left, bottom

    def set_height(self, least_span: float, fixed: Limits | None) -> None:
        self._axis, self._fixed = SteadyAxis(least_span), fixed
        self._least_span = least_span

    def show_marks(self, marks: Marks) -> None:
        if marks.limits != self.marks.limits:
            self.rescale()
        self.marks = marks
        self.viewport().update()

    def show_traces(self, traces: Sequence[Trace]) -> None:
        self._traces = traces
        if traces and (extent := _extent(_subjects(traces))) != self._extent:
            self._extent = low, high = extent
            self.box.setLimits(xMin=low, xMax=high, minXRange=(high - low) * 1e-4)
            self.zoom_to(extent)
        self._draw()

    @property
    def traces(self) -> Sequence[Trace]:
        return self._traces

    @property
    def limits(self) -> tuple[Limits, Limits]:
        x, y = self.box.viewRange()
        return (x[0], x[1]), (y[0], y[1])

    def zoom_to(self, limits: Limits | None) -> None:
        """None shows everything, and gives the vertical axis back to the data."""
        if limits is None:
            self._held = False
            self.rescale()
        if wanted := limits or self._extent:
            self.box.setXRange(*wanted, padding=0)

    def rescale(self) -> None:
        self._axis.forget()
        self._soon.start()

    def show_cursor(self, x: float | None) -> None:
        self._cursor.setVisible(x is not None)
        if x is not None:
            self._cursor.setPos(x)

    def _draw(self) -> None:
        self._soon.stop()
        while len(self._lines) < len(self._traces):
            line = Curve(self.box)
            self.box.addItem(line, ignoreBounds=True)
            self._lines.append(line)
        while len(self._bands) < len(_subjects(self._traces)):
            self._bands.append(band := QGraphicsPathItem())
            self.box.addItem(band, ignoreBounds=True)
            band.setZValue(-20)
            band.setPen(pg.mkPen(None))
        for index, line in enumerate(self._lines):
            line.setVisible(index < len(self._traces))
            line.setZValue(1 if line.isVisible() and self._traces[index].series == MODEL else -index / 100)
        for item in (*self._bands, self._marks):
            item.hide()
        for scale in self._scales:
            scale.setOpacity(bool(self._traces))
        if self._traces:
            shown = [trace.at(visible(trace.x, self.limits[0])) for trace in self._traces]
            self._fit_height(shown)
            for line, trace in zip(self._lines, shown, strict=False):
                picked = extremes(trace.y, max(int(self.box.width()) // 3, 50))
                line.draw(trace, trace.x[picked], self._near_view(trace.y[picked]), self.devicePixelRatioF())
            self._draw_bands(_subjects(shown))
            self._mark_flagged(_subjects(shown))

    def _fit_height(self, shown: Sequence[Trace]) -> None:
        glimpses = [trace.y[:: trace.y.size // _GLIMPSE + 1] for trace in shown]
        if self._held or self._axis.still_suits(np.concatenate(glimpses)):
            return
        found = [trace.height() for trace in shown if trace.x.size > 1 or trace is shown[0]]
        height = min(each[0] for each in found), max(each[1] for each in found)
        followed = self._axis.follow(*self.marks.widened(height, self._least_span))
        if (wanted := self._fixed or followed) != self.limits[1]:
            self.box.setYRange(*wanted, padding=0)

    def _near_view(self, y: RealArray, beyond: float = 0.5) -> RealArray:
        """Drawing far outside the frame costs time and shows nothing."""
        low, high = self.limits[1]
        return y.clip(low - beyond * (high - low), high + beyond * (high - low))

    def _draw_bands(self, traces: Sequence[Trace]) -> None:
        for band, trace in zip(self._bands, traces, strict=False):
            if trace.uncertainty is not None and trace.x.size:
                spread = COVERAGE * trace.uncertainty
                low, high = self._near_view(trace.y - spread), self._near_view(trace.y + spread)
                band.setPath(
                    pg.arrayToQPath(*outline(trace.x, low, high, max(int(self.box.width()) // 3, 50)))
                )
                band.setBrush(theme.faded(series_colour(trace.series), 0.22 if trace is traces[0] else 0.14))
                band.show()

    def _mark_flagged(self, traces: Sequence[Trace]) -> None:
        (left, right), (bottom, _) = self.limits
        places = []
        for trace in traces:
            if trace.flags is None or not (flagged := trace.flags != "").any():
                continue
            x, y = trace.x[flagged], np.nan_to_num(trace.y[flagged], nan=bottom)
            slots = (x - left) / (right - left) * self.box.width() // _MARK_PIXELS
            _, apart = np.unique(slots, return_index=True)
            # A flagged point that is off the scale is marked at the frame.
            places.append((x[apart], self._near_view(y[apart], beyond=-0.03)))
        if places:
            self._marks.setData(*np.hstack(places))
            self._marks.show()

    def _restyle(self) -> None:
        colours, font = theme.current(), QFont(self.font())
        font.setPixelSize(13)
        self.setBackground(colours.card)
        for axis in self._scales:
            axis.setPen(colours.metal, width=self.devicePixelRatioF())
            axis.setTextPen(colours.muted)
            axis.setStyle(tickFont=font)
        self._marks.setBrush(pg.mkBrush(colours.fault))
        self._cursor.setPen(
            pg.mkPen(colours.text, width=self.devicePixelRatioF(), style=Qt.PenStyle.DashLine)
        )
        self._soon.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if self._ready and event.type() == QEvent.Type.StyleChange and theme.current() is not self._colours:
            self._colours = theme.current()
            self._restyle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._ready:
            self._soon.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._traces and (self.marks.points or self.marks.limits):
            with QPainter(self.viewport()) as painter:
                self.marks.draw(painter, self.box)
        if self.hasFocus():
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.current().accent)
                painter.drawRect(self.viewport().rect().adjusted(1, 1, -2, -2))
        self.painted.emit()

    def focusInEvent(self, event: QEvent) -> None:
        self.viewport().update()

    def focusOutEvent(self, event: QEvent) -> None:
        self.viewport().update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.cursor_moved.emit(self.box.mapSceneToView(self.mapToScene(event.position().toPoint())).x())

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.cursor_moved.emit(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_asked.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._zoom_height(_ZOOM ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        left, right = self.limits[0]
        x = self._cursor.value() if self._cursor.isVisible() else (left + right) / 2
        match key := event.key():
            case Qt.Key.Key_Left | Qt.Key.Key_Right:
                x += (right - left) / _CURSOR_STEPS * (1 if key == Qt.Key.Key_Right else -1)
                self.box.translateBy(x=x - min(max(x, left), right))
                self.cursor_moved.emit(float(np.clip(x, *self.limits[0])))
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal | Qt.Key.Key_Minus:
                self.box.scaleBy(x=1 / _ZOOM if key == Qt.Key.Key_Minus else _ZOOM, center=(x, 0))
            case Qt.Key.Key_Up | Qt.Key.Key_Down:
                self._zoom_height(_ZOOM if key == Qt.Key.Key_Up else 1 / _ZOOM)
            case Qt.Key.Key_Home | Qt.Key.Key_0:
                self.reset_asked.emit()
            case _:
                event.ignore()

    def _zoom_height(self, factor: float) -> None:
        self._held = True
        self.box.scaleBy(y=factor)
        self._draw()


def _subjects(traces: Sequence[Trace]) -> list[Trace]:
    return [*traces[:1], *(each for each in traces[1:] if each.uncertainty is not None)]


def _extent(traces: Sequence[Trace]) -> Limits:
    """A little wider than the data, so that the ticks at their very ends are drawn."""
    low, high = min(each.x[0] for each in traces), max(each.x[-1] for each in traces)
    room = 0.004 * (high - low) or 1.0
    return float(low - room), float(high + room)
