"""Which two columns of a table make each S-parameter."""

from collections.abc import Sequence

import numpy as np

from app.files.columns import Column
from app.files.hints import TOUCHSTONE_ORDER, DataFormat, Hints, Ports, parameter_name
from app.files.table import Table
from app.files.text import TextFile, quoted
from app.files.traces import SAVE_THE_PHASE, Pair
from nrw.values.arrays import RealArray
from nrw.values.phrases import phrase

_PAIRINGS: tuple[tuple[DataFormat, str, str], ...] = (
    ("ri", "real", "imaginary"),
    ("db", "db", "degrees"),
    ("ma", "magnitude", "degrees"),
)


def named_pairs(
    file: TextFile, table: Table, line: int, columns: Sequence[Column], form: DataFormat | None
) -> dict[Ports, Pair]:
    groups: dict[Ports, list[int]] = {}
    for index, column in enumerate(columns):
        if column.parameter and column.part != "other":
            groups.setdefault(column.parameter, []).append(index)
    if not groups:
        raise file.fault(
            line,
            phrase("no column holds an S-parameter itself. {remedy}", remedy=SAVE_THE_PHASE),
        )
    return {name: _pair(file, table, line, columns, name, group, form) for name, group in groups.items()}


def unnamed_pairs(
    file: TextFile, table: Table, line: int, columns: Sequence[Column], hints: Hints, form: DataFormat | None
) -> dict[Ports, Pair]:
    data = [index for index, column in enumerate(columns) if column.part not in ("frequency", "other")]
    parts = {columns[index].part for index in data}
    if len(data) < 2 and not parts & {"db", "magnitude"}:
        raise file.fault(
            line,
            phrase(
                "it holds one number a point at most: no S-parameter with its phase. {remedy}",
                remedy=SAVE_THE_PHASE,
            ),
        )
    if parts <= {"db", "magnitude"}:
        raise file.fault(line, phrase("it holds magnitudes with no phase. {remedy}", remedy=SAVE_THE_PHASE))
    bare = not any(column.name for column in columns)
    names = hints.columns or (TOUCHSTONE_ORDER if len(data) == 8 and bare else ())
    if not names or len(data) != 2 * len(names):
        shown = ", ".join(
            dict.fromkeys(quoted(columns[index].name) for index in data[:4] if columns[index].name)
        )
        raise file.fault(
            line,
            phrase(
                "the {count} columns beside the frequency{names} are not named as S-parameters, so their "
                "meaning cannot be known. If they are S-parameters, in two columns each, list them as in "
                "--columns S11,S21.",
                count=len(data),
                names=f" ({shown})" if shown else "",
            ),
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
            raise file.fault(
                line,
                phrase(
                    "{name} has a magnitude with no phase. {remedy}",
                    name=name,
                    remedy=SAVE_THE_PHASE,
                ),
            )
        return Pair(form, first, second, table.lines)
    for index in group:
        part, values = columns[index].part, table.values[:, index]
        if part == "radians":
            with np.errstate(over="ignore"):
                part, values = "degrees", np.degrees(values)
        if part and not np.array_equal(parts.setdefault(part, values), values, equal_nan=True):
            raise file.fault(
                line, phrase("two different traces are called {name}. Save only one of them.", name=name)
            )
    for paired, first_part, second_part in _PAIRINGS:
        if first_part in parts and second_part in parts:
            return Pair(paired, parts[first_part], parts[second_part], table.lines)
    if parts.keys() <= {"db", "magnitude"} and len(parts) + (not parts) == len(group):
        raise file.fault(
            line,
            phrase(
                "{name} has a magnitude with no phase. {remedy}",
                name=name,
                remedy=SAVE_THE_PHASE,
            ),
        )
    shown = ", ".join(quoted(columns[index].name) for index in group[:4])
    raise file.fault(
        line,
        phrase(
            "{name} cannot be put together from {columns}. {remedy}",
            name=name,
            columns=shown,
            remedy=SAVE_THE_PHASE,
        ),
    )
