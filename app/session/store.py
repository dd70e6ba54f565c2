"""A folder of data files with one JSON file that lists them. A kill at any moment leaves it whole."""

import contextlib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Generic

from filelock import FileLock, Timeout

from app.errors import StorageError
from app.files.atomic import storage_error, write_atomically
from app.session.datafile import NAMED_BY_CONTENT, DataFile
from app.session.document import Content, Document, NewerFormatError
from nrw import InputError
from nrw.values.phrases import phrase

_PATIENCE = 3.0  # Seconds to wait for another program, which holds the lock only while it writes.


class InUseError(StorageError):
    """Another program holds the folder's lock."""


class Store(Generic[Content]):
    def __init__(self, folder: Path, document: Document[Content]) -> None:
        self.folder = folder
        self._document = document
        self._main = folder / document.file
        self._spare = folder / f"{document.file}.bak"
        # The system lets go of this lock when its holder dies, so a crash leaves none behind.
        self._lock = FileLock(folder / f"{document.name}.lock", thread_local=False)

    @property
    def exists(self) -> bool:
        try:
            return self._main.exists() or self._spare.exists()
        except OSError as error:
            raise InputError(
                phrase(
                    "{folder} cannot be read: {cause}. Check its name, and that you may open it.",
                    folder=self.folder,
                    cause=error.strerror,
                )
            ) from error

    def _is_newer(self) -> bool:
        """Whether a later release wrote it."""
        try:
            self._document.read(self._main, lambda reference: reference)
        except InputError as error:
            return isinstance(error, NewerFormatError)
        return False

    def lock(self, patience: float = 0.0) -> None:
        if self._lock.is_locked:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(timeout=patience)
        except Timeout:
            raise InUseError(
                phrase(
                    "{folder} is open in another slabscope. Close it there, or choose another folder.",
                    folder=self.folder,
                )
            ) from None
        except OSError as error:
            raise storage_error(self.folder, error) from error

    def unlock(self) -> None:
        with contextlib.suppress(OSError):  # The disk may be gone, and the lock with it.
            self._lock.release()

    def read(self, only: Collection[DataFile] | None = None) -> tuple[Content, tuple[str, ...]]:
        """What is stored, and a sentence for each file that is damaged. `only` limits the data files read."""
        damage: list[str] = []
        loaded: dict[DataFile, DataFile] = {}

        def load(reference: DataFile) -> DataFile:
            if only is not None and reference not in only:
                return reference
            if reference not in loaded:
                try:
                    loaded[reference] = reference.read_from(self.folder)
                except InputError as error:
                    loaded[reference] = reference
                    damage.append(
                        phrase("{error} Restore it from a backup, or measure it again.", error=error)
                    )
            return loaded[reference]

        try:
            return self._document.read(self._inside(self._main), load), tuple(damage)
        except NewerFormatError:
            raise
        except InputError as error:
            try:
                content = self._document.read(self._inside(self._spare), load)
            except InputError:
                raise InputError(
                    phrase(
                        "{error} Restore it from a backup. The .s2p files beside it can still be used alone.",
                        error=error,
                    )
                ) from error
            return content, (
                phrase(
                    "{error} Its spare copy, {name}, was opened instead.", error=error, name=self._spare.name
                ),
                *damage,
            )

    def write(self, content: Content) -> None:
        """Data files first, so that the JSON never lists one that is not there."""
        self.lock()
        text, files = self._document.encode(content)
        try:
            for data in files:
                if data.is_wanted_in(self.folder):
                    path = self.writable(data.file)
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_atomically(path, data.text)
            write_atomically(self.writable(self._main.name), text)
            write_atomically(self.writable(self._spare.name), text)
        except OSError as error:
            raise storage_error(self.folder, error) from error
        except InputError as error:
            raise StorageError(phrase("{error} Choose another folder.", error=error)) from error

    def change(self, how: Callable[[Content], Content], empty: Content, *, tidy: bool = False) -> None:
        """Of a folder that programs share. `tidy` then removes the data files that are no longer listed."""
        self.lock(_PATIENCE)
        try:
            content = how(self.read(only=())[0] if self.exists else empty)
            self.write(content)
            if tidy:
                self._tidy({self.folder / each.file for each in self._document.encode(content)[1]})
        finally:
            self.unlock()

    def write_if_possible(self, content: Callable[[], Content], patience: float) -> None:
        """For a convenience, whose failure must stop no work. `content` is called under the lock."""
        with contextlib.suppress(StorageError, InputError):
            self.lock(patience)
            try:
                if not self._is_newer():
                    self.write(content())
            finally:
                self.unlock()

    def _tidy(self, listed: Collection[Path]) -> None:
        for part in (self.folder / each for each in NAMED_BY_CONTENT):
            with contextlib.suppress(OSError):
                for path in () if part.is_symlink() else part.glob("*.s2p"):
                    if path not in listed:
                        path.unlink()

    def writable(self, name: str) -> Path:
        """The path of one of the folder's own files, with no link left there to lead a write outside."""
        path = self.folder / name
        try:
            if path.is_symlink():
                path.unlink()
        except OSError as error:
            raise storage_error(self.folder, error) from error
        return path

    def _inside(self, path: Path) -> Path:
        if path.resolve().parent != self.folder.resolve():
            raise InputError(
                phrase("{path} is a link to a file outside its folder, so it is not used.", path=path)
            )
        return path
