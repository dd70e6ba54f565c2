"""From a file's columns to complex traces in rising hertz, with the checks that every format shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.files.hints import DATA_FORMATS, UNIT_NAMES, DataFormat, Hints, Ports, parameter_name
from app.files.text import TextFile
from app.quantities import FREQUENCY_UNITS
from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray
from nrw.values.twoport import same_grid

SAVE_THE_PHASE = "Save complex data: Touchstone, or real and imaginary parts."
# Of the highest frequency, in hertz. Analysers with extenders stop short of 2 THz; spectrometers go on.
USUAL_BAND = (1e6, 2e12)
_POSSIBLE_BAND = (1e3, 30e12)
_LARGEST_VALUE = 1e6  # Instruments write 9.9e37 for a point that they could not measure.
_FILLER = 2e-10  # Analysers fill a parameter that was not measured with a constant -200 dB.
_ENOUGH_POINTS = 5  # To judge by the numbers what form they have.
_MOST_REPEATS = 0.05  # The segments of a sweep may share their ends. More than this is something else.


@dataclass(frozen=True, eq=False)
class Pair:
    """The two columns of one parameter as written, with angles in degrees."""

    form: DataFormat | None
    first: RealArray
    second: RealArray
    lines: Indices


@dataclass(frozen=True, eq=False)
class Traces:
    frequency: RealArray
    values: Mapping[Ports, ComplexArray]
    notes: tuple[str, ...] = ()


def traces_of(
    file: TextFile,
    frequency: RealArray,
    unit: str | None,
    lines: Indices,
    pairs: Mapping[Ports, Pair],
    hints: Hints,
    *,
    scattering: bool = True,
) -> Traces:
    """`scattering` is false for Z, Y, H or G, whose size says nothing of their format."""
    _refuse_first(
        file, lines, ~(np.isfinite(frequency) & (frequency >= 0)), "the frequency is missing or negative"
    )
    form, form_notes = _choose_format(file, pairs, hints) if scattering else (None, [])
    hertz, unit_notes = _to_hertz(file, frequency, unit, lines, hints)
    values = np.array([_complex(file, name, pair, form, scattering) for name, pair in pairs.items()])
    hertz, values, order_notes = _in_rising_order(file, hertz, values, lines)
    return Traces(hertz, dict(zip(pairs, values, strict=True)), (*form_notes, *unit_notes, *order_notes))


def merged(file: TextFile, line: int, earlier: Traces | None, block: Traces) -> Traces:
    """A block that starts at `line`, joined to those before it as more traces of one measurement."""
    if earlier is None:
        return block
    if not same_grid(block.frequency, earlier.frequency) or earlier.values.keys() & block.values.keys():
        raise file.fault(line, "a second measurement starts here. Save each in a file of its own.")
    notes = tuple(dict.fromkeys(earlier.notes + block.notes))
    return Traces(earlier.frequency, {**earlier.values, **block.values}, notes)


def likely_options(frequency: RealArray, pairs: Mapping[Ports, Pair]) -> str:
    """The options that would suit a file with no header, for the user to confirm."""
    forms = [form for form in DATA_FORMATS if not _objection(form, list(pairs.values()))]
    units = [name for key, name in UNIT_NAMES.items() if 1e9 <= _top(frequency, key) < 1e12]
    return f"--frequency-unit {(units or ['Hz'])[0]} --data-format {'|'.join(forms or DATA_FORMATS)}"


def _choose_format(
    file: TextFile, pairs: Mapping[Ports, Pair], hints: Hints
) -> tuple[DataFormat | None, list[str]]:
    """The format that overrules the file's own, if any."""
    columns, hinted = list(pairs.values()), hints.data_format
    line, forms = int(columns[0].lines[0]), list(dict.fromkeys(pair.form for pair in columns))
    if forms == [hinted] and hinted:
        return None, []  # File and user agree, however odd the numbers look.
    fault = "nothing says what form the numbers have" if None in forms else ""
    for form in filter(None, forms):
        if objection := _objection(form, [pair for pair in columns if pair.form == form]):
            fault = f"the numbers are said to be {DATA_FORMATS[form]}, but {objection}"
    if not fault:
        return None, [f"{file.path.name} states its own data format, which is used."] if hinted else []
    if not hinted:
        raise file.fault(line, f"{fault}. Give the true form with --data-format ri, ma or db.")
    if objection := _objection(hinted, columns):
        raise file.fault(
            line, f"the numbers are not {DATA_FORMATS[hinted]}: {objection}. Check --data-format."
        )
    return hinted, [f"{file.path.name} is read as {DATA_FORMATS[hinted]}."]


def _objection(form: DataFormat, pairs: Sequence[Pair]) -> str:
    """Why these columns cannot be S-parameters of this form; empty if they can."""
    first = np.nan_to_num([pair.first for pair in pairs], posinf=0.0)
    second = np.abs(np.nan_to_num([pair.second for pair in pairs]))
    enough = first.shape[1] >= _ENOUGH_POINTS
    if form == "ma" and (first < 0).mean() > 0.01:
        return "some magnitudes are negative"
    if form == "ri" and enough and (first.max() <= 1.5 or first.min() >= 0) and (second > 3.2).mean() > 0.2:
        return "the imaginary parts look like angles"
    # Reflection and transmission cannot both be near 0 dB at every frequency.
    if form == "db" and enough and len(pairs) > 1 and first.min() >= -1.5 and first.max() <= 1.5:
        return "every parameter would then be near 0 dB"
    return ""


def _top(frequency: RealArray, unit: str) -> float:
    return float(frequency.max()) * float(FREQUENCY_UNITS[unit])


def _to_hertz(
    file: TextFile, frequency: RealArray, stated: str | None, lines: Indices, hints: Hints
) -> tuple[RealArray, list[str]]:
    hinted = hints.frequency_unit.lower() if hints.frequency_unit else None
    line, highest, notes = int(lines[frequency.argmax()]), f"{frequency.max():.10g}", []
    if stated and (not hinted or USUAL_BAND[0] <= _top(frequency, stated) <= USUAL_BAND[1]):
        unit = stated
        if hinted not in (None, stated):
            notes.append(
                f"{file.path.name} states its own frequency unit, {UNIT_NAMES[unit]}, which is used."
            )
    elif hinted or _top(frequency, "khz") > USUAL_BAND[1]:
        unit = hinted or "hz"
        notes.append(f"The frequencies of {file.path.name} are taken to be in {UNIT_NAMES[unit]}.")
    else:
        raise file.fault(line, f"the frequency {highest} has no unit. Give it with --frequency-unit.")
    top = _top(frequency, unit)
    if top > _POSSIBLE_BAND[1] or (top < _POSSIBLE_BAND[0] and not unit == stated == hinted):
        raise file.fault(
            line,
            f"a sweep up to {highest} {UNIT_NAMES[unit]} cannot be right, so the unit is wrong. "
            "Give the true one with --frequency-unit.",
        )
    if top > USUAL_BAND[1] and not hinted:
        notes.append(
            f"{file.path.name} reaches {top / 1e12:.4g} THz, beyond any network analyser. "
            "If its unit is wrong, give --frequency-unit."
        )
    return frequency * float(FREQUENCY_UNITS[unit]), notes


def _complex(
    file: TextFile, name: Ports, pair: Pair, form: DataFormat | None, scattering: bool
) -> ComplexArray:
    if np.isnan(pair.first).all() and np.isnan(pair.second).all():
        return np.zeros(pair.first.size, complex)
    form = form or pair.form
    if form != "ri" and scattering:
        _check_angles(file, name, pair)
    with np.errstate(all="ignore"):
        if form == "ri":
            values = pair.first.astype(complex)
            values.imag = pair.second
        else:
            magnitude = 10 ** (pair.first / 20) if form == "db" else pair.first
            values = magnitude * np.exp(1j * np.radians(pair.second))
        size = np.abs(values)
    unusable = ~(size < (_LARGEST_VALUE if scattering else np.inf))
    _refuse_first(file, pair.lines, unusable, f"{parameter_name(name)} is missing or out of range")
    return np.zeros_like(values) if scattering and size.max() < _FILLER else values


def _check_angles(file: TextFile, name: Ports, pair: Pair) -> None:
    if pair.first.size < _ENOUGH_POINTS or not np.isfinite(pair.second).all():
        return
    line = int(pair.lines[0])
    if not pair.second.any() and (pair.first != pair.first[0]).any():
        raise file.fault(
            line,
            f"{parameter_name(name)} has a magnitude with no phase: every angle is zero. {SAVE_THE_PHASE}",
        )
    if np.abs(pair.second).max() < 3.15 and np.abs(np.diff(pair.second)).max() > 5.5:
        raise file.fault(
            line,
            f"the angle of {parameter_name(name)} jumps at ±π, so it is in radians. Save it in degrees, "
            "or put (rad) in the name of its column.",
        )


def _in_rising_order(
    file: TextFile, frequency: RealArray, values: ComplexArray, lines: Indices
) -> tuple[RealArray, ComplexArray, list[str]]:
    steps = np.diff(frequency)
    falling = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    backwards, repeats = (steps > 0 if falling else steps < 0), steps == 0
    if backwards.any():
        raise file.fault(
            int(lines[1:][backwards][0]),
            "the frequencies turn back here. Save one sweep in each file, with its rows in order.",
        )
    if repeats.sum() > _MOST_REPEATS * frequency.size:
        raise file.fault(
            int(lines[1:][repeats][0]),
            f"the frequency is repeated, as it is on {repeats.sum()} of {frequency.size} rows. The file "
            "holds several sweeps, or its frequencies were rounded. Save one sweep, with all its digits.",
        )
    notes = []
    if repeats.any():
        starts = np.flatnonzero(np.r_[True, ~repeats])
        values = np.add.reduceat(values, starts, axis=1) / np.diff(np.r_[starts, frequency.size])
        frequency = frequency[starts]
        notes.append(
            f"Rows of {file.path.name} with one frequency are averaged, as on line {lines[1:][repeats][0]}."
        )
    order = slice(None, None, -1 if falling else 1)
    return frequency[order], values[:, order], notes


def _refuse_first(file: TextFile, lines: Indices, faulty: Mask, fault: str) -> None:
    if faulty.any():
        raise file.fault(
            int(lines[faulty][0]), f"{fault}. Correct or delete the row, or save the file again."
        )
