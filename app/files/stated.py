"""What a file says of its own sample and set-up: MCK headers, Keysight's materials text, our captures."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from app.files.corrections import Correction, read_corrections
from app.files.hints import Ports
from app.files.solvers import says_not_renormalised, solver_in
from app.files.text import PADDING, Line, TextFile, words
from app.quantities import parse_angle, parse_fixture, parse_frequency, parse_length
from nrw import COAX, InputError, waveguide
from nrw.values.fixture import SPEED_OF_LIGHT, Fixture, Planes
from nrw.values.phrases import phrase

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
    metal: bool = False
    """A mirror stood behind the last layer."""
    angle: float | None = None
    """Of incidence, in radians."""
    polarisation: Literal["te", "tm"] | None = None
    raw: bool = False
    """The data still need a calibration."""
    simulated: bool = False
    plane_wave: bool = False
    """A layer that was worked out from a stack, with the beam taken out."""
    solver: str | None = None
    """The field solver that wrote the file."""
    own_impedance: bool = False
    """It says that it has not renormalised the data."""
    corrections: Mapping[Ports, Correction] = field(default_factory=dict)
    """What the header says of the analyser's calibration."""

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
        raise InputError(phrase("'{text}' is not bench, faces or metal.", text=text))
    return text


def _angle(text: str) -> float:
    angle = parse_angle(text.replace(",", "."))
    if not 0 <= angle < math.pi / 2:
        raise InputError(
            phrase("An angle of incidence of {text} is not between 0° and 90°. Correct it.", text=text)
        )
    return angle


def _polarisation(text: str) -> str:
    if text not in ("te", "tm"):
        raise InputError(phrase("'{text}' is neither te nor tm.", text=text))
    return text


_KEYS: dict[str, tuple[str, Callable[[str], object]]] = {
    "thickness": ("thickness", _thickness),
    "fixture": ("fixture", parse_fixture),
    "planes": ("planes", _planes),
    "metal behind": ("metal", "yes".__eq__),
    "angle of incidence": ("angle", _angle),
    "polarisation": ("polarisation", _polarisation),
    "polarization": ("polarisation", _polarisation),
    "raw": ("raw", "yes".__eq__),
    "simulated": ("simulated", "yes".__eq__),
    "plane wave": ("plane_wave", "yes".__eq__),
    "sample thickness": ("thickness", _thickness),
    "distance to sample": ("offset", _length),
    "sample holder length": ("holder_length", _thickness),
    "sample holder fco": ("fixture", _holder),
}
# These could stand in anyone's comment, with any meaning. The others cannot, and must be readable.
_COMMON_WORDS = ("thickness", "sample thickness", "fixture", "planes", "polarisation", "polarization")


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
            name, parse = _KEYS[key]
            try:
                found[name] = parse(value + (unit or ""))
            except InputError as error:
                if key not in _COMMON_WORDS:
                    raise file.fault(number, str(error)) from error
                notes.append(
                    phrase(
                        "The {key} on line {number} of {name} is not understood, and not used.",
                        key=key,
                        number=number,
                        name=file.path.name,
                    )
                )
    if found.get("holder_length"):
        found["planes"] = "faces"
    if found.get("planes") == "metal":
        found["metal"] = True
    if solver := solver_in(head):
        # A solver has no bench: its ports are moved to the faces, or stand at a distance from them.
        found = {"planes": "faces", **found, "solver": solver, "simulated": True}
        found["own_impedance"] = says_not_renormalised(head)
    elif "planes" not in found:
        found["corrections"] = read_corrections(head)
    return Stated(**found), tuple(notes)
