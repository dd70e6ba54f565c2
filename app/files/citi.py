"""CITI files, as Keysight and HP analysers save them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from app.files.columns import parameters_in
from app.files.hints import DataFormat, Hints, Ports, parameter_name
from app.files.table import Dialect, data_lines, line_numbers, parse_rows, wrong_count
from app.files.text import MAX_POINTS, Line, TextFile, quoted, words
from app.files.traces import Pair, Traces, joined, traces_of
from nrw.values.arrays import Indices, RealArray
from nrw.values.phrases import phrase

_FORMATS: dict[str, DataFormat] = {"ri": "ri", "magangle": "ma", "dbangle": "db"}
_LONGEST_KEYWORD_LINE = 300
_VARIABLE = re.compile(r"var[ ,]+(\S+?)[ ,]+\S+?[ ,]+([1-9][0-9]{0,11})")
_ARRAY = re.compile(r"data[ ,]+(.+?)[ ,]+(\w+)")


@dataclass
class _Package:
    """Declarations first, then one list for each variable and one block for each array, in the same order."""

    line: int
    variables: list[tuple[str, int]] = field(default_factory=list)
    arrays: list[tuple[int, str, str]] = field(default_factory=list)
    lists: list[list[Line]] = field(default_factory=list)
    blocks: list[list[Line]] = field(default_factory=list)


def is_citi(head: Sequence[Line]) -> bool:
    return any(words(text).startswith("citifile") for _, text in head)


def read_citi(file: TextFile, head: list[Line], body: Iterator[Line], hints: Hints) -> Traces:
    packages = _packages(file, data_lines(chain(head, body)))
    # A second package with the same trace is as likely to be the analyser's memory as a repeat.
    return joined(file, [(each.line, _traces(file, each, hints)) for each in packages], repeats=False)


def _packages(file: TextFile, lines: Iterator[Line]) -> Iterator[_Package]:
    package = _Package(0)
    for number, raw in lines:
        text = words(raw[:_LONGEST_KEYWORD_LINE])
        if text.startswith("citifile"):
            if package.line:
                yield package
            package = _Package(number)
        elif not package.line or re.match(r"(name|comment|constant)\b", text):
            continue
        elif variable := _VARIABLE.fullmatch(text):
            if int(variable[2]) > MAX_POINTS:
                raise file.too_many_points(number)
            if int(variable[2]) > 1 and not variable[1].startswith("freq"):
                raise file.fault(
                    number,
                    phrase(
                        "it is swept over {variable}. Save one sweep over frequency alone.",
                        variable=quoted(variable[1]),
                    ),
                )
            package.variables.append((variable[1], int(variable[2])))
        elif array := _ARRAY.fullmatch(text):
            package.arrays.append((number, array[1], array[2]))
        elif text in ("var_list_begin", "seg_list_begin", "begin"):
            (package.blocks if text == "begin" else package.lists).append(_block(file, number, lines))
        else:
            raise file.fault(
                number, phrase("{text} has no meaning in a CITI file. Save it again.", text=quoted(raw))
            )
    yield package


def _block(file: TextFile, start: int, lines: Iterator[Line]) -> list[Line]:
    rows: list[Line] = []
    for line in lines:
        if line[1][-3:].lower() == "end" and rows:
            return rows
        if len(rows) == MAX_POINTS:
            raise file.too_many_points(line[0])
        rows.append(line)
    raise file.fault(
        rows[-1][0] if rows else start, phrase("the file is cut off here, before its END. Save it again.")
    )


def _traces(file: TextFile, package: _Package, hints: Hints) -> Traces:
    swept = [place for place, (name, _) in enumerate(package.variables) if name.startswith("freq")]
    if len(swept) != 1 or len(package.lists) != len(package.variables):
        raise file.fault(
            package.line, phrase("it does not list its frequencies. Save the data as Touchstone.")
        )
    if not package.blocks or len(package.blocks) != len(package.arrays):
        raise file.fault(
            package.line,
            phrase(
                "it announces {promised} traces but holds {found}. The file is cut off or was edited: save "
                "it again.",
                promised=len(package.arrays),
                found=len(package.blocks),
            ),
        )
    dialect, count = Dialect.of(package.blocks[0]), package.variables[swept[0]][1]
    frequency, lines = _frequencies(file, package.lists[swept[0]], dialect, count)
    pairs: dict[Ports, Pair] = {}
    for (line, name, form), rows in zip(package.arrays, package.blocks, strict=True):
        # The HP 8510 calls a lone trace S. Uncertainties, error terms and impedances are passed over.
        for parameter in (hints.columns[:1] or [(1, 1)]) if name == "s" else parameters_in(name)[:1]:
            if parameter in pairs:
                raise file.fault(
                    line,
                    phrase(
                        "two traces are called {parameter}. Save only one.",
                        parameter=parameter_name(parameter),
                    ),
                )
            if form not in _FORMATS:
                raise file.fault(
                    line,
                    phrase("the form {form} has no phase. Save real and imaginary parts.", form=quoted(form)),
                )
            first, second = _numbers(file, rows, dialect, count, 2).T
            pairs[parameter] = Pair(_FORMATS[form], first, second, line_numbers(rows))
    if not pairs:
        raise file.fault(
            package.arrays[0][0], phrase("none of its traces is an S-parameter. Save S11 and S21.")
        )
    return traces_of(file, frequency, "hz", lines, pairs, hints)


def _frequencies(file: TextFile, rows: list[Line], dialect: Dialect, count: int) -> tuple[RealArray, Indices]:
    if not words(rows[0][1]).startswith("seg"):
        return _numbers(file, rows, dialect, count, 1)[:, 0], line_numbers(rows)
    segments = [(number, words(text).removeprefix("seg")) for number, text in rows]
    table = _numbers(file, segments, dialect, len(rows), 3)
    sizes = table[:, 2]
    if not all(1 <= size <= count and size.is_integer() for size in sizes) or sizes.sum() != count:
        raise file.fault(
            rows[0][0],
            phrase("the segments do not add up to {count} points. Save the file again.", count=count),
        )
    with np.errstate(all="ignore"):
        frequency = [np.linspace(start, stop, int(size)) for start, stop, size in table]
    return np.concatenate(frequency), np.repeat(line_numbers(rows), sizes.astype(int))


def _numbers(file: TextFile, rows: list[Line], dialect: Dialect, count: int, width: int) -> RealArray:
    flat, widths = parse_rows(file, rows, dialect)
    if (odd := np.flatnonzero(widths != width)).size:
        raise wrong_count(file, rows[odd[0]][0], widths[odd[0]], width, False)
    if len(rows) != count:
        raise file.fault(
            rows[-1][0],
            phrase(
                "this block has {found} points, not {wanted}. Save the file again.",
                found=len(rows),
                wanted=count,
            ),
        )
    return flat.reshape(count, width)
