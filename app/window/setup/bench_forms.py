"""The analyser's sweep, its calibration, and where the reference planes are."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from app.language import tr, translated
from app.quantities import parse_fixture, parse_number
from app.session.arrangement import Paths
from app.session.plan import ONE_WAY_KINDS, Analysis, CalibrationKind, CalibrationPlan, SweepPlan
from app.window.widgets.fields import Choice, Field, form, optional_choice
from app.window.widgets.parts import Label, row, set_tone
from app.window.widgets.quantities import (
    lengths_field,
    optional,
    optional_count,
    optional_quantity,
    quantity_field,
    waist_field,
)
from app.workflow.bands import BANDS
from app.workflow.steps import line_lengths
from nrw import InputError
from nrw.values.fixture import Planes
from nrw.values.phrases import phrase
from nrw.values.wording import length_text

AS_FOUND = phrase("as found")
_MEASURED_ONCE = phrase("measured once; or type it")
Span = tuple[float | None, float | None]
_CURRENT: Span = (None, None)
_OTHER: Span = (0.0, 0.0)
_KINDS: dict[CalibrationKind, str] = {
    "trl": phrase("TRL: an antenna can move"),
    "thru-plate": phrase("Thru and plate: fixed antennas"),
    "grl": phrase("GRL: fixed, cables calibrated"),
    "analyser": phrase("The analyser's own"),
}
PLANES: dict[Planes, str] = {
    "bench": phrase("One plane for both ports"),
    "faces": phrase("One plane at each face"),
    "metal": phrase("On the metal behind"),
}


class SweepForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        bands: dict[Span, str] = {(each.start, each.stop): each.label for each in BANDS}
        self.band = Choice(
            phrase("Band"),
            {_CURRENT: phrase("The analyser's current sweep")} | bands | {_OTHER: phrase("Other")},
        )
        self.start, self.stop = (
            optional_quantity(name, "GHz", AS_FOUND) for name in (phrase("Start"), phrase("Stop"))
        )
        self.points, self.averages = (
            optional_count(phrase("Points"), AS_FOUND),
            optional_count(phrase("Averages"), AS_FOUND),
        )
        self.if_bandwidth = optional_quantity(phrase("IF bandwidth"), "Hz", AS_FOUND)
        self.power = optional(phrase("Power"), _parse_power, "{:g} dBm".format, AS_FOUND)
        self.setLayout(
            form(
                (phrase("Band"), self.band),
                (phrase("From"), _pair(self.start, phrase("to"), self.stop)),
                (phrase("Points"), _pair(self.points, phrase("Averages"), self.averages)),
                (phrase("IF bandwidth"), _pair(self.if_bandwidth, phrase("Power"), self.power)),
            )
        )
        self.band.chosen.connect(self._take_band)
        for field in (self.start, self.stop, self.points, self.averages, self.if_bandwidth, self.power):
            field.committed.connect(self.changed)

    def show_sweep(self, sweep: SweepPlan) -> None:
        for name in ("start", "stop", "points", "averages", "if_bandwidth", "power"):
            getattr(self, name).show_value(getattr(sweep, name))
        self.name_band(sweep)

    def offer_settings(self, offered: bool) -> None:
        """A saved file shows only its frequencies."""
        for field in (self.averages, self.if_bandwidth, self.power):
            field.setEnabled(offered)
            if not offered:
                field.show_value(None)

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
            Choice(phrase("Calibration"), _KINDS),
            optional_quantity(phrase("Thickness of the plate"), "mm", phrase("its thickness")),
        )
        self.moves = QCheckBox(tr("Move the antenna back for it"))
        self.one_path = QCheckBox(tr("One path: only S11 and S21"))
        self._one_antenna = False
        self._wanted: CalibrationKind = "trl"
        self.lines = lengths_field(phrase("Travel for the line"))
        self.fixture = Field(
            phrase("Fixture"), parse_fixture, lambda fixture: fixture.name, "free-space, coax, WR90…"
        )
        self.planes = optional_choice(phrase("Reference planes"), phrase("As usual for the fixture"), PLANES)
        self.offset, self.back_offset = (
            quantity_field(name, "mm") for name in (phrase("Offset"), phrase("Back offset"))
        )
        self.waist = waist_field(_MEASURED_ONCE)
        self.beam_distance = optional_quantity(
            phrase("Travel for measuring the beam"), "mm", phrase("automatic")
        )
        self.beam_distance.setToolTip(tr("How far back the antenna or the plate goes to measure the beam."))
        self._rows: list[tuple[Label, QWidget, tuple[str, ...]]] = [
            (Label(name, "muted"), part, kinds)
            for name, part, kinds in (
                ("", self.one_path, tuple(_KINDS)),
                (phrase("Metal plate"), self.plate, ("trl", "thru-plate", "grl")),
                ("", self.moves, ("trl",)),
                (phrase("Line travel"), self.lines, ("trl",)),
                (phrase("Fixture"), self.fixture, ("analyser",)),
                (phrase("Planes"), self.planes, ("analyser",)),
                (phrase("Air before"), self.offset, ("analyser",)),
                (phrase("Air behind"), self.back_offset, ("analyser",)),
                (phrase("Beam waist"), self.waist, tuple(_KINDS)),
                (phrase("Beam travel"), self.beam_distance, tuple(_KINDS)),
            )
        ]
        self.setLayout(form((phrase("Kind"), self.kind), *((name, part) for name, part, _ in self._rows)))
        self.kind.chosen.connect(self._take_kind)
        self.one_path.clicked.connect(self._show_rows)
        for signal in (self.kind.chosen, self.planes.chosen, self.moves.clicked, self.one_path.clicked):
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

    def show_calibration(self, calibration: CalibrationPlan, analysis: Analysis, paths: Paths) -> None:
        self._wanted, self._one_antenna = calibration.kind, paths == "reflection"
        self.one_path.setChecked(paths == "forward")
        self.plate.show_value(calibration.plate_thickness or None)
        self.moves.setChecked(calibration.antenna_moves_for_plate)
        self.lines.show_value(calibration.line_lengths)
        self.beam_distance.show_value(calibration.beam_distance)
        for name in ("fixture", "planes", "offset", "back_offset", "waist"):
            getattr(self, name).show_value(getattr(analysis, name))
        self._show_rows()

    def use_one_antenna(self, one: bool) -> None:
        self._one_antenna = one
        self._show_rows()

    @property
    def _is_one_way(self) -> bool:
        return self._one_antenna or self.one_path.isChecked()

    def suggest_lines(self, sweep: SweepPlan) -> None:
        known = sweep.start is not None and sweep.stop is not None
        lengths = line_lengths(CalibrationPlan(), (sweep.start or 0.0, sweep.stop or 0.0)) if known else ()
        self.lines.setPlaceholderText(" ".join([tr("automatic"), "; ".join(map(length_text, lengths))]))

    def value(self) -> CalibrationPlan:
        calibration = CalibrationPlan(
            kind=self.kind.value(),
            plate_thickness=self.plate.value() or 0.0,
            antenna_moves_for_plate=self.moves.isChecked(),
            line_lengths=self.lines.value(),
            beam_distance=self.beam_distance.value(),
        )
        needs_plate = calibration.kind != "analyser" and not self._is_one_way
        if needs_plate and not (calibration.plate_thickness or calibration.makes_room_for_plate):
            set_tone(self.plate, "fault")
            raise InputError(
                phrase("Give the thickness of the metal plate, since the antenna does not make room for it.")
            )
        set_tone(self.plate, "")
        return calibration

    def applied_to(self, analysis: Analysis) -> Analysis:
        """Hidden fields have no say: our own calibrations are made in free space, on one plane."""
        names = ("fixture", "planes", "offset", "back_offset")
        analysis = replace(analysis, waist=self.waist.value())
        if self.kind.value() != "analyser":
            return replace(analysis, **{name: getattr(Analysis(), name) for name in names})
        analysis = replace(analysis, **{name: getattr(self, name).value() for name in names})
        return replace(analysis, back_offset=0.0) if self._one_antenna else analysis

    def _take_kind(self) -> None:
        self._wanted = self.kind.value()
        self._show_rows()

    def _show_rows(self) -> None:
        """Only the calibrations that can work are offered. The one wanted comes back when it can."""
        names = _KINDS | ({"thru-plate": phrase("No plate, and the bare plate")} if self._one_antenna else {})
        self.kind.offer({kind: names[kind] for kind in (ONE_WAY_KINDS if self._is_one_way else _KINDS)})
        self.kind.show_value(self._wanted)
        self.waist.setPlaceholderText(
            tr("type it, if known") if self._one_antenna else translated(_MEASURED_ONCE)
        )
        needless: list[QWidget] = [self.plate] if self._is_one_way else []
        needless += [self.one_path, self.beam_distance, self.back_offset] if self._one_antenna else []
        for name, part, kinds in self._rows:
            for each in (name, part):
                each.setVisible(self.kind.value() in kinds and part not in needless)


def _pair(first: QWidget, name: str, second: QWidget) -> QHBoxLayout:
    between = Label(name, "muted")
    between.setFixedWidth(68)
    between.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return row((first, 1), between, (second, 1), spacing=6)


def _parse_power(text: str) -> float:
    return parse_number(text.lower().removesuffix("dbm"))
