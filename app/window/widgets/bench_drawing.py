"""The bench from the side: two antennas, the beam, and what stands in the holder."""

import math
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.language import tr, translated
from app.session.arrangement import Slant
from app.window import theme
from nrw.values.phrases import phrase
from nrw.values.wording import length_text

# The drawing is made at this height, about the beam's axis, and scaled to fit.
_HEIGHT, _LEAST_WIDTH, _MOST_WIDTH = 250.0, 470.0, 760.0
_AXIS = 108.0
_HALF_SHEET = 62.0
_HORN = 88.0
_TRAVEL = 34.0
_WIDEST_STACK = 120.0
_SETBACK = 70.0


@dataclass(frozen=True)
class Sheet:
    name: str
    thickness: float | None
    kind: Literal["sample", "neighbour", "metal"] = "neighbour"


PLATE = Sheet(phrase("Metal plate"), None, "metal")


@dataclass(frozen=True)
class Scene:
    sheets: tuple[Sheet, ...] = ()
    """In order from port 1."""
    travel: float = 0.0
    """How far the port 2 antenna stands back from its usual place."""
    returning: bool = False
    """Whether the antenna has to come back to its usual place for this step."""
    setback: float = 0.0
    """How far the sheets stand behind the holder."""
    one_antenna: bool = False
    """Then the plate's face is the plane, and the sheets lie before it."""
    slant: Slant | None = None


class BenchDrawing(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scene = Scene()
        self.setMinimumSize(300, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(tr("Drawing of the bench"))

    def show_scene(self, scene: Scene) -> None:
        if scene != self.scene:
            self.scene = scene
            self.setAccessibleDescription(
                ", ".join(each.name for each in scene.sheets) or phrase("Empty holder")
            )
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = min(self.height() / _HEIGHT, self.width() / _LEAST_WIDTH)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, (self.height() - _HEIGHT * scale) / 2 + _AXIS * scale)
            painter.scale(scale, scale)
            half_width = min(self.width() / scale, _MOST_WIDTH) / 2
            _Sketch(painter, half_width, max(15, round(13 / scale))).draw(self.scene)


class _Sketch:
    """x = 0 is the middle of the bench, and y = 0 the axis of the beam."""

    def __init__(self, painter: QPainter, half_width: float, text_size: int) -> None:
        self.painter, self.half_width, self.text_size = painter, half_width, text_size
        self.colours = theme.current()

    def draw(self, scene: Scene) -> None:
        widths = _widths(scene.sheets)
        shift = _SETBACK if scene.setback else 0.0
        plane = -(sum(widths) + shift) / 2
        mouth = self.half_width - _HORN - _TRAVEL - 6
        moved = mouth + (_TRAVEL if scene.travel else 0)
        blocked = any(each.kind == "metal" for each in scene.sheets)
        self._beam(-mouth, 0.0 if scene.slant else plane + shift)
        if scene.one_antenna:
            self._on_the_plate(scene, mouth, plane, widths)
            return
        self._beam(moved, 0.0 if scene.slant else -plane if blocked else plane)
        if scene.travel or scene.returning:
            self._movement(mouth, scene)
        self._horn(-mouth, -1, phrase("Port 1"))
        self._horn(moved, 1, phrase("Port 2"))
        if scene.slant:
            self._turned(scene.slant)
            self._sheets(scene.sheets, plane, widths, scene.slant.angle)
            return
        self._holder(plane)
        if shift:
            self._arrow(plane, plane + shift, -_HALF_SHEET - 16, self.colours.fault)
            words = phrase("back {length}", length=length_text(scene.setback))
            self._text(words, plane + 90, -_HALF_SHEET - 34, 180, self.colours.fault, bold=True, larger=4)
        elif scene.sheets:
            self._text(phrase("front face"), plane - 66, -_HALF_SHEET - 32, 110, self.colours.muted)
            self._arrow(plane - 26, plane - 3, -_HALF_SHEET - 20, self.colours.muted)
        self._sheets(scene.sheets, plane + shift, widths)

    def _on_the_plate(self, scene: Scene, mouth: float, front: float, widths: list[float]) -> None:
        if not scene.sheets:
            self._beam(mouth, front)
        self._horn(-mouth, -1, phrase("Antenna"))
        self._holder(front + sum(widths[:-1]), clamps=False)
        self._sheets(scene.sheets, front, widths)

    def _turned(self, slant: Slant) -> None:
        """Seen along the axis of turning. The reflection leaves at twice the angle."""
        self.painter.save()
        self.painter.rotate(2 * math.degrees(slant.angle))
        self._arrow(-20, -_AXIS + 12, 0, self.colours.accent)
        self.painter.restore()
        words = f"{slant.degrees}, {slant.polarisation.upper()}"
        self._text(words, 150, -_HALF_SHEET - 24, 150, self.colours.fault, bold=True, larger=4)

    def _beam(self, mouth: float, waist: float) -> None:
        path, middle = QPainterPath(QPointF(mouth, -38)), (mouth + waist) / 2
        path.quadTo(middle, -19, waist, -19)
        path.lineTo(waist, 19)
        path.quadTo(middle, 19, mouth, 38)
        self.painter.fillPath(path, theme.faded(self.colours.accent, 0.16))

    def _horn_shape(self, mouth: float, side: int) -> QPolygonF:
        upper = [(0, -40), (58, -10), (_HORN - 8, -10), (_HORN - 8, -17), (_HORN, -17)]
        corners = upper + [(x, -y) for x, y in reversed(upper)]
        return QPolygonF([QPointF(mouth + side * x, y) for x, y in corners])

    def _horn(self, mouth: float, side: int, name: str) -> None:
        self._ink(self.colours.muted, self.colours.metal)
        self.painter.drawPolygon(self._horn_shape(mouth, side))
        self._text(name, mouth + side * _HORN / 2, 54, 110, self.colours.text, bold=True)

    def _movement(self, mouth: float, scene: Scene) -> None:
        self._ink(self.colours.metal, None, dashed=True)
        self.painter.drawPolygon(self._horn_shape(mouth + (0 if scene.travel else _TRAVEL), 1))
        start, end = (mouth, mouth + 60) if scene.travel else (mouth + 60, mouth)
        self._arrow(start, end, -56, self.colours.fault)
        words = (
            phrase("back {length}", length=length_text(scene.travel)) if scene.travel else phrase("return")
        )
        self._text(words, mouth + 36, -80, 170, self.colours.fault, bold=True, larger=4)

    def _holder(self, plane: float, *, clamps: bool = True) -> None:
        self._ink(self.colours.muted, None, dashed=True)
        self.painter.drawLine(QPointF(plane, -_HALF_SHEET - 34), QPointF(plane, _HALF_SHEET))
        self._ink(self.colours.muted, self.colours.muted)
        for top in (-_HALF_SHEET - 6, _HALF_SHEET - 18) if clamps else ():
            self.painter.drawRoundedRect(QRectF(plane - 9, top, 8, 24), 2, 2)

    def _sheets(
        self, sheets: tuple[Sheet, ...], plane: float, widths: list[float], angle: float = 0.0
    ) -> None:
        if not sheets:
            self._text(
                phrase("Empty holder"), plane, _HALF_SHEET + 38, 220, self.colours.text, bold=True, larger=3
            )
            return
        fills = {
            "sample": self.colours.series[1],
            "neighbour": self.colours.accent,
            "metal": self.colours.text,
        }
        slot, left = min(2 * self.half_width / len(sheets), 260 if len(sheets) == 1 else 170), plane
        for index, (sheet, width) in enumerate(zip(sheets, widths, strict=True)):
            self._ink(
                fills[sheet.kind], theme.faded(fills[sheet.kind], 0.35 if sheet.kind == "neighbour" else 0.8)
            )
            turn = QTransform().rotateRadians(angle)
            self.painter.drawPolygon(
                turn.map(QPolygonF(QRectF(left + 1, -_HALF_SHEET, width - 2, 2 * _HALF_SHEET)))
            )
            under = (index - (len(sheets) - 1) / 2) * slot
            self._ink(self.colours.metal, None)
            self.painter.drawLine(
                turn.map(QPointF(left + width / 2, _HALF_SHEET + 3)), QPointF(under, _HALF_SHEET + 24)
            )
            self._text(
                sheet.name, under, _HALF_SHEET + 38, slot - 8, self.colours.text, bold=sheet.kind == "sample"
            )
            if sheet.thickness:
                below = _HALF_SHEET + 43 + self.text_size
                self._text(length_text(sheet.thickness), under, below, slot - 8, self.colours.muted)
            left += width

    def _arrow(self, start: float, end: float, y: float, colour: str) -> None:
        back = end + (9 if start > end else -9)
        self._ink(colour, colour, width=2)
        self.painter.drawLine(QPointF(start, y), QPointF(back, y))
        self.painter.drawPolygon(QPolygonF([QPointF(end, y), QPointF(back, y - 4), QPointF(back, y + 4)]))

    def _ink(self, line: str, fill: str | QColor | None, *, dashed: bool = False, width: float = 1.3) -> None:
        self.painter.setPen(
            QPen(QColor(line), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        )
        self.painter.setBrush(QColor(0, 0, 0, 0) if fill is None else QColor(fill))

    def _text(
        self, text: str, x: float, y: float, room: float, colour: str, *, bold: bool = False, larger: int = 0
    ) -> None:
        font = QFont(self.painter.font())
        font.setPixelSize(self.text_size + larger)
        font.setBold(bold)
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        shown = self.painter.fontMetrics().elidedText(
            translated(text), Qt.TextElideMode.ElideRight, int(room)
        )
        self.painter.drawText(QRectF(x - room / 2, y - 20, room, 40), Qt.AlignmentFlag.AlignCenter, shown)


def _widths(sheets: tuple[Sheet, ...]) -> list[float]:
    """Thicker sheets are drawn thicker, but not to scale: a film must still be seen."""
    widths = [min(7 + 15 * ((each.thickness or 1e-3) * 1e3) ** 0.6, 60.0) for each in sheets]
    return [width * min(1.0, _WIDEST_STACK / sum(widths)) for width in widths]
