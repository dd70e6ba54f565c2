"""Picks the format by a file's extension, and writes the file whole or not at all."""

import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from app.exports.job import ISSUE_FILE
from app.exports.record import Record, Refusal
from app.files.atomic import write_atomically
from app.processes import aside
from nrw.values.errors import InputError
from nrw.values.phrases import listed, phrase, sentences

if TYPE_CHECKING:
    from app.exports.prediction import PredictionRecord


class Format(NamedTuple):
    description: str
    module: str
    """Loaded only when the format is asked for: workbooks and plots are slow to start."""
    writer: str
    table_writer: str | None = None


FORMATS = {
    ".csv": Format(phrase("Curves"), "app.exports.text_files", "csv_file", "csv_table"),
    ".xlsx": Format(phrase("Workbook"), "app.exports.workbook", "workbook_file", "workbook_table"),
    ".json": Format(phrase("Summary and curves"), "app.exports.text_files", "json_file", "json_table"),
    ".s2p": Format(phrase("The layer alone, as Touchstone"), "app.exports.text_files", "touchstone_file"),
    ".html": Format(phrase("Report"), "app.report.page", "html_file"),
    ".pdf": Format(phrase("Report, to print"), "app.report.printed", "pdf_file"),
    ".png": Format(phrase("Plot"), "app.report.figures", "png_file"),
    ".svg": Format(phrase("Plot, scalable"), "app.report.figures", "svg_file"),
    ".tab": Format(phrase("Material for HFSS"), "app.exports.solvers", "hfss_table"),
    ".zip": Format(phrase("Material for HFSS, with μ"), "app.exports.solvers", "hfss_datasets"),
    ".mtd": Format(phrase("Material for CST"), "app.exports.solvers", "cst_material"),
}
PREDICTION_FORMATS = {
    ".html": Format(phrase("Report"), "app.report.prediction_page", "html_file"),
    ".csv": Format(phrase("Curves against frequency"), "app.exports.prediction_files", "csv_file"),
    ".xlsx": Format(phrase("Workbook"), "app.exports.prediction_workbook", "workbook_file"),
    ".json": Format(phrase("Summary and curves"), "app.exports.prediction_files", "json_file"),
    ".s2p": Format(phrase("The stack, as Touchstone"), "app.exports.prediction_files", "touchstone_file"),
    ".png": Format(phrase("Plot"), "app.report.prediction_figure", "png_file"),
    ".svg": Format(phrase("Plot, scalable"), "app.report.prediction_figure", "svg_file"),
}


def export(record: Record, path: Path | str, *, inputs: Iterable[Path | str] = ()) -> None:
    """Write a result in the format that the extension names, but never over one of `inputs`."""
    write_as(check_target(path, inputs=inputs), record, Path(path))


def export_prediction(record: "PredictionRecord", path: Path | str) -> None:
    write_as(check_target(path, inputs=record.inputs, prediction=True), record, Path(path))


def export_table(
    entries: Sequence[Record | Refusal], path: Path | str, *, inputs: Iterable[Path | str] = ()
) -> None:
    """Write the medians of several results, one to a row."""
    chosen = check_target(path, inputs=inputs, table=True)
    write_atomically(Path(path), _content(chosen.module, str(chosen.table_writer), entries))


def write_as(chosen: Format, subject: object, path: Path) -> None:
    write_atomically(path, aside(_content, chosen.module, chosen.writer, subject))


def _content(module: str, writer: str, subject: object) -> bytes:
    return getattr(importlib.import_module(module), writer)(subject)


def check_target(
    path: Path | str, *, inputs: Iterable[Path | str] = (), table: bool = False, prediction: bool = False
) -> Format:
    """Refuse an output that cannot be right. A command can call this before it does any work."""
    return check_format(Path(path), PREDICTION_FORMATS if prediction else FORMATS, inputs, table=table)


def check_format(
    path: Path, formats: Mapping[str, Format], inputs: Iterable[Path | str], *, table: bool = False
) -> Format:
    known = [suffix for suffix, each in formats.items() if each.table_writer or not table]
    is_there = _same_file(path, path)  # Most outputs are new, and a batch may have thousands of inputs.
    if is_there and any(_same_file(path, Path(each)) for each in inputs):
        raise InputError(
            phrase("{path} is one of the inputs, and would be lost. Give the output another name.", path=path)
        )
    if is_there and (Path(os.path.realpath(path)).parent / ISSUE_FILE).exists():
        raise InputError(
            phrase(
                "{path} belongs to an issued report, which is never replaced. Choose another name.", path=path
            )
        )
    if path.suffix.lower() not in known:
        raise InputError(
            sentences(
                phrase("The name {path} does not say how to write a table.", path=path)
                if table
                else phrase("The name {path} does not say how to write the result.", path=path),
                phrase("End it with {endings} or {last}.", endings=listed(known[:-1]), last=known[-1]),
            )
        )
    return formats[path.suffix.lower()]


def _same_file(first: Path, second: Path) -> bool:
    """Also by a link, or in another letter case where the disk ignores case."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
