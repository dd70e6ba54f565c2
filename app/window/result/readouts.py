"""The medians, in figures that can be read from the bench."""

from PySide6.QtWidgets import QFrame

from app.exports import Record
from app.exports.facts import basis_text
from app.exports.readouts import COVERAGE, Readout, headline, rounded
from app.window.widgets.parts import Label, Line, clear, column, row, set_tone


class Readouts(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.values: dict[str, Line] = {}
        self.spreads: dict[str, Line] = {}
        self._shown: tuple[Readout, ...] = ()
        self._row, self._basis = row(spacing=14), Line(role="small")
        layout = column(self._row, self._basis, spacing=0)
        layout.setContentsMargins(14, 6, 14, 6)
        self.setLayout(layout)

    def show_record(self, record: Record) -> None:
        result = record.result
        self._arrange(headline(result, terahertz=record.terahertz))
        for readout in self._shown:
            quantity = result.quantities[readout.name]
            expanded = COVERAGE * quantity.u_median * readout.scale
            self.values[readout.name].setText(rounded(quantity.median * readout.scale, expanded))
            self.spreads[readout.name].setText(f"± {rounded(expanded, expanded)}")
            doubtful = result.provisional or record.status == "unusable"
            set_tone(self.values[readout.name], "stale" if doubtful else "")
        self._basis.setText(f"{basis_text(result)}. Each ± is the uncertainty at k = {COVERAGE}, about 95 %.")

    def _arrange(self, shown: tuple[Readout, ...]) -> None:
        if shown == self._shown:
            return
        clear(self._row)
        self._shown = shown
        self.values = {each.name: Line(role="reading" if len(shown) <= 5 else "title") for each in shown}
        self.spreads = {each.name: Line(role="lead") for each in shown}
        for each in shown:
            self.values[each.name].setAccessibleName(each.title)
            name = Label(each.label, "title" if len(shown) <= 5 else "heading")
            name.setToolTip(each.title)
            self._row.addLayout(column(name, None, spacing=0, margin=0))
            self._row.addLayout(column(self.values[each.name], self.spreads[each.name], spacing=0), 1)
