"""Charts made ahead of need, one at a time: several made together hold the window up."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QWidget

from app.window.plots.chart import Chart

_COUNT = 6  # The result's curves, and those of the step before it.
_REFILL_MILLISECONDS = 150


class ChartStock(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self.charts = window, list[Chart]()
        self._refill = QTimer(self, interval=_REFILL_MILLISECONDS)
        self._refill.timeout.connect(self._add)
        self._add()
        self._refill.start()

    def take(self) -> Chart:
        self._refill.start()
        return self.charts.pop(0) if self.charts else Chart()

    def _add(self) -> None:
        self.charts.append(chart := Chart())
        chart.setParent(self._window)
        chart.hide()
        chart.ensurePolished()
        if len(self.charts) >= _COUNT:
            self._refill.stop()


def chart_for(widget: QWidget) -> Chart:
    """From the stock of its window, if that has one."""
    stock = widget.window().findChild(ChartStock, options=Qt.FindChildOption.FindDirectChildrenOnly)
    return stock.take() if stock else Chart()
