"""The stack as a model to be compared with its measurement."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.twoport import phase_step
from nrw.waves.scattering import S11, S12, S21, S22, Scattering, cascade
from nrw.waves.slab import Wave, slab

# A geometry is a vector of lengths in metres. OFFSET is how far the stack stands behind its stated place,
# PATH is air between the planes that nobody stated, and the gaps follow in order from port 1.
OFFSET, THICKNESS, PATH, FIRST_GAP = range(4)


@dataclass(frozen=True, eq=False)
class Surroundings:
    """All that stands between each stated face of the stack and the layer under test."""

    front: Scattering
    back: Scattering
    geometry: RealArray


@dataclass(frozen=True, eq=False)
class Problem:
    """A material is an array with one row, ε, or two, ε and μ."""

    wave: Wave
    measured: Scattering
    """At the stated faces of the stack."""
    front: tuple[Scattering, ...]
    back: tuple[Scattering, ...]
    thickness: float
    fixed_antennas: bool
    """On the bench a thicker stack pushes more air aside. Planes on the faces move with them."""
    used: tuple[int, ...]
    """Which of S11, S21, S12 and S22 count."""
    weight: RealArray
    """One over the scatter to expect at each point, or zero where a point is not to be trusted."""

    has_all_echoes: ClassVar[bool] = True

    @property
    def size(self) -> int:
        return self.wave.frequency.size

    @property
    def lengths(self) -> int:
        return FIRST_GAP + len(self.front) + len(self.back)

    @property
    def stated(self) -> RealArray:
        geometry = np.zeros(self.lengths)
        geometry[THICKNESS] = self.thickness
        return geometry

    @property
    def both_ways(self) -> bool:
        return S22 in self.used

    def transmission_only(self) -> "Problem":
        return replace(self, used=tuple(each for each in self.used if each in (S21, S12)))

    def forward_only(self) -> "Problem":
        return replace(self, used=tuple(each for each in self.used if each in (S11, S21)))

    def between(self, parts: list[Scattering]) -> "Problem":
        """With other neighbours in the same places."""
        return replace(self, front=tuple(parts[: len(self.front)]), back=tuple(parts[len(self.front) :]))

    def at(self, points: Indices) -> "Problem":
        return replace(
            self,
            wave=self.wave.at(points),
            measured=self.measured.at(points),
            front=tuple(part.at(points) for part in self.front),
            back=tuple(part.at(points) for part in self.back),
            weight=self.weight[points],
        )

    def spread(self, count: int) -> Indices:
        """About `count` evenly spaced points, or more where fewer would lose track of the phase."""
        step = abs(phase_step(self.measured.s21))
        stride = min(self.size // count, int(0.7 / max(step, 1e-9)))
        return np.arange(0, self.size, max(stride, 1))

    def surroundings(self, geometry: RealArray) -> Surroundings:
        """Further axes of `geometry` try many geometries at once; its last axis must then have length 1."""
        air, gaps = self.wave.air, geometry[FIRST_GAP:]
        count = len(self.front)
        front = [part.extended(1.0, air(gap)) for part, gap in zip(self.front, gaps[:count], strict=True)]
        back = [part.extended(air(gap), 1.0) for part, gap in zip(self.back, gaps[count:], strict=True)]
        before, after = air(geometry[OFFSET]), air(self.air_behind(geometry))
        return Surroundings(
            cascade(*front).extended(before, 1.0) if front else Scattering.line(before),
            cascade(*back).extended(1.0, after) if back else Scattering.line(after),
            geometry,
        )

    def air_behind(self, geometry: RealArray) -> RealArray:
        behind = geometry[PATH] - geometry[OFFSET]
        if not self.fixed_antennas:
            return behind
        return behind - geometry[FIRST_GAP:].sum(axis=0) - (geometry[THICKNESS] - self.thickness)

    def passed_by_neighbours(self, around: Surroundings) -> ComplexArray:
        """Roughly what would cross the stack if the layer under test passed all and reflected nothing."""
        return around.front.s21 * around.back.s21

    def layer(self, thickness: float | RealArray, material: ComplexArray) -> Scattering:
        return slab(self.wave, thickness, *material)

    def response(self, around: Surroundings, layer: Scattering) -> ComplexArray:
        """The used parameters of the whole stack, along the first axis."""
        front, back = around.front, around.back
        whole = cascade(front, layer) if self.front else layer.extended(front.s21, 1.0)
        whole = cascade(whole, back) if self.back else whole.extended(1.0, back.s21)
        return np.stack(np.broadcast_arrays(*(whole[each] for each in self.used)))

    def predict(self, geometry: RealArray, material: ComplexArray) -> ComplexArray:
        return self.response(self.surroundings(geometry), self.layer(geometry[THICKNESS], material))

    def observed(self) -> ComplexArray:
        return np.stack([self.measured[each] for each in self.used])
