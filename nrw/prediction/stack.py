"""What a stack does to a plane wave, and what each independent error does to that."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nrw.prediction.material import Material
from nrw.prediction.plies import Ply
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.fixture import FREE_SPACE, Polarisation
from nrw.values.phrases import phrase
from nrw.values.settings import Tolerances
from nrw.waves.scattering import Scattering, cascade
from nrw.waves.slab import Wave, slab

TRANSMITTED, REFLECTED = range(2)

_STEP = 1e-6  # Relative.


class Sizes(NamedTuple):
    """|S21| and |S11|, or their means over the band."""

    values: RealArray
    shifts: dict[str, RealArray]
    """For each line of the budget, what each of its causes does to the values, along a first axis."""


@dataclass(frozen=True, eq=False)
class Stack:
    plies: tuple[Ply, ...]
    frequency: RealArray
    metal: bool
    angle: float
    polarisation: Polarisation
    tolerances: Tolerances

    def with_thickness(self, index: int, thickness: float) -> "Stack":
        plies = (*self.plies[:index], self.plies[index].with_thickness(thickness), *self.plies[index + 1 :])
        return replace(self, plies=plies)

    def label(self, index: int) -> str:
        name = self.plies[index].layer.name
        return (
            phrase("layer {number} ({name})", number=index + 1, name=name)
            if name
            else phrase("layer {number}", number=index + 1)
        )

    @cached_property
    def wave(self) -> Wave:
        return Wave.within(FREE_SPACE, self.frequency, self.angle, self.polarisation)

    @cached_property
    def materials(self) -> list[ComplexArray]:
        """ε, and μ unless it is assumed, as [p, n]."""
        return [
            each.material.coefficients @ basis if each.material else each.layer.material(self.frequency)
            for each, basis in zip(self.plies, self._bases, strict=True)
        ]

    @cached_property
    def scattering(self) -> Scattering:
        """With a plane on each outer face."""
        return cascade(*self._parts)

    def varied(
        self, index: int, thickness: float | RealArray, material: ComplexArray | None = None
    ) -> RealArray:
        """|S21| and |S11| with one layer changed. A column of thicknesses gives a row for each."""
        layer = slab(self.wave, thickness, *(self.materials[index] if material is None else material))
        before, behind = self._around[index]
        whole = cascade(*before, layer, *behind)
        return np.abs(np.stack([whole.s21, whole.s11]))

    def sizes(self) -> Sizes:
        shifts: dict[str, RealArray] = defaultdict(lambda: np.zeros(()))
        for index, ply in enumerate(self.plies):
            by_material, by_thickness = self._slopes(index)
            label = self.label(index)
            if ply.material:
                moved = np.einsum("spn,mpn->msn", by_material, ply.material.errors @ self._bases[index]).real
                moved += ply.as_measured * ply.material.thickness_errors[:, None, None] * by_thickness
                for name, causes in self._lines(ply.material).items():
                    shifts[name] = shifts[name] + moved[causes]
            elif (ply.layer.eps, ply.layer.mu) != (1, 1):  # The ε of air is not in doubt.
                doubt = np.multiply(self.tolerances.of_typed(complex(ply.layer.eps)), (1, 1j))
                shifts[phrase("ε of {label}", label=label)] = (doubt[:, None, None] * by_material[:, 0]).real
            if not ply.as_measured:
                shifts[phrase("thickness of {label}", label=label)] = (
                    ply.u_thickness(self.tolerances) * by_thickness[None]
                )
        return Sizes(np.abs(np.stack([self.scattering.s21, self.scattering.s11])), dict(shifts))

    def means(self) -> Sizes:
        values, shifts = self.sizes()
        return Sizes(values.mean(axis=-1), {name: each.mean(axis=-1) for name, each in shifts.items()})

    def _lines(self, material: Material) -> dict[str, Mask]:
        """The causes in each of its lines of the budget. Layers that have a line in common err together."""
        measured = [(at, each.material) for at, each in enumerate(self.plies) if each.material]
        own = next(at for at, each in measured if each is material)
        first = next(at for at, each in measured if each.bench == material.bench)
        whose = (
            phrase(" of {label}", label=self.label(first))
            if len({each.bench for _, each in measured}) > 1
            else ""
        )
        return {
            phrase("measurement of {label}", label=self.label(own)): ~material.shared,
            phrase("bench{whose} (beam, drift, calibration)", whose=whose): material.shared,
        }

    @cached_property
    def _bases(self) -> list[RealArray]:
        return [each.material.basis(self.frequency) if each.material else np.empty(0) for each in self.plies]

    @cached_property
    def _parts(self) -> list[Scattering]:
        pairs = zip(self.plies, self.materials, strict=True)
        parts = [slab(self.wave, ply.layer.thickness, *material) for ply, material in pairs]
        return [*parts, Scattering.mirror(parts[0].s11)] if self.metal else parts

    @cached_property
    def _around(self) -> list[list[list[Scattering]]]:
        """For each layer, all that is before it as one part, if anything is, and all that is behind it."""
        sides = ((self._parts[:index], self._parts[index + 1 :]) for index in range(len(self.plies)))
        return [[[cascade(*each)] if each else [] for each in pair] for pair in sides]

    def _slopes(self, index: int) -> tuple[ComplexArray, RealArray]:
        """A change of the material moves the sizes by Re(slope · change), as [2, p, n]; and by thickness."""
        thickness, material = self.plies[index].layer.thickness, self.materials[index]

        def slope(step: ComplexArray | float, thicker: float = 0.0) -> RealArray:
            above, below = (self.varied(index, thickness + x * thicker, material + x * step) for x in (1, -1))
            return (above - below) / 2

        steps = _STEP * np.abs(material) * np.eye(len(material))[..., None]
        by_material = [(slope(each) - 1j * slope(1j * each)) / each.sum(axis=0) for each in steps]
        return np.stack(by_material, axis=1), slope(0.0, _STEP * thickness) / (_STEP * thickness)
