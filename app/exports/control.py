"""A reference sheet's control chart: its points, its words and its tables."""

from dataclasses import dataclass
from typing import Any, Literal

from app.exports.conformity import LIMITABLE, marker_text
from app.exports.keys import json_text
from app.exports.past import Entry
from app.exports.readouts import COVERAGE, Readout, plus_minus, rounded
from app.exports.text_files import csv_bytes
from nrw.conformity.control import LEAST_BASELINE, SHIFT, TREND, USUAL_BASELINE, ControlLimits, Rule
from nrw.values.criteria import Marker
from nrw.values.phrases import counted, listed, phrase, sentences

_RULES: dict[Rule, str] = {
    "beyond-limits": phrase("beyond a limit"),
    "shift": phrase("{count} in a row on one side", count=SHIFT),
    "trend": phrase("{count} in a row rising or falling", count=TREND),
}


@dataclass(frozen=True)
class ControlPoint:
    entry: Entry
    value: float
    uncertainty: float
    """Standard, and like the value in SI units."""
    warnings: tuple[str, ...] = ()
    """Their codes."""
    in_baseline: bool = False
    broken: tuple[Rule, ...] = ()

    @property
    def remark(self) -> str:
        rules = listed(_RULES[each] for each in self.broken)
        return sentences(
            phrase("OUT OF CONTROL: {rules}.", rules=rules) if self.broken else "",
            phrase("Warnings: {codes}.", codes=listed(self.warnings)) if self.warnings else "",
        )


@dataclass(frozen=True)
class ControlChart:
    quantity: str
    marker: Marker | None
    points: tuple[ControlPoint, ...]
    """Oldest first."""
    limits: ControlLimits | None
    baseline: int
    """How many of the first points were asked to set the limits."""
    cautions: tuple[str, ...] = ()

    @property
    def readout(self) -> Readout:
        return LIMITABLE[self.quantity]

    @property
    def title(self) -> str:
        label = self.readout.label
        if self.marker:
            return phrase(
                "Control chart of {quantity} at {place}", quantity=label, place=marker_text(self.marker)
            )
        return phrase("Control chart of {quantity}, over the whole band", quantity=label)

    @property
    def state(self) -> Literal["in-control", "out-of-control", "no-limits"]:
        if self.limits is None:
            return "no-limits"
        return "out-of-control" if any(each.broken for each in self.points) else "in-control"

    @property
    def verdict(self) -> str:
        count, out = len(self.points), sum(bool(each.broken) for each in self.points)
        if self.limits is None and count < LEAST_BASELINE:
            return phrase(
                "There are no limits yet. They need {least} measurements, and the chart has {count}.",
                least=LEAST_BASELINE,
                count=count,
            )
        if self.limits is None:
            return phrase("There are no limits, since the first measurements do not scatter at all.")
        if not out:
            return phrase("In control: none of the {count} measurements breaks a rule.", count=count)
        return sentences(
            counted(
                "Out of control: {count} measurement of {points} breaks a rule.",
                "Out of control: {count} measurements of {points} break a rule.",
                out,
                points=count,
            ),
            phrase(
                "The newest is among them. Check the bench and the sheet before you measure for a customer."
            )
            if self.points[-1].broken
            else phrase("The newest does not."),
        )

    @property
    def rule(self) -> str:
        """How the limits were set, and what counts as out of control."""
        if (limits := self.limits) is None:
            return ""
        first, scale = min(self.baseline, len(self.points)), self.readout.scale
        centre, low, high = (
            rounded(each * scale, limits.sigma * scale) for each in (limits.centre, limits.low, limits.high)
        )
        return sentences(
            phrase(
                "The centre, {centre}, is the mean of the first {first} measurements. The limits, {low} and "
                "{high}, are 3σ from it, where σ is their mean moving range divided by 1.128.",
                centre=centre,
                first=first,
                low=low,
                high=high,
            ),
            phrase("One of them is an outlier (Grubbs's test, 1 %), and is not used for that.")
            if len(limits.baseline) < first
            else "",
            phrase(
                "A point is out of control if it is beyond a limit, or ends {shift} in a row on one side of "
                "the centre, or {trend} in a row that rise or fall.",
                shift=SHIFT,
                trend=TREND,
            ),
            phrase(
                "Limits from fewer than {usual} measurements are rough, and raise more false alarms.",
                usual=USUAL_BASELINE,
            )
            if first < USUAL_BASELINE
            else "",
        )

    def value_text(self, point: ControlPoint) -> str:
        """With its own uncertainty, which holds errors that do not change from day to day."""
        scale = self.readout.scale
        return plus_minus(point.value * scale, COVERAGE * point.uncertainty * scale, self.readout.unit)


def control_summary(chart: ControlChart) -> dict[str, Any]:
    marker = chart.marker
    return {
        "quantity": chart.readout.column,
        "start_hz": marker and marker.low,
        "stop_hz": marker and marker.high,
        "state": chart.state,
        **_limit_keys(chart),
        "rule": chart.rule,
        "cautions": list(chart.cautions),
        "points": [_point_keys(chart, each) for each in chart.points],
    }


def json_file(chart: ControlChart) -> bytes:
    return f"{json_text(control_summary(chart))}\n".encode()


def csv_file(chart: ControlChart) -> bytes:
    return csv_bytes(_rows(chart))


def workbook_file(chart: ControlChart) -> bytes:
    from app.exports.sheets import Row, width_for, workbook  # It is slow to load.

    header, *rows = _rows(chart)
    marked: list[Row] = [
        (row, "alarm" if x.broken else None) for row, x in zip(rows, chart.points, strict=True)
    ]
    said: list[Row] = [([each], None) for each in (chart.verdict, chart.rule, *chart.cautions)]
    return workbook(
        ("Points", [26, 26, *map(width_for, header[2:])], [(header, "heading"), *marked]),
        ("Rule", [110], [([chart.title], "heading"), *said]),
        wrapped="Rule",
    )


def _rows(chart: ControlChart) -> list[list[Any]]:
    whole = {name: value for name, value in control_summary(chart).items() if name != "points"}
    rows = [_point_keys(chart, each) | whole for each in chart.points]
    cells = [[" ".join(x) if isinstance(x, list) else x for x in row.values()] for row in rows]
    return [list(rows[0]), *cells]


def _scale(chart: ControlChart) -> float:
    """A thickness is shown in millimetres, but its column is in metres."""
    return 1.0 if chart.readout.column == "thickness_m" else chart.readout.scale


def _limit_keys(chart: ControlChart) -> dict[str, float | None]:
    limits, names = chart.limits, ("centre", "sigma", "lower_limit", "upper_limit")
    if limits is None:
        return dict.fromkeys(names)
    values = (limits.centre, limits.sigma, limits.low, limits.high)
    return {name: value * _scale(chart) for name, value in zip(names, values, strict=True)}


def _point_keys(chart: ControlChart, point: ControlPoint) -> dict[str, Any]:
    keys = point.entry.keys
    return {
        "sample": keys["sample"],
        "date": keys["date"],
        "value": point.value * _scale(chart),
        "u_value": point.uncertainty * _scale(chart),
        "out_of_control": list(point.broken),
        "in_baseline": point.in_baseline,
        "warning_codes": list(point.warnings),
        "simulated": point.entry.simulated,
        "session": keys["session"],
        "number": keys["number"],
    }
