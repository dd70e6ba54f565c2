"""The layers in order from port 1, under a drawing of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.language import translated
from app.session.arrangement import Slant
from app.window.setup.layer_row import LayerRow, headings
from app.window.widgets.bench_drawing import PLATE, BenchDrawing, Scene, Sheet
from app.window.widgets.parts import button, column, row, scrolling
from nrw import InputError
from nrw.values.phrases import phrase
from nrw.values.wording import length_text

Row = TypeVar("Row", bound=LayerRow)


class StackEditor(QWidget, Generic[Row]):
    changed = Signal()
    refused = Signal(object)

    def __init__(self, new_row: Callable[[str], Row], material: str, *beside: QWidget) -> None:
        """`new_row` makes a row for a name. `material` heads the column of ε and μ."""
        super().__init__()
        self.rows: list[Row] = []
        self._new_row, self._usual_spread = new_row, ""
        self._standing = Scene()
        self.drawing, self._list = BenchDrawing(), column(spacing=5)
        self.add_front = button(phrase("+ Front layer"), partial(self._add, in_front=True))
        self.add_back = button(phrase("+ Back layer"), partial(self._add, in_front=False))
        buttons = row(self.add_front, self.add_back, None)
        table = scrolling(column(headings(material), self._list, buttons, None, spacing=5))
        self.setLayout(column((row((self.drawing, 1), *beside, spacing=16), 1), (table, 1)))
        self.changed.connect(self.draw)

    @property
    def tested(self) -> Row:
        return next(each for each in self.rows if each.tested)

    @property
    def front(self) -> list[Row]:
        return self.rows[: self.rows.index(self.tested)]

    @property
    def back(self) -> list[Row]:
        return self.rows[self.rows.index(self.tested) + 1 :]

    def show_rows(self, rows: Sequence[Row], usual_spread: float) -> None:
        for each in self.rows:
            self._discard(each)
        self._usual_spread = length_text(usual_spread)
        self.rows = [self._adopt(each) for each in rows]
        self._arrange()
        self.draw()

    def stand(self, *, metal: bool, one_antenna: bool = False, slant: Slant | None = None) -> None:
        """How the stack is drawn."""
        self._standing = Scene((PLATE,) if metal else (), one_antenna=one_antenna, slant=slant)
        self.draw()

    def draw(self) -> None:
        sheets = []
        for each in self.rows:
            try:
                thickness = max(each.thickness.value() or 0.0, 0.0)
            except InputError:
                thickness = 0.0
            name = each.name.text() or each.place.text()
            sheets.append(Sheet(name, thickness, "sample" if each.tested else "neighbour"))
        self.drawing.show_scene(replace(self._standing, sheets=(*sheets, *self._standing.sheets)))

    def _adopt(self, made: Row) -> Row:
        made.u_thickness.setPlaceholderText(translated(self._usual_spread))
        made.changed.connect(self.changed)
        made.refused.connect(self.refused)
        made.moved.connect(partial(self._move, made))
        made.removed.connect(partial(self._remove, made))
        return made

    def _add(self, *, in_front: bool) -> None:
        made = self._adopt(self._new_row(phrase("Layer {number}", number=len(self.rows) + 1)))
        self.rows.insert(0 if in_front else len(self.rows), made)
        self._arrange()
        made.name.setFocus()
        made.name.selectAll()
        self.changed.emit()

    def _move(self, moved: Row, by: int) -> None:
        place = self.rows.index(moved)
        self.rows.insert(place + by, self.rows.pop(place))
        self._arrange()
        self.changed.emit()

    def _remove(self, removed: Row) -> None:
        self.rows.remove(removed)
        self._discard(removed)
        self._arrange()
        self.changed.emit()

    def _discard(self, unwanted: Row) -> None:
        unwanted.blockSignals(True)
        self._list.removeWidget(unwanted)
        unwanted.hide()
        unwanted.deleteLater()

    def _arrange(self) -> None:
        front = self.front
        for index, each in enumerate(self.rows):
            self._list.removeWidget(each)
            self._list.insertWidget(index, each)
            each.show()
            each.place.setText(
                phrase("Under test") if each.tested else phrase("Front") if each in front else phrase("Back")
            )
            each.up.setEnabled(index > 0)
            each.down.setEnabled(index < len(self.rows) - 1)
        # Tab goes down the rows as they stand, not as they were made.
        stops = [stop for each in self.rows for stop in each.stops()]
        for first, second in pairwise([self.add_front, self.add_back, *stops]):
            QWidget.setTabOrder(first, second)
