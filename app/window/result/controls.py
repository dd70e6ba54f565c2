"""The settings that change the curves without a new capture."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.criteria import parse_markers
from app.exports import Record
from app.exports.conformity import marker_text
from app.exports.facts import branch_text
from app.language import tr, translated
from app.session.plan import Analysis
from app.window.result.limits import LimitsDialog
from app.window.widgets.fields import Choice, Field, form, optional_choice
from app.window.widgets.parts import Label, button, column, row, set_tone
from app.window.widgets.quantities import optional_count, optional_quantity, quantity_field
from nrw import Gate, InputError
from nrw.conformity.reading import band_of, is_within, require_within
from nrw.pipeline import groundwork_of
from nrw.values.criteria import Criteria, Limit, Marker
from nrw.values.phrases import counted, phrase
from nrw.values.settings import UNKNOWNS, DispersionModel, Method, Unknown
from nrw.values.wording import band_text

METHODS: dict[Method, str] = {
    "nrw": phrase("ε and μ (NRW)"),
    "nonmagnetic": phrase("ε, with μ = 1"),
    "transmission": phrase("ε from S21 alone"),
    "sheet": phrase("Conducting film"),
}
_MODELS: dict[DispersionModel, str] = {
    "auto": phrase("Automatic"),
    "debye": "Debye",
    "cole-cole": "Cole-Cole",
    "lorentz": "Lorentz",
    "drude": "Drude",
}
_GATES = {"off": phrase("Off"), "auto": phrase("Automatic"), "own": phrase("By hand")}
_FIRST_GATE = Gate(2e-9)


@dataclass(frozen=True)
class Adjustments:
    """What can be changed beside a result, whether it comes from a measurement or from files."""

    thickness: float
    analysis: Analysis
    methods: tuple[Method, ...]
    """Those that can work."""
    idle: frozenset[Unknown]
    """What there is nothing to fit for."""
    criteria: Criteria = field(default_factory=Criteria)


class Adjuster(QWidget):
    changed = Signal(object, object)
    """The adjustments as the user wants them, and as they were."""
    refused = Signal(object)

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
        self._record: Record | None = None
        self._swept: tuple[float, float] | None = None
        self.markers = Field(tr("Markers"), _parse_markers, _markers_text, tr("as in 77; 76–81"))
        self.markers.setToolTip(
            tr("Frequencies, or parts of the band, in GHz. Their values come from the fit of the whole band.")
        )
        self.limits = button("", self._ask_for_limits)
        self.thickness = quantity_field(phrase("Thickness"), "mm")
        self.method, self.gate = Choice(phrase("Method"), METHODS), Choice(phrase("Time gate"), _GATES)
        self.span, self.centre = (
            quantity_field(phrase("Gate span") if x == "span" else phrase("Gate centre"), "ns", digits=2)
            for x in ("span", "centre")
        )
        self.branch, self._margin = (
            optional_count(phrase("Branch"), phrase("automatic")),
            Label(role="small", wrap=True),
        )
        self.low = optional_quantity(phrase("Lowest frequency"), "GHz", phrase("from"))
        self.high = optional_quantity(phrase("Highest frequency"), "GHz", phrase("to"))
        self.dispersion = optional_choice(phrase("Dispersion model"), phrase("None"), _MODELS)
        names = (tr("Air gaps"), tr("Offset"), tr("Thickness"), tr("Known layers"))
        self.fit = dict(zip(UNKNOWNS, map(QCheckBox, names), strict=True))
        gaps, offset, thickness, neighbours = self.fit.values()
        neighbours.setToolTip(tr("The thickness of each front or back layer whose ε is given."))
        self._gate_times = Label(phrase("Span, centre"), "small")
        settings = form(
            (phrase("Markers"), self.markers),
            (phrase("Limits"), self.limits),
            (phrase("Thickness"), self.thickness),
            (phrase("Method"), self.method),
            (phrase("Band"), row(self.low, self.high, spacing=4)),
            (phrase("Gate"), self.gate),
            (self._gate_times, row(self.span, self.centre, spacing=4)),
            (phrase("Branch"), self.branch),
            (phrase("Model"), self.dispersion),
            names=0,
        )
        boxes = row(column(gaps, thickness, spacing=0), column(offset, neighbours, spacing=0))
        fitting = column(Label(phrase("Find from the data"), "muted"), boxes, spacing=0)
        self.setLayout(column(settings, self._margin, fitting, spacing=6))
        self._connect()

    def _connect(self) -> None:
        self.thickness.committed.connect(
            lambda: self.edit(lambda x: replace(x, thickness=self.thickness.value()))
        )
        self.markers.committed.connect(lambda: self.edit(self._with_markers))
        edits: dict[Callable[[], dict[str, Any]], list[Any]] = {
            lambda: {"method": self.method.value()}: [self.method.chosen],
            lambda: {"dispersion": self.dispersion.value()}: [self.dispersion.chosen],
            lambda: {"band": self._band()}: [self.low.committed, self.high.committed],
            lambda: {"branch": self.branch.value(), "eps_estimate": None}: [self.branch.committed],
            lambda: {"gate": self._kind_of_gate()}: [self.gate.chosen],
            lambda: {"gate": Gate(self.span.value(), self.centre.value())}: [
                self.span.committed,
                self.centre.committed,
            ],
            lambda: {"fit": self._to_fit()}: [box.clicked for box in self.fit.values()],
        }
        for changes, signals in edits.items():
            for signal in signals:
                signal.connect(lambda *_, changes=changes: self.edit_analysis(changes))

    def show_adjustments(self, shown: Adjustments) -> None:
        self._shown, analysis = shown, shown.analysis
        self.markers.show_value(shown.criteria.markers)
        count = len(shown.criteria.limits)
        self.limits.setText(
            translated(counted("{count} limit…", "{count} limits…", count)) if count else tr("Set limits…")
        )
        self.thickness.show_value(shown.thickness)
        self.method.offer(
            {key: name for key, name in METHODS.items() if key in (*shown.methods, analysis.method)}
        )
        self.method.show_value(analysis.method)
        self.dispersion.show_value(analysis.dispersion)
        self.gate.show_value("own" if isinstance(analysis.gate, Gate) else analysis.gate or "off")
        self.branch.show_value(analysis.branch)
        self.branch.setEnabled(analysis.method != "sheet")
        self.low.show_value(analysis.band[0])
        self.high.show_value(analysis.band[1])
        for name, box in self.fit.items():
            box.setChecked(name in analysis.fit and name not in shown.idle)
            box.setEnabled(name not in shown.idle)

    def show_record(self, record: Record) -> None:
        self._record, result = record, record.result
        swept = groundwork_of(result).sweep.setup.swept
        # A pulse's spectrum has no start, so a band may be asked for that begins below the usual one.
        self._swept = 0.0 if record.terahertz else float(swept[0]), float(swept[-1])
        self.dispersion.setEnabled(result.settings.eps is None)
        self._margin.setText(
            "" if result.branch is None else phrase("Branch {branch}.", branch=branch_text(result))
        )
        for part in (self._gate_times, self.span, self.centre):
            part.setVisible(result.gate is not None)
        if result.gate is not None and result.gate != self._applied:
            self.span.show_value(result.gate.span)
            self.centre.show_value(result.gate.centre or 0.0)
        self._applied = result.gate
        if result.gate is not None and self._shown is not None and self._shown.analysis.gate is None:
            self.gate.show_value("auto")  # This calibration cannot do without one.

    def band_to_marker(self) -> None:
        """The whole sweep is fitted again, and the band that was used becomes the first marker."""

        def widened(shown: Adjustments) -> Adjustments:
            assert self._record and self._swept
            (low, high), used = shown.analysis.band, self._record.result.frequency
            band = Marker(
                max(low or used[0].item(), self._swept[0]), min(high or used[-1].item(), self._swept[1])
            )
            criteria = replace(shown.criteria, markers=tuple(dict.fromkeys((band, *shown.criteria.markers))))
            return replace(shown, analysis=replace(shown.analysis, band=(None, None)), criteria=criteria)

        self.edit(widened)

    def _band(self) -> tuple[float | None, float | None]:
        low, high = self.low.value(), self.high.value()
        for end, value in ((self.low, low), (self.high, high)):
            if (
                self._swept
                and value is not None
                and not (value and is_within(Marker(value, value), self._swept))
            ):
                set_tone(end, "fault")
                raise InputError(
                    phrase(
                        "{value:g} GHz is outside the sweep. Give a frequency in {band}, or none.",
                        value=value / 1e9,
                        band=band_text(self._swept),
                    )
                )
        first, last = self._swept or (0.0, math.inf)
        if (low or first) >= (high or last):
            for end in (self.low, self.high):
                set_tone(end, "fault")
            raise InputError(phrase("The band must start below its end. Change one of its two frequencies."))
        return low, high

    def _with_markers(self, shown: Adjustments) -> Adjustments:
        markers = self.markers.value()
        try:
            for each in markers:
                if self._record and each not in shown.criteria.markers:
                    require_within(each, band_of(self._record.result))
        except InputError:
            set_tone(self.markers, "fault")
            raise
        return replace(shown, criteria=replace(shown.criteria, markers=markers))

    def _ask_for_limits(self) -> None:
        def apply(limits: tuple[Limit, ...]) -> None:
            self.edit(lambda shown: replace(shown, criteria=replace(shown.criteria, limits=limits)))

        if self._record and self._shown:
            LimitsDialog(self, self._record, self._shown.criteria.limits, apply).open()

    def _to_fit(self) -> tuple[Unknown, ...]:
        """A box that is greyed keeps its choice, for when it has a meaning again."""
        before = self._shown.analysis.fit if self._shown else ()
        return tuple(
            name for name, box in self.fit.items() if (box.isChecked() if box.isEnabled() else name in before)
        )

    def _kind_of_gate(self) -> Gate | Literal["auto"] | None:
        if self.gate.value() == "own":
            return self._applied or _FIRST_GATE
        return "auto" if self.gate.value() == "auto" else None


def _parse_markers(text: str) -> tuple[Marker, ...]:
    return parse_markers(text, "GHz")


def _markers_text(markers: tuple[Marker, ...]) -> str:
    return "; ".join(map(marker_text, markers))
