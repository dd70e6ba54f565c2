"""Tables with a whole complex number in each cell, as MATLAB, Python and spreadsheets write them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.files.columns import Column, find_header
from app.files.table import COMPLEX_CELL, UNSIGNED, Dialect, Table, line_numbers, wrong_count
from app.files.text import MAX_POINTS, PADDING, Line, TextFile, quoted
from app.quantities import plain_characters
from nrw.values.phrases import phrase

_UNIT = r"(?:im|[ij])"
_CELL = re.compile(
    rf"(?P<real>[-+]?{UNSIGNED}(?![\d.,e*ij]))?"
    rf"(?:(?P<sign>[-+]{{0,2}})(?:(?P<before>{UNSIGNED})\*?{_UNIT}|{_UNIT}\*?(?P<after>{UNSIGNED})))?"
)
_LOOSE_SIGN = re.compile(rf"(?<=[\d.]) ?([-+]) (?=-?{UNSIGNED}\*?{_UNIT}|{_UNIT}\*?\d)")


def has_complex_cells(rows: Sequence[Line]) -> bool:
    return any(COMPLEX_CELL.search(plain_characters(text)) for _, text in rows)


def complex_table(
    file: TextFile, head: Sequence[Line], rows: Sequence[Line]
) -> tuple[Table, int, list[Column]]:
    """The table with two columns for each complex one, the line that names them, and their meanings."""
    if len(rows) > MAX_POINTS:
        raise file.too_many_points(rows[MAX_POINTS][0])
    tight = [(number, _LOOSE_SIGN.sub(r"\1", re.sub(r"[()]", "", _plain(text)))) for number, text in rows]
    dialect = Dialect.of([(number, COMPLEX_CELL.sub("", text)) for number, text in tight[:200]])
    cells = [[cell for cell in dialect.cells(text) if cell] for _, text in tight]
    width = len(cells[0])
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) != width:
            raise wrong_count(file, number, len(row), width, number == rows[-1][0])
    first, last = (re.search("[ij]", row[-1]) for row in (cells[0], cells[-1]))
    if rows[-1][0] == file.unfinished_line and first and not last:
        raise file.fault(
            rows[-1][0], phrase("the file is cut off in its last number. Save or copy it again.")
        )
    values = np.array(
        [[_value(file, line, cell) for cell in row] for (line, _), row in zip(rows, cells, strict=True)]
    )
    bare = [Column(part="frequency")] + [Column()] * (width - 1)
    line, named = find_header(head, width) or (rows[0][0], bare)
    columns, parts = [], []
    for column, numbers in zip(named, values.T, strict=True):
        if column.part:
            columns.append(column)
            parts.append(numbers.real)
        else:
            columns += [replace(column, part="real"), replace(column, part="imaginary")]
            parts += [numbers.real, numbers.imag]
    return (
        Table(head, np.column_stack(parts), line_numbers(rows), np.full(len(rows), len(parts))),
        line,
        columns,
    )


def _plain(text: str) -> str:
    return plain_characters(text).lower().strip(PADDING.replace('"', ""))


def _value(file: TextFile, line: int, cell: str) -> complex:
    if not (match := _CELL.fullmatch(cell)):
        raise file.fault(
            line, phrase("{cell} cannot be read as a complex number. Save the file again.", cell=quoted(cell))
        )
    real, imaginary = (
        float((digits or "0").replace(",", "."))
        for digits in (match["real"], match["before"] or match["after"])
    )
    return complex(real, -imaginary if (match["sign"] or "").count("-") == 1 else imaginary)
