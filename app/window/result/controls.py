"""The settings that change the curves without a new capture."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.exports.facts import branch_text
from app.session.plan import Analysis
from app.window.widgets.fields import Choice, form
from app.window.widgets.parts import Label, column, row
from app.window.widgets.quantities import optional_count, optional_quantity, quantity_field
from nrw import Gate, InputError, Result
from nrw.values.settings import UNKNOWNS, Method

METHODS: dict[Method, str] = {
    "nrw": "ε and μ (NRW)",
    "nonmagnetic": "ε, with μ = 1",
    "transmission": "ε from S21 alone",
    "sheet": "Conducting film",
}
_GATES = {"off": "Off", "auto": "Automatic", "own": "By hand"}
_FIRST_GATE = Gate(2e-9)


@dataclass(frozen=True)
class Adjustments:
    """What can be changed beside a result, whether it comes from a measurement or from files."""

    thickness: float
    analysis: Analysis
    layers: int


class Adjuster(QWidget):
    changed = Signal(object, object)
    """The adjustments as the user wants them, and as they were."""
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._shown: Adjustments | None = None

    def edit(self, change: Callable[[Adjustments], Adjustments]) -> None:
        if (before := self._shown) is None:
            return
        try:
            self._shown = change(before)
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.changed.emit(self._shown, before)

    def edit_analysis(self, changes: Callable[[], dict[str, Any]]) -> None:
        self.edit(lambda shown: replace(shown, analysis=replace(shown.analysis, **changes())))


class Controls(Adjuster):
    def __init__(self) -> None:
        super().__init__()
        self._applied: Gate | None = None
        self.thickness = quantity_field("Thickness", "mm")
        self.method, self.gate = Choice("Method", METHODS), Choice("Time gate", _GATES)
        self.span, self.centre = (quantity_field(f"Gate {x}", "ns", digits=3) for x in ("span", "centre"))
        self.branch, self._margin = optional_count("Branch", "automatic"), Label(role="small", wrap=True)
        self.low = optional_quantity("Lowest frequency", "GHz", "from")
        self.high = optional_quantity("Highest frequency", "GHz", "to")
        self.fit = dict(zip(UNKNOWNS, map(QCheckBox, ("Air gaps", "Offset", "Thickness")), strict=True))
        gaps, offset, thickness = self.fit.values()
        self._gate_times = Label("Span, centre", "small")
        settings = form(
            ("Thickness", self.thickness),
            ("Method", self.method),
            ("Band", row(self.low, self.high, spacing=4)),
            ("Gate", self.gate),
            (self._gate_times, row(self.span, self.centre, spacing=4)),
            ("Branch", self.branch),
            names=0,
        )
        fitting = column(Label("Find from the data", "muted"), row(gaps, offset), thickness, spacing=0)
        self.setLayout(column(settings, self._margin, fitting, spacing=6))
        self._connect()

    def _connect(self) -> None:
        self.thickness.committed.connect(
            lambda: self.edit(lambda x: replace(x, thickness=self.thickness.value()))
        )
        edits: dict[Callable[[], dict[str, Any]], list[Any]] = {
            lambda: {"method": self.method.value()}: [self.method.chosen],
            lambda: {"band": (self.low.value(), self.high.value())}: [
                self.low.committed,
                self.high.committed,
            ],
            lambda: {"branch": self.branch.value(), "eps_estimate": None}: [self.branch.committed],
            lambda: {"gate": self._kind_of_gate()}: [self.gate.chosen],
            lambda: {"gate": Gate(self.span.value(), self.centre.value())}: [
                self.span.committed,
                self.centre.committed,
            ],
            lambda: {"fit": tuple(name for name, box in self.fit.items() if box.isChecked())}: [
                box.clicked for box in self.fit.values()
            ],
        }
        for changes, signals in edits.items():
            for signal in signals:
                signal.connect(lambda *_, changes=changes: self.edit_analysis(changes))

    def show_adjustments(self, shown: Adjustments) -> None:
        self._shown, analysis = shown, shown.analysis
        self.thickness.show_value(shown.thickness)
        self.method.show_value(analysis.method)
        self.gate.show_value("own" if isinstance(analysis.gate, Gate) else analysis.gate or "off")
        self.branch.show_value(analysis.branch)
        self.branch.setEnabled(analysis.method != "sheet")
        self.low.show_value(analysis.band[0])
        self.high.show_value(analysis.band[1])
        for name, box in self.fit.items():
            box.setChecked(name in analysis.fit and (name != "gaps" or shown.layers > 1))
        self.fit["gaps"].setEnabled(shown.layers > 1)

    def show_result(self, result: Result) -> None:
        self._margin.setText("" if result.branch is None else f"Branch {branch_text(result)}.")
        for part in (self._gate_times, self.span, self.centre):
            part.setVisible(result.gate is not None)
        if result.gate is not None and result.gate != self._applied:
            self.span.show_value(result.gate.span)
            self.centre.show_value(result.gate.centre or 0.0)
        self._applied = result.gate
        if result.gate is not None and self._shown is not None and self._shown.analysis.gate is None:
            self.gate.show_value("auto")  # This calibration cannot do without one.

    def _kind_of_gate(self) -> Gate | Literal["auto"] | None:
        if self.gate.value() == "own":
            return self._applied or _FIRST_GATE
        return "auto" if self.gate.value() == "auto" else None
