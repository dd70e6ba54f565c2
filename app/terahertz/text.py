"""Traces as text: a column of time and one or more of field, as Menlo, Toptica and others save them."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from app.files.citi import is_citi
from app.files.table import Table, column_names, data_lines, split_head, table_of, wrong_count
from app.files.text import Line, TextFile, open_text, quoted, words
from app.files.touchstone_header import is_touchstone
from app.terahertz.measurement import Dataset, Measurement
from app.terahertz.time_units import unit_in
from nrw.values.phrases import phrase

_TIME = re.compile(r"time|delay|posi|\bpos\b|stage|zeit|temps|時間|遅延|^t\b", re.IGNORECASE)
_FREQUENCY = re.compile(r"freq|周波数|^f\b|^\W*[kmgt]?hz\W*$", re.IGNORECASE)
_DAMAGED_ROW = re.compile(r"\(?\d[\d.e+()-]*[\s;,]+[-(]?\d[\d.e+()-]*", re.IGNORECASE)
_FIRST_ROWS = 20


def looks_like_trace(path: Path) -> bool:
    with open_text(path) as file:
        head, body = split_head(file.lines)
        if is_citi(head) or (is_touchstone(head) and not any(_TIME.search(text) for _, text in head[-1:])):
            return False
        table = table_of(file, head, islice(data_lines(body), _FIRST_ROWS))
    names = _names(table)
    return not _FREQUENCY.search(names[0]) and (len(names) == 2 or _time_column(names) is not None)


def read_text(path: Path) -> Measurement:
    with open_text(path) as file:
        head, body = split_head(file.lines)
        table = table_of(file, head, data_lines(body))
    _refuse_other_tables(file, table)
    names = _names(table)
    time = _time_column(names) or 0
    unit = unit_in(names[time]) or _unit_in_head(head)
    # What stands before the time is a count or the stage's position, unless nothing follows it.
    fields = {names[column]: column for column in range(time + 1, len(names)) or range(time)}
    datasets = {
        name: partial(_dataset, file, table, (time, column), unit, f"#{name}" * (len(fields) > 1))
        for name, column in fields.items()
    }
    simulated = any("simulated by slabscope" in words(text) for _, text in head)
    return Measurement(path, path.stem, datasets, simulated=simulated)


def _refuse_other_tables(file: TextFile, table: Table) -> None:
    head, names, widths = table.head, _names(table), table.widths
    if _FREQUENCY.search(names[0]) or (len(names) > 2 and (is_citi(head) or is_touchstone(head))):
        raise file.fault(
            None,
            phrase("it holds data against frequency. Give a trace against time, or use 'slabscope extract'."),
        )
    if table.lines[-1] == file.unfinished_line and widths[-1] < widths[-2:][0]:
        raise wrong_count(file, int(table.lines[-1]), int(widths[-1]), int(widths[-2]), last=True)
    if np.count_nonzero(widths == len(names)) < min(widths.size / 10, 10):
        row = int(np.argmax(widths))
        raise wrong_count(file, int(table.lines[row]), int(widths[row]), int(np.median(widths)), last=False)
    # Rows with a sign such as (1.5) would pass for titles, and the trace would lose its start unnoticed.
    if len(head) > 2 and all(_DAMAGED_ROW.fullmatch(text) for _, text in head[-3:]):
        number, text = head[-1]
        raise file.fault(
            number, phrase("{text} is not a row of plain numbers. Save the file again.", text=quoted(text))
        )


def _names(table: Table) -> list[str]:
    """The columns' own names where each has one, or else their numbers."""
    width = table.values.shape[1]
    rows = [names for _, text in table.head[:-4:-1] if (names := column_names(text, width))]
    names = next((row for row in rows if _time_column(row) is not None or _FREQUENCY.search(row[0])), None)
    if names is None:
        return [str(number + 1) for number in range(width)]
    return names if len(set(names)) == width else [f"{n + 1} {name}" for n, name in enumerate(names)]


def _time_column(names: Sequence[str]) -> int | None:
    return next((column for column, name in enumerate(names) if _TIME.search(name)), None)


def _unit_in_head(head: Sequence[Line]) -> str | None:
    """From a row of units under the names, or from names that could not be told apart."""
    last = head[-1][1] if head else ""
    # A number shows a setting, such as the time constant, and not the name of a column.
    if re.search(r"[:=]|\b\d", last):
        return None
    return (
        unit_in(last) if _TIME.search(last) else unit_in(re.split(r"[\s,;]+", words(last).lstrip("#%! "))[0])
    )


def _dataset(file: TextFile, table: Table, columns: tuple[int, int], unit: str | None, part: str) -> Dataset:
    pairs = table.values[:, columns]
    filled = np.flatnonzero(~np.isnan(pairs).any(axis=1))
    # A shorter column leaves empty cells at its ends.
    rows = slice(filled[0], filled[-1] + 1) if filled.size else slice(None)
    pairs, lines = pairs[rows], table.lines[rows]
    if (bad := ~np.isfinite(pairs).all(axis=1)).any():
        raise file.fault(
            int(lines[bad.argmax()]), phrase("a value is missing or infinite. Correct or delete the row.")
        )
    steps = np.sign(np.diff(pairs[:, 0]))
    if (back := steps != (1 if steps.sum() >= 0 else -1)).any():
        raise file.fault(
            int(lines[back.argmax() + 1]),
            phrase("the time repeats or turns back here. Save one scan in each file, with enough digits."),
        )
    return Dataset(pairs[:, 0], pairs[:, 1], unit, file.path.name + part)
