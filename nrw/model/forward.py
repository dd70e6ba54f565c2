"""The forward model: what the captures should read at their stated faces, and how that moves.

Axes are named k for a measured parameter, p for a row of the material, g for a parameter and n for frequency.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nrw.model.material import Shape
from nrw.model.parameters import EPS, GAINS, GAP, OFFSET, PATH, THICKNESS, Parameters, Term, Terms
from nrw.model.surroundings import Surroundings
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.waves.scattering import S21, Scattering
from nrw.waves.short_record import ShortRecord
from nrw.waves.slab import Wave, slab

RELATIVE_STEP = 1e-7
_LENGTH_STEP = 1e-10  # Metres: a microradian at 500 GHz, yet far above rounding at 1 GHz.


@dataclass(frozen=True, eq=False)
class Sheet:
    """A layer of the stack, by its material or by its own capture. The layer under test has neither."""

    thickness: float
    material: ComplexArray | None = None
    """ε and μ, as [2, n]."""
    captured: Scattering | None = None
    one_way: bool = False
    centred: bool = False
    """Its offset came from its symmetry, which shows where its middle stood and not its front face."""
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

    def at(self, points: Indices) -> "Model":
        sheets = tuple(each.at(points) for each in self.sheets)
        return replace(self, wave=self.wave.at(points), sheets=sheets, parameters=self.parameters.at(points))

    def surroundings(self, terms: Terms) -> Surroundings:
        places, offset = range(len(self.sheets)), terms[OFFSET, self.tested]
        gaps = [terms[GAP, k] for k in places[:-1]]
        thicker = sum(terms[THICKNESS, k] - self.sheets[k].thickness for k in places) + sum(gaps)
        behind = terms[PATH, self.tested] - offset - (thicker if self.fixed_antennas else 0.0)
        airs = [self.wave.air(each) for each in (offset, *gaps, behind)]
        sheets = [self._neighbour(k, terms) for k in places if k != self.tested]
        return Surroundings(self.wave, sheets, self.tested, terms[THICKNESS, self.tested], airs, self.record)

    def predict(self, terms: Terms, shape: Shape, material: ComplexArray) -> ComplexArray:
        around = self.surroundings(terms)
        rows = around.response(shape.layer(around.wave, around.thickness, material), self.used)
        return np.stack([row * np.exp(terms[gain]) for row, gain in zip(rows, self._gains, strict=True)])

    def slopes(self, values: RealArray, shape: Shape, material: ComplexArray, which: Indices) -> Slopes:
        """By finite differences, with one step in each term that the chosen parameters move, all at once."""
        parameters, terms, rows = self.parameters, self.parameters.terms_at(values), len(material)
        moved = np.flatnonzero(parameters.weights[which].any(axis=0))
        inner = [parameters.terms[each] for each in moved if parameters.terms[each] not in self._gains]
        nudges = np.eye(1 + rows + len(inner))[1:, :, None]
        steps = [*(RELATIVE_STEP * (np.abs(material) + 1)), *(_step(each, terms) for each in inner)]
        for term, nudge, step in zip(inner, nudges[rows:], steps[rows:], strict=True):
            terms[term] = terms[term] + nudge * step
        nudged = material[:, None] + nudges[:rows] * np.array(steps[:rows])[:, None]
        predicted, *others = self.predict(terms, shape, nudged).swapaxes(0, 1)
        found = [(other - predicted) * (1 / step) for other, step in zip(others, steps, strict=True)]
        by_term = dict(zip(inner, found[rows:], strict=True))
        by_term.update(zip(self._gains, np.eye(len(predicted))[:, :, None] * predicted, strict=True))
        nothing = np.zeros_like(predicted)
        stacked = np.array([by_term.get(parameters.terms[each], nothing) for each in moved])
        by_parameter = parameters.weights[np.ix_(which, moved)] @ stacked.reshape(-1, predicted.size)
        by_parameter = by_parameter.reshape(-1, *predicted.shape) * parameters.along[which, None]
        return Slopes(predicted, np.array(found[:rows]), by_parameter, by_term)

    @property
    def _gains(self) -> list[Term]:
        """The term that scales each row of the prediction."""
        return [(GAINS[each], self.tested) for each in self.used]

    def _neighbour(self, place: int, terms: Terms) -> Scattering:
        """At its true faces."""
        sheet, thickness, wave = self.sheets[place], terms[THICKNESS, place], self.wave
        if sheet.captured is None:
            assert sheet.material is not None
            eps, mu = sheet.material
            if sheet.delay_is_known:
                eps = (1 + (np.sqrt(eps) - 1) * (sheet.thickness / thickness)) ** 2
            own = slab(wave, thickness, eps + terms[EPS, place], mu)
            return Scattering.symmetric(own.s11, own.s21 * np.exp(-terms[GAINS[S21], place]))
        offset, thicker = terms[OFFSET, place], (thickness - sheet.thickness) if self.fixed_antennas else 0.0
        offset = offset - thicker / 2 if sheet.centred else offset
        read = (s * np.exp(-terms[gain, place]) for s, gain in zip(sheet.captured, GAINS, strict=True))
        true = Scattering(*read).extended(wave.air(-offset), wave.air(offset + thicker))
        return Scattering.symmetric(true.s11, true.s21) if sheet.one_way else true


def _step(term: Term, terms: Terms) -> float:
    if term[0] == THICKNESS:
        return RELATIVE_STEP * terms[term]
    return _LENGTH_STEP if term[0] in (GAP, OFFSET, PATH) else RELATIVE_STEP
