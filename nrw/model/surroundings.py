"""All that stands between the stack's stated faces and the layer under test, at given parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from nrw.values.arrays import ComplexArray, Indices
from nrw.waves.scattering import S11, Scattering, cascade
from nrw.waves.short_record import ShortRecord, first_pass
from nrw.waves.slab import Wave, slab


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Leading axes of its arrays hold many trials at once."""

    wave: Wave
    sheets: list[Scattering]
    """From port 1, without the layer under test."""
    tested: int
    thickness: Any
    airs: list[ComplexArray]
    """The transmission of the air before each layer, and behind the last."""
    record: ShortRecord | None
    metal: bool = False
    """Whether a mirror ends the last air."""
    same: Mapping[int, Any] = field(default_factory=dict)
    """The thickness of each other layer that is of the material under test, by its place."""

    @property
    def unknown_thickness(self) -> Any:
        return self.thickness + sum(self.same.values())

    def at(self, points: Indices) -> "Surroundings":
        sheets, airs = [each.at(points) for each in self.sheets], [each[points] for each in self.airs]
        return replace(self, wave=self.wave.at(points), sheets=sheets, airs=airs)

    @cached_property
    def front(self) -> Scattering:
        parts = [each.extended(1.0, self.airs[k + 1]) for k, each in enumerate(self.sheets[: self.tested])]
        return cascade(*parts).extended(self.airs[0], 1.0) if parts else Scattering.line(self.airs[0])

    @cached_property
    def back(self) -> Scattering:
        behind = enumerate(self.sheets[self.tested :], self.tested + 1)
        parts = [each.extended(self.airs[k], 1.0) for k, each in behind]
        if self.metal:
            return cascade(*parts, Scattering.mirror(self.airs[-1]).extended(self.airs[-1], 1.0))
        return cascade(*parts).extended(1.0, self.airs[-1]) if parts else Scattering.line(self.airs[-1])

    def passed(self) -> ComplexArray:
        """Roughly what would cross the stack if the layer under test passed all and reflected nothing."""
        if self.record is None:
            return self.front.s21 * self.back.s21
        return np.prod([*self.airs, *map(first_pass, self.sheets)], axis=0)

    def response(
        self, layer: Scattering, used: tuple[int, ...], material: ComplexArray | None = None
    ) -> ComplexArray:
        """These parameters of the whole stack, along the first axis. `material` is for the `same` layers."""
        if self.same and material is not None:
            filled = {
                at - (at > self.tested): slab(self.wave, each, *material) for at, each in self.same.items()
            }
            sheets = [filled.get(at, each) for at, each in enumerate(self.sheets)]
            return replace(self, sheets=sheets).response(layer, used)
        if self.record is None:
            whole = cascade(self.front, layer) if self.tested else layer.extended(self.airs[0], 1.0)
            has_back = self.metal or self.tested < len(self.sheets)
            whole = cascade(whole, self.back) if has_back else whole.extended(1.0, self.airs[-1])
            return _stacked([whole[each] for each in used])
        sheets = [*self.sheets[: self.tested], layer, *self.sheets[self.tested :]]
        return _stacked([self.record.response(sheets, self.airs, each == S11) for each in used])


def _stacked(rows: list[ComplexArray]) -> ComplexArray:
    alike = all(each.shape == rows[0].shape for each in rows)
    return np.array(rows if alike else np.broadcast_arrays(*rows))
