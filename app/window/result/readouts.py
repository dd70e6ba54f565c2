"""The medians, in figures that can be read from the bench."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame

from app.exports import Record
from app.exports.facts import basis_text
from app.exports.readouts import COVERAGE, Readout, headline, rounded
from app.window.widgets.parts import Label, Line, clear, column, row, set_tone
from nrw import Result
from nrw.values.wording import length_text


class Figure(Label):
    """A number never loses a digit: where room is short, its type shrinks."""

    def __init__(self, role: str, height: int) -> None:
        super().__init__(role=role)
        self.setFixedHeight(height)

    def minimumSizeHint(self) -> QSize:
        return QSize(60, self.height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        font = QFont(self.font())
        room = self.width() / max(self.fontMetrics().horizontalAdvance(self.text()) + 4, 1)
        font.setPixelSize(max(int(font.pixelSize() * min(room, 1.0)), 8))
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, self.text())


class Readouts(QFrame):
    def __init__(self, most: int | None = None) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.values: dict[str, Figure] = {}
        self.spreads: dict[str, Figure] = {}
        self._most = most
        self._shown: tuple[Readout, ...] = ()
        self._row, self._basis = row(spacing=20), Line(role="small")
        self.subject, self.geometry_found = Line(role="subject"), Line(role="muted")
        if most is not None:
            self.geometry_found.hide()
        layout = column(row(self.subject, None, self.geometry_found), self._row, self._basis, spacing=1)
        layout.setContentsMargins(14, 5, 14, 5)
        self.setLayout(layout)

    def show_record(self, record: Record | None, *, stale: bool = False) -> None:
        """Figures that are stale, unchecked or unusable are greyed."""
        self.setVisible(record is not None)
        if record is None:
            return
        result = record.result
        doubtful = stale or result.provisional or record.status == "unusable"
        self._arrange(headline(result, terahertz=record.terahertz)[: self._most])
        for readout in self._shown:
            quantity = result.quantities[readout.name]
            expanded = COVERAGE * quantity.u_median * readout.scale
            self.values[readout.name].setText(rounded(quantity.median * readout.scale, expanded))
            self.spreads[readout.name].setText(f"± {rounded(expanded, expanded)}")
            set_tone(self.values[readout.name], "stale" if doubtful else "")
        self.subject.setText(_subject(record))
        self.geometry_found.setText(_geometry_found(result))
        self._basis.setText(f"{basis_text(result)}; ± at k = {COVERAGE}, about 95 %")

    def _arrange(self, shown: tuple[Readout, ...]) -> None:
        if shown == self._shown:
            return
        clear(self._row)
        self._shown = shown
        self.values = {each.name: Figure("reading", 36) for each in shown}
        self.spreads = {each.name: Figure("lead", 19) for each in shown}
        for each in shown:
            self.values[each.name].setAccessibleName(each.title)
            name = Label(each.label, "symbol")
            name.setToolTip(each.title)
            self._row.addLayout(column(name, self.values[each.name], self.spreads[each.name], spacing=0), 1)


def _subject(record: Record) -> str:
    settings = record.result.settings
    place = (
        f", layer {len(settings.front) + 1} of {len(settings.neighbours) + 1}" if settings.neighbours else ""
    )
    return f"{record.layer_name or record.sample}, {length_text(record.result.thickness)}{place}"


def _geometry_found(result: Result) -> str:
    lengths = {"gaps": result.gaps, "offset": (result.offset,), "thickness": (result.thickness,)}
    fitted = {each.name.partition(" ")[0] for each in result.fitted if "capture" not in each.name}
    found = [
        f"{name} {', '.join(f'{each * 1e6:z.0f}' for each in values).replace('-', '−')} µm"
        for name, values in lengths.items()
        if name.removesuffix("s") in fitted
    ]
    return f"Fitted: {'; '.join(found)}" if found else ""
