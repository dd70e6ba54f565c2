"""The geometry of a measurement, from what the user gave and what its files state."""

import math
from dataclasses import dataclass

from app.files.choices import Choices
from app.files.reading import Reading
from app.quantities import StatedWaist
from nrw import FREE_SPACE, InputError, TwoPort
from nrw.values.fixture import Fixture, Planes, Polarisation
from nrw.values.phrases import listed, phrase
from nrw.waves.planes import to_faces

_NEGLIGIBLE = 1e-9  # Metres: what a subtraction leaves of two equal lengths.
_SAME_ANGLE = math.radians(0.01)


@dataclass(frozen=True)
class Geometry:
    thickness: float
    fixture: Fixture
    planes: Planes
    offset: float
    back_offset: float
    metal: bool
    angle: float
    polarisation: Polarisation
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
    metal = choices.metal or stack.metal or planes == "metal"
    angle = (stack.angle or 0.0) if choices.angle is None else choices.angle
    polarisation = choices.polarisation or stack.polarisation
    if angle and polarisation is None:
        raise InputError(
            phrase(
                "At an angle the result depends on the polarisation. Give --polarisation te if the electric "
                "field lies along the axis that the sample is turned about, or else --polarisation tm."
            )
        )
    behind = planes == "faces" and not metal
    stated_back = _air_behind(stack, offset + neighbours + thickness) if behind else None
    back_offset = (stated_back or 0.0) if choices.back_offset is None else choices.back_offset

    less = (
        phrase(" ({length} less the other layers)", length=millimetres(stack.thickness or 0))
        if neighbours
        else ""
    )
    facts = [
        (
            choices.thickness,
            stated_thickness,
            phrase("thickness {length}{less}", length=millimetres(stated_thickness or 0), less=less),
        ),
        (
            choices.fixture,
            stack.fixture,
            phrase("fixture {fixture}", fixture=stack.fixture and stack.fixture.name),
        ),
        (choices.planes, stack.planes, phrase("planes '{planes}'", planes=stack.planes)),
        (choices.offset, stack.offset, phrase("offset {length}", length=millimetres(stack.offset or 0))),
        (
            choices.back_offset,
            stated_back,
            phrase("back offset {length}", length=millimetres(stated_back or 0)),
        ),
        (choices.metal or None, stack.metal or None, phrase("metal behind the stack")),
        (choices.angle, stack.angle, phrase("angle {degrees}", degrees=_degrees(stack.angle))),
        (
            choices.polarisation,
            stack.polarisation,
            phrase("polarisation {polarisation}", polarisation=stack.polarisation),
        ),
    ]
    taken = [text for given, stated, text in facts if given is None and stated is not None]
    overruled = [text for given, stated, text in facts if _differ(given, stated)]
    notes = (
        [phrase("Taken from {name}: {values}.", name=stack.capture.name, values=listed(taken))]
        if taken
        else []
    )
    if overruled:
        notes.append(
            phrase(
                "{name} states {values}, but what you gave is used.",
                name=stack.capture.name,
                values=listed(overruled),
            )
        )
    return Geometry(
        thickness, fixture, planes, offset, back_offset, metal, angle, polarisation or "te", tuple(notes)
    )


def layer_at_planes(layer: Reading, thickness: float, fixture: Fixture, planes: Planes) -> TwoPort:
    """The capture of a front or back layer, moved from the planes that its file states to `planes`."""
    if layer.metal:
        raise InputError(
            phrase(
                "{name} was measured on metal, so it does not show what passes that layer. Measure the "
                "layer without the metal, or give its ε.",
                name=layer.capture.name,
            )
        )
    planes, angle = fixture.usual_planes if planes == "metal" else planes, layer.angle or 0.0
    if layer.planes in (None, planes) and not (layer.offset or layer.holder_length):
        return layer.capture
    offset = layer.offset or 0.0
    behind = _air_behind(layer, offset + thickness) or 0.0
    at_faces = to_faces(layer.capture, fixture, layer.planes or planes, thickness, offset, behind, angle)
    return (
        at_faces
        if planes == "faces"
        else to_faces(at_faces, fixture, "faces", thickness, 0.0, thickness, angle)
    )


def require_same_wave(name: str, stated: Fixture | None, used: Fixture) -> None:
    """A layer's S-parameters hold only for the wave that they were measured with."""
    # Free space and coax carry the same wave, and a broad wall may come from a rounded cut-off.
    if stated and not math.isclose(stated.cutoff_wavenumber, used.cutoff_wavenumber, rel_tol=0.01):
        raise InputError(
            phrase(
                "{name} was measured in the fixture {own}, but the stack is in {used}. Measure that layer "
                "in the same fixture, or give its ε.",
                name=name,
                own=stated.name,
                used=used.name,
            )
        )


def require_same_slant(reading: Reading, geometry: Geometry) -> None:
    """Our own files state an angle unless they are square on. Others' are taken to be as the stack."""
    angle = (reading.angle or 0.0) if reading.calibrated else reading.angle
    turned = angle is not None and not math.isclose(abs(angle), abs(geometry.angle), abs_tol=_SAME_ANGLE)
    if turned or (angle and reading.polarisation not in (None, geometry.polarisation)):
        own, used = (
            f"{_degrees(each)} {(polarisation or '').upper() * bool(each)}".strip()
            for each, polarisation in ((angle, reading.polarisation), (geometry.angle, geometry.polarisation))
        )
        raise InputError(
            phrase(
                "{name} was measured at {own}, but the stack at {used}. Measure both alike, or give that "
                "layer by its ε.",
                name=reading.capture.name,
                own=own,
                used=used,
            )
        )


def require_beam(waist: StatedWaist, fixture: Fixture) -> None:
    if waist not in (None, "none") and fixture != FREE_SPACE:
        raise InputError(
            phrase(
                "The fixture {name} guides its wave, so it has no beam. Leave out the waist: it is only for "
                "free space.",
                name=fixture.name,
            )
        )


def millimetres(metres: float) -> str:
    """With every digit that was stated."""
    return f"{round(metres * 1e3, 6):.6g} mm"


def _degrees(angle: float | None) -> str:
    return f"{math.degrees(angle or 0.0):.4g}°"


def _thickness(stack: Reading, stated: float | None) -> float:
    if stated is None:
        raise InputError(
            phrase(
                "{name} does not state a thickness. Give it, as in --thickness 0.79mm.",
                name=stack.capture.name,
            )
        )
    if stated < _NEGLIGIBLE:
        raise InputError(
            phrase(
                "{name} states {length} for all that was measured, which leaves nothing for the layer under "
                "test. Give its thickness with --thickness.",
                name=stack.capture.name,
                length=millimetres(stack.thickness or 0),
            )
        )
    return stated


def _air_behind(reading: Reading, filled: float) -> float | None:
    return None if reading.holder_length is None else reading.holder_length - filled


def _differ(given: object, stated: object) -> bool:
    if isinstance(given, float) and isinstance(stated, float):
        return abs(given - stated) > _NEGLIGIBLE
    return None not in (given, stated) and given != stated
