"""Text for a person at a terminal: in their language, and with no control code from a user's words."""

from collections.abc import Sequence
from typing import TypeAlias

import click

from app.exports.plain_text import printable, text_width
from app.language import translated
from nrw.values.phrases import phrase

Rows: TypeAlias = Sequence[Sequence[str]]


def readable(text: str) -> str:
    return printable(translated(text))


def show(text: str = "", colour: str | None = None, *, bold: bool = False, err: bool = False) -> None:
    click.secho(readable(text), fg=colour, bold=bold, err=err)


def show_rows(rows: Rows, indent: str = "", *, err: bool = False) -> None:
    cells = [list(map(readable, row)) for row in rows]
    widths = [max(map(text_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (width - text_width(cell)) for cell, width in zip(row, widths, strict=True))
        click.echo(indent + "  ".join(padded).rstrip(), err=err)


def note(text: str) -> None:
    show(phrase("Note: {text}", text=text), err=True)


def warn(text: str) -> None:
    show(phrase("Warning: {text}", text=text), "yellow", err=True)


def fault(text: str) -> None:
    show(phrase("Error: {text}", text=text), "red", err=True)
