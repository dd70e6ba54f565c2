"""What a file of S-parameters may not say of itself: its fixture, its calibration and its layout."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from app.exports import Record
from app.extraction import Choices, Extraction, Hints, Standards
from app.files.hints import DATA_FORMATS, UNIT_NAMES, parse_columns, parse_ports
from app.language import tr
from app.quantities import parse_fixture
from app.window.setup.bench_forms import PLANES
from app.window.widgets.fields import Choice, form, optional_choice
from app.window.widgets.file_field import FileField
from app.window.widgets.parts import column, panel
from app.window.widgets.quantities import optional, optional_quantity, waist_field
from nrw import InputError
from nrw.values.phrases import phrase

AS_STATED = phrase("as the file states")


class SweepFileForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._extraction: Extraction | None = None
        self.fixture = optional(
            phrase("Fixture"), parse_fixture, lambda x: x.name, phrase("as stated; or coax, WR90…")
        )
        self.planes = optional_choice(phrase("Planes"), phrase("As stated, or as usual"), PLANES)
        self.offset, self.back_offset = (
            optional_quantity(x, "mm", AS_STATED) for x in (phrase("Offset"), phrase("Back offset"))
        )
        self.waist = waist_field(phrase("not known; or none"))
        self.empties = (
            FileField(phrase("Empty"), phrase("the empty holder")),
            FileField(phrase("Empty, again"), phrase("optional")),
        )
        self.calibration = Choice[Literal["grl"] | None](
            phrase("Calibration"),
            {None: phrase("TRL, or thru and plate"), "grl": phrase("Gated reflect line")},
        )
        self.thru, self.reflect = FileField(phrase("Thru")), FileField(phrase("Reflect"))
        self.line = FileField(phrase("Line"), phrase("none: thru and plate"))
        self.line_length = optional_quantity(phrase("Line length"), "mm", "mm")
        self.plate = optional_quantity(phrase("Plate thickness"), "mm", phrase("0, if the antenna moved"))
        self.forward, self.reverse = (
            FileField(phrase("Switch terms"), phrase("forward, or both")),
            FileField(phrase("Reverse term")),
        )
        self.ports = optional(phrase("Ports"), parse_ports, str, phrase("such as 1,3"))
        self.columns = optional(phrase("Columns"), parse_columns, str, phrase("such as S11,S21"))
        self.unit = optional_choice(phrase("Frequency unit"), phrase("As the file states"), UNIT_NAMES)
        self.format = optional_choice(phrase("Data format"), phrase("As the file states"), DATA_FORMATS)
        self.raw, self.unusual = (
            QCheckBox(tr("Calibrate it with saved standards")),
            QCheckBox(tr("Say how to read it")),
        )
        standards = (
            self.calibration,
            self.thru,
            self.reflect,
            self.line,
            self.line_length,
            self.plate,
            self.forward,
            self.reverse,
        )
        self.setLayout(
            column(
                named(self.fixture, self.planes, self.offset, self.back_offset, self.waist, *self.empties),
                self.raw,
                _folded(self.raw, named(*standards)),
                self.unusual,
                _folded(self.unusual, named(self.ports, self.unit, self.format, self.columns)),
            )
        )

    def job(self, path: Path, choices: Choices, *, quick: bool) -> Callable[[], Record]:
        """Reads the fields now. What it returns does the slow work, on any thread.

        A `quick` result is provisional: it has not been searched for mistakes.
        """
        choices = replace(
            choices,
            fixture=self.fixture.value(),
            planes=self.planes.value(),
            offset=self.offset.value(),
            back_offset=self.back_offset.value(),
            waist=self.waist.value(),
            empties=tuple(filter(None, (each.value() for each in self.empties))),
            standards=self._standards() if self.raw.isChecked() else None,
            hints=self._hints() if self.unusual.isChecked() else Hints(),
        )

        def work() -> Record:
            self._extraction = Extraction(choices, earlier=self._extraction)
            return self._extraction.record(path, quick=quick)

        return work

    def _standards(self) -> Standards:
        thru, reflect, line = self.thru.value(), self.reflect.value(), self.line.value()
        if thru is None or reflect is None:
            raise InputError(
                phrase("A calibration needs at least the thru and the reflect. Choose their files.")
            )
        length = self.line_length.value()
        terms = tuple(filter(None, (self.forward.value(), self.reverse.value())))
        lines, lengths = (line,) if line else (), (length,) if line and length else ()
        return Standards(
            thru,
            reflect,
            lines,
            lengths,
            self.plate.value() or 0.0,
            terms or None,
            calibration=self.calibration.value(),
        )

    def _hints(self) -> Hints:
        return Hints(
            ports=self.ports.value(),
            frequency_unit=self.unit.value(),
            data_format=self.format.value(),
            columns=self.columns.value() or (),
        )


def named(*fields: QWidget) -> QLayout:
    """Their names are those of the command line's options, which the messages cite."""
    return form(*((each.accessibleName(), each) for each in fields), names=110)


def _folded(switch: QCheckBox, content: QLayout) -> QWidget:
    part = panel(content)
    part.hide()
    switch.toggled.connect(part.setVisible)
    return part
