"""Results that no longer hold. They may have been signed, so they are moved aside and never deleted."""

import contextlib
import itertools
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from app.errors import StorageError
from app.session.records import Session
from app.session.store import Store
from nrw.values.phrases import listed, phrase

SUPERSEDED_FOLDER = "superseded"


def set_aside(store: Store[Session], files: Sequence[Path]) -> None:
    """Into a new folder named by the time. One that will not move does not hold back the others."""
    stuck = list(files)
    with contextlib.suppress(OSError, StorageError):
        store.lock()
        folder = _new_folder(store.writable(SUPERSEDED_FOLDER))
        for path in files:
            with contextlib.suppress(OSError):
                path.rename(folder / path.name)
                stuck.remove(path)
        if len(stuck) == len(files):
            folder.rmdir()
    if stuck:
        raise StorageError(
            phrase(
                "Out of date, but could not be moved aside: {names} in {folder}. Do not use those values. "
                "Close any program that has them open, check that the folder can be written to, and try "
                "again.",
                names=listed(each.name for each in stuck),
                folder=store.folder,
            )
        )


def _new_folder(parent: Path) -> Path:
    stamp = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    names = itertools.chain([stamp], (f"{stamp}-{count}" for count in itertools.count(2)))
    folder = next(parent / each for each in names if not (parent / each).exists())
    folder.mkdir(parents=True)
    return folder
