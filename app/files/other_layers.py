"""The front and back layers and the further specimens, from their files to what the engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.files.choices import Choices
from app.files.fitness import at_wave_impedance
from app.files.geometry import (
    Geometry,
    layer_at_planes,
)
from app.files.layers import LayerSource
from app.files.reading import Reading
from nrw import InputError, Layer, Specimen, TwoPort
from nrw.calibration.drift import beside, without_drift
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase
from nrw.values.settings import Settings


@dataclass(frozen=True, eq=False)
class OtherLayer:
    source: LayerSource
    thickness: float
    reading: Reading | None = None


def beside_stack(stack: Reading, other: Reading) -> TwoPort:
    on_the_bench = {None, "bench", "metal"}  # The plane on the metal is the bench's own, seen another way.
    planes = {stack.planes, other.planes}
    return beside(stack.capture, other.capture, alike=len(planes - {None}) < 2 or planes <= on_the_bench)


def less_drift(
    neighbour: OtherLayer, stack: Reading, empties: Sequence[TwoPort], fixture: Fixture
) -> OtherLayer:
    if (reading := neighbour.reading) is None:
        return neighbour
    capture = beside_stack(stack, reading)
    if empties and capture.history.other_day:
        note = phrase(
            "{name} was not measured as the stack was, so the empty holder is not applied to it.",
            name=capture.name,
        )
        reading = replace(reading, notes=(*reading.notes, note))
    return replace(
        neighbour, reading=replace(reading, capture=without_drift(capture, empties, fixture=fixture))
    )


def settings_alone(neighbour: OtherLayer, geometry: Geometry, choices: Choices) -> Settings:
    """The settings of a front or back layer's own capture."""
    stated = neighbour.reading.planes if neighbour.reading else None
    planes = stated or geometry.planes
    return Settings(
        thickness=neighbour.thickness,
        fixture=geometry.fixture,
        planes=None if planes == "metal" else planes,
        band=choices.band,
        angle=geometry.angle,
        polarisation=geometry.polarisation,
    )


def referred(neighbour: OtherLayer, settings: Settings) -> OtherLayer:
    return replace(neighbour, reading=neighbour.reading and at_wave_impedance(neighbour.reading, settings))


def as_layer(neighbour: OtherLayer, geometry: Geometry) -> Layer:
    source, thickness, reading = neighbour.source, neighbour.thickness, neighbour.reading
    if not reading:
        return Layer.known(
            source.eps, thickness, mu=source.mu, name=source.name, u_thickness=source.u_thickness
        )
    capture = layer_at_planes(reading, thickness, geometry.fixture, geometry.planes)
    return Layer.measured(capture, thickness, name=source.name, u_thickness=source.u_thickness)


def as_specimen(specimen: OtherLayer, geometry: Geometry) -> Specimen:
    source, reading = specimen.source, specimen.reading
    assert reading is not None
    expected = (
        geometry.fixture.usual_planes if geometry.planes == "metal" and not reading.metal else geometry.planes
    )
    if reading.planes not in (None, expected):
        raise InputError(
            phrase(
                "{name} states planes '{planes}', but the sample's are '{used}'. Measure every thickness in "
                "the same way.",
                name=reading.capture.name,
                planes=reading.planes,
                used=geometry.planes,
            )
        )
    return Specimen(
        reading.capture, specimen.thickness, reading.metal or None, source.name, source.u_thickness
    )
