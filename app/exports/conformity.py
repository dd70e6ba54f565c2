"""Markers, limits and the verdict in words, alike in the terminal, the window and the files."""

from typing import Literal, NamedTuple

from app.exports.readouts import COVERAGE, READOUTS, Readout, headline, hertz_unit, plus_minus
from app.exports.record import Record
from nrw.conformity.judging import curve_leaves, lacks_points
from nrw.values.conformity import Decision, Estimate, Judgement, Outcome, Reading
from nrw.values.criteria import REFLECTION_LOSS, THICKNESS, Limit, Marker
from nrw.values.phrases import counted, phrase, recalled, sentences

LIMITABLE = READOUTS | {
    THICKNESS: Readout(THICKNESS, phrase("Thickness"), phrase("Fitted thickness"), "thickness_m", "mm", 1e3),
    REFLECTION_LOSS: Readout(
        REFLECTION_LOSS,
        phrase("Reflection loss"),
        phrase("Least reflection loss"),
        "reflection_loss_db",
        "dB",
    ),
}

DECISION_RULE = phrase(
    "Decision rule: a value passes if its whole ± interval (k = 2) is inside the limits, and fails if all of "
    "it is outside. Otherwise it is undecided."
)
RISK = phrase(
    "The guard band is the expanded uncertainty, so the risk of a wrong pass or a wrong fail is at most "
    "about 2.5 % for each limit. One value that fails makes the sample fail. The sample passes only if "
    "all values pass."
)
MARKER_BASIS = phrase(
    "A value at a marker comes from the fit of the whole band. Over part of the band it is the mean, but for "
    "a reflection loss it is the least."
)

_OUTCOMES: dict[Outcome, str] = {
    "pass": phrase("PASS"),
    "fail": phrase("FAIL"),
    "undecided": phrase("UNDECIDED"),
}


class DecisionRow(NamedTuple):
    limit: str
    place: str
    value: str
    outcome: str
    reason: str
    """Empty for a plain pass or fail."""


def outcome_text(judgement: Judgement) -> str:
    """The word for large type. It carries its own caution, since it is read and quoted alone."""
    outcome, cautions = judgement.outcome, judgement.cautions
    if outcome == "undecided" or not cautions:
        return _OUTCOMES[outcome]
    if "provisional" in cautions:
        return phrase("{outcome}, not yet checked", outcome=_OUTCOMES[outcome])
    if "warned" in cautions:
        return phrase("{outcome}, with a warning", outcome=_OUTCOMES[outcome])
    if outcome == "fail":
        return _OUTCOMES[outcome]
    return (
        phrase("PASS, of the mean only")
        if "curve-outside" in cautions
        else phrase("PASS, with flagged points")
    )


def caution_title(judgement: Judgement) -> str:
    """The same caution, to stand beside the bare word."""
    if "provisional" in judgement.cautions:
        return phrase("Not yet checked")
    if "warned" in judgement.cautions:
        return phrase("With a warning")
    return (
        phrase("Of the mean only") if "curve-outside" in judgement.cautions else phrase("With flagged points")
    )


def tone(judgement: Judgement) -> Literal["good", "warning", "fault"]:
    return "good" if judgement.is_plain_pass else "fault" if judgement.outcome == "fail" else "warning"


def caution_text(judgement: Judgement) -> str:
    if "provisional" in judgement.cautions:
        return phrase("This result has not been checked yet, so the verdict may change.")
    if "warned" in judgement.cautions:
        return phrase(
            "The uncertainty does not allow for the faults that the warnings name. Read them first."
        )
    return ""


def worst_first(judgement: Judgement) -> list[Decision]:
    order = ("fail", "undecided", "pass")
    return sorted(judgement.decisions, key=lambda each: (order.index(each.outcome), not _reason(each)))


def decision_row(decision: Decision) -> DecisionRow:
    name, estimate = decision.limit.quantity, decision.estimate
    place = phrase("whole band") if name in (THICKNESS, REFLECTION_LOSS) else phrase("median")
    return DecisionRow(
        limit_text(decision.limit),
        marker_text(decision.reading.marker) if decision.reading.marker else place,
        estimate_text(estimate, LIMITABLE[name]) if estimate else phrase("no value"),
        _OUTCOMES[decision.outcome],
        _reason(decision),
    )


def decision_rows(judgement: Judgement) -> list[DecisionRow]:
    return [decision_row(each) for each in judgement.decisions]


def marker_readouts(record: Record) -> list[Readout]:
    """Where ε is given, the curves are no result."""
    settings = record.result.settings
    found = headline(record.result, terahertz=record.terahertz) if settings.eps is None else ()
    return [*found, *[LIMITABLE[REFLECTION_LOSS]] * settings.metal]


def marker_table(record: Record) -> list[list[str]]:
    """A header, then a row for each marker. Empty if there is nothing to list."""
    readouts = marker_readouts(record)
    rows = [
        [
            marker_text(marker),
            *(estimate_text(reading.values.get(each.name), each, unit=False) for each in readouts),
        ]
        for marker, reading in zip(record.criteria.markers, record.readings, strict=True)
    ]
    return [[phrase("Marker"), *(each.label for each in readouts)], *rows] if rows and readouts else []


def marker_remarks(record: Record) -> list[str]:
    return list(filter(None, map(reading_remark, record.readings)))


def reading_remark(reading: Reading) -> str:
    """What must be said of a marker that does not stand on good points alone."""
    if reading.marker is None:
        return phrase("Every point is flagged: {flag}.", flag=recalled(reading.flag)) if reading.flag else ""
    place, flagged = marker_text(reading.marker), reading.points - reading.good_points
    if not reading.values:
        return phrase("{marker} is outside the band that is used, so it has no value.", marker=place)
    if reading.flag and REFLECTION_LOSS in reading.values and not reading.capture_flag:
        return phrase(
            "At {marker}, use only the reflection loss. The points of ε are flagged there: {flag}.",
            marker=place,
            flag=recalled(reading.flag),
        )
    if reading.flag:
        return phrase(
            "Do not use the values at {marker}. Points are flagged there: {flag}.",
            marker=place,
            flag=recalled(reading.flag),
        )
    if not flagged:
        return ""
    return counted(
        "{count} flagged point of {points} is left out at {marker}.",
        "{count} flagged points of {points} are left out at {marker}.",
        flagged,
        points=reading.points,
        marker=place,
    )


def marker_text(marker: Marker) -> str:
    unit, scale = hertz_unit(marker.frequency)
    ends = (marker.low, marker.high) if marker.is_band else (marker.low,)
    return f"{'–'.join(f'{each * scale:.8g}' for each in ends)} {unit}"


def limit_text(limit: Limit) -> str:
    readout = LIMITABLE[limit.quantity]
    low, high = (
        each is not None and f"{each * readout.scale:.8g} {readout.unit}".rstrip().replace("-", "−")
        for each in (limit.low, limit.high)
    )
    if low and high:
        return f"{low} ≤ " + readout.symbol + f" ≤ {high}"
    return readout.symbol + (f" ≥ {low}" if low else f" ≤ {high}")


def estimate_text(estimate: Estimate | None, readout: Readout, *, unit: bool = True) -> str:
    if estimate is None:
        return phrase("no value")
    expanded = COVERAGE * estimate.uncertainty * readout.scale
    return plus_minus(estimate.value * readout.scale, expanded, readout.unit if unit else "")


def _reason(decision: Decision) -> str:
    if curve_leaves(decision):
        return phrase("The mean is inside the limits, but the curve goes outside them. Look at the plot.")
    if decision.limit.quantity == REFLECTION_LOSS and decision.ground == "flagged":
        return phrase(
            "Points of the capture are flagged: {flag}.", flag=recalled(decision.reading.capture_flag)
        )
    if decision.ground in ("flagged", "not-in-band") or lacks_points(decision):
        return reading_remark(decision.reading) or phrase("The data give no value there.")
    if decision.ground == "not-measured":
        return sentences(phrase("This quantity was not measured."), _how_to_measure(decision.limit.quantity))
    if decision.ground != "crosses":
        return ""
    return phrase("The ± interval crosses a limit. Only a smaller uncertainty can decide it.")


def _how_to_measure(name: str) -> str:
    if name == THICKNESS:
        return phrase("Find the thickness from the data.")
    if name == REFLECTION_LOSS:
        return phrase("Put metal behind the sample.")
    if name.startswith("mu_"):
        return phrase("Use the method that gives ε and μ (nrw).")
    if name.startswith("sheet_") or name == "conductivity":
        return phrase("Use the method for a conducting film (sheet).")
    return phrase("Do not give the ε of the layer under test.")
