"""What a record says of its bench, for people: the beam, the empty holder and the drift."""

import math

from app.exports.facts import Facts, date_text
from app.exports.readouts import COVERAGE, length_plus_minus, plus_minus
from app.exports.record import Record
from nrw.values.beam import Beam
from nrw.values.phrases import capitalised, listed, phrase
from nrw.values.result import FittedValue, Result
from nrw.values.wording import length_text


def waist_text(waist: float | tuple[float, float] | Beam) -> str:
    if isinstance(waist, tuple):
        return phrase(
            "{first} at the first frequency, {last} at the last",
            first=length_text(waist[0]),
            last=length_text(waist[1]),
        )
    if not isinstance(waist, Beam):
        return length_text(waist)
    ends = zip(waist.waists, waist.frequencies, strict=True)
    text = listed(
        phrase("{length} at {frequency:.4g} GHz", length=length_text(size), frequency=hertz / 1000000000.0)
        for size, hertz in ends
    )
    return text + f" (± {COVERAGE * waist.uncertainty * 100:.2g} %)" if waist.uncertainty else text


def bench_facts(record: Record) -> Facts:
    """Nothing is said of a beam or a drift that this bench cannot have."""
    facts = [(phrase("Beam"), _beam_text(record))] if record.beam_source else []
    if drift := record.drift:
        size = f"{drift[0]:+z.2f}°, {drift[1]:+z.3f} dB".replace("-", "−")
        facts.append((phrase("Drift"), phrase("{size}, taken out", size=size)))
    elif record.beam_source not in (None, "none"):
        facts.append((phrase("Drift"), phrase("not taken out: no sweep of the empty holder was used")))
    if record.empties:
        facts.append((phrase("Empty holder"), ", ".join(each.name for each in record.empties)))
    return facts


def _beam_text(record: Record) -> str:
    waist = record.result.settings.waist
    if waist is None:
        return phrase("waist not known")
    if isinstance(waist, str):
        return phrase("none: an ideal bench")
    if record.beam_taken is None:
        return phrase("waist {waist}, as stated", waist=waist_text(waist))
    return (
        phrase(
            "waist {waist}; remembered from {date}",
            waist=waist_text(waist),
            date=date_text(record.beam_taken),
        )
        if record.beam_remembered
        else phrase(
            "waist {waist}; measured {date}", waist=waist_text(waist), date=date_text(record.beam_taken)
        )
    )


def fitted_bench_facts(result: Result, most: int | None = None) -> Facts:
    """The waist, tilts and cable errors that the fit found.

    There are dozens. With `most`, only so many are given, of those that stand clear of their uncertainty.
    """
    shown = result.bench
    if most is not None:
        clear = [each for each in shown if abs(each.value) > COVERAGE * each.uncertainty > 0]
        shown = tuple(sorted(clear, key=lambda each: each.uncertainty / abs(each.value))[:most])
    facts = [(capitalised(each.name), _fitted_text(each)) for each in shown]
    if left := len(result.bench) - len(shown):
        facts.append(
            (
                phrase("Smaller errors of the bench"),
                phrase("{left}, listed in the JSON file and the workbook", left=left),
            )
        )
    return facts


def _fitted_text(fitted: FittedValue) -> str:
    if fitted.unit == "m":
        return length_plus_minus(fitted.value, fitted.uncertainty)
    scale, unit = (math.degrees(1), "°") if fitted.unit == "rad" else (100.0, " %")
    return plus_minus(fitted.value * scale, COVERAGE * fitted.uncertainty * scale) + unit
