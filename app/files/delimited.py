"""Tables of S-parameters: analysers' CSV and .dat exports, METAS and Keysight text, and bare columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from app.files.blocks import blocks_of, side_by_side, titled
from app.files.columns import Column, find_header, is_header, parameters_in, unit_in
from app.files.complex_cells import complex_table, has_complex_cells
from app.files.hints import DataFormat, Hints, parameter_name
from app.files.pairs import named_pairs, unnamed_pairs
from app.files.table import (
    COMMENT_MARKS,
    Table,
    column_names,
    data_lines,
    refuse_damaged_rows,
    split_head,
    table_of,
    wrong_count,
)
from app.files.text import MAX_POINTS, PADDING, Line, TextFile, words
from app.files.traces import Traces, joined, likely_options, traces_of
from app.files.uncertainties import with_uncertainties
from nrw.values.arrays import RealArray
from nrw.values.phrases import listed, phrase
from nrw.values.twoport import same_grid


def read_delimited(file: TextFile, head: list[Line], body: Iterator[Line], hints: Hints) -> Traces:
    """One table, one for each parameter, or one between BEGIN and END for each channel of an analyser."""
    opening = list(islice(body, 20))
    body = chain(opening, body)
    if has_complex_cells(list(data_lines(opening))):
        table, line, columns = complex_table(file, head, list(islice(data_lines(body), MAX_POINTS + 1)))
        return _traces(file, table, line, columns, hints, None, "ri")
    if not _has_begin(head):
        return _blocks_traces(file, blocks_of(file, head, body), hints)
    channels = list[tuple[int, Traces]]()
    while not channels or _has_begin(head):
        table = table_of(file, head, _until_end(file, data_lines(body)))
        channels.append((int(table.lines[0]), table_traces(file, table, hints)))
        head, body = split_head(body)
    if stray := next(data_lines(body), None):
        raise file.fault(
            stray[0], phrase("more numbers follow the END of the data. Save one sweep in each file.")
        )
    return joined(file, channels, repeats=False)


def table_traces(
    file: TextFile, table: Table, hints: Hints, unit: str | None = None, form: DataFormat | None = None
) -> Traces:
    """`unit` and `form` are what the file says elsewhere than in its column names."""
    return _traces(file, table, *_header(file, table), hints, unit, form)


def _blocks_traces(file: TextFile, tables: Sequence[Table], hints: Hints) -> Traces:
    if len(tables) == 1:
        return table_traces(file, tables[0], hints)
    whole = list[tuple[Table, int, list[Column]]]()
    for table in tables:
        line, columns = _header(file, table, tables[0].head)
        if len(title := titled(table)) == 1 and not any(each.parameter for each in columns):
            columns = [
                replace(each, parameter=title[0]) if each.part != "frequency" else each for each in columns
            ]
        for place, (other, other_line, others) in enumerate(whole):
            if _other_half(others, columns) and other.lines.size == table.lines.size:
                whole[place] = side_by_side(other, table), other_line, others + columns
                break
        else:
            whole.append((table, line, columns))
    return joined(file, [(int(each[0].lines[0]), _traces(file, *each, hints, None, None)) for each in whole])


def _other_half(first: Sequence[Column], second: Sequence[Column]) -> bool:
    """Whether each block holds one number of the same parameter, and not the same one."""
    one, other = (
        [each for each in block if each.parameter and each.part != "other"] for block in (first, second)
    )
    return (
        len(one) == len(other) == 1
        and one[0].parameter == other[0].parameter
        and one[0].part != other[0].part
    )


def _header(file: TextFile, table: Table, first_head: Sequence[Line] = ()) -> tuple[int, list[Column]]:
    """Columns that are named above the first block alone keep their meaning, but not their parameter."""
    width = _width(file, table)
    if found := find_header(table.head, width):
        return found
    if (found := find_header(first_head, width)) and not any(each.parameter for each in found[1]):
        return table.head[-1][0], found[1]
    return _no_header(file, table, width)


def _traces(
    file: TextFile,
    table: Table,
    line: int,
    columns: Sequence[Column],
    hints: Hints,
    unit: str | None,
    form: DataFormat | None,
) -> Traces:
    refuse_damaged_rows(file, (each for each in table.head if each[0] > line))
    frequency, stated_unit = _frequency(file, table, line, columns)
    if any(column.parameter for column in columns):
        pairs, notes = (
            with_uncertainties(named_pairs(file, table, line, columns, form), columns, table.values),
            [],
        )
    else:
        pairs = unnamed_pairs(file, table, line, columns, hints, form)
        notes = [
            phrase(
                "The columns of {name} are read as {parameters}.",
                name=file.path.name,
                parameters=listed(map(parameter_name, pairs)),
            )
        ]
    if not (any(column.name for column in columns) or form or hints.data_format):
        raise file.fault(
            line,
            phrase(
                "there is no header or option line, so the meaning of the columns cannot be known. If they "
                "are {parameters}, they look like {likely_options}: give that to confirm it.",
                parameters=listed(map(parameter_name, pairs)),
                likely_options=likely_options(frequency, pairs),
            ),
        )
    traces = traces_of(file, frequency, stated_unit or unit, table.lines, pairs, hints)
    return replace(traces, notes=(*notes, *traces.notes))


def _has_begin(head: Sequence[Line]) -> bool:
    return any(words(text).split(" ")[0] == "begin" for _, text in head)


def _until_end(file: TextFile, rows: Iterator[Line]) -> Iterator[Line]:
    number = None
    for number, text in rows:
        if text.lstrip(PADDING)[:3].lower() == "end":
            return
        yield number, text
    if number:
        raise file.fault(number, phrase("the file is cut off here, before its END. Save or copy it again."))


def _width(file: TextFile, table: Table) -> int:
    usual = int(np.bincount(table.widths.clip(0)).argmax()) if table.widths.size > 2 else int(table.widths[0])
    odd = np.flatnonzero(table.widths != usual)
    if odd.size:
        raise wrong_count(
            file, int(table.lines[odd[0]]), table.widths[odd[0]], usual, odd[0] == table.lines.size - 1
        )
    return usual


def _no_header(file: TextFile, table: Table, width: int) -> tuple[int, list[Column]]:
    """No line names every column. One may still name each parameter once, over its two columns."""
    line, text = table.head[-1] if table.head else (0, "!")
    named = list(dict.fromkeys(parameters_in(text)))
    if is_header(text) and 1 + 2 * len(named) == width and len(named) == len(parameters_in(text)):
        pairs = [Column(parameter_name(name), None, name) for name in named for _ in range(2)]
        return line, [Column("frequency", "frequency", unit=unit_in(text)), *pairs]
    if text.lstrip(PADDING)[0] not in COMMENT_MARKS:
        if is_header(text):
            raise file.fault(
                line,
                phrase(
                    "these names do not match the {width} numbers in each row. Save the file again, with "
                    "one name over each column.",
                    width=width,
                ),
            )
        if named and column_names(text, width):
            raise file.fault(
                line,
                phrase(
                    "no column is named as the frequency. If the first holds frequencies, name it as in "
                    "Freq(GHz). If not, save a frequency sweep."
                ),
            )
    return int(table.lines[0]), [Column(part="frequency")] + [Column()] * (width - 1)


def _frequency(
    file: TextFile, table: Table, line: int, columns: Sequence[Column]
) -> tuple[RealArray, str | None]:
    first, *others = (index for index, column in enumerate(columns) if column.part == "frequency")
    frequency = table.values[:, first]
    known = table.values[np.isfinite(frequency)]  # A row that has none is refused later, by its line.
    if not all(same_grid(known[:, index], known[:, first]) for index in others):
        raise file.fault(
            line, phrase("its traces have different frequencies. Save traces of one sweep only.")
        )
    return frequency, columns[first].unit
