"""The layers of a predicted stack, each typed or taken from a measurement."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from app.language import tr, translated
from app.prediction import StackLayer, parse_stack_layer
from app.session.library import library_path
from app.session.plan import LayerPlan
from app.window.setup.library import choose_from_library
from app.window.widgets.dialogs import ask_for_file, ask_for_folder
from app.window.widgets.fields import Field
from app.window.widgets.parts import Label, button, column, panel, row
from app.window.widgets.quantities import optional_quantity
from nrw import InputError
from nrw.prediction.plies import Ply
from nrw.values.phrases import phrase

_USUAL = StackLayer(1e-3, eps=3 - 0.03j)


class LayerRow(QWidget):
    changed = Signal()

    def __init__(self, layer: StackLayer) -> None:
        super().__init__()
        self.number = Label(role="heading")
        self.number.setFixedWidth(18)
        self.thickness = optional_quantity(phrase("Thickness"), "mm", phrase("as measured"), 112)
        self.source = Field(
            phrase("Material"), _parse_source, _source_text, phrase("ε, a file or a library name")
        )
        self.source.setToolTip(
            tr("Type ε as in 2.85-0.025j, or ε:μ, or choose a measurement with the button.")
        )
        self.sheet = optional_quantity(phrase("Measured sheet"), "mm", phrase("from its file"), 112)
        self.choose, self.up, self.remove = (button(each, role="square") for each in "…↑×")
        for each, name in (
            (self.choose, phrase("Choose a measurement")),
            (self.up, phrase("Move up")),
            (self.remove, phrase("Remove")),
        ):
            each.setAccessibleName(translated(name))
            each.setToolTip(translated(name))
        menu = QMenu(self)
        menu.addAction(
            tr("A file or a saved result…"), lambda: ask_for_file(self, phrase("This layer"), self._take)
        )
        menu.addAction(
            tr("A saved measurement…"), lambda: ask_for_folder(self, phrase("This layer"), self._take, None)
        )
        menu.addAction(tr("The library…"), lambda: choose_from_library(self, self._take_from_library))
        self.choose.setMenu(menu)
        self._sheet_line = panel(row(None, Label(phrase("The sheet that was measured"), "muted"), self.sheet))
        self._sheet_line.hide()
        fields = row(
            self.number, self.thickness, (self.source, 1), self.choose, self.up, self.remove, spacing=4
        )
        self.setLayout(column(fields, self._sheet_line, spacing=4))
        self.thickness.show_value(layer.thickness)
        self.source.show_value(layer)
        self.thickness.committed.connect(self.changed)
        self.sheet.committed.connect(self.changed)
        self.source.committed.connect(self._take_source)

    def layer(self) -> StackLayer:
        try:
            source, thickness, sheet = self.source.value(), self.thickness.value(), self.sheet.value()
        except InputError as error:
            raise InputError(
                phrase("Layer {number}. {error}", number=self.number.text(), error=error)
            ) from error
        return replace(source, thickness=thickness, measured_thickness=sheet or source.measured_thickness)

    def show_ply(self, ply: Ply) -> None:
        """Once the sheet's own thickness is noted, a change of the other is one of the stack alone."""
        if ply.material and not self.sheet.text():
            self.sheet.show_value(ply.material.stated_thickness)

    def _take(self, path: Path, name: str = "") -> None:
        self.source.setModified(False)
        self.source.show_value(StackLayer(None, path, name=name))
        self.source.end(False)  # The name matters more than the folder.
        self._take_source()

    def _take_from_library(self, layer: LayerPlan) -> None:
        self._take(library_path(layer), layer.name)

    def _take_source(self) -> None:
        """What was said of one material does not hold for the next."""
        self.sheet.show_value(None)
        try:
            is_measured = self.source.value().path is not None
        except InputError:
            is_measured = False
        if is_measured:
            self.thickness.show_value(None)
        self._sheet_line.setVisible(is_measured)
        self.changed.emit()


class LayerList(QWidget):
    changed = Signal()
    rearranged = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[LayerRow] = []
        self._list, self.add = column(spacing=6), button(phrase("+ Layer"), lambda: self.append(_USUAL))
        self.setLayout(column(self._list, row(self.add, None)))

    def append(self, layer: StackLayer) -> None:
        self.rows.append(added := LayerRow(layer))
        added.changed.connect(self.changed)
        added.up.clicked.connect(lambda: self._move_up(added))
        added.remove.clicked.connect(lambda: self._remove(added))
        self._arrange()

    def _move_up(self, moved: LayerRow) -> None:
        place = self.rows.index(moved)
        self.rows.insert(place - 1, self.rows.pop(place))
        self._arrange()

    def _remove(self, removed: LayerRow) -> None:
        self.rows.remove(removed)
        self._list.removeWidget(removed)
        removed.hide()
        removed.deleteLater()
        self.add.setFocus()
        self._arrange()

    def _arrange(self) -> None:
        before: QWidget = self
        for place, each in enumerate(self.rows):
            self._list.removeWidget(each)
            self._list.insertWidget(place, each)
            each.number.setText(str(place + 1))
            each.up.setEnabled(place > 0)
            each.remove.setEnabled(len(self.rows) > 1)
            for field in (each.thickness, each.source, each.choose, each.up, each.remove, each.sheet):
                QWidget.setTabOrder(before, field)
                before = field
        QWidget.setTabOrder(before, self.add)
        self.rearranged.emit()
        self.changed.emit()


def _parse_source(text: str) -> StackLayer:
    if not text:
        raise InputError(phrase("give its ε, or choose a measurement."))
    # Windows puts quotes round a path that is copied from its file manager.
    return parse_stack_layer("1mm:" + text.strip('"'))


def _source_text(layer: StackLayer) -> str:
    return layer.name or str(layer.path or f"{complex(layer.eps):g}")
