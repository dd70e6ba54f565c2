"""All that stands between the stack's stated faces and the layer under test, at given parameters."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nrw.values.arrays import ComplexArray
from nrw.waves.scattering import S11, Scattering, cascade
from nrw.waves.short_record import ShortRecord, first_pass
from nrw.waves.slab import Wave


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

    @cached_property
    def front(self) -> Scattering:
        parts = [each.extended(1.0, self.airs[k + 1]) for k, each in enumerate(self.sheets[: self.tested])]
        return cascade(*parts).extended(self.airs[0], 1.0) if parts else Scattering.line(self.airs[0])

    @cached_property
    def back(self) -> Scattering:
        behind = enumerate(self.sheets[self.tested :], self.tested + 1)
        parts = [each.extended(self.airs[k], 1.0) for k, each in behind]
        return cascade(*parts).extended(1.0, self.airs[-1]) if parts else Scattering.line(self.airs[-1])

    def passed(self) -> ComplexArray:
        """Roughly what would cross the stack if the layer under test passed all and reflected nothing."""
        if self.record is None:
            return self.front.s21 * self.back.s21
        return np.prod([*self.airs, *map(first_pass, self.sheets)], axis=0)

    def response(self, layer: Scattering, used: tuple[int, ...]) -> ComplexArray:
        """These parameters of the whole stack, along the first axis."""
        if self.record is None:
            whole = cascade(self.front, layer) if self.tested else layer.extended(self.airs[0], 1.0)
            has_back = self.tested < len(self.sheets)
            whole = cascade(whole, self.back) if has_back else whole.extended(1.0, self.airs[-1])
            return np.stack(np.broadcast_arrays(*(whole[each] for each in used)))
        sheets = [*self.sheets[: self.tested], layer, *self.sheets[self.tested :]]
        rows = (self.record.response(sheets, self.airs, self.thickness, each == S11) for each in used)
        return np.stack(np.broadcast_arrays(*rows))
