"""The steps with their state. Choosing one goes to it, which is how a capture is retaken."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeyEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.language import tr, translated
from app.window.widgets.notice import Sign, draw_sign
from app.workflow.snapshot import Step, StepState
from nrw.values.phrases import phrase

SIGNS: dict[StepState, Sign] = {
    "todo": "waiting",
    "checking": "info",
    "done": "good",
    "warned": "warning",
    "failed": "fault",
    "skipped": "waiting",
}
_ICON = 22


class StepList(QListWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[str, str, StepState]] = []
        self._current = ""
        self.setAccessibleName(tr("Steps"))
        self.setIconSize(QSize(_ICON, _ICON))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._choose)

    def show_steps(self, steps: Sequence[Step], current: Step) -> None:
        rows = [(each.key, each.title, each.state) for each in steps]
        if (rows, current.key) != (self._rows, self._current):
            self._rows, self._current = rows, current.key
            self._fill()

    def _fill(self) -> None:
        # Items are kept, so that a click or a scroll in progress survives.
        while self.count() > len(self._rows):
            self.takeItem(self.count() - 1)
        for index, (key, title, state) in enumerate(self._rows):
            item = self.item(index) or QListWidgetItem(self)
            here = key == self._current
            item.setText(
                translated(phrase("{title} (skipped)", title=title) if state == "skipped" else title)
            )
            item.setToolTip(f"<p>{html.escape(item.text())}</p>")  # A layer's long name is cut short.
            item.setIcon(self._icon("active" if here and state == "todo" else SIGNS[state]))
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, state)
            if here:
                self.setCurrentItem(item)

    def _icon(self, sign: Sign) -> QIcon:
        picture = QPixmap(QSize(_ICON, _ICON) * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            draw_sign(painter, sign, QRectF(0, 0, _ICON, _ICON))
        icon = QIcon(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
        return icon

    def _choose(self, item: QListWidgetItem) -> None:
        key = self._rows[self.row(item)][0]
        self._fill()  # The mark moves when the workflow has.
        self.chosen.emit(key)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentItem():
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if item := self.currentItem():
            self.scrollToItem(item)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.count():
            self._fill()
