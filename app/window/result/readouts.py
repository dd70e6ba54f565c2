"""The values at the first marker, or else the medians, in figures that can be read from the bench."""

import html
import re
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from app.exports import Record
from app.exports.conformity import marker_text, reading_remark
from app.exports.facts import UNKNOWN_WORDS, basis_text, headline_lengths
from app.exports.readouts import COVERAGE, headline, rounded
from app.language import translated
from app.session.arrangement import Slant, slant_text
from app.window.widgets.parts import Label, Line, clear, column, row, set_tone
from nrw import Result
from nrw.values.conformity import Reading
from nrw.values.phrases import joined, phrase, sentences
from nrw.values.wording import band_text, length_text


class _Shown(NamedTuple):
    name: str
    label: str
    title: str
    value: str
    spread: str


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
        self._labels: list[str] = []
        self._row, self._basis = row(spacing=20), Line(role="small")
        self.subject, self.geometry_found = Line(role="subject"), Line(role="muted")
        self.place = Label(role="symbol")
        # Where room is short, what was fitted gives way to what was measured.
        self.geometry_found.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.geometry_found.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        heading = row(self.subject, self.place, (self.geometry_found, 1))
        if most is not None:
            self.geometry_found.hide()
            heading.addStretch()
        layout = column(heading, self._row, self._basis, spacing=1)
        layout.setContentsMargins(14, 5, 14, 5)
        self.setLayout(layout)

    def show_record(self, record: Record | None, *, stale: bool = False) -> None:
        """Figures that are stale, unchecked or unusable are greyed."""
        self.setVisible(record is not None)
        if record is None:
            return
        result, reading = record.result, _chief_reading(record)
        doubtful = stale or result.provisional or record.status == "unusable" or bool(reading.flag)
        shown = _figures(record, reading)[: self._most]
        self._arrange(shown)
        for each in shown:
            self.values[each.name].setText(each.value)
            self.spreads[each.name].setText(each.spread)
            set_tone(self.values[each.name], "stale" if doubtful else "")
        self.subject.setText(_subject(record))
        self.geometry_found.setText(_geometry_found(result))
        self.place.setText(
            phrase("at {marker}", marker=marker_text(reading.marker)) if reading.marker else ""
        )
        if reading.marker:
            basis = phrase(
                "From the fit of {band}; ± at k = {k}, about 95 %",
                band=band_text(result.frequency),
                k=COVERAGE,
            )
            self._basis.setText(sentences(reading_remark(reading), basis))
            return
        basis = phrase("From the whole band") if headline_lengths(result) else basis_text(result)
        self._basis.setText(phrase("{basis}; ± at k = {k}, about 95 %", basis=basis, k=COVERAGE))

    def _arrange(self, shown: list[_Shown]) -> None:
        if (labels := [each.label for each in shown]) == self._labels:
            return
        clear(self._row)
        self._labels = labels
        self.values = {each.name: Figure("reading", 36) for each in shown}
        self.spreads = {each.name: Figure("lead", 19) for each in shown}
        for each in shown:
            self.values[each.name].setAccessibleName(translated(each.title))
            name = Line(each.label, "symbol")
            name.setToolTip(html.escape(translated(each.title)))
            self._row.addLayout(column(name, self.values[each.name], self.spreads[each.name], spacing=0), 1)


def _chief_reading(record: Record) -> Reading:
    readings = () if headline_lengths(record.result) else record.readings
    return next((each for each in readings if each.values), record.medians)


def _figures(record: Record, reading: Reading) -> list[_Shown]:
    """Where ε is given, the thicknesses are the result."""
    result, shown = record.result, []
    for name, text in headline_lengths(result):
        value, sign, spread = text.partition("±")
        unit = spread.split()[-1] if sign else ""
        shown.append(_Shown(name, name, name, f"{value}{unit}", sign + spread))
    for each in () if shown else headline(result, terahertz=record.terahertz):
        expanded = COVERAGE * reading[each.name].uncertainty * each.scale
        value = rounded(reading[each.name].value * each.scale, expanded)
        shown.append(_Shown(each.name, each.label, each.title, value, f"± {rounded(expanded, expanded)}"))
    return shown


def _subject(record: Record) -> str:
    settings = record.result.settings
    place = (
        phrase(
            ", layer {number} of {total}", number=len(settings.front) + 1, total=len(settings.neighbours) + 1
        )
        if settings.neighbours
        else ""
    )
    slant = Slant.of(settings.angle, settings.polarisation)
    mount = phrase(", on metal") if settings.metal else ", " + slant_text(slant) if slant else ""
    return f"{record.layer_name or record.sample}, {length_text(record.result.thickness)}" + place + mount


def _geometry_found(result: Result) -> str:
    lengths = {"gaps": result.gaps, "offset": (result.offset,), "thickness": (result.thickness,)}
    own = [each for each in result.fitted if not re.search("capture|specimen", each.name)]
    fitted = {each.name.partition(" ")[0] for each in own if not each.name.startswith("thickness of")}
    found = [
        UNKNOWN_WORDS[name] + f" {', '.join(f'{each * 1e6:z.0f}' for each in values).replace('-', '−')} µm"
        for name, values in lengths.items()
        if name.removesuffix("s") in fitted
    ]
    found += [
        each.name + f" {length_text(each.value)}" for each in own if each.name.startswith("thickness of")
    ]
    return phrase("Fitted: {lengths}", lengths=joined("; ", found)) if found else ""
