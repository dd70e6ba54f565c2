"""What stood in the beam, and how: the layers, the metal, the angle and any further specimens."""

import math
from typing import NamedTuple

from app.exports.readouts import plus_minus
from app.exports.record import Record
from nrw.values.phrases import joined, listed, phrase
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings, Specimen, u_layer_thickness, u_neighbour_thickness
from nrw.values.twoport import as_two_port
from nrw.values.wording import length_text


class StackRow(NamedTuple):
    place: str
    name: str
    thickness: float
    u_thickness: float
    source: str


class Thickness(NamedTuple):
    value: float
    uncertainty: float
    fitted: bool


def thicknesses(result: Result) -> list[Thickness]:
    """Of every layer from port 1, as fitted or else as stated."""
    settings, tested = result.settings, len(result.settings.front)
    doubts = [u_neighbour_thickness(each, settings.tolerances) for each in settings.neighbours]
    doubts.insert(tested, u_layer_thickness(settings))

    def thickness(place: int, value: float) -> Thickness:
        for each in result.fitted:
            is_a_neighbour = each.name.startswith("thickness of") and each.value == value
            if each.name == "thickness" if place == tested else is_a_neighbour:
                return Thickness(value, each.uncertainty, fitted=True)
        return Thickness(value, doubts[place], fitted=False)

    return [thickness(place, value) for place, value in enumerate(result.thicknesses)]


def stack_rows(record: Record) -> list[StackRow]:
    """The layers in order from port 1."""
    settings = record.result.settings

    def side(place: str, layers: tuple[Layer, ...]) -> list[tuple[str, str, float, str]]:
        return [
            (place + f" {number}" if len(layers) > 1 else place, each.name, each.thickness, _source(each))
            for number, each in enumerate(layers, 1)
        ]

    own = phrase("this result") if settings.eps is None else typed_text(settings.eps, 1)
    tested = (phrase("Under test"), record.layer_name or record.sample, settings.thickness, own)
    layers = [*side(phrase("Front"), settings.front), tested, *side(phrase("Back"), settings.back)]
    return [
        StackRow(
            place,
            name,
            found.value,
            found.uncertainty,
            phrase(
                "{source}; thickness fitted, stated as {length}", source=source, length=length_text(stated)
            )
            if found.fitted
            else source,
        )
        for (place, name, stated, source), found in zip(layers, thicknesses(record.result), strict=True)
    ]


def arrangement_facts(settings: Settings) -> list[tuple[str, str]]:
    """Nothing is said of one free-standing stack, square on."""
    facts = [(phrase("Backing"), phrase("metal"))] if settings.metal else []
    if settings.angle:
        facts.append((phrase("Incidence"), angle_text(settings.angle, settings.polarisation)))
    if settings.eps is not None:
        facts.append((phrase("Known ε"), complex_text(settings.eps)))
    if settings.also:
        facts.append((phrase("Also measured"), joined("; ", map(_specimen_text, settings.also))))
    return facts


def is_on_metal(specimen: Specimen) -> bool | None:
    """None where only its data can tell."""
    has_transmission = as_two_port(specimen.capture).measured[1, 0]
    return specimen.metal if specimen.metal is not None or has_transmission else True


def specimen_name(specimen: Specimen) -> str:
    return specimen.name or as_two_port(specimen.capture).name


def angle_text(angle: float, polarisation: str) -> str:
    return (
        phrase(
            "at {angle:.4g}°, {polarisation}",
            angle=abs(math.degrees(angle)),
            polarisation=polarisation.upper(),
        )
        if angle
        else phrase("square on")
    )


def typed_text(eps: complex, mu: complex) -> str:
    given = phrase("given as ε = {eps}", eps=complex_text(eps))
    return given if mu == 1 else listed((given, f"μ = {complex_text(mu)}"))


def complex_text(value: complex) -> str:
    loss = -complex(value).imag
    return plus_minus(complex(value).real, 0) + (f" − {loss:g}j" if loss else "")


def _specimen_text(specimen: Specimen) -> str:
    name = specimen_name(specimen)
    backing = phrase(" on metal") if is_on_metal(specimen) else ""
    return length_text(specimen.thickness) + backing + (f" ({name})" if name else "")


def _source(layer: Layer) -> str:
    if layer.capture is not None:
        return phrase("measured alone")
    return phrase("from its own trace") if layer.table is not None else typed_text(layer.eps, layer.mu)
