"""What was worked out from sessions before. It may be deleted at any time: the sessions are the truth."""

import contextlib
import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from app.errors import StorageError
from app.exports.keys import software_version
from app.files.atomic import write_atomically
from app.session.home import settings_folder

T = TypeVar("T")


def stamp_of(paths: Iterable[Path | str]) -> str:
    """It changes whenever one of these does, or comes or goes."""
    marks = []
    for path in paths:
        with contextlib.suppress(OSError):
            found = os.stat(path)  # noqa: PTH116
            marks.append(f"{found.st_mtime_ns}/{found.st_ctime_ns}/{found.st_size}")
    return " ".join(marks)


class Cache(Generic[T]):
    """Of one release. Where two programs save at once, the last wins, which costs only time."""

    def __init__(self, name: str, kind: Any) -> None:
        self._path = settings_folder() / "cache" / f"{name}-{software_version()}.json"
        self._adapter, self._changed = _adapter(kind), False
        try:
            self._kept: dict[str, tuple[str, T]] = self._adapter.validate_json(self._path.read_bytes())
        except (OSError, ValueError):
            self._kept = {}

    def get(self, key: str, stamp: str, work_out: Callable[[], T], keep: Callable[[T], bool]) -> T:
        if (found := self._kept.get(key)) and found[0] == stamp:
            return found[1]
        value = work_out()
        if keep(value):
            self._kept[key], self._changed = (stamp, value), True
        return value

    def save(self) -> None:
        if self._changed:
            with contextlib.suppress(OSError, StorageError, ValueError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self._path, self._adapter.dump_json(self._kept))


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(dict[str, tuple[str, kind]])
