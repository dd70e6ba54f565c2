"""The laboratory's name and place, and the report numbers that it has given out."""

import contextlib
import re
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from app.errors import StorageError
from app.exports.job import Laboratory
from app.files.atomic import storage_error, write_atomically
from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.packing import packed, unpacked
from app.session.store import Store
from nrw import InputError
from nrw.values.phrases import phrase

LABORATORY = Document("laboratory", 1, stored.Laboratory, packed, unpacked)
NUMBER = r"(?:SIM-)?[A-Z0-9]{4}-[0-9]{4}-[0-9]{4,9}"

_NAME = re.compile(rf"({NUMBER})-r([0-9]{{1,9}})")
_LETTERS = "23456789BCDFGHJKMNPQRTVWXZ"  # None that is misread, and no vowel to spell a word with.
_PATIENCE = 20.0  # Seconds to wait for another program, which holds the lock only while it counts.


def remembered_laboratory() -> Laboratory:
    try:
        return Store(settings_folder(), LABORATORY).read()[0]
    except InputError:
        return Laboratory()


def remember_laboratory(laboratory: Laboratory) -> None:
    Store(settings_folder(), LABORATORY).write_if_possible(lambda: laboratory, patience=1.0)


def reserve_number(year: int, seen: Iterable[str], *, simulated: bool) -> str:
    """The next of the year, such as K7QF-2026-0012. The code in front tells this computer from others.

    `seen` names reports that exist, in case the register was put back from an older backup.
    """
    with _register() as folder:
        stem = f"{'SIM-' if simulated else ''}{_code(folder)}-{year}-"
        used = [number for number, _ in _parts([*seen, *_names(folder)]) if number.startswith(stem)]
        number = f"{stem}{max((int(each.removeprefix(stem)) for each in used), default=0) + 1:04}"
        write_atomically(folder / f"{number}-r1.reserved", b"")
    return number


def reserve_revision(number: str, last: int) -> tuple[int, int]:
    """A new revision, and the one that it replaces. A copy of the session may have gone past `last`."""
    with _register() as folder:
        taken, issued = (
            max([last, *(revision for each, revision in _parts(_names(folder, state)) if each == number)])
            for state in ("*", "issued")
        )
        write_atomically(folder / f"{number}-r{taken + 1}.reserved", b"")
    return taken + 1, issued


def settle(name: str, *, issued: bool) -> None:
    """What was not issued is free again. A kill leaves it reserved, and so only makes a gap."""
    reserved = _folder() / f"{name}.reserved"
    with contextlib.suppress(OSError, StorageError), _register():
        if issued:
            reserved.replace(reserved.with_suffix(".issued"))
        else:
            reserved.unlink()


def _folder() -> Path:
    return settings_folder() / "report-numbers"


@contextlib.contextmanager
def _register() -> Iterator[Path]:
    folder = _folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "register.lock", timeout=_PATIENCE):
            yield folder
    except Timeout:
        raise StorageError(
            phrase("Another slabscope is giving out a report number. Wait a moment, and try again.")
        ) from None
    except OSError as error:
        raise storage_error(folder, error) from error


def _code(folder: Path) -> str:
    """Drawn once. If it is lost, a new one keeps the new numbers apart from the old."""
    path = folder / "code.txt"
    kept = path.read_text(encoding="ascii", errors="replace").strip() if path.exists() else ""
    if re.fullmatch("[A-Z0-9]{4}", kept):
        return kept
    code = "".join(secrets.choice(_LETTERS) for _ in range(4))
    write_atomically(path, f"{code}\n".encode())
    return code


def _names(folder: Path, state: str = "*") -> list[str]:
    return [path.stem for path in folder.glob(f"*.{state}")]


def _parts(names: Iterable[str]) -> list[tuple[str, int]]:
    return [(found[1], int(found[2])) for name in names if (found := _NAME.fullmatch(name))]
