"""From a file's columns to complex traces in rising hertz, with the checks that every format shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.files.axis import check_axis, highest_hertz, to_hertz
from app.files.hints import DATA_FORMATS, UNIT_NAMES, DataFormat, Hints, Ports, parameter_name
from app.files.repeats import ONE_SAMPLE_A_FILE, require_one_sample, rows_of_repeats
from app.files.text import TextFile
from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray
from nrw.values.phrases import phrase
from nrw.values.twoport import same_grid

SAVE_THE_PHASE = phrase("Save complex data: Touchstone, or real and imaginary parts.")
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
    uncertainty: tuple[RealArray, RealArray] | None = None
    """The standard uncertainties of the two columns."""


@dataclass(frozen=True, eq=False)
class Traces:
    frequency: RealArray
    values: Mapping[Ports, ComplexArray]
    notes: tuple[str, ...] = ()
    repeats: Mapping[Ports, ComplexArray] = field(default_factory=dict)
    """Where the values are a mean: each sweep, as [sweeps, n]."""
    uncertainty: Mapping[Ports, ComplexArray] = field(default_factory=dict)
    """As stated: the relative one of the magnitude, plus j times that of the phase in radians."""
    reference: RealArray | None = None
    """The impedance that each port is said to be referred to, as [n, ports]. Zero is the port's own."""
    port_impedances: RealArray | None = None
    """Those that comments list beside each point."""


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
    check_axis(file, frequency, lines)
    _refuse_first(
        file,
        lines,
        ~(np.isfinite(frequency) & (frequency >= 0)),
        phrase("the frequency is missing or negative"),
    )
    form, form_notes = _choose_format(file, pairs, hints) if scattering else (None, [])
    hertz, unit_notes = to_hertz(file, frequency, unit, lines, hints)
    values = np.array([_complex(file, name, pair, form, scattering) for name, pair in pairs.items()])
    notes = (*form_notes, *unit_notes)
    if (rows := rows_of_repeats(hertz, values)) is not None:
        sweeps = [_in_rising_order(file, hertz[each], values[:, each], lines[each]) for each in rows]
        return joined(
            file,
            [
                (int(lines[each[0]]), Traces(at, dict(zip(pairs, sweep, strict=True)), (*notes, *more)))
                for each, (at, sweep, more) in zip(rows, sweeps, strict=True)
            ],
        )
    rising, in_order, order_notes = _in_rising_order(file, hertz, values, lines)
    order = np.argsort(hertz)
    uncertainty = {
        name: np.interp(rising, hertz[order], _relative_uncertainty(pair, trace)[order])
        for (name, pair), trace in zip(pairs.items(), values, strict=True)
        if pair.uncertainty and not form
    }
    return Traces(rising, dict(zip(pairs, in_order, strict=True)), (*notes, *order_notes), {}, uncertainty)


def joined(file: TextFile, blocks: Sequence[tuple[int, Traces]], *, repeats: bool = True) -> Traces:
    """Blocks, each with its first line, as more traces of one measurement or as `repeats` of it."""
    (_, first), sweeps, second = blocks[0], dict[Ports, list[ComplexArray]](), 0
    for line, block in blocks:
        second = second or (line if sweeps.keys() & block.values.keys() else 0)
        if not same_grid(block.frequency, first.frequency) or (second and not repeats):
            raise file.fault(
                line,
                phrase(
                    "a second measurement starts here. {remedy}",
                    remedy=ONE_SAMPLE_A_FILE,
                ),
            )
        for name, trace in block.values.items():
            sweeps.setdefault(name, []).extend(block.repeats.get(name, [trace]))
    counts = {len(each) for each in sweeps.values()}
    if len(counts) > 1:
        raise file.fault(
            second or blocks[-1][0],
            phrase("a second measurement starts here. {remedy}", remedy=ONE_SAMPLE_A_FILE),
        )
    notes = [note for _, block in blocks for note in block.notes]
    stacked = {name: np.array(each) for name, each in sweeps.items()}
    if second:
        notes.append(require_one_sample(file, second, np.array(list(stacked.values()))))
    return Traces(
        first.frequency,
        {name: each.mean(axis=0) for name, each in stacked.items()},
        tuple(dict.fromkeys(notes)),
        stacked if counts != {1} else {},
        {name: each for _, block in blocks for name, each in block.uncertainty.items()},
    )


def likely_options(frequency: RealArray, pairs: Mapping[Ports, Pair]) -> str:
    """The options that would suit a file with no header, for the user to confirm."""
    forms = [form for form in DATA_FORMATS if not _objection(form, list(pairs.values()))]
    units = [name for key, name in UNIT_NAMES.items() if 1e9 <= highest_hertz(frequency, key) < 1e12]
    return f"--frequency-unit {(units or ['Hz'])[0]} --data-format {'|'.join(forms or DATA_FORMATS)}"


@np.errstate(all="ignore")
def _relative_uncertainty(pair: Pair, trace: ComplexArray) -> ComplexArray:
    assert pair.uncertainty
    (first, second), size = pair.uncertainty, np.abs(trace)
    if pair.form == "ri":
        along = np.hypot(first * trace.real, second * trace.imag) / size**2
        across = np.hypot(first * trace.imag, second * trace.real) / size**2
    else:
        along, across = first * np.log(10) / 20 if pair.form == "db" else first / size, np.radians(second)
    return np.nan_to_num(along, posinf=0.0) + 1j * np.nan_to_num(across, posinf=0.0)


def _choose_format(
    file: TextFile, pairs: Mapping[Ports, Pair], hints: Hints
) -> tuple[DataFormat | None, list[str]]:
    """The format that overrules the file's own, if any."""
    columns, hinted = list(pairs.values()), hints.data_format
    line, forms = int(columns[0].lines[0]), list(dict.fromkeys(pair.form for pair in columns))
    if forms == [hinted] and hinted:
        return None, []  # File and user agree, however odd the numbers look.
    fault = phrase("nothing says what form the numbers have") if None in forms else ""
    for form in filter(None, forms):
        if objection := _objection(form, [pair for pair in columns if pair.form == form]):
            fault = phrase(
                "the numbers are said to be {form}, but {objection}",
                form=DATA_FORMATS[form],
                objection=objection,
            )
    if not fault:
        return None, [
            phrase("{name} states its own data format, which is used.", name=file.path.name)
        ] if hinted else []
    if not hinted:
        raise file.fault(
            line, phrase("{fault}. Give the true form with --data-format ri, ma or db.", fault=fault)
        )
    if objection := _objection(hinted, columns):
        raise file.fault(
            line,
            phrase(
                "the numbers are not {form}: {objection}. Check --data-format.",
                form=DATA_FORMATS[hinted],
                objection=objection,
            ),
        )
    return hinted, [phrase("{name} is read as {form}.", name=file.path.name, form=DATA_FORMATS[hinted])]


def _objection(form: DataFormat, pairs: Sequence[Pair]) -> str:
    """Why these columns cannot be S-parameters of this form; empty if they can."""
    first = np.nan_to_num([pair.first for pair in pairs], posinf=0.0)
    second = np.abs(np.nan_to_num([pair.second for pair in pairs]))
    enough = first.shape[1] >= _ENOUGH_POINTS
    if form == "ma" and (first < 0).mean() > 0.01:
        return phrase("some magnitudes are negative")
    if form == "ri" and enough and (first.max() <= 1.5 or first.min() >= 0) and (second > 3.2).mean() > 0.2:
        return phrase("the imaginary parts look like angles")
    # Reflection and transmission cannot both be near 0 dB at every frequency.
    if form == "db" and enough and len(pairs) > 1 and first.min() >= -1.5 and first.max() <= 1.5:
        return phrase("every parameter would then be near 0 dB")
    return ""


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
    _refuse_first(
        file,
        pair.lines,
        unusable,
        phrase("{parameter} is missing or out of range", parameter=parameter_name(name)),
    )
    return np.zeros_like(values) if scattering and size.max() < _FILLER else values


def _check_angles(file: TextFile, name: Ports, pair: Pair) -> None:
    if pair.first.size < _ENOUGH_POINTS or not np.isfinite(pair.second).all():
        return
    line = int(pair.lines[0])
    if not pair.second.any() and (pair.first != pair.first[0]).any():
        raise file.fault(
            line,
            phrase(
                "{parameter} has a magnitude with no phase: every angle is zero. {remedy}",
                parameter=parameter_name(name),
                remedy=SAVE_THE_PHASE,
            ),
        )
    if np.abs(pair.second).max() < 3.15 and np.abs(np.diff(pair.second)).max() > 5.5:
        raise file.fault(
            line,
            phrase(
                "the angle of {parameter} jumps at ±π, so it is in radians. Save it in degrees, or put "
                "(rad) in the name of its column.",
                parameter=parameter_name(name),
            ),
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
            phrase(
                "the frequencies turn back here, and the rows are not whole repeats of one sweep. Save one "
                "sweep in each file, or name the parameter above each block of rows. Do not sort the rows."
            ),
        )
    if repeats.sum() > _MOST_REPEATS * frequency.size:
        raise file.fault(
            int(lines[1:][repeats][0]),
            phrase(
                "the frequency is repeated, as it is on {repeats} of {count} rows. The file holds several "
                "sweeps, or its frequencies were rounded. Save one sweep, with all its digits.",
                repeats=repeats.sum(),
                count=frequency.size,
            ),
        )
    notes = []
    if repeats.any():
        starts = np.flatnonzero(np.r_[True, ~repeats])
        values = np.add.reduceat(values, starts, axis=1) / np.diff(np.r_[starts, frequency.size])
        frequency = frequency[starts]
        notes.append(
            phrase(
                "Rows of {name} with one frequency are averaged, as on line {line}.",
                name=file.path.name,
                line=lines[1:][repeats][0],
            )
        )
    order = slice(None, None, -1 if falling else 1)
    return frequency[order], values[:, order], notes


def _refuse_first(file: TextFile, lines: Indices, faulty: Mask, fault: str) -> None:
    if faulty.any():
        raise file.fault(
            int(lines[faulty][0]),
            phrase("{fault}. Save the file again, or delete that one row.", fault=fault),
        )
