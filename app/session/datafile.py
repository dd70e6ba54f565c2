"""A sweep together with the Touchstone file that holds it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from nrw import TwoPort


@dataclass(frozen=True)
class DataFile:
    """It stays whole in memory, so it can be written to another folder when the first one fails."""

    file: str
    """The path inside its folder, with forward slashes."""
    sha256: str
    sweep: TwoPort | None = field(default=None, compare=False, repr=False)
    """None if the file is missing or damaged."""
    text: bytes = field(default=b"", compare=False, repr=False)

    @classmethod
    def of(cls, sweep: TwoPort, file: str | None = None, comments: Sequence[str] = ()) -> "DataFile":
        """With no `file`, it is a layer's, and is named after its content."""
        from app.files import touchstone_text

        text = touchstone_text(sweep, comments).encode()
        digest = checksum(text)
        return cls(file or f"layers/{digest[:16]}.s2p", digest, sweep, text)


def checksum(text: bytes) -> str:
    # Copying between systems may change the line ends, which is no damage.
    return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()
