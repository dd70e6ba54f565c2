"""Labels, buttons and boxes. Text that passes through here is never taken as markup.

A phrase is translated as it is shown.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QPainter, QPaintEvent, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from app.language import translated

Tone: TypeAlias = Literal["", "good", "warning", "fault", "stale"]
Item: TypeAlias = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""What a box holds: a part, a part with its share of the spare room, or None for spare room alone."""
Box = TypeVar("Box", bound=QBoxLayout)


class Label(QLabel):
    """`role` picks its look from the style sheet."""

    def __init__(self, text: str = "", role: str = "", *, wrap: bool = False) -> None:
        super().__init__(translated(text))
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setWordWrap(wrap)

    def setText(self, text: str) -> None:
        super().setText(translated(text))


class Line(Label):
    """One line that takes the room it is given, and ends in an ellipsis if that is too little."""

    def minimumSizeHint(self) -> QSize:
        return QSize(30, self.fontMetrics().height() + 2)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self.text()) + 4, self.minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), self.alignment() | Qt.TextFlag.TextSingleLine, shown)


class _Button(QPushButton):
    def setText(self, text: str) -> None:
        super().setText(translated(text))


def button(text: str, action: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    made = _Button(translated(text))
    made.setProperty("role", role)
    made.setAutoDefault(True)  # Enter presses it, since Space belongs to the capture.
    if action is not None:
        made.clicked.connect(lambda: action())
    return made


def menu_text(text: str) -> str:
    """In a menu, an ampersand marks a key and a tab starts a column."""
    return translated(text).replace("&", "&&").replace("\t", " ")


def shortcut(owner: QWidget, keys: str, action: Callable[[], object]) -> None:
    """Works while `owner` is shown. A key or a pedal that is held down acts once."""
    made = QShortcut(QKeySequence(keys), owner)
    made.setAutoRepeat(False)
    made.activated.connect(action)


def set_tone(widget: QWidget, tone: Tone) -> None:
    if (widget.property("tone") or "") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QHBoxLayout:
    return _fill(QHBoxLayout(), items, spacing, margin)


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QVBoxLayout:
    return _fill(QVBoxLayout(), items, spacing, margin)


def card(*items: Item, spacing: int = 8, margin: int = 12) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(column(*items, spacing=spacing, margin=margin))
    return frame


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    margins = layout.contentsMargins()
    margins.setRight(max(margins.right(), 3))  # Clear of the scroll bar.
    layout.setContentsMargins(margins)
    area.setWidget(panel(layout))
    return area


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _fill(box: Box, items: tuple[Item, ...], spacing: int, margin: int) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        part, share = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        else:
            box.addWidget(part, share)
    return box
