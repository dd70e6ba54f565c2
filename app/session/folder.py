"""The folder of a session: making one, opening one, and naming its files."""

import contextlib
import re
from pathlib import Path

from app.errors import StorageError
from app.files.atomic import storage_error
from app.session import stored
from app.session.document import Document
from app.session.logs import LOGS_FOLDER
from app.session.migration import migrated_session
from app.session.packing import packed, unpacked
from app.session.records import Session
from app.session.store import InUseError, Store
from nrw import InputError
from nrw.values.phrases import phrase

SESSION = Document("session", 3, stored.Session, packed, unpacked, migrated_session)
RESULT_FILE = "result.csv"
REPORT_FILE = "report.html"


def read_session(folder: Path) -> tuple[Session, tuple[str, ...]]:
    """The session and its damage, with no lock and no write."""
    return _existing(folder).read()


def open_store(folder: Path) -> Store[Session]:
    """Locked, unless the folder is read-only: that still opens, and the first write says so."""
    store = _existing(folder)
    try:
        store.lock()
    except InUseError:
        raise
    except StorageError:
        pass
    return store


def create_store(folder: Path, session: Session) -> Store[Session]:
    store = Store(folder.absolute(), SESSION)
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(phrase("{folder} is a file. Name a new folder for the session.", folder=folder))
    except OSError as error:
        raise storage_error(folder, error) from error
    _require_unused(store)
    store.lock()
    try:
        _require_unused(store)  # Another program may have been quicker.
        store.write(session)
    except BaseException:
        store.unlock()
        raise
    return store


def stored_files(folder: Path) -> list[Path]:
    """The list and the data files of a session, which no output may replace."""
    own = _existing(folder).folder
    return [own / SESSION.file, *own.glob("*/*.s2p"), *own.glob(f"{LOGS_FOLDER}/*.csv")]


def next_capture_number(folder: Path, session: Session) -> int:
    """Past every file there: a kill can leave one that the session does not list."""
    numbers = [capture.number for capture in session.captures]
    with contextlib.suppress(OSError):
        numbers += [int(found[0]) for name in _captures(folder) if (found := re.match(r"[0-9]{1,9}", name))]
    return max(numbers, default=0) + 1


def _captures(folder: Path) -> list[str]:
    return [path.name for path in (folder / "captures").glob("*.s2p")]


def _require_unused(store: Store[Session]) -> None:
    """A session that never got as far as a capture may be begun again."""
    folder = store.folder
    if _captures(folder) or (store.exists and store.read()[0].captures):
        raise InputError(
            phrase("{folder} already holds a session, which is kept. Choose a new folder.", folder=folder)
        )
    for name in (RESULT_FILE, REPORT_FILE):
        if (folder / name).exists():
            raise InputError(
                phrase(
                    "{folder} holds a {name}, which a session would replace. Choose a new folder.",
                    folder=folder,
                    name=name,
                )
            )


def _existing(folder: Path) -> Store[Session]:
    store = Store((folder.parent if folder.name == SESSION.file else folder).absolute(), SESSION)
    if not store.exists:
        cause = phrase("holds no {file}", file=SESSION.file) if folder.exists() else phrase("does not exist")
        raise InputError(
            phrase("{folder} {cause}. Give the folder of a saved session.", folder=folder, cause=cause)
        )
    return store
