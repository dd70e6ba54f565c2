"""The forward model: what the captures should read at their stated faces, and how that moves.

Axes are named k for a measured parameter, p for a row of the material, g for a parameter and n for frequency.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nrw.model.material import Shape
from nrw.model.parameters import (
    BEAM,
    EPS,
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
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.waves.beam import Rays
from nrw.waves.scattering import S21, Scattering
from nrw.waves.short_record import ShortRecord
from nrw.waves.slab import Wave, slab

RELATIVE_STEP = 1e-7
_LENGTH_STEP = 1e-10  # Metres: a microradian at 500 GHz, yet far above rounding at 1 GHz.
_VARIANCE_STEP = 1e-13  # Square metres, which likewise move a reflection by about a millionth.
_MANY_POINTS = 300
_MATERIAL = "material"


@dataclass(frozen=True, eq=False)
class Sheet:
    """A layer of the stack, by its material, its own capture, or both. The layer under test has neither."""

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

    def at(self, points: Indices) -> "Sheet":
        material = None if self.material is None else self.material[:, points]
        return replace(self, material=material, captured=self.captured and self.captured.at(points))


class Slopes(NamedTuple):
    predicted: ComplexArray
    by_material: ComplexArray
    """As [p, k, n]. The model is analytic in ε and μ, so one complex slope holds for each."""
    by_parameter: ComplexArray
    by_term: dict[Term, ComplexArray]


@dataclass(frozen=True, eq=False)
class Model:
    wave: Wave
    sheets: tuple[Sheet, ...]
    tested: int
    parameters: Parameters
    used: tuple[int, ...]
    """Which of the stack's S11, S21, S12 and S22 count."""
    fixed_antennas: bool
    """On the bench a thicker stack pushes more air aside. Planes on the faces move with them."""
    record: ShortRecord | None
    stated_air: tuple[float, float]
    """Before and behind the stack: what moving the planes to its stated faces took away."""
    rays: int
    """How many plane waves make up the beam."""

    def at(self, points: Indices) -> "Model":
        sheets = tuple(each.at(points) for each in self.sheets)
        return replace(self, wave=self.wave.at(points), sheets=sheets, parameters=self.parameters.at(points))

    def surroundings(self, terms: Terms, rays: Rays | None = None) -> Surroundings:
        """For a plane wave, unless the `rays` of a beam are given."""
        rays, places = rays or Rays(self.wave, self.wave), range(len(self.sheets))
        gaps, offset = [terms[GAP, k] for k in places[:-1]], terms[OFFSET, self.tested]
        if np.ndim(rays.across):
            gaps = [each + rays.across * np.sqrt(np.real(terms[WEDGE, 0])) for each in gaps]
        thicker = sum(terms[THICKNESS, k] - self.sheets[k].thickness for k in places) + sum(gaps)
        behind = terms[PATH, self.tested] - offset - (thicker if self.fixed_antennas else 0.0)
        airs = [
            rays.air(offset, self.stated_air[0]),
            *map(rays.air, gaps),
            rays.air(behind, self.stated_air[1]),
        ]
        sheets = [self._neighbour(k, terms, rays) for k in places if k != self.tested]
        return Surroundings(rays.wave, sheets, self.tested, terms[THICKNESS, self.tested], airs, self.record)

    def predict(
        self, terms: Terms, shape: Shape, material: ComplexArray, trials: tuple[int, ...] = ()
    ) -> ComplexArray:
        """The used parameters of the stack, and then all four of each plain sheet's capture."""
        rays = Rays.of(self.wave, terms[BEAM, 0], self.rays, wide=(WEDGE, 0) in terms)
        around = self.surroundings(terms, rays)
        rows = [
            *map(rays.mean, around.response(shape.layer(around.wave, around.thickness, material), self.used))
        ]
        for place in self.plain:
            sheet = around.sheets[place - (place > self.tested)]
            rows += rays.means(sheet.extended(*self._airs_alone(place, terms, rays)))
        predicted = np.empty((len(rows), *trials, material.shape[-1]), dtype=complex)
        for index, (row, gain) in enumerate(zip(rows, self._gains, strict=True)):
            predicted[index] = self._with_spill(row, gain, terms) * np.exp(terms[gain])
        return predicted

    def slopes(self, values: RealArray, shape: Shape, material: ComplexArray, which: Indices) -> Slopes:
        """By finite differences, with one step in each term that the chosen parameters move."""
        parameters, terms = self.parameters, self.parameters.terms_at(values)
        moved = np.flatnonzero(parameters.weights[which].any(axis=0))
        steps = {(_MATERIAL, row): RELATIVE_STEP * (np.abs(each) + 1) for row, each in enumerate(material)}
        terms.update(zip(steps, material, strict=True))
        rows = list(steps)
        steps |= {
            term: _step(term, terms) for each in moved if (term := parameters.terms[each]) not in self._gains
        }
        batches, by_term = defaultdict(list), dict[Term, ComplexArray]()
        for term in steps:
            # All in one go saves calls. With many points it is quicker to step one kind at a time.
            # So is it for a wedge, which takes three times the rays.
            apart = term[0] == WEDGE or (material.shape[1] >= _MANY_POINTS and term[0] not in GAINS)
            batches[term[0] if apart else ""].append(term)
        for batch in batches.values():
            stepped = Terms(terms)
            for term, nudge in zip(batch, np.eye(1 + len(batch))[1:, :, None], strict=True):
                stepped[term] = terms[term] + nudge * steps[term]
            nudged = np.stack(np.broadcast_arrays(*(stepped[each] for each in rows)))
            predicted, *others = self.predict(stepped, shape, nudged, (1 + len(batch),)).swapaxes(0, 1)
            by_term |= {
                term: (each - predicted) * (1 / steps[term]) for term, each in zip(batch, others, strict=True)
            }
        by_term.update(zip(self._gains, np.eye(len(predicted))[:, :, None] * predicted, strict=True))
        nothing = np.zeros_like(predicted)
        stacked = np.array([by_term.get(parameters.terms[each], nothing) for each in moved])
        by_parameter = parameters.weights[np.ix_(which, moved)] @ stacked.reshape(-1, predicted.size)
        by_parameter = by_parameter.reshape(-1, *predicted.shape) * parameters.along[which, None]
        return Slopes(predicted, np.array([by_term[each] for each in rows]), by_parameter, by_term)

    @property
    def plain(self) -> list[int]:
        return [place for place, each in enumerate(self.sheets) if each.plain]

    @cached_property
    def _gains(self) -> list[Term]:
        """The term that scales each row of the prediction."""
        return [(GAINS[each], self.tested) for each in self.used] + [
            (g, k) for k in self.plain for g in GAINS
        ]

    def _with_spill(self, row: ComplexArray, gain: Term, terms: Terms) -> ComplexArray:
        """What misses the sample crosses as through the empty holder."""
        name, place = gain
        if (SPILL, place) not in terms:
            return row
        held = self.sheets if place == self.tested else self.sheets[place : place + 1]
        empty = self.wave.air(sum(each.thickness for each in held)) if name in GAINS[1:3] else 0.0
        return row + terms[SPILL, place] * (empty - row)

    def _neighbour(self, place: int, terms: Terms, rays: Rays) -> Scattering:
        """At its true faces."""
        sheet = self.sheets[place]
        if sheet.captured is None or sheet.plain:
            return self._slab(place, terms, rays.wave)
        read = Scattering(*(s * np.exp(-terms[g, place]) for s, g in zip(sheet.captured, GAINS, strict=True)))
        seen_by = Rays(self.wave, self.wave) if sheet.plane_wave else rays
        airs, like = self._airs_alone(place, terms, seen_by), None
        if rays.weights is not None:
            # How it answers each ray is taken from a uniform sheet like it, and all else from the capture.
            like = self._slab(place, terms, rays.wave)
            read = read.plus(
                seen_by.means(
                    (like if seen_by is rays else self._slab(place, terms, self.wave)).extended(*airs)
                ),
                -1,
            )
        true = read.extended(*(1 / seen_by.mean(each) for each in airs))
        true = true if like is None else true.plus(like)
        return Scattering.symmetric(true.s11, true.s21) if sheet.one_way else true

    def _slab(self, place: int, terms: Terms, wave: Wave) -> Scattering:
        sheet, thickness = self.sheets[place], terms[THICKNESS, place]
        assert sheet.material is not None
        eps, mu = sheet.material
        if not sheet.delay_is_known:
            return slab(wave, thickness, eps + terms[EPS, place], mu)
        own = slab(wave, thickness, (1 + (np.sqrt(eps) - 1) * (sheet.thickness / thickness)) ** 2, mu)
        return Scattering.symmetric(own.s11, own.s21 * np.exp(-terms[GAINS[S21], place]))

    def _airs_alone(self, place: int, terms: Terms, rays: Rays) -> tuple[ComplexArray, ComplexArray]:
        """Between the stated faces of a sheet's own capture and its true ones."""
        sheet, offset = self.sheets[place], terms[OFFSET, place]
        if not self.fixed_antennas:
            return rays.air(offset), rays.air(-offset)
        thicker = terms[THICKNESS, place] - sheet.thickness
        offset = offset - thicker / 2 if sheet.centred else offset
        return rays.air(offset), rays.air(-offset - thicker, -sheet.thickness)


def _step(term: Term, terms: Terms) -> Any:
    if term[0] == WEDGE:
        return _VARIANCE_STEP
    if term[0] == THICKNESS:
        return RELATIVE_STEP * terms[term]
    return _LENGTH_STEP if term[0] in (GAP, OFFSET, PATH, BEAM) else RELATIVE_STEP
