"""The forward model: what the captures should read at their stated faces.

Axes are named k for a measured parameter, p for a row of the material, g for a parameter and n for frequency.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nrw.model.material import Shape
from nrw.model.parameters import (
    ANGLE,
    BEAM,
    EPS,
    FOCUS,
    GAINS,
    GAP,
    OFFSET,
    PATH,
    SPILL,
    THICKNESS,
    WEDGE,
    Parameters,
    Term,
    Terms,
)
from nrw.model.surroundings import Surroundings
from nrw.values.arrays import ComplexArray, Indices
from nrw.values.fixture import Planes
from nrw.waves.beam import Rays
from nrw.waves.scattering import S21, Scattering, of_specimen
from nrw.waves.short_record import ShortRecord
from nrw.waves.slab import Wave, slab


@dataclass(frozen=True, eq=False)
class Sheet:
    """A layer of the stack, by its material, its own capture, or both. The layer under test has neither,
    unless its ε is known.
    """

    thickness: float
    material: ComplexArray | None = None
    """ε and μ, as [2, n]."""
    captured: Scattering | None = None
    one_way: bool = False
    centred: bool = False
    """Its offset came from its symmetry, which shows where its middle stood and not its front face."""
    plain: bool = False
    """Its material stands for it in the stack, and its capture is further data to be fitted."""
    plane_wave: bool = False
    """Its capture holds no beam."""
    delay_is_known: bool = False
    """Its own trace fixed (n − 1)·l, so that another thickness comes with another ε."""
    same: bool = False
    """It is of the material under test. Until that is known, the stack is taken as if it were not there."""

    def slower(self, terms: Terms, place: int) -> Any:
        """How much more than stated its (n − 1)·l is."""
        if self.delay_is_known or self.material is None:
            return -terms[PATH, place]
        eps, mu = self.material.mean(axis=1)
        stated, now = (np.sqrt((eps + each) * mu).real - 1 for each in (0.0, terms[EPS, place]))
        return now * terms[THICKNESS, place] - stated * self.thickness

    def at(self, points: Indices) -> "Sheet":
        material = None if self.material is None else self.material[:, points]
        return replace(self, material=material, captured=self.captured and self.captured.at(points))


@dataclass(frozen=True)
class Stack:
    """One specimen of the layer under test with its neighbours, as they stood for one capture."""

    places: tuple[int, ...]
    """Of its sheets, from port 1."""
    tested: int
    gaps: range
    """The numbers of its gaps. On metal the last is that before the metal."""
    metal: bool
    planes: Planes
    stated_air: tuple[float, float]
    """Before and behind it: what moving the planes to its stated faces took away."""


@dataclass(frozen=True, eq=False)
class Model:
    wave: Wave
    sheets: tuple[Sheet, ...]
    stacks: tuple[Stack, ...]
    parameters: Parameters
    used: tuple[int, ...]
    """Which of each stack's S11, S21, S12 and S22 count."""
    fixed_antennas: bool
    """On the bench a thicker sheet pushes more air aside. Planes on the faces move with them."""
    record: ShortRecord | None
    rays: int
    """How many plane waves make up the beam."""

    @property
    def tested(self) -> int:
        return self.stacks[0].tested

    @property
    def is_known(self) -> bool:
        """Whether the layer under test has a stated ε, which then takes the place of any smooth curve."""
        return self.sheets[self.tested].material is not None

    def at(self, points: Indices) -> "Model":
        sheets = tuple(each.at(points) for each in self.sheets)
        return replace(self, wave=self.wave.at(points), sheets=sheets, parameters=self.parameters.at(points))

    def surroundings(self, terms: Terms, stack: Stack, rays: Rays | None = None) -> Surroundings:
        """For a plane wave, unless the `rays` of a beam are given."""
        rays = rays or self._rays(terms, stack.tested, beam=False)
        gaps, offset = [terms[GAP, k] for k in stack.gaps], terms[OFFSET, stack.tested]
        if np.ndim(rays.across):
            gaps = [each + rays.across * np.sqrt(np.real(terms[WEDGE, 0])) for each in gaps]
        thicker = sum(terms[THICKNESS, k] - self.sheets[k].thickness for k in stack.places) + sum(gaps)
        # A stack that lies on the plane's own metal grows towards port 1.
        before = offset - thicker if stack.planes == "metal" else offset
        airs = [rays.air(before, stack.stated_air[0]), *map(rays.air, gaps)]
        if not stack.metal:
            behind = terms[PATH, stack.tested] - offset - (thicker if stack.planes == "bench" else 0.0)
            airs.append(rays.air(behind, stack.stated_air[1]))
        sheets = [self._neighbour(k, terms, rays) for k in stack.places if k != stack.tested]
        own = terms[THICKNESS, stack.tested]
        same = {at: terms[THICKNESS, k] for at, k in enumerate(stack.places) if self.sheets[k].same}
        record = self.record and self.record.longer(self._longer(terms, stack), gaps, terms[FOCUS, 0])
        return Surroundings(rays.wave, sheets, self.tested, own, airs, record, stack.metal, same)

    def predict(
        self, terms: Terms, shape: Shape, material: ComplexArray, trials: tuple[int, ...] = ()
    ) -> ComplexArray:
        """The used parameters of each stack, and then all four of each plain sheet's capture."""
        rows, alone, rays = list[ComplexArray](), list[ComplexArray](), self._rays(terms, self.tested)
        for number, stack in enumerate(self.stacks):
            rays = self._rays(terms, stack.tested) if number and self.wave.angle else rays
            around, used = self.surroundings(terms, stack, rays), of_specimen(self.used, number)
            if self.is_known and shape.order is not None:
                layer = self._slab(stack.tested, terms, around.wave)
            else:
                layer = shape.layer(around.wave, around.thickness, material)
            rows += map(rays.mean, around.response(layer, used, material)) if used else ()
            for place in () if number else self.plain:
                own = self._seen_by(place, terms, rays)
                sheet = around.sheets[place - (place > self.tested)]
                sheet = sheet if own is rays else self._slab(place, terms, own.wave)
                alone += own.means(sheet.extended(*self._airs_alone(place, terms, own)))
        predicted = np.empty((len(self.gains), *trials, material.shape[-1]), dtype=complex)
        for index, (row, gain) in enumerate(zip(rows + alone, self.gains, strict=True)):
            predicted[index] = self._with_spill(row, gain, terms) * np.exp(terms[gain])
        return predicted

    @property
    def plain(self) -> list[int]:
        return [place for place, each in enumerate(self.sheets) if each.plain]

    @cached_property
    def gains(self) -> list[Term]:
        """The term that scales each row of the prediction."""
        of_sheets = [(name, place) for place in self.plain for name in GAINS]
        return [(GAINS[each % 4], self.stacks[each // 4].tested) for each in self.used] + of_sheets

    def _longer(self, terms: Terms, stack: Stack) -> list[Any]:
        """Each layer's optical path, less the stated one. A record fixes the whole delay over that of air."""
        sheets = {k: self.sheets[k] for k in stack.places}
        unknown = {k: each.thickness for k, each in sheets.items() if each.same or k == stack.tested}
        slower = {k: sheets[k].slower(terms, k) for k in stack.places if k not in unknown}
        left = -terms[PATH, stack.tested] - sum(slower.values())
        slower |= {k: left * each / sum(unknown.values()) for k, each in unknown.items()}
        return [slower[k] + terms[THICKNESS, k] - each.thickness for k, each in sheets.items()]

    def _rays(self, terms: Terms, place: int, *, beam: bool = True) -> Rays:
        spread, wide = (terms[BEAM, 0], (WEDGE, 0) in terms) if beam else (0.0, False)
        return Rays.of(self.wave, spread, self.rays, wide=wide, turned=terms[ANGLE, place])

    def _seen_by(self, place: int, terms: Terms, in_the_stack: Rays) -> Rays:
        """The waves of a sheet's own capture."""
        beam = in_the_stack.weights is not None and not self.sheets[place].plane_wave
        return in_the_stack if beam and not self.wave.angle else self._rays(terms, place, beam=beam)

    def _with_spill(self, row: ComplexArray, gain: Term, terms: Terms) -> ComplexArray:
        """What misses the sample crosses as through the empty holder."""
        name, place = gain
        if (SPILL, place) not in terms:
            return row
        held = next((each.places for each in self.stacks if each.tested == place), (place,))
        empty = self.wave.air(sum(self.sheets[k].thickness for k in held)) if name in GAINS[1:3] else 0.0
        return row + terms[SPILL, place] * (empty - row)

    def _neighbour(self, place: int, terms: Terms, rays: Rays) -> Scattering:
        """At its true faces."""
        sheet = self.sheets[place]
        if sheet.same:
            return Scattering.line(rays.wave.air(0.0))
        if sheet.captured is None or sheet.plain:
            return self._slab(place, terms, rays.wave)
        read = Scattering(*(s * np.exp(-terms[g, place]) for s, g in zip(sheet.captured, GAINS, strict=True)))
        seen_by = self._seen_by(place, terms, rays)
        airs, like = self._airs_alone(place, terms, seen_by), None
        if not rays.is_axial:
            # How it answers each ray is taken from a uniform sheet like it, and all else from the capture.
            like = self._slab(place, terms, rays.wave)
            as_seen = like if seen_by is rays else self._slab(place, terms, seen_by.wave)
            read = read.plus(seen_by.means(as_seen.extended(*airs)), -1)
        true = read.extended(*(1 / seen_by.mean(each) for each in airs))
        true = true if like is None else true.plus(like)
        return Scattering.symmetric(true.s11, true.s21) if sheet.one_way else true

    def _slab(self, place: int, terms: Terms, wave: Wave) -> Scattering:
        sheet, thickness = self.sheets[place], terms[THICKNESS, place]
        assert sheet.material is not None
        eps, mu = sheet.material
        if not sheet.delay_is_known:
            return slab(wave, thickness, eps + terms[EPS, place], mu)
        delay = (np.sqrt(eps) - 1) * sheet.thickness - terms[PATH, place]
        # An error in the level of its own trace was taken for loss.
        delay = delay - 1j * terms[GAINS[S21], place] / wave.k0
        return slab(wave, thickness, (1 + delay / thickness) ** 2, mu)

    def _airs_alone(self, place: int, terms: Terms, rays: Rays) -> tuple[ComplexArray, ComplexArray]:
        """Between the stated faces of a sheet's own capture and its true ones."""
        sheet, offset = self.sheets[place], terms[OFFSET, place]
        if not self.fixed_antennas:
            return rays.air(offset), rays.air(-offset)
        thicker = terms[THICKNESS, place] - sheet.thickness
        offset = offset - thicker / 2 if sheet.centred else offset
        return rays.air(offset), rays.air(-offset - thicker, -sheet.thickness)
