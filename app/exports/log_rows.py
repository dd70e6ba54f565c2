"""The rows of a log against time. Its columns are a contract: add to them, never rename."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TypeAlias

from app.exports.conformity_keys import marker_columns, verdict_columns
from app.exports.keys import flag_counts, standing, u_thickness
from app.exports.plain_text import looks_like_formula, printable
from app.exports.readouts import headline
from app.exports.record import Record

Cells: TypeAlias = Mapping[str, Any]
"""By column. One that is missing stays empty."""

GAP, END = "gap", "end"
"""The status of a row that has no values. Any other row has the status of its result."""
THICKNESS = "thickness_m"


def header_for(record: Record) -> tuple[str, ...]:
    """For results like this one. What is plotted comes first after the status."""
    return tuple(
        dict.fromkeys(("time", "elapsed_s", "status", *result_cells(record), "empty_age_s", "remark"))
    )


def time_cells(when: datetime, started: datetime) -> dict[str, str]:
    elapsed = when.timestamp() - started.timestamp()
    return {"time": when.isoformat(timespec="seconds"), "elapsed_s": f"{elapsed:z.1f}"}


def result_cells(record: Record) -> dict[str, Any]:
    """The medians, with standard uncertainties."""
    result, curves = record.result, {}
    for readout in headline(result):
        quantity = result.quantities[readout.name]
        curves[readout.column] = quantity.median * readout.scale
        curves[f"u_{readout.column}"] = quantity.u_median * readout.scale
    lengths = {THICKNESS: result.thickness, f"u_{THICKNESS}": u_thickness(result)}
    flags = "; ".join(f"{reason} ({count})" for reason, count in flag_counts(result).items())
    return {
        **(curves | lengths if result.settings.eps is None else lengths | curves),
        **marker_columns(record),
        **verdict_columns(record),
        "good_points": int(result.good.sum()),
        "points": result.frequency.size,
        "flags": flags,
        **{name: standing(record)[name] for name in ("status", "warning_codes", "simulated")},
        "method": result.settings.method,
    }


def texts_of(cells: Cells, header: Iterable[str]) -> dict[str, str]:
    return {name: _text(cells.get(name)) for name in header}


def line_of(texts: Iterable[str]) -> bytes:
    """One row is always one line."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(texts)
    return line.getvalue().encode()


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.6g}" if math.isfinite(cell) else ""
    text = "" if cell is None else printable(str(cell))
    return f"'{text}" if looks_like_formula(text) else text
