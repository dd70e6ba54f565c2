"""A sample's repeats and its two directions, as tables for people and as keys for programs."""

from typing import Any

import numpy as np

from app.exports.readouts import COVERAGE, READOUTS, headline, length_plus_minus, plus_minus, rounded
from app.exports.record import Record
from nrw.repeats.anisotropy import SHOWN_BEYOND
from nrw.values.phrases import counted, phrase, sentences
from nrw.values.repeats import Anisotropy, Repeat, Repeats
from nrw.values.result import FittedValue, Quantity, Result
from nrw.values.wording import length_text

Table = list[list[str]]
"""A header, then the rows. Empty if there is nothing to list."""

DIRECTION_RULE = phrase(
    "A difference is significant if it is more than {beyond:g} times its ± value, or if the curves clearly "
    "differ over part of the band. The errors that both directions share, such as that of the thickness, are "
    "not in its uncertainty.",
    beyond=SHOWN_BEYOND / COVERAGE,
)


def repeat_table(record: Record) -> Table:
    """A row for each repeat, and then their mean and their standard deviation."""
    if (repeats := record.repeats) is None:
        return []
    labels = [phrase("Thickness found") for _ in _lengths(repeats.mean)]
    labels = labels or [each.label for each in headline(repeats.mean)]
    rows = [[phrase("Repeat"), phrase("Thickness"), *labels, phrase("Remark")]]
    for each in repeats.each:
        values = _texts(each.result) if each.result else []
        values = (values + [""] * len(labels))[: len(labels)]
        rows.append([str(each.number), length_text(each.thickness), *values, _remark(each)])
    if (count := len(repeats.averaged)) > 1:
        rows.append([phrase("Mean"), "", *_texts(repeats.mean), phrase("of {count} repeats", count=count)])
        rows.append([phrase("Standard deviation"), "", *_deviation_texts(repeats), phrase("of one repeat")])
    return rows


def direction_table(record: Record) -> Table:
    if (found := _directions(record)) is None:
        return []
    header = [phrase("Quantity"), phrase("First direction"), phrase("Rotated by 90°"), phrase("Difference")]
    rows = [[*header, phrase("Significant")]]
    for name, difference in found.difference.items():
        values = (found.first.quantities[name], found.rotated.quantities[name], difference)
        shown = phrase("yes") if name in found.differing else phrase("no")
        rows.append([READOUTS[name].symbol, *map(READOUTS[name].text, values), shown])
    return rows


def anisotropy_text(record: Record) -> str:
    """Whether the data show one. Empty if the directions were not compared."""
    if (found := _directions(record)) is None:
        return ""
    if not (found.first.good & found.rotated.good).any():
        return phrase("The directions cannot be compared, because no point is good in both.")
    if not found.differing:
        name, chief = next(iter(found.difference.items()))
        # Beyond the threshold by k = 2, so that such a difference is found nearly every time.
        size = (SHOWN_BEYOND + COVERAGE) * chief.u_median * READOUTS[name].scale
        return phrase(
            "The data show no anisotropy. A difference of {size} in {symbol} would have shown.",
            size=f"{rounded(size, size)} {READOUTS[name].unit}".rstrip(),
            symbol=READOUTS[name].symbol,
        )
    if found.placed_again:
        return phrase("The data show anisotropy: the two directions differ by more than the repeats scatter.")
    return sentences(
        phrase("The data show a difference between the two directions."),
        phrase("An uneven sheet can give one too: place it again in each direction to tell them apart."),
    )


def keys_of_repeats(record: Record) -> dict[str, Any]:
    repeats = record.repeats
    if repeats is None:
        return {"repeats_averaged": 1, "repeats": [], "repeat_deviation": None, "anisotropy": None}
    deviations = {each.column: _deviation(repeats, each.name) * each.scale for each in headline(repeats.mean)}
    return {
        "repeats_averaged": len(repeats.averaged),
        "repeats": [_repeat(each) for each in repeats.each],
        "repeat_deviation": deviations if len(repeats.averaged) > 1 else None,
        "anisotropy": repeats.anisotropy and _anisotropy(repeats.anisotropy),
    }


def repeat_columns(record: Record) -> dict[str, Any]:
    """One value each, for a table of results and for every row of the curves."""
    if (repeats := record.repeats) is None:
        return {}
    found: dict[str, Any] = {"repeats_averaged": len(repeats.averaged)}
    return found | ({"anisotropic": int(bool(repeats.anisotropy.differing))} if repeats.anisotropy else {})


def direction_curves(record: Record) -> dict[str, list[Any]]:
    if (found := _directions(record)) is None:
        return {}
    curves = {}
    for name, difference in found.difference.items():
        readout = READOUTS[name]
        for which, each in (("rotated", found.rotated.quantities[name]), ("difference", difference)):
            curves[f"{which}_{readout.column}"] = (each.values * readout.scale).tolist()
            curves[f"u_{which}_{readout.column}"] = (each.uncertainty * readout.scale).tolist()
    return curves | {"rotated_flagged": (~found.rotated.good).astype(int).tolist()}


def _directions(record: Record) -> Anisotropy | None:
    return record.repeats.anisotropy if record.repeats else None


def _lengths(result: Result) -> list[FittedValue]:
    """Where ε is given, the layer's thickness is the result."""
    return [each for each in result.fitted if result.settings.eps is not None and each.name == "thickness"]


def _texts(result: Result) -> list[str]:
    if result.settings.eps is not None and (lengths := _lengths(result)):
        return [length_plus_minus(each.value, each.uncertainty) for each in lengths]
    quantities = [(result.quantities[each.name], each.scale) for each in headline(result)]
    return [plus_minus(each.median * by, COVERAGE * each.u_median * by) for each, by in quantities]


def _deviation(repeats: Repeats, name: str) -> float:
    values = [each.result.quantities[name].median for each in repeats.averaged if each.result]
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan


def _deviation_texts(repeats: Repeats) -> list[str]:
    if _lengths(repeats.mean):
        microns = float(np.std([e.result.thickness for e in repeats.averaged if e.result], ddof=1)) * 1e6
        return [f"{rounded(microns, microns)} µm"]
    sizes = [_deviation(repeats, each.name) * each.scale for each in headline(repeats.mean)]
    return [rounded(each, each) for each in sizes]


def _remark(repeat: Repeat) -> str:
    count = len(repeat.all_findings)
    return sentences(
        phrase("Rotated by 90°.") if repeat.rotated else "",
        phrase("Left out.") if repeat.left_out else "",
        counted("{count} warning.", "{count} warnings.", count) if count else "",
    )


def _medians(quantities: dict[str, Quantity]) -> dict[str, float]:
    found = {}
    for name, each in quantities.items():
        readout = READOUTS[name]
        found[readout.column] = each.median * readout.scale
        found[f"u_{readout.column}"] = each.u_median * readout.scale
    return found


def _repeat(repeat: Repeat) -> dict[str, Any]:
    result = repeat.result
    return {
        "number": repeat.number,
        "stated_thickness_m": repeat.thickness,
        "thickness_m": result.thickness if result else None,
        "rotated": repeat.rotated,
        "left_out": repeat.left_out,
        **(
            _medians({each.name: result.quantities[each.name] for each in headline(result)}) if result else {}
        ),
        "warnings": [each.message for each in repeat.all_findings],
        "warning_codes": [list(each.codes) for each in repeat.all_findings],
    }


def _anisotropy(found: Anisotropy) -> dict[str, Any]:
    return {
        "shown": bool(found.differing),
        "differing": [READOUTS[name].column for name in found.differing],
        "first": _medians({name: found.first.quantities[name] for name in found.difference}),
        "rotated": _medians({name: found.rotated.quantities[name] for name in found.difference}),
        "difference": _medians(dict(found.difference)),
    }
