"""The layers of a predicted stack: each is a thickness of a typed or a measured material."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

from nrw.pipeline import analyse
from nrw.prediction.material import Material
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import Layer, Method, Settings, Tolerances


@dataclass(frozen=True)
class Ply:
    layer: Layer
    """Its name and its thickness. Its ε and μ count only if there is no `material`."""
    material: Material | None = None

    @classmethod
    def of(
        cls, material: Material, thickness: float | None, name: str, u_thickness: float | None = None
    ) -> "Ply":
        """With no thickness, it is the sheet that was measured."""
        if thickness is None or material.is_the_sheet(thickness):
            thickness = material.thickness
        return cls(Layer(thickness, name=name, u_thickness=u_thickness), material)

    @property
    def as_measured(self) -> bool:
        return self.material is not None and self.layer.thickness == self.material.thickness

    def with_thickness(self, thickness: float) -> "Ply":
        return replace(self, layer=replace(self.layer, thickness=thickness))

    def u_thickness(self, tolerances: Tolerances) -> float:
        if self.material and self.as_measured:
            return float(self.material.thickness_errors @ self.material.thickness_errors) ** 0.5
        return tolerances.thickness if self.layer.u_thickness is None else self.layer.u_thickness


Source: TypeAlias = Layer | Result | tuple[Result, float] | Ply


def plies_of(sources: Iterable[Source], tolerances: Tolerances) -> tuple[Ply, ...]:
    """What is given twice is one measurement, and has the same errors in both places."""
    materials: dict[object, Material] = {}

    def ply(number: int, source: Source) -> Ply:
        measured: Layer | Result
        match source:
            case Ply():
                return source
            case Layer(capture=None):
                return Ply(source)
            case Layer():
                measured, name, thickness = source, source.name, None
            case Result() | (Result(), int() | float()):
                result, thickness = source if isinstance(source, tuple | list) else (source, None)
                measured, name = result, result.stack.name
            case _:
                raise InputError(
                    phrase(
                        "Layer {number} is a {name}. Give a Layer, a Result, or a Result and another "
                        "thickness as a pair.",
                        number=number,
                        name=type(source).__name__,
                    )
                )
        if measured not in materials:
            found = measured if isinstance(measured, Result) else _alone(measured, tolerances)
            materials[measured] = Material.of(found, name or phrase("Layer {number}", number=number))
        return Ply.of(materials[measured], thickness, name)

    return tuple(ply(number, source) for number, source in enumerate(sources, 1))


def by_plainest_method(analysed: Callable[[Method], Result], *, has_reflection: bool) -> Result:
    """A lone sheet with μ = 1, which has no resonance spikes, unless its data say otherwise."""
    result = analysed("nonmagnetic" if has_reflection else "transmission")
    codes = {code for finding in result.findings for code in finding.codes}
    remedies: dict[str, Method] = {"magnetic": "nrw", "poor-reflection": "transmission"}
    for code, method in remedies.items():
        if code in codes and has_reflection and not result.settings.metal:
            return min(analysed(method), result, key=lambda each: len(each.findings))
    return result


def _alone(layer: Layer, tolerances: Tolerances) -> Result:
    capture = layer.capture
    assert capture is not None
    settings = Settings(thickness=layer.thickness, u_thickness=layer.u_thickness, tolerances=tolerances)
    return by_plainest_method(
        lambda method: analyse(capture, replace(settings, method=method)),
        has_reflection=capture.has_reflection,
    )
