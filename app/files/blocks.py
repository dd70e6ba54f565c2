"""Tables that stand one below another, each with its own head, as field solvers export them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.files.columns import is_header, parameters_in
from app.files.repeats import ONE_SAMPLE_A_FILE
from app.files.table import Table, data_lines, is_data, table_of
from app.files.text import MAX_POINTS, PADDING, Line, TextFile, words
from nrw.values.phrases import phrase

_MOST_BLOCKS = 1000
_LONGEST_TITLE = 1000


def blocks_of(file: TextFile, head: list[Line], body: Iterator[Line]) -> list[Table]:
    """A new block starts below a line that names columns or a parameter, where the first column restarts."""
    blocks: list[tuple[list[Line], list[Line]]] = [(head, [])]
    between: list[Line] = []
    for line in body:
        rows = blocks[-1][1]
        if rows and not (line[1][0].isdigit() or is_data(line[1])) and len(between) < _LONGEST_TITLE:
            between.append(line)
            continue
        if between and _starts_block(blocks[-1][0], rows[0], between, line):
            blocks.append((between, [line]))
        else:
            rows += [*_without_comments(between), line] if between else [line]
        between = []
        if len(rows) > MAX_POINTS:
            raise file.too_many_points(rows[MAX_POINTS][0])
        if len(blocks) > _MOST_BLOCKS:
            raise file.fault(
                line[0],
                phrase(
                    "there are more than {most_blocks} tables. {remedy}",
                    most_blocks=_MOST_BLOCKS,
                    remedy=ONE_SAMPLE_A_FILE,
                ),
            )
    blocks[-1][1].extend(_without_comments(between))
    _refuse_other_designs(file, [line for title, _ in blocks for line in title])
    return [table_of(file, title, data_lines(rows)) for title, rows in blocks]


def side_by_side(first: Table, second: Table) -> Table:
    """Two blocks with as many rows, such as a parameter's magnitude and its phase."""
    values = np.hstack([first.values[:, : first.widths[0]], second.values])
    return replace(first, values=values, widths=first.widths + second.widths)


def titled(table: Table) -> list[tuple[int, int]]:
    """The parameters that the last lines above a block name."""
    return list(dict.fromkeys(name for _, text in table.head[-3:] for name in parameters_in(text)))


def _starts_block(head: Sequence[Line], first_row: Line, between: Sequence[Line], row: Line) -> bool:
    named = {name for _, text in between for name in parameters_in(text)}
    headed = any(is_header(text) for _, text in between)
    if _first_cell(row) == _first_cell(first_row):
        return headed or bool(named)
    return headed and not named <= {name for _, text in head for name in parameters_in(text)}


def _without_comments(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if any(data_lines([line]))]


def _first_cell(row: Line) -> str:
    return re.split(r'[\s;"]|,(?=\D|\d+\.)', row[1].lstrip(PADDING), maxsplit=1)[0]


def _refuse_other_designs(file: TextFile, titles: Sequence[Line]) -> None:
    """CST lists the values of a design's variables above each block."""
    designs = [
        (number, words(text)) for number, text in titles if re.match(r"#? ?parameters ?=", words(text))
    ]
    for number, text in designs:
        if text != designs[0][1]:
            raise file.fault(
                number, phrase("a run with other values of the design starts here. Export one run only.")
            )
