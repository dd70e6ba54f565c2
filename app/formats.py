"""Picks the format by a file's extension, and writes the file whole or not at all."""

import importlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from app.exports.record import Record, Refusal
from app.files.atomic import write_atomically
from nrw.values.errors import InputError


class Format(NamedTuple):
    description: str
    module: str
    """Loaded only when the format is asked for: workbooks and plots are slow to start."""
    writer: str
    table_writer: str | None = None


FORMATS = {
    ".csv": Format("Curves", "app.exports.text_files", "csv_file", "csv_table"),
    ".xlsx": Format("Workbook", "app.exports.workbook", "workbook_file", "workbook_table"),
    ".json": Format("Summary and curves", "app.exports.text_files", "json_file", "json_table"),
    ".s2p": Format("The layer alone, as Touchstone", "app.exports.text_files", "touchstone_file"),
    ".html": Format("Report", "app.report.page", "html_file"),
    ".png": Format("Plot", "app.report.figures", "png_file"),
    ".svg": Format("Plot, scalable", "app.report.figures", "svg_file"),
}


def export(record: Record, path: Path | str, *, inputs: Iterable[Path | str] = ()) -> None:
    """Write a result in the format that the extension names, but never over one of `inputs`."""
    chosen = check_target(path, inputs=inputs)
    write_atomically(Path(path), getattr(importlib.import_module(chosen.module), chosen.writer)(record))


def export_table(
    entries: Sequence[Record | Refusal], path: Path | str, *, inputs: Iterable[Path | str] = ()
) -> None:
    """Write the medians of several results, one to a row."""
    chosen = check_target(path, inputs=inputs, table=True)
    writer = getattr(importlib.import_module(chosen.module), str(chosen.table_writer))
    write_atomically(Path(path), writer(entries))


def check_target(path: Path | str, *, inputs: Iterable[Path | str] = (), table: bool = False) -> Format:
    """Refuse an output that cannot be right. A command can call this before it does any work."""
    path = Path(path)
    known = [suffix for suffix, each in FORMATS.items() if each.table_writer or not table]
    is_there = _same_file(path, path)  # Most outputs are new, and a batch may have thousands of inputs.
    if is_there and any(_same_file(path, Path(each)) for each in inputs):
        raise InputError(f"{path} is one of the inputs, and would be lost. Give the output another name.")
    if path.suffix.lower() not in known:
        raise InputError(
            f"The name {path} does not say how to write {'a table' if table else 'the result'}. "
            f"End it with {', '.join(known[:-1])} or {known[-1]}."
        )
    return FORMATS[path.suffix.lower()]


def _same_file(first: Path, second: Path) -> bool:
    """Also by a link, or in another letter case where the disk ignores case."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
