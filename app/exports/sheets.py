"""Rows of cells as an Excel workbook, in which users' text stays text."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from app.errors import StorageError
from app.exports.plain_text import looks_like_formula, printable
from nrw.values.phrases import phrase

_BOLD = Font(bold=True)
_FILLS = {
    "heading": PatternFill("solid", start_color="E4EAF0"),
    "alarm": PatternFill("solid", start_color="FBE0CF"),
}
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")

# A row's cells, and its fill.
Row = tuple[Sequence[Any], str | None]
# Its title, the width of each column, and its rows.
Sheet = tuple[str, Sequence[int], Iterable[Row]]


def section(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[Row]:
    body: list[Row] = [(row, None) for row in rows]
    return [([], None), (header, "heading"), *body] if body else []


def width_for(name: str) -> int:
    return max(len(name) + 3, 13)


def workbook(*sheets: Sheet, wrapped: str = "") -> bytes:
    """`wrapped` is the title of the sheet whose long texts run over several lines."""
    book, data = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "slabscope"
    try:
        for title, widths, rows in sheets:
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "B2"
            for number, width in enumerate(widths, 1):
                sheet.column_dimensions[get_column_letter(number)].width = width
            for values, fill in rows:
                sheet.append([_cell(sheet, value, fill, wrap=title == wrapped) for value in values])
        book.save(data)
    except (OSError, SerialisationError) as error:
        # openpyxl builds each sheet in a temporary file, through lxml.
        raise StorageError(
            phrase(
                "The workbook could not be built in the temporary folder: {cause}. Free some space there, "
                "or write a CSV file.",
                cause=getattr(error, "strerror", error),
            )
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
