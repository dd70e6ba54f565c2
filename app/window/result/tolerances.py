"""The uncertainties of the inputs, beside the budget that they make."""

import math
from typing import Any

from app.quantities import parse_angle, parse_number
from app.window.result.controls import Adjuster, Adjustments
from app.window.widgets.fields import Field, form
from app.window.widgets.parts import Label, column
from app.window.widgets.quantities import optional, quantity_field
from nrw import Tolerances
from nrw.values.phrases import phrase

_OF_THE_BENCH = ("waist", "tilt", "cable_level", "cable_phase")


class ToleranceForm(Adjuster):
    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Field[Any]] = {
            "thickness": quantity_field(phrase("Thickness, unless given"), "µm"),
            "placement": quantity_field(phrase("Placement"), "µm"),
            "gap": quantity_field(phrase("Air gap, unless fitted"), "µm"),
            "noise": optional(phrase("Noise, rms"), parse_number, "{:g}".format, phrase("from data")),
            "ripple": Field(phrase("Echoes left, rms"), parse_number, "{:g}".format),
            "magnitude": Field(phrase("Level"), _parse_percent, _percent_text),
            "phase": Field(phrase("Phase"), _parse_degrees, _degrees_text),
            "known_eps": Field(phrase("ε′ of a given layer"), _parse_percent, _percent_text),
            "known_loss": Field(phrase("tan δ of a given layer"), parse_number, "{:g}".format),
            "waist": Field(phrase("Waist, if stated"), _parse_percent, _percent_text),
            "tilt": Field(phrase("Tilt"), _parse_degrees, _degrees_text),
            "cable_level": Field(phrase("Cable drift, level"), _parse_percent, _percent_text),
            "cable_phase": Field(phrase("Cable drift, phase"), _parse_degrees, _degrees_text),
        }
        for field in self.fields.values():
            field.setFixedWidth(100)
            field.committed.connect(lambda: self.edit_analysis(self._read))
        self._names = {name: Label(field.accessibleName(), "muted") for name, field in self.fields.items()}
        rows = form(*((self._names[name], field) for name, field in self.fields.items()))
        self.setLayout(column(Label(phrase("The inputs, at k = 1"), "heading"), rows, None))

    def show_adjustments(self, shown: Adjustments) -> None:
        self._shown = shown
        for name, field in self.fields.items():
            field.show_value(getattr(shown.analysis.tolerances, name))

    def offer_bench(self, offered: bool) -> None:
        for name in _OF_THE_BENCH:
            self._names[name].setVisible(offered)
            self.fields[name].setVisible(offered)

    def _read(self) -> dict[str, Tolerances]:
        return {"tolerances": Tolerances(**{name: field.value() for name, field in self.fields.items()})}


def _parse_degrees(text: str) -> float:
    return parse_angle(text, "deg")


def _degrees_text(radians: float) -> str:
    return f"{math.degrees(radians):g}°"


def _parse_percent(text: str) -> float:
    return parse_number(text.rstrip("%％ ") + "%")


def _percent_text(part: float) -> str:
    return f"{part * 100:g} %"
