"""Which files of a folder were saved after a given moment, and are finished. They are only ever read."""

import contextlib
import hashlib
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from app.files.text import MAX_BYTES

# An analyser also saves pictures and its own state, and writes under a temporary name first.
_SWEEP_FILE = re.compile(r"[^.~].*\.(s[0-9]{1,2}p|snp|ts|csv|cti|citi|mdf|txt|dat|prn)", re.IGNORECASE)
_MOST_REMEMBERED = 50  # Of the newest old files, by their content.
QUIET_SECONDS = 1.0
_LONGER = 3  # Times as long, where nothing else shows that the file has reached its end.


class _Stamp(NamedTuple):
    changed: int
    size: int


@dataclass(frozen=True)
class Content:
    size: int
    digest: bytes

    @classmethod
    def of(cls, data: bytes) -> "Content":
        return cls(len(data), hashlib.sha256(data).digest())

    def begins(self, data: bytes) -> bool:
        return Content.of(data[: self.size]) == self


@dataclass(frozen=True)
class Arrival:
    path: Path
    content: Content
    is_old: bool
    """It was begun before the moment, or is a copy of a file from before."""


class NewFiles:
    """Clocks differ between an analyser and this computer, so no file's date is compared with the time."""

    def __init__(self, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self.folder, self._clock = folder, clock
        self._dealt_with: set[tuple[Path, _Stamp]] = set()
        self._old: dict[tuple[Path, _Stamp], Content] = {}
        self._first_seen: dict[tuple[Path, _Stamp], float] = {}

    def begin(self) -> None:
        """All that is there now is old. Raises OSError, as `arrivals` does, if the folder cannot be read."""
        found = sorted(self._listing(), key=lambda each: each[1])
        self._dealt_with, self._first_seen, known, self._old = set(found), {}, self._old, {}
        for each in found[-_MOST_REMEMBERED:]:
            with contextlib.suppress(OSError):
                self._old[each] = known.get(each) or Content.of(_read(each[0]))

    def arrivals(self, *, length_is_known: bool) -> list[Arrival]:
        """The files that have come to rest since the last call. None while another is still changing."""
        now, fresh = self._clock(), [each for each in self._listing() if each not in self._dealt_with]
        self._first_seen = {each: self._first_seen.get(each, now) for each in fresh}
        rested = now - max(self._first_seen.values(), default=now)
        if rested < QUIET_SECONDS or not fresh:
            return []
        try:
            read = {each: _read(each[0]) for each in fresh}
        except OSError:  # On Windows, its writer still has it open.
            return []
        whole = length_is_known and all(data.rstrip(b"\0\x1a").endswith(b"\n") for data in read.values())
        if not (whole or rested >= _LONGER * QUIET_SECONDS):
            return []
        arrived = [
            Arrival(each[0], Content.of(data), self._is_old(each, data)) for each, data in read.items()
        ]
        self._dealt_with.update(fresh)
        return arrived

    def _is_old(self, found: tuple[Path, _Stamp], data: bytes) -> bool:
        path, content = found[0], Content.of(data)
        begun = [each for each, old in self._old.items() if each[0] == path and old.begins(data)]
        for each in begun:  # So that saving it once more will do.
            self._old[each] = content
        return bool(begun) or content in self._old.values()

    def _listing(self) -> list[tuple[Path, _Stamp]]:
        found = []
        for path in self.folder.iterdir():
            with contextlib.suppress(OSError):  # It has just been renamed.
                if _SWEEP_FILE.fullmatch(path.name) and path.is_file():
                    status = path.stat()
                    found.append((path, _Stamp(status.st_mtime_ns, status.st_size)))
        return found


def is_unchanged(arrival: Arrival) -> bool:
    try:
        return Content.of(_read(arrival.path)) == arrival.content
    except OSError:
        return False


def has_grown(arrival: Arrival) -> bool:
    """Whether it was not finished after all. A file that is saved afresh does not begin as it did."""
    try:
        return arrival.path.stat().st_size > arrival.content.size and arrival.content.begins(
            _read(arrival.path)
        )
    except OSError:
        return False


def _read(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(MAX_BYTES + 1)
