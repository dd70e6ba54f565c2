"""What a file says of its own sample and set-up: MCK headers, Keysight's materials text, our captures."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from app.files.text import PADDING, Line, TextFile, words
from app.quantities import parse_fixture, parse_frequency, parse_length
from nrw import COAX, InputError, waveguide
from nrw.values.fixture import SPEED_OF_LIGHT, Fixture, Planes

_STATEMENT = re.compile(r"[!#% ]*([a-z ]+?) ?(?:[\[(](\w+)[\])] ?)?=[ ,]*(.+)")


@dataclass(frozen=True, kw_only=True)
class Stated:
    """Lengths are in metres. None is for what the file does not say."""

    sample: str | None = None
    thickness: float | None = None
    """Of all that stood in the holder."""
    offset: float | None = None
    holder_length: float | None = None
    """From plane 1 to plane 2."""
    fixture: Fixture | None = None
    planes: Planes | None = None
    raw: bool = False
    """The data still need a calibration."""
    simulated: bool = False
    plane_wave: bool = False
    """A layer that was worked out from a stack, with the beam taken out."""

    @property
    def calibrated(self) -> bool:
        """Only calibrated data have planes to state."""
        return self.planes is not None and not self.raw


def _length(text: str) -> float:
    return parse_length(text.replace(",", "."))  # No program groups thousands here.


def _thickness(text: str) -> float | None:
    return _length(text) or None  # Zero is a field left unfilled.


def _holder(cutoff: str) -> Fixture:
    hertz = parse_frequency(cutoff.replace(",", "."))
    return waveguide(SPEED_OF_LIGHT / (2 * hertz)) if hertz else COAX


def _planes(text: str) -> str:
    if text not in get_args(Planes):
        raise InputError(f"'{text}' is neither bench nor faces.")
    return text


_KEYS: dict[str, tuple[str, Callable[[str], object]]] = {
    "thickness": ("thickness", _thickness),
    "fixture": ("fixture", parse_fixture),
    "planes": ("planes", _planes),
    "raw": ("raw", "yes".__eq__),
    "simulated": ("simulated", "yes".__eq__),
    "plane wave": ("plane_wave", "yes".__eq__),
    "sample thickness": ("thickness", _thickness),
    "distance to sample": ("offset", _length),
    "sample holder length": ("holder_length", _thickness),
    "sample holder fco": ("fixture", _holder),
}
# These could stand in anyone's comment, with any meaning. The others cannot, and must be readable.
_COMMON_WORDS = ("thickness", "sample thickness", "fixture", "planes")


def read_stated(file: TextFile, head: Sequence[Line]) -> tuple[Stated, tuple[str, ...]]:
    """The statements in a file's head, and a note for each that could not be understood."""
    found: dict[str, Any] = {}
    notes = []
    for number, raw in head:
        text = words(raw[:300])
        if "swissto12 mck" in text and "=" not in text:
            found["planes"] = "faces"
        if not (statement := _STATEMENT.fullmatch(text)):
            continue
        key, unit, value = statement.groups()
        if key == "name":
            found["sample"] = raw.partition("=")[2].strip(PADDING) or None
        elif key in _KEYS:
            field, parse = _KEYS[key]
            try:
                found[field] = parse(value + (unit or ""))
            except InputError as error:
                if key not in _COMMON_WORDS:
                    raise file.fault(number, str(error)) from error
                notes.append(
                    f"The {key} on line {number} of {file.path.name} is not understood, and not used."
                )
    if found.get("holder_length"):
        found["planes"] = "faces"
    return Stated(**found), tuple(notes)
