"""The analyser, its sweep, its calibration, and where the reference planes are."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from app.quantities import parse_fixture, parse_length, parse_number
from app.session.plan import Analysis, CalibrationKind, CalibrationPlan, SweepPlan
from app.window.widgets.fields import Choice, Field, form, optional_choice, text_field
from app.window.widgets.parts import Label, row, set_tone
from app.window.widgets.quantities import (
    optional,
    optional_count,
    optional_quantity,
    quantity_field,
    waist_field,
)
from app.workflow.bands import BANDS
from app.workflow.steps import line_lengths
from drivers import MODELS
from nrw import InputError
from nrw.values.fixture import Planes
from nrw.values.wording import length_text

AS_FOUND = "as found"
Span = tuple[float | None, float | None]
_CURRENT: Span = (None, None)
_OTHER: Span = (0.0, 0.0)
_KINDS: dict[CalibrationKind, str] = {
    "trl": "TRL: an antenna can move",
    "thru-plate": "Thru and plate: fixed antennas",
    "grl": "GRL: fixed, cables calibrated",
    "analyser": "The analyser's own",
}
PLANES: dict[Planes, str] = {
    "bench": "One plane for both ports",
    "faces": "One plane at each face",
}


class AnalyserForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.address = text_field("Address of the analyser", "host name or VISA resource")
        self.model = optional_choice("Model of the analyser", "Recognise it", MODELS)
        self.setLayout(form(("Address", self.address), ("Model", self.model)))

    def show_analyser(self, address: str, model: str | None) -> None:
        self.address.show_value(address)
        self.model.show_value(model)

    def value(self) -> tuple[str, str | None]:
        if not self.address.value():
            self.address.setFocus()
            raise InputError("Give the analyser's address: its host name, IP address or VISA resource.")
        return self.address.value(), self.model.value()


class SweepForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        bands: dict[Span, str] = {(each.start, each.stop): each.label for each in BANDS}
        self.band = Choice("Band", {_CURRENT: "The analyser's current sweep"} | bands | {_OTHER: "Other"})
        self.start, self.stop = (optional_quantity(name, "GHz", AS_FOUND) for name in ("Start", "Stop"))
        self.points, self.averages = optional_count("Points", AS_FOUND), optional_count("Averages", AS_FOUND)
        self.if_bandwidth = optional_quantity("IF bandwidth", "Hz", AS_FOUND)
        self.power = optional("Power", _parse_power, "{:g} dBm".format, AS_FOUND)
        self.setLayout(
            form(
                ("Band", self.band),
                ("From", _pair(self.start, "to", self.stop)),
                ("Points", _pair(self.points, "Averages", self.averages)),
                ("IF bandwidth", _pair(self.if_bandwidth, "Power", self.power)),
            )
        )
        self.band.chosen.connect(self._take_band)
        for field in (self.start, self.stop, self.points, self.averages, self.if_bandwidth, self.power):
            field.committed.connect(self.changed)

    def show_sweep(self, sweep: SweepPlan) -> None:
        for name in ("start", "stop", "points", "averages", "if_bandwidth", "power"):
            getattr(self, name).show_value(getattr(sweep, name))
        self.name_band(sweep)

    def name_band(self, sweep: SweepPlan) -> None:
        self.band.show_value(_OTHER)
        self.band.show_value((sweep.start, sweep.stop))

    def value(self) -> SweepPlan:
        return SweepPlan(
            start=self.start.value(),
            stop=self.stop.value(),
            points=self.points.value(),
            if_bandwidth=self.if_bandwidth.value(),
            averages=self.averages.value(),
            power=self.power.value(),
        )

    def _take_band(self) -> None:
        start, stop = self.band.value()
        if (start, stop) == _OTHER:
            self.start.setFocus()
            self.start.selectAll()
            return
        self.start.show_value(start)
        self.stop.show_value(stop)
        if (start, stop) == _CURRENT:
            for field in (self.points, self.averages, self.if_bandwidth):
                field.show_value(None)
        self.changed.emit()


class CalibrationForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.kind, self.plate = (
            Choice("Calibration", _KINDS),
            optional_quantity("Thickness of the plate", "mm", "its thickness"),
        )
        self.moves = QCheckBox("Move the antenna back for it")
        self.lines = Field("Travel for the line", _parse_lengths, _lengths_text)
        self.fixture = Field(
            "Fixture", parse_fixture, lambda fixture: fixture.name, "free-space, coax, WR90…"
        )
        self.planes = optional_choice("Reference planes", "As usual for the fixture", PLANES)
        self.offset, self.back_offset = (quantity_field(name, "mm") for name in ("Offset", "Back offset"))
        self.waist = waist_field("measured once; or type it")
        self.beam_distance = optional_quantity("Travel for measuring the beam", "mm", "automatic")
        self.beam_distance.setToolTip("How far back the antenna or the plate goes to measure the beam.")
        self._rows: list[tuple[Label, QWidget, tuple[str, ...]]] = [
            (Label(name, "muted"), part, kinds)
            for name, part, kinds in (
                ("Metal plate", self.plate, ("trl", "thru-plate", "grl")),
                ("", self.moves, ("trl",)),
                ("Line travel", self.lines, ("trl",)),
                ("Fixture", self.fixture, ("analyser",)),
                ("Planes", self.planes, ("analyser",)),
                ("Air before", self.offset, ("analyser",)),
                ("Air behind", self.back_offset, ("analyser",)),
                ("Beam waist", self.waist, tuple(_KINDS)),
                ("Beam travel", self.beam_distance, tuple(_KINDS)),
            )
        ]
        self.setLayout(form(("Kind", self.kind), *((name, part) for name, part, _ in self._rows)))
        self.kind.chosen.connect(self._show_rows)
        for signal in (self.kind.chosen, self.planes.chosen, self.moves.clicked):
            signal.connect(self.changed)
        for field in (
            self.plate,
            self.lines,
            self.fixture,
            self.offset,
            self.back_offset,
            self.waist,
            self.beam_distance,
        ):
            field.committed.connect(self.changed)

    def show_calibration(self, calibration: CalibrationPlan, analysis: Analysis) -> None:
        self.kind.show_value(calibration.kind)
        self.plate.show_value(calibration.plate_thickness or None)
        self.moves.setChecked(calibration.antenna_moves_for_plate)
        self.lines.show_value(calibration.line_lengths)
        self.beam_distance.show_value(calibration.beam_distance)
        for name in ("fixture", "planes", "offset", "back_offset", "waist"):
            getattr(self, name).show_value(getattr(analysis, name))
        self._show_rows()

    def suggest_lines(self, sweep: SweepPlan) -> None:
        known = sweep.start is not None and sweep.stop is not None
        lengths = line_lengths(CalibrationPlan(), (sweep.start or 0.0, sweep.stop or 0.0)) if known else ()
        self.lines.setPlaceholderText(" ".join(["automatic", "; ".join(map(length_text, lengths))]))

    def value(self) -> CalibrationPlan:
        calibration = CalibrationPlan(
            kind=self.kind.value(),
            plate_thickness=self.plate.value() or 0.0,
            antenna_moves_for_plate=self.moves.isChecked(),
            line_lengths=self.lines.value(),
            beam_distance=self.beam_distance.value(),
        )
        if calibration.kind != "analyser" and not (
            calibration.plate_thickness or calibration.makes_room_for_plate
        ):
            set_tone(self.plate, "fault")
            raise InputError(
                "Give the thickness of the metal plate, since the antenna does not make room for it."
            )
        set_tone(self.plate, "")
        return calibration

    def applied_to(self, analysis: Analysis) -> Analysis:
        """Hidden fields have no say: our own calibrations are made in free space, on one plane."""
        names = ("fixture", "planes", "offset", "back_offset")
        analysis = replace(analysis, waist=self.waist.value())
        if self.kind.value() != "analyser":
            return replace(analysis, **{name: getattr(Analysis(), name) for name in names})
        return replace(analysis, **{name: getattr(self, name).value() for name in names})

    def _show_rows(self) -> None:
        for name, part, kinds in self._rows:
            name.setVisible(self.kind.value() in kinds)
            part.setVisible(self.kind.value() in kinds)


def _pair(first: QWidget, name: str, second: QWidget) -> QHBoxLayout:
    between = Label(name, "muted")
    between.setFixedWidth(68)
    between.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return row((first, 1), between, (second, 1), spacing=6)


def _parse_power(text: str) -> float:
    return parse_number(text.lower().removesuffix("dbm"))


def _parse_lengths(text: str) -> tuple[float, ...]:
    return tuple(parse_length(each, "mm") for each in text.split(";") if each.strip())


def _lengths_text(lengths: tuple[float, ...]) -> str:
    return "; ".join(f"{each * 1e3:g} mm" for each in lengths)
