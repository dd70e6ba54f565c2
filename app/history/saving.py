"""Writes a comparison or a control chart in the format that the file's extension names."""

from collections.abc import Mapping
from pathlib import Path

from app.formats import Format, check_format, write_as
from app.session.folder import RESULT_FILE, SESSION
from nrw.values.phrases import phrase

_FIGURES = "app.report.past_figures"
COMPARISON_FORMATS = {
    ".xlsx": Format(phrase("Workbook, with the curves"), "app.exports.past", "workbook_file"),
    ".csv": Format(phrase("Table"), "app.exports.past", "csv_file"),
    ".json": Format(phrase("Summaries"), "app.exports.past", "json_file"),
    ".png": Format(phrase("Plot"), _FIGURES, "overlay_png"),
    ".svg": Format(phrase("Plot, scalable"), _FIGURES, "overlay_svg"),
}
CONTROL_FORMATS = {
    ".xlsx": Format(phrase("Workbook"), "app.exports.control", "workbook_file"),
    ".csv": Format(phrase("Table"), "app.exports.control", "csv_file"),
    ".json": Format(phrase("Summary"), "app.exports.control", "json_file"),
    ".png": Format(phrase("Plot"), _FIGURES, "control_png"),
    ".svg": Format(phrase("Plot, scalable"), _FIGURES, "control_svg"),
}


def check_output(path: Path, formats: Mapping[str, Format]) -> Format:
    """It must not replace a session's own files."""
    own = [path.parent / name for name in (SESSION.file, RESULT_FILE)]
    return check_format(path, formats, own if own[0].exists() else ())


def save(subject: object, path: Path, formats: Mapping[str, Format]) -> None:
    write_as(check_output(path, formats), subject, path)
