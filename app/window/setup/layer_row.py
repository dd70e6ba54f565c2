"""One layer of the stack, as a row of fields."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.language import tr, translated
from app.session.plan import LayerPlan, Source, Treatment
from app.window.errands import Errands
from app.window.setup.library import choose_from_library
from app.window.widgets.dialogs import ask_for_file
from app.window.widgets.fields import Choice, text_field
from app.window.widgets.parts import Label, Line, button, panel, row
from app.window.widgets.quantities import material_field, optional_quantity
from app.workflow.layers import from_file, from_library
from nrw import InputError
from nrw.values.phrases import phrase, recalled

SOURCES: dict[Source, str] = {
    "measure": phrase("Measure now"),
    "known": phrase("Known ε and μ"),
    "file": phrase("From a file…"),
    "library": phrase("From the library…"),
}
_SOUGHT: dict[Source, str] = {"measure": phrase("Find ε"), "known": phrase("Find the thickness")}
_PLACE, _THICKNESS, _SPREAD, _SOURCE, _MATERIAL, _BUTTONS = 94, 90, 76, 164, 176, 98


def headings(material: str) -> QWidget:
    titles = {
        "": _PLACE,
        phrase("Name"): 0,
        phrase("Thickness"): _THICKNESS,
        phrase("Uncertainty"): _SPREAD,
        phrase("Its data"): _SOURCE,
    }
    cells = row(spacing=6)
    for title, width in (titles | {material: _MATERIAL + _BUTTONS + 6}).items():
        cells.addWidget(cell := Label(title, "small"), 0 if width else 1)
        if width:
            cell.setFixedWidth(width)
    return panel(cells)


class LayerRow(QWidget):
    """The fields. What they mean is up to a measurement's rows, and to those of opened files."""

    changed = Signal()
    refused = Signal(object)
    moved = Signal(int)
    removed = Signal()

    def __init__(self, sources: Mapping[Source, str], blank_thickness: str, *, tested: bool) -> None:
        super().__init__()
        self.tested = tested
        self.place, self.name = (
            Label(role="heading" if tested else "muted"),
            text_field(phrase("Name of the layer")),
        )
        self.thickness = optional_quantity(phrase("Thickness"), "mm", blank_thickness, _THICKNESS)
        self.u_thickness = optional_quantity(phrase("Uncertainty of the thickness"), "µm", "", _SPREAD)
        self.u_thickness.setToolTip(
            tr("The standard uncertainty of the thickness. Left empty, the grey value holds.")
        )
        self.source = Choice[Source](phrase("Where its data come from"), _SOUGHT if tested else sources)
        self.eps, self.mu = material_field("ε", 100), material_field("μ", 78)
        self.origin = Line(role="muted")
        self.up = self._square("↑", phrase("Towards port 1"), lambda: self.moved.emit(-1))
        self.down = self._square("↓", phrase("Towards port 2"), lambda: self.moved.emit(1))
        self.remove = self._square("×", phrase("Remove"), self.removed.emit)
        self.remove.setEnabled(not tested)
        material = panel(row(self.eps, self.mu, self.origin, spacing=6))
        buttons = panel(row(self.up, self.down, self.remove, spacing=4))
        for cell, width in (
            (self.place, _PLACE),
            (self.source, _SOURCE),
            (material, _MATERIAL),
            (buttons, _BUTTONS),
        ):
            cell.setFixedWidth(width)
        cells = (self.place, (self.name, 1), self.thickness, self.u_thickness, self.source, material, buttons)
        self.setLayout(row(*cells, spacing=6))
        for field in (self.name, self.thickness, self.u_thickness, self.eps, self.mu):
            field.committed.connect(self.changed)

    def stops(self) -> tuple[QWidget, ...]:
        """Where Tab stops, in order."""
        lengths = (self.thickness, self.u_thickness)
        return (self.name, *lengths, self.source, self.eps, self.mu, self.up, self.down, self.remove)

    def show_source(self, source: Source, origin: str | None) -> None:
        """With no `origin`, ε and μ are typed."""
        self.source.show_value(source)
        self.eps.setVisible(origin is None)
        self.mu.setVisible(origin is None)
        self.origin.setVisible(origin is not None)
        self.origin.setText(origin or "")

    @contextmanager
    def naming_faults(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            name = self.name.text().strip() or self.place.text()
            raise InputError(
                str(error) if name in str(error) else phrase("{name}. {error}", name=name, error=error)
            ) from error

    def _square(self, symbol: str, purpose: str, action: Callable[[], object]) -> QWidget:
        made = button(symbol, action, "square")
        made.setToolTip(translated(purpose))
        made.setAccessibleName(translated(purpose))
        return made


class PlannedRow(LayerRow):
    def __init__(self, layer: LayerPlan, errands: Errands, *, tested: bool = False) -> None:
        super().__init__(SOURCES, "mm", tested=tested)
        self._layer, self._errands = layer, errands
        self.source.chosen.connect(self._choose_source)
        self._show(layer)

    def layer(self) -> LayerPlan:
        with self.naming_faults():
            if (thickness := self.thickness.value()) is None:
                raise InputError(phrase("Give its thickness, such as 0.79 mm."))
            return replace(
                self._layer,
                name=self.name.value() or self.place.text(),
                thickness=thickness,
                u_thickness=self.u_thickness.value(),
                eps=self.eps.value(),
                mu=self.mu.value(),
            )

    def _show(self, layer: LayerPlan) -> None:
        self._layer = layer
        self.name.show_value(layer.name)
        self.thickness.show_value(layer.thickness)
        self.u_thickness.show_value(layer.u_thickness)
        self.eps.show_value(complex(layer.eps))
        self.mu.show_value(complex(layer.mu))
        self._show_source()

    def _show_source(self) -> None:
        origin = recalled(self._layer.origin) if self._layer.source == "library" else self._layer.origin
        self.show_source(self._layer.source, None if self._layer.data is None else origin)

    def _choose_source(self) -> None:
        source = self.source.value()
        if source == "file":
            ask_for_file(self, phrase("A calibrated sweep of this layer alone"), self._load)
        elif source == "library":
            choose_from_library(self, lambda layer: self._adopt(from_library(layer)))
        else:
            self._layer = replace(
                self._layer,
                source=source,
                data=None,
                planes=None,
                origin="",
                simulated=False,
                findings=(),
                treatment=Treatment(),
                slant=None,
            )
            self.changed.emit()
        self._show_source()

    def _load(self, path: Path) -> None:
        try:
            typed = self.layer()
        except InputError as error:
            self.refused.emit(str(error))
            return
        self._errands.run(lambda: _from_file(path, typed), self._adopt, self.refused.emit)

    def _adopt(self, layer: LayerPlan) -> None:
        self._show(layer)
        self.changed.emit()


def _from_file(path: Path, typed: LayerPlan) -> LayerPlan:
    """The thickness that the file states, or else the one typed."""
    try:
        return from_file(path)
    except InputError:
        return replace(from_file(path, thickness=typed.thickness), u_thickness=typed.u_thickness)
