"""The meter for squaring the plate or a sheet: large enough to read from the bench."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QWidget

from app.language import tr
from app.window import theme
from app.window.widgets.parts import Label, Line, button, column, row, set_tone, shortcut
from app.workflow.snapshot import Squareness
from nrw.values.phrases import phrase


class Meter(QFrame):
    def __init__(self, reset_peak: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.bar, self.figure, self.words = _Bar(), Label(role="meter"), Line(role="muted")
        self.figure.setFixedWidth(250)
        self.figure.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.figure.setAccessibleName(tr("Reflection against its peak"))
        self.reset = button(phrase("New peak (F5)"), reset_peak)
        layout = row((column(self.words, self.bar, spacing=2), 1), self.figure, self.reset, spacing=14)
        layout.setContentsMargins(12, 4, 12, 8)
        self.setLayout(layout)
        shortcut(self, "F5", self.reset.click)

    def show_reading(self, reading: Squareness | None) -> None:
        self.bar.show_reading(reading)
        self.figure.setText(f"{reading.decibels:z.2f} dB".replace("-", "−") if reading else "")
        set_tone(self.figure, "good" if reading and reading.at_peak else "")
        self.words.setText(
            phrase("To square it, turn it each way and back to the peak of its reflection.")
            if reading
            else phrase("Meter for squaring: nothing in the holder reflects.")
        )


class _Bar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.reading: Squareness | None = None
        self.setFixedHeight(36)

    def show_reading(self, reading: Squareness | None) -> None:
        self.reading = reading
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, reading, track = (
            theme.current(),
            self.reading,
            QRectF(0, 3, self.width() - 3, self.height() - 6),
        )
        with QPainter(self) as painter:
            painter.fillRect(track, QColor(colours.page))
            if reading:
                filled = track.adjusted(0, 0, -track.width() * (1 - reading.share), 0)
                painter.fillRect(filled, QColor(colours.good if reading.at_peak else colours.accent))
                painter.setPen(QPen(QColor(colours.text), 5))
                painter.drawLine(QPointF(track.right(), 0), QPointF(track.right(), self.height()))
