"""A sweep together with the Touchstone file that holds it."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from app.files import Hints, read_file, touchstone_text
from app.files.text import MAX_BYTES
from nrw import InputError, TwoPort
from nrw.values.phrases import phrase

NAMED_BY_CONTENT = ("layers/", "standards/")
_PLAIN_NAME = re.compile(r"(captures|layers|standards)/[a-z0-9][a-z0-9-]{0,80}\.s2p")
# A file with the right checksum is as it was written, however odd its numbers look.
_AS_WRITTEN = Hints(frequency_unit="Hz", data_format="ri")


@dataclass(frozen=True)
class DataFile:
    """It stays whole in memory, so it can be written to another folder when the first one fails."""

    file: str
    """The path inside its folder, with forward slashes."""
    sha256: str
    weak_points: tuple[int, ...] = ()
    """Of a calibrated sweep: the points at which its calibration was weak."""
    sweep: TwoPort | None = field(default=None, compare=False, repr=False)
    """None if the file is missing or damaged."""
    text: bytes = field(default=b"", compare=False, repr=False)

    @classmethod
    def of(
        cls, sweep: TwoPort, file: str | None = None, comments: Sequence[str] = (), **stated: Any
    ) -> "DataFile":
        """With no `file`, it is a layer's, and is named after its content. `stated` goes into its header."""
        text = touchstone_text(sweep, comments, **stated).encode()
        digest = _checksum(text)
        weak = (
            () if sweep.weak_calibration is None else tuple(np.flatnonzero(sweep.weak_calibration).tolist())
        )
        return cls(file or f"layers/{digest[:16]}.s2p", digest, weak)._holding(sweep, text)

    def named(self, file: str) -> "DataFile":
        return replace(self, file=file, sweep=self.sweep and replace(self.sweep, name=file))

    def named_by_content(self) -> "DataFile":
        """For a standard that is kept beside those of other sessions."""
        return self.named(f"standards/{self.sha256[:16]}.s2p")

    def path_in(self, folder: Path) -> Path:
        path = folder / self.file
        if not (_PLAIN_NAME.fullmatch(self.file) and path.resolve().is_relative_to(folder.resolve())):
            raise InputError(
                phrase(
                    "{file} is no data file inside {folder}, so it is not used.",
                    file=self.file,
                    folder=folder,
                )
            )
        return path

    def is_wanted_in(self, folder: Path) -> bool:
        """A capture's file is never replaced. One that is named by its content can be mended."""
        if not self.text:
            return False
        path = self.path_in(folder)
        if not path.exists():
            return True
        return self.file.startswith(NAMED_BY_CONTENT) and _checksum(_content(path)) != self.sha256

    def read_from(self, folder: Path) -> "DataFile":
        path = self.path_in(folder)
        try:
            if not path.is_file():
                raise InputError(phrase("{file} is missing.", file=self.file))
            text = _content(path)
        except OSError as error:
            raise InputError(
                phrase("{file} cannot be read: {cause}.", file=self.file, cause=error.strerror)
            ) from error
        if _checksum(text) != self.sha256:
            raise InputError(phrase("{file} is damaged, or was changed after it was saved.", file=self.file))
        return self._holding(read_file(path, _AS_WRITTEN).capture, text)

    def _holding(self, sweep: TwoPort, text: bytes) -> "DataFile":
        """Only what is stored is kept, so that a reopened session gives the very same result."""
        weak = np.isin(np.arange(sweep.frequency.size), self.weak_points) if self.weak_points else None
        return replace(self, sweep=TwoPort(sweep.frequency, sweep.s, self.file, None, weak), text=text)


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() and path.stat().st_size <= MAX_BYTES else b""


def _checksum(text: bytes) -> str:
    # Copying between systems may change the line ends, which is no damage.
    return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()
