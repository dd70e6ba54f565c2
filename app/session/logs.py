"""The files of a session's logs. A row is added in one write, so a kill leaves every row whole."""

import codecs
import contextlib
import itertools
import os
from pathlib import Path

from app.files.atomic import storage_error, write_atomically

LOGS_FOLDER = "logs"


def log_path(folder: Path, number: int) -> Path:
    return folder / LOGS_FOLDER / f"log-{number:03d}.csv"


def begin_log(folder: Path, header: bytes, after: int) -> int:
    """Gives its number, which is above `after`. No file is written over."""
    try:
        (folder / LOGS_FOLDER).mkdir(exist_ok=True)
    except OSError as error:
        raise storage_error(folder / LOGS_FOLDER, error) from error
    number = next(each for each in itertools.count(after + 1) if not os.path.lexists(log_path(folder, each)))
    # Without the mark, Excel reads the remarks in the computer's code page.
    write_atomically(log_path(folder, number), codecs.BOM_UTF8 + header)
    return number


def add_rows(path: Path, lines: bytes) -> None:
    """All or none of them. The file is open only for this moment, so that others may copy it."""
    try:
        with path.open("r+b", buffering=0) as stream:
            end = stream.seek(0, os.SEEK_END)
            try:
                written = 0
                while written < len(lines):  # A disk that is nearly full takes a part, and then says why.
                    written += stream.write(lines[written:])
                os.fsync(stream.fileno())
            except OSError:
                with contextlib.suppress(OSError):
                    stream.truncate(end)
                raise
    except OSError as error:
        raise storage_error(path, error) from error
