"""The geometry of a measurement, from what the user gave and what its files state."""

import math
from dataclasses import dataclass

from app.files.choices import Choices
from app.files.reading import Reading
from app.quantities import StatedWaist
from nrw import FREE_SPACE, InputError, TwoPort
from nrw.values.fixture import Fixture, Planes
from nrw.waves.planes import to_faces

_NEGLIGIBLE = 1e-9  # Metres: what a subtraction leaves of two equal lengths.


@dataclass(frozen=True)
class Geometry:
    thickness: float
    fixture: Fixture
    planes: Planes
    offset: float
    back_offset: float
    notes: tuple[str, ...]
    """What was taken from the file, and what it states in vain."""


def geometry_of(
    stack: Reading, choices: Choices, neighbours: float, fixture: Fixture | None = None
) -> Geometry:
    """A choice overrules the file. `neighbours` is the thickness of the front and back layers together."""
    fixture = choices.fixture or stack.fixture or fixture or FREE_SPACE
    planes = choices.planes or stack.planes or fixture.usual_planes
    stated_thickness = None if stack.thickness is None else stack.thickness - neighbours
    thickness = _thickness(stack, stated_thickness) if choices.thickness is None else choices.thickness
    offset = (stack.offset or 0.0) if choices.offset is None else choices.offset
    stated_back = _air_behind(stack, offset + neighbours + thickness) if planes == "faces" else None
    back_offset = (stated_back or 0.0) if choices.back_offset is None else choices.back_offset

    less = f" ({millimetres(stack.thickness or 0)} less the other layers)" if neighbours else ""
    facts = [
        (choices.thickness, stated_thickness, f"thickness {millimetres(stated_thickness or 0)}{less}"),
        (choices.fixture, stack.fixture, f"fixture {stack.fixture and stack.fixture.name}"),
        (choices.planes, stack.planes, f"planes '{stack.planes}'"),
        (choices.offset, stack.offset, f"offset {millimetres(stack.offset or 0)}"),
        (choices.back_offset, stated_back, f"back offset {millimetres(stated_back or 0)}"),
    ]
    taken = [text for given, stated, text in facts if given is None and stated is not None]
    overruled = [text for given, stated, text in facts if _differ(given, stated)]
    notes = [f"Taken from {stack.capture.name}: {', '.join(taken)}."] if taken else []
    if overruled:
        notes.append(f"{stack.capture.name} states {', '.join(overruled)}, but what you gave is used.")
    return Geometry(thickness, fixture, planes, offset, back_offset, tuple(notes))


def layer_at_planes(layer: Reading, thickness: float, fixture: Fixture, planes: Planes) -> TwoPort:
    """The capture of a front or back layer, moved from the planes that its file states to `planes`."""
    if layer.planes in (None, planes) and not (layer.offset or layer.holder_length):
        return layer.capture
    offset = layer.offset or 0.0
    behind = _air_behind(layer, offset + thickness) or 0.0
    at_faces = to_faces(layer.capture, fixture, layer.planes or planes, thickness, offset, behind)
    return at_faces if planes == "faces" else to_faces(at_faces, fixture, "faces", thickness, 0.0, thickness)


def require_same_wave(name: str, stated: Fixture | None, used: Fixture) -> None:
    """A layer's S-parameters hold only for the wave that they were measured with."""
    # Free space and coax carry the same wave, and a broad wall may come from a rounded cut-off.
    if stated and not math.isclose(stated.cutoff_wavenumber, used.cutoff_wavenumber, rel_tol=0.01):
        raise InputError(
            f"{name} was measured in the fixture {stated.name}, but the stack is in {used.name}. Measure "
            "that layer in the same fixture, or give its ε."
        )


def require_beam(waist: StatedWaist, fixture: Fixture) -> None:
    if waist not in (None, "none") and fixture != FREE_SPACE:
        raise InputError(
            f"The fixture {fixture.name} guides its wave, so it has no beam. Leave out the waist: it is only "
            "for free space."
        )


def millimetres(metres: float) -> str:
    """With every digit that was stated."""
    return f"{round(metres * 1e3, 6):.6g} mm"


def _thickness(stack: Reading, stated: float | None) -> float:
    if stated is None:
        raise InputError(
            f"{stack.capture.name} does not state a thickness. Give it, as in --thickness 0.79mm."
        )
    if stated < _NEGLIGIBLE:
        raise InputError(
            f"{stack.capture.name} states {millimetres(stack.thickness or 0)} for all that was measured, "
            "which leaves nothing for the layer under test. Give its thickness with --thickness."
        )
    return stated


def _air_behind(reading: Reading, filled: float) -> float | None:
    return None if reading.holder_length is None else reading.holder_length - filled


def _differ(given: object, stated: object) -> bool:
    if isinstance(given, float) and isinstance(stated, float):
        return abs(given - stated) > _NEGLIGIBLE
    return None not in (given, stated) and given != stated
