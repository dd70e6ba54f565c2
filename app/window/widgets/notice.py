"""Verdicts. Each has a shape as well as a colour, so that none rests on colour alone."""

from typing import Literal, TypeAlias

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QFrame, QWidget

from app.window import theme
from app.window.widgets.parts import Label, Tone, row, set_tone
from nrw.values.phrases import sentences
from nrw.values.result import Finding

Sign: TypeAlias = Literal["good", "warning", "fault", "info", "waiting", "active"]


def draw_sign(painter: QPainter, sign: Sign, box: QRectF) -> None:
    colours = theme.current()
    fill = {"good": colours.good, "warning": colours.warning, "fault": colours.fault}.get(
        sign, colours.accent
    )
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.center())
    painter.scale(box.width() / 24, box.width() / 24)
    painter.setPen(QPen(QColor(colours.metal if sign == "waiting" else fill), 2, j=Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(QColor(0, 0, 0, 0) if sign == "waiting" else QColor(fill))
    if sign == "warning":
        painter.drawPolygon(_points((0, -10), (10.5, 9), (-10.5, 9)))
    else:
        painter.drawEllipse(QPointF(), 10, 10)
    strokes: dict[Sign, list[QPolygonF]] = {
        "good": [_points((-5, 0.5), (-1.5, 4), (5, -3.5))],
        "warning": [_points((0, -3.5), (0, 2)), _points((0, 6), (0, 6.1))],
        "fault": [_points((-4, -4), (4, 4)), _points((-4, 4), (4, -4))],
        "info": [_points((0, -1), (0, 5)), _points((0, -5), (0, -5.1))],
        "active": [_points((-2, -4.5), (3, 0), (-2, 4.5))],
    }
    painter.setPen(QPen(QColor(colours.card), 2.4, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
    for stroke in strokes.get(sign, []):
        painter.drawPolyline(stroke)
    painter.restore()


def _points(*corners: tuple[float, float]) -> QPolygonF:
    return QPolygonF([QPointF(*each) for each in corners])


def tone_of(sign: Sign) -> Tone:
    return sign if sign in ("good", "warning", "fault") else ""


def with_codes(text: str, finding: Finding) -> str:
    """The manual lists the warnings by their codes."""
    return sentences(text, f"[{', '.join(finding.codes)}]")


class Mark(QWidget):
    def __init__(self, size: int, sign: Sign = "waiting") -> None:
        super().__init__()
        self.sign = sign
        self.setFixedSize(size, size)

    def show_sign(self, sign: Sign) -> None:
        if sign != self.sign:
            self.sign = sign
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_sign(painter, self.sign, QRectF(self.rect()))


class Notice(QFrame):
    """A sentence with its sign and any ways on. It hides while it has nothing to say."""

    def __init__(self, *ways_on: QWidget, large: bool = False) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.mark, self._words = Mark(28 if large else 22), Label(role="large" if large else "", wrap=True)
        self._words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(row(self.mark, (self._words, 1), *ways_on, spacing=10, margin=8))
        self.hide()

    def say(self, text: str, sign: Sign = "fault") -> None:
        self._words.setText(text)
        self.mark.show_sign(sign)
        set_tone(self, tone_of(sign))
        self.setHidden(not text)

    def text(self) -> str:
        return self._words.text()
