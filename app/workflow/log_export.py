"""A copy of a log, or its plot, wherever the user wants it."""

from pathlib import Path

from app.exports.log_history import read_log
from app.files.atomic import storage_error, write_atomically
from app.formats import check_target
from app.processes import aside
from app.session.logs import LOGS_FOLDER
from nrw import InputError
from nrw.values.phrases import phrase

LOG_FORMATS = {".csv": phrase("Rows"), ".png": phrase("Plot"), ".svg": phrase("Plot, scalable")}


def check_log_target(path: Path, session: Path) -> None:
    if path.suffix.lower() not in LOG_FORMATS:
        raise InputError(
            phrase(
                "The name {path} does not say how to write the log. End it with .csv, .png or .svg.",
                path=path,
            )
        )
    check_target(path, inputs=[*session.glob("*.csv"), *(session / LOGS_FOLDER).glob("*.csv")])


def export_log(source: Path, path: Path) -> None:
    check_log_target(path, source.parent.parent)
    if (kind := path.suffix.lower()[1:]) != "csv":
        write_atomically(path, aside(_plot, source, kind))
        return
    try:
        rows = source.read_bytes()
    except OSError as error:
        raise storage_error(path, error) from error
    write_atomically(path, rows[: rows.rfind(b"\n") + 1])


def _plot(source: Path, kind: str) -> bytes:
    from app.report.log_figure import log_plot  # Plots are slow to start.

    history = read_log(source)
    if not history.rows:
        raise InputError(phrase("The log {path} has no values to plot.", path=source))
    return log_plot(history, kind)
