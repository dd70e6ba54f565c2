"""The axis of a sweep: whether it is a frequency at all, and in which unit."""

import re
from collections.abc import Sequence

import numpy as np

from app.files.columns import is_header, parameters_in
from app.files.hints import UNIT_NAMES, Hints
from app.files.text import Line, TextFile, words
from app.quantities import FREQUENCY_UNITS
from nrw.values.arrays import Indices, RealArray
from nrw.values.phrases import phrase

SAVE_A_FREQUENCY_SWEEP = phrase(
    "Set the analyser to sweep frequency, with any time-domain transform off, and save again."
)

_GIVE_THE_UNIT = phrase(
    "If this column holds frequencies, give their true unit with --frequency-unit. If it holds times or "
    "powers, save a frequency sweep instead."
)
# Of the highest frequency, in hertz. Analysers with extenders stop short of 2 THz; spectrometers go on.
USUAL_BAND = (1e6, 2e12)
_POSSIBLE_BAND = (1e3, 30e12)
_FEWEST_POINTS = 5
_UNITS = {
    "time": r"[mnpuμ]?s|secs?|seconds?",
    "power": r"dbm",
    "phase": r"deg|degrees?",
    "distance": r"[cm]?m",
}
_NAMES = {
    "time": r"time|cw|cw time|時間",
    "power": r"power|pow|pwr",
    "phase": r"phase",
    "distance": r"distance",
}


def refuse_other_axis(file: TextFile, head: Sequence[Line]) -> None:
    for number, raw in head:
        text = words(raw[:300])
        for axis, unit in _UNITS.items():
            if _states(text, _NAMES[axis], unit):
                raise file.fault(
                    number,
                    phrase(
                        "it is swept over {axis}, so it is no frequency sweep. {remedy}",
                        axis=axis,
                        remedy=SAVE_A_FREQUENCY_SWEEP,
                    ),
                )


def _states(text: str, name: str, unit: str) -> bool:
    """In its option line, in an analyser's comment, or as the name of its first column."""
    if re.match(rf"#[ ,]*(?:{unit})[ ,]+[syz][ ,]+(?:ri|ma|db)\b", text):
        return True
    text = text.lstrip("!#% ")
    if re.fullmatch(
        rf"(?:s\d+p file.*: ?)?(?:{name}) sweep|sweep type ?[:=][ ,]*(?:{name})(?: sweep)?", text
    ):
        return True
    names_columns = parameters_in(text) or "formatted data" in text
    return bool(names_columns and re.match(rf"(?:{name})(?:[ ,(\[/_]|$)", text) and not is_header(text))


def check_axis(file: TextFile, axis: RealArray, lines: Indices) -> None:
    several = axis.size >= _FEWEST_POINTS and np.isfinite(axis).all()
    if several and (np.count_nonzero(axis < 0) > 1 or (axis == axis[0]).all()):
        kind = (
            phrase("stays at one frequency")
            if axis[1] == axis[0]
            else phrase("runs over negative values, as a power or a time does")
        )
        raise file.fault(
            int(lines[0]),
            phrase(
                "it {kind}, so it is no frequency sweep. {remedy}",
                kind=kind,
                remedy=SAVE_A_FREQUENCY_SWEEP,
            ),
        )


def highest_hertz(frequency: RealArray, unit: str) -> float:
    return float(frequency.max()) * float(FREQUENCY_UNITS[unit])


def to_hertz(
    file: TextFile, frequency: RealArray, stated: str | None, lines: Indices, hints: Hints
) -> tuple[RealArray, list[str]]:
    hinted = hints.frequency_unit.lower() if hints.frequency_unit else None
    line, highest, notes = int(lines[frequency.argmax()]), f"{frequency.max():.10g}", []
    if stated and (not hinted or USUAL_BAND[0] <= highest_hertz(frequency, stated) <= USUAL_BAND[1]):
        unit = stated
        if hinted not in (None, stated):
            notes.append(
                phrase(
                    "{name} states its own frequency unit, {unit}, which is used.",
                    name=file.path.name,
                    unit=UNIT_NAMES[unit],
                )
            )
    elif hinted or highest_hertz(frequency, "khz") > USUAL_BAND[1]:
        unit = hinted or "hz"
        notes.append(
            phrase(
                "The frequencies of {name} are taken to be in {unit}.",
                name=file.path.name,
                unit=UNIT_NAMES[unit],
            )
        )
    else:
        raise file.fault(
            line,
            phrase(
                "the frequency {highest} has no unit. {remedy}",
                highest=highest,
                remedy=_GIVE_THE_UNIT,
            ),
        )
    top = highest_hertz(frequency, unit)
    if top > _POSSIBLE_BAND[1] or (top < _POSSIBLE_BAND[0] and not unit == stated == hinted):
        raise file.fault(
            line,
            phrase(
                "a sweep up to {highest} {unit} cannot be right. {remedy}",
                highest=highest,
                unit=UNIT_NAMES[unit],
                remedy=_GIVE_THE_UNIT,
            ),
        )
    if top > USUAL_BAND[1] and not hinted:
        notes.append(
            phrase(
                "{name} reaches {top:.4g} THz, beyond any network analyser. If its unit is wrong, give "
                "--frequency-unit.",
                name=file.path.name,
                top=top / 1000000000000.0,
            )
        )
    return frequency * float(FREQUENCY_UNITS[unit]), notes
