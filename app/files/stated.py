"""What a file says of its own sample and set-up."""

from dataclasses import dataclass

from nrw.fixture import Fixture, Planes


@dataclass(frozen=True, kw_only=True)
class Stated:
    """Lengths are in metres. None is for what the file does not say."""

    sample: str | None = None
    thickness: float | None = None
    """Of all that stood in the holder."""
    offset: float | None = None
    back_offset: float | None = None
    fixture: Fixture | None = None
    planes: Planes | None = None
    raw: bool = False
    """The data still need a calibration."""
    simulated: bool = False
