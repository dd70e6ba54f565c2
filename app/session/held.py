"""Results that another program holds open, as Excel does on Windows. Their new values wait beside them."""

import contextlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from app.errors import StorageError
from app.session.records import Session
from app.session.store import Store
from nrw.values.phrases import phrase


def stand_in(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-new")


def has_stand_ins(folder: Path) -> bool:
    return any(any(folder.glob(pattern)) for pattern in ("result*-new.csv", "report*-new.html"))


def write_or_wait(store: Store[Session], path: Path, write: Callable[[Path], object]) -> bool:
    """Whether `path` is up to date. If not, its stand-in is."""
    waiting = store.writable(stand_in(path).name)
    try:
        write(path)
    except StorageError as error:
        # A file that its owner has made read-only is not to be replaced later either.
        if not (isinstance(error.__cause__, PermissionError) and path.is_file() and os.access(path, os.W_OK)):
            raise
        try:
            write(waiting)
        except StorageError:
            raise error from None
        return False
    if waiting.exists():
        try:
            waiting.unlink()
        except OSError as error:
            raise StorageError(
                phrase("{waiting} is out of date, and open in another program. Close it.", waiting=waiting)
            ) from error
    return True


def catch_up(held: Sequence[Path]) -> tuple[Path, ...]:
    """Put each stand-in in its place, and return the files that are still held."""
    left = list(held)
    for path in held:
        with contextlib.suppress(OSError):
            stand_in(path).replace(path)
            left.remove(path)
    return tuple(left)


def held_open(held: Sequence[Path]) -> str:
    names, waiting = (", ".join(each.name for each in paths) for paths in (held, map(stand_in, held)))
    return phrase(
        "{names} in {folder} is open in another program, such as Excel, and is out of date. Nothing is "
        "lost: the new values are in {waiting}. Close it there, and it is brought up to date: at once while "
        "the measurement is open, or later by 'slabscope report'.",
        names=names,
        folder=held[0].parent,
        waiting=waiting,
    )
