"""The page's tables in a PDF. A cell wraps, and runs on to the next page, rather than lose a word."""

from dataclasses import replace
from typing import Any

from reportlab.platypus import Table

from app.report.pdf.lettering import RED, Look, Run, paragraph, runs_of, width_of
from app.report.pdf.markup import Element
from app.report.rendering import FAINT

_PADDING = 3.5
_LEAST_SIZE = 6.0
_FILLS = {"tested": "#E9F3F9", "total": "#F3F5F8"}
_BOLD = frozenset({"symbol", "value", "largest", "passed", "failed", "pass", "fail", "undecided"})

# Its row, its first column, how many columns it spans, its text and its look.
_Cell = tuple[int, int, int, list[Run], Look]


def table(element: Element, look: Look, width: float) -> list[Table]:
    rows = element.all("tr")
    cells = _cells(element, look)
    if not cells:
        return []
    needed = _needed_widths(cells)
    while "numbers" in element.classes and sum(needed) > width and look.size > _LEAST_SIZE:
        look = replace(look, size=look.size - 0.5)
        cells = _cells(element, look)
        needed = _needed_widths(cells)
    grid: list[list[Any]] = [[""] * len(needed) for _ in rows]
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP" if "facts" in element.classes else "MIDDLE"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, "#D5DBE2"),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.4) for side in ("TOP", "BOTTOM")),
    ]
    for row, column, span, runs, own in cells:
        grid[row][column] = paragraph(runs, own)
        style += [("SPAN", (column, row), (column + span - 1, row))] if span > 1 else []
    for row, each in enumerate(rows):
        style += [("BACKGROUND", (0, row), (-1, row), _FILLS[name]) for name in each.classes & _FILLS.keys()]
    heading = sum(len(each.all("tr")) for each in element.all("thead"))
    widths = _shared(needed, width, to_last="facts" in element.classes)
    return [Table(grid, widths, style=style, repeatRows=heading, splitInRow=40, spaceBefore=2)]


def _cells(element: Element, look: Look) -> list[_Cell]:
    cells: list[_Cell] = []
    for number, row in enumerate(element.all("tr")):
        column = 0
        for cell in row.elements:
            own, span = _look_of(cell, row, look), int(cell.attributes.get("colspan", 1))
            if column and "numbers" in element.classes:
                own = replace(own, align="right")
            cells.append((number, column, span, runs_of(cell.children, own), own))
            column += span
    return cells


def _look_of(cell: Element, row: Element, look: Look) -> Look:
    if cell.tag == "th":
        return replace(look, colour=FAINT, size=min(look.size, 8.0), struck=False)
    is_chief = "chief" in row.classes and bool(cell.classes & {"symbol", "value"})
    colour = RED if cell.classes & {"failed", "fail"} else FAINT if "plain" in cell.classes else look.colour
    return Look(
        14.0 if is_chief else look.size,
        colour,
        bold=bool(cell.classes & _BOLD),
        struck=look.struck and bool(cell.classes & {"value", "plain"}),
    )


def _needed_widths(cells: list[_Cell]) -> list[float]:
    widths = [2 * _PADDING + 1] * max(column + span for _, column, span, _, _ in cells)
    for _, column, span, runs, _ in sorted(cells, key=lambda cell: cell[2]):
        lack = width_of(runs) + 2 * _PADDING + 1 - sum(widths[column : column + span])
        widths[column + span - 1] += max(lack, 0.0)
    return widths


def _shared(needed: list[float], width: float, *, to_last: bool) -> list[float]:
    """Where room is short, the widest columns give way first."""
    if (spare := width - sum(needed)) >= 0:
        if to_last:
            return [*needed[:-1], needed[-1] + spare]
        return [each * width / sum(needed) for each in needed]
    ordered = sorted(needed)
    most = max((width - sum(ordered[:kept])) / (len(needed) - kept) for kept in range(len(needed)))
    return [min(each, most) for each in needed]
