"""Tables of S-parameters: analysers' CSV and .dat exports, METAS and Keysight text, and bare columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.files.columns import Column, find_header, is_header, parameters_in, unit_in
from app.files.hints import TOUCHSTONE_ORDER, DataFormat, Hints, Ports, parameter_name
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
from app.files.text import PADDING, Line, TextFile, quoted, words
from app.files.traces import SAVE_THE_PHASE, Pair, Traces, likely_options, merged, traces_of
from nrw.values.arrays import RealArray
from nrw.values.twoport import same_grid

_PAIRINGS: tuple[tuple[DataFormat, str, str], ...] = (
    ("ri", "real", "imaginary"),
    ("db", "db", "degrees"),
    ("ma", "magnitude", "degrees"),
)


def read_delimited(file: TextFile, head: list[Line], body: Iterator[Line], hints: Hints) -> Traces:
    """One table, or one between BEGIN and END for each channel of a Keysight analyser."""
    if not _has_begin(head):
        return table_traces(file, table_of(file, head, data_lines(body)), hints)
    traces = None
    while not traces or _has_begin(head):
        table = table_of(file, head, _until_end(file, data_lines(body)))
        traces = merged(file, int(table.lines[0]), traces, table_traces(file, table, hints))
        head, body = split_head(body)
    if stray := next(data_lines(body), None):
        raise file.fault(stray[0], "more numbers follow the END of the data. Save one sweep in each file.")
    return traces


def table_traces(
    file: TextFile, table: Table, hints: Hints, unit: str | None = None, form: DataFormat | None = None
) -> Traces:
    """`unit` and `form` are what the file says elsewhere than in its column names."""
    width = _width(file, table)
    line, columns = find_header(table.head, width) or _no_header(file, table, width)
    refuse_damaged_rows(file, (each for each in table.head if each[0] > line))
    frequency, stated_unit = _frequency(file, table, line, columns)
    if any(column.parameter for column in columns):
        pairs, notes = _named_pairs(file, table, line, columns, form), []
    else:
        pairs = _unnamed_pairs(file, table, line, columns, hints, form)
        notes = [f"The columns of {file.path.name} are read as {', '.join(map(parameter_name, pairs))}."]
    if not (any(column.name for column in columns) or form or hints.data_format):
        raise file.fault(
            line,
            "there is no header or option line, so the meaning of the columns cannot be known. If they are "
            f"{', '.join(map(parameter_name, pairs))}, they look like {likely_options(frequency, pairs)}: "
            "give that to confirm it.",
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
        raise file.fault(number, "the file is cut off here, before its END. Save or copy it again.")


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
            raise file.fault(line, f"these names do not match the {width} numbers in each row. Correct them.")
        if named and column_names(text, width):
            raise file.fault(line, "no column is named as the frequency. Save a frequency sweep, or name it.")
    return int(table.lines[0]), [Column(part="frequency")] + [Column()] * (width - 1)


def _frequency(
    file: TextFile, table: Table, line: int, columns: Sequence[Column]
) -> tuple[RealArray, str | None]:
    first, *others = (index for index, column in enumerate(columns) if column.part == "frequency")
    frequency = table.values[:, first]
    known = table.values[np.isfinite(frequency)]  # A row that has none is refused later, by its line.
    if not all(same_grid(known[:, index], known[:, first]) for index in others):
        raise file.fault(line, "its traces have different frequencies. Save traces of one sweep only.")
    return frequency, columns[first].unit


def _named_pairs(
    file: TextFile, table: Table, line: int, columns: Sequence[Column], form: DataFormat | None
) -> dict[Ports, Pair]:
    groups: dict[Ports, list[int]] = {}
    for index, column in enumerate(columns):
        if column.parameter and column.part != "other":
            groups.setdefault(column.parameter, []).append(index)
    if not groups:
        raise file.fault(line, f"no column holds an S-parameter itself. {SAVE_THE_PHASE}")
    return {name: _pair(file, table, line, columns, name, group, form) for name, group in groups.items()}


def _unnamed_pairs(
    file: TextFile, table: Table, line: int, columns: Sequence[Column], hints: Hints, form: DataFormat | None
) -> dict[Ports, Pair]:
    data = [index for index, column in enumerate(columns) if column.part not in ("frequency", "other")]
    parts = {columns[index].part for index in data}
    if len(data) < 2 and not parts & {"db", "magnitude"}:
        raise file.fault(
            line, f"it holds one number a point at most: no S-parameter with its phase. {SAVE_THE_PHASE}"
        )
    if parts <= {"db", "magnitude"}:
        raise file.fault(line, f"it holds magnitudes with no phase. {SAVE_THE_PHASE}")
    bare = not any(column.name for column in columns)
    names = hints.columns or (TOUCHSTONE_ORDER if len(data) == 8 and bare else ())
    if not names or len(data) != 2 * len(names):
        shown = ", ".join(
            dict.fromkeys(quoted(columns[index].name) for index in data[:4] if columns[index].name)
        )
        raise file.fault(
            line,
            f"the {len(data)} columns beside the frequency{f' ({shown})' if shown else ''} are not named as "
            "S-parameters, so their meaning cannot be known. If they are S-parameters, in two columns each, "
            "list them as in --columns S11,S21.",
        )
    return {
        name: _pair(file, table, line, columns, name, data[2 * place : 2 * place + 2], form)
        for place, name in enumerate(names)
    }


def _pair(
    file: TextFile,
    table: Table,
    line: int,
    columns: Sequence[Column],
    parameter: Ports,
    group: Sequence[int],
    form: DataFormat | None,
) -> Pair:
    name, parts = parameter_name(parameter), dict[str | None, RealArray]()
    if len(group) == 2 and not any(columns[index].part for index in group):
        first, second = table.values[:, group].T
        if first.any() and not second.any():  # A formatted trace, whose second number is always zero.
            raise file.fault(line, f"{name} has a magnitude with no phase. {SAVE_THE_PHASE}")
        return Pair(form, first, second, table.lines)
    for index in group:
        part, values = columns[index].part, table.values[:, index]
        if part == "radians":
            with np.errstate(over="ignore"):
                part, values = "degrees", np.degrees(values)
        if part and not np.array_equal(parts.setdefault(part, values), values, equal_nan=True):
            raise file.fault(line, f"two different traces are called {name}. Save only one of them.")
    for paired, first_part, second_part in _PAIRINGS:
        if first_part in parts and second_part in parts:
            return Pair(paired, parts[first_part], parts[second_part], table.lines)
    if parts.keys() <= {"db", "magnitude"} and len(parts) + (not parts) == len(group):
        raise file.fault(line, f"{name} has a magnitude with no phase. {SAVE_THE_PHASE}")
    shown = ", ".join(quoted(columns[index].name) for index in group[:4])
    raise file.fault(line, f"{name} cannot be put together from {shown}. {SAVE_THE_PHASE}")
