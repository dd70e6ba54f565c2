"""What goes with a terahertz trace: its reference, its reflection, and what the file may not say."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.exports import Record
from app.extraction import Choices
from app.language import tr
from app.quantities import parse_time
from app.terahertz import REFERENCES, TIME_UNITS, Measurement, TraceChoices, record_from_traces
from app.window.files.sweep_form import named
from app.window.widgets.fields import Choice, optional_choice
from app.window.widgets.file_field import FileField
from app.window.widgets.parts import Label, column
from app.window.widgets.quantities import optional, optional_quantity
from nrw.pulses.sweep import USUAL_DRIFT
from nrw.values.phrases import listed, phrase
from nrw.values.wording import length_text


class TraceFileForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._measurements: Sequence[Measurement] = ()
        self.measurement, self._datasets = (
            Choice[str | None](phrase("Measurement"), {}),
            Label(role="small", wrap=True),
        )
        self.reference, self.reference_is = (
            FileField(phrase("Reference")),
            Choice(phrase("Reference is"), REFERENCES),
        )
        self.later_reference = FileField(phrase("Second reference"), phrase("optional: shows the drift"))
        self.u_delay = optional(
            phrase("Timing uncertainty"),
            lambda text: parse_time(text, "fs"),
            lambda seconds: f"{seconds * 1e15:g} fs",
            phrase("from the references, or {usual:g} fs", usual=USUAL_DRIFT * 1e15),
        )
        self.windows = optional_quantity(phrase("Cell windows"), "mm", phrase("optional: thickness of each"))
        self.layer_reference = FileField(phrase("Layer reference"), phrase("air, for layers' traces"))
        self.reflection, self.mirror = (
            FileField(phrase("Reflection"), phrase("optional: gives μ too")),
            FileField(phrase("Mirror"), phrase("its reference")),
        )
        self.offset = optional_quantity(phrase("Offset"), "mm", phrase("of the mirror: fitted"))
        self.unit = optional_choice(
            phrase("Time unit"), phrase("As the file states"), {each: each for each in TIME_UNITS}
        )
        self.setLayout(
            column(
                Label(phrase("Terahertz trace"), "heading"),
                named(
                    self.measurement, self.reference, self.later_reference, self.u_delay, self.reference_is
                ),
                self._datasets,
                named(
                    self.windows, self.layer_reference, self.reflection, self.mirror, self.offset, self.unit
                ),
            )
        )
        self.measurement.chosen.connect(self._name_datasets)

    def offer(self, measurements: Sequence[Measurement]) -> None:
        self._measurements, several = measurements, len(measurements) > 1
        self.measurement.offer(
            {
                each.name if several else None: each.name
                + (f", {length_text(each.thickness)}" if each.thickness else "")
                for each in measurements
            }
        )
        self.measurement.setEnabled(several)
        self._name_datasets()

    def job(self, path: Path, choices: Choices, *, adjusted: bool) -> Callable[[], Record]:
        """Until the user has `adjusted` the result, the method and the fit follow from the traces given."""
        spread = choices.tolerances.thickness if choices.u_thickness is None else choices.u_thickness
        wanted = TraceChoices(
            reference=self.reference.value(),
            more_references=tuple(filter(None, [self.later_reference.value()])),
            u_delay=self.u_delay.value(),
            windows=self.windows.value(),
            reference_is=self.reference_is.value(),
            reflection=self.reflection.value(),
            mirror=self.mirror.value(),
            layer_reference=self.layer_reference.value(),
            measurement=self.measurement.value() if self._measurements else None,
            time_unit=self.unit.value(),
            offset=self.offset.value(),
            thickness=choices.thickness,
            front=choices.front,
            back=choices.back,
            method=choices.method if adjusted else None,
            fit=choices.fit if adjusted else None,
            branch=choices.branch,
            band=choices.band,
            tolerances=replace(choices.tolerances, thickness=spread),
            dispersion=choices.dispersion,
            sample=choices.sample,
            operator=choices.operator,
        )
        return partial(record_from_traces, path, wanted)

    def _name_datasets(self) -> None:
        datasets = self._measurements[self.measurement.currentIndex()].datasets if self._measurements else ()
        several = len(datasets) > 1
        self.reference.field.setPlaceholderText(tr("the file's own") if several else tr("its file"))
        self._datasets.setText(
            phrase(
                "This measurement holds: {items}. Any can be typed as the reference.", items=listed(datasets)
            )
        )
        self._datasets.setVisible(several)
