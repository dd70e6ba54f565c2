"""A result as an Excel workbook."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from app.errors import StorageError
from app.exports import facts
from app.exports.bench_facts import bench_facts, fitted_bench_facts
from app.exports.keys import columns, standing, table_rows
from app.exports.plain_text import looks_like_formula, printable
from app.exports.readouts import COVERAGE, Readout, headline, plain_medians
from app.exports.record import Record, Refusal

_BOLD = Font(bold=True)
_FILLS = {
    "heading": PatternFill("solid", start_color="E4EAF0"),
    "alarm": PatternFill("solid", start_color="FBE0CF"),
}
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")

# A row's cells, and its fill.
_Row = tuple[Sequence[Any], str | None]


def workbook_file(record: Record) -> bytes:
    curves, repeated = columns(record.result), standing(record)
    header = [*curves, *repeated]
    rows = (
        ([*values, *repeated.values()], "alarm" if flag else None)
        for flag, *values in zip(curves["flag"], *curves.values(), strict=True)
    )
    readouts = headline(record.result, terahertz=record.terahertz)
    return _workbook(
        ("Curves", [26 if name == "flag" else _width(name) for name in header], [(header, "heading"), *rows]),
        ("Conditions", [38, 60, 22, 22, 22], _conditions(record, readouts)),
        ("Budget", [44, *(16 for _ in readouts)], _budget(record, readouts)),
    )


def workbook_table(entries: Sequence[Record | Refusal]) -> bytes:
    header, *rows = table_rows(entries)
    status = header.index("status")
    marked = [(row, None if row[status] == "ok" else "alarm") for row in rows]
    widths = [40 if name in ("sample", "warnings", "error") else _width(name) for name in header]
    return _workbook(("Results", widths, [(header, "heading"), *marked]))


def _conditions(record: Record, readouts: Sequence[Readout]) -> Iterator[_Row]:
    result = record.result
    yield ["Item", "Value"], "heading"
    yield ["Status", record.verdict], None if record.status == "ok" else "alarm"
    if record.simulated:
        yield ["Simulated", facts.SIMULATED], "alarm"
    for finding in record.all_findings:
        yield ["Warning", finding.message, ", ".join(finding.codes)], "alarm"
    yield from ((row, None) for row in facts.origin_facts(record))
    yield from ((["Note", note], None) for note in record.all_notes)

    header = ["Result", facts.basis_text(result), "u (k = 1)", f"U (k = {COVERAGE})"]
    yield from _section(
        [*header, "Plain, with no fit"] if result.plain else header, _medians(record, readouts)
    )
    yield from _section(
        ["Stack, from port 1", "Layer", "Thickness (mm)", "u (mm)", "Source"],
        (
            [row.place, row.name, row.thickness * 1e3, row.u_thickness * 1e3, row.source]
            for row in facts.stack_rows(record)
        ),
    )
    yield from _section(
        ["Fitted length", "Value (µm)", "u (µm)"],
        ([facts.capitalised(each.name), each.value * 1e6, each.uncertainty * 1e6] for each in result.fitted),
    )
    yield from _section(
        ["Calibration check", "Verdict", "Transmission (dB)", "Transmission (°)", "Reflection (dB)"],
        (
            [
                facts.date_text(when),
                each.summary,
                each.transmission_db,
                each.transmission_deg,
                each.reflection_db,
            ]
            for when, each in record.calibration_checks
        ),
    )
    yield from _section(["Measurement", ""], record.conditions.items())
    yield from _section(["Bench", ""], bench_facts(record))
    yield from _section(["Fitted of the bench", f"Value ± U (k = {COVERAGE})"], fitted_bench_facts(result))
    yield from _section(["Analysis", ""], facts.analysis_facts(result))
    yield from _section(["Inputs", "Standard uncertainty"], facts.tolerance_facts(record))


def _medians(record: Record, readouts: Sequence[Readout]) -> Iterator[list[Any]]:
    plain = plain_medians(record.result)
    for readout in readouts:
        each = record.result.quantities[readout.name]
        values = (each.median, each.u_median, COVERAGE * each.u_median, plain.get(readout.name, math.nan))
        yield [readout.label, *(value * readout.scale for value in values)]


def _budget(record: Record, readouts: Sequence[Readout]) -> Iterator[_Row]:
    quantities = [(record.result.quantities[each.name], each.scale) for each in readouts]
    yield ["Standard uncertainty of the median, by input", *(each.label for each in readouts)], "heading"
    for name in facts.budget_inputs(record.result, readouts):
        yield (
            [facts.capitalised(name), *(each.budget.get(name, 0.0) * scale for each, scale in quantities)],
            None,
        )
    yield (
        ["Combined, as a root sum of squares", *(each.u_median * scale for each, scale in quantities)],
        "heading",
    )


def _section(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[_Row]:
    body: list[_Row] = [(row, None) for row in rows]
    return [([], None), (header, "heading"), *body] if body else []


def _width(name: str) -> int:
    return max(len(name) + 3, 13)


def _workbook(*sheets: tuple[str, Sequence[int], Iterable[_Row]]) -> bytes:
    book, data = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "slabscope"
    try:
        for title, widths, rows in sheets:
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "B2"
            for number, width in enumerate(widths, 1):
                sheet.column_dimensions[get_column_letter(number)].width = width
            for values, fill in rows:
                sheet.append([_cell(sheet, value, fill, wrap=title == "Conditions") for value in values])
        book.save(data)
    except OSError as error:
        # openpyxl builds each sheet in a temporary file.
        raise StorageError(
            f"The workbook could not be built in the temporary folder: {error.strerror}. "
            "Free some space there, or write a CSV file."
        ) from error
    return data.getvalue()


def _cell(sheet: Any, value: Any, fill: str | None, *, wrap: bool) -> Any:
    if value == "" or (isinstance(value, float) and not math.isfinite(value)):
        value = None
    if not (fill or wrap or isinstance(value, str)):
        return value
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        # openpyxl would take "=..." for a formula; the prefix keeps it text when the cell is edited too.
        cell.data_type = "s"
        if looks_like_formula(cell.value):
            cell.quotePrefix = True
    if wrap:
        cell.alignment = _WRAPPED
    if fill:
        cell.fill = _FILLS[fill]
    if fill == "heading":
        cell.font = _BOLD
    return cell
