"""What a record says of its bench, for people: the beam, the empty holder and the drift."""

import math

from app.exports.facts import Facts, capitalised, date_text
from app.exports.readouts import COVERAGE, length_plus_minus, plus_minus
from app.exports.record import Record
from nrw.values.beam import Beam
from nrw.values.result import FittedValue, Result
from nrw.values.wording import length_text


def waist_text(waist: float | tuple[float, float] | Beam) -> str:
    if isinstance(waist, tuple):
        return f"{length_text(waist[0])} at the first frequency, {length_text(waist[1])} at the last"
    if not isinstance(waist, Beam):
        return length_text(waist)
    ends = zip(waist.waists, waist.frequencies, strict=True)
    text = ", ".join(f"{length_text(size)} at {hertz / 1e9:.4g} GHz" for size, hertz in ends)
    return f"{text} (± {COVERAGE * waist.uncertainty * 100:.2g} %)" if waist.uncertainty else text


def bench_facts(record: Record) -> Facts:
    """Nothing is said of a beam or a drift that this bench cannot have."""
    facts = [("Beam", _beam_text(record))] if record.beam_source else []
    if drift := record.drift:
        size = f"{drift[0]:+z.2f}°, {drift[1]:+z.3f} dB".replace("-", "−")
        facts.append(("Drift", f"{size}, taken out"))
    elif record.beam_source not in (None, "none"):
        facts.append(("Drift", "not taken out: no sweep of the empty holder was used"))
    if record.empties:
        facts.append(("Empty holder", ", ".join(each.name for each in record.empties)))
    return facts


def _beam_text(record: Record) -> str:
    waist = record.result.settings.waist
    if waist is None:
        return "waist not known"
    if isinstance(waist, str):
        return "none: an ideal bench"
    if record.beam_taken is None:
        return f"waist {waist_text(waist)}, as stated"
    how = "remembered from" if record.beam_remembered else "measured"
    return f"waist {waist_text(waist)}; {how} {date_text(record.beam_taken)}"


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
        facts.append(("Smaller errors of the bench", f"{left}, listed in the JSON file and the workbook"))
    return facts


def _fitted_text(fitted: FittedValue) -> str:
    if fitted.unit == "m":
        return length_plus_minus(fitted.value, fitted.uncertainty)
    scale, unit = (math.degrees(1), "°") if fitted.unit == "rad" else (100.0, " %")
    return plus_minus(fitted.value * scale, COVERAGE * fitted.uncertainty * scale) + unit
