"""Named parameters, and how they add up to the terms that the forward model reads."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, RealArray

Term: TypeAlias = tuple[str, int]
"""A kind, and the place of a sheet from port 1. A capture has its sheet's place; the stack, the layer's.

Further specimens of the layer have the places after the last sheet.
"""

THICKNESS, EPS, GAP, OFFSET, PATH = "thickness", "ε", "gap", "offset", "path"
BEAM, WEDGE, SPILL = "beam", "wedge", "spill"
"""1/(k0·w0)²; the variance of each gap across the beam; the share of the beam that misses the sheets."""
ANGLE = "angle"
"""How much further than stated a capture was turned."""
FOCUS = "focus"
"""What a pulse's echoes lose by being out of focus: nepers and radians for each metre of optical path."""
GAINS = ("S11", "S21", "S12", "S22")
"""The logarithm of the factor by which each parameter of a capture reads wrong."""
BENCH = "bench"
"""The kind of the parameters that only a real free-space bench has."""


def gain(places: Iterable[int], rows: Sequence[float], times: complex = 1) -> dict[Term, complex]:
    """The terms that scale these captures' S11, S21, S12 and S22."""
    return {(name, at): times * row for at in places for name, row in zip(GAINS, rows, strict=True) if row}


class Terms(dict[Term, Any]):
    """Each is a number or an array, with frequency last. One that nothing moves is zero."""

    def __missing__(self, term: Term) -> float:
        return 0.0


@dataclass(frozen=True, eq=False)
class Parameter:
    """One real number. Moving the terms of several captures makes it shared."""

    name: str
    moves: Mapping[Term, complex]
    prior: float
    """The standard uncertainty of `value`."""
    budget: str
    """The line of the budget that it counts in, if any."""
    kind: str
    """What `fit` calls it, or else its family."""
    value: float = 0.0
    along: RealArray | None = None
    """How its effect goes with frequency, unless it is flat."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    free: bool = False
    unit: str = ""
    reach: float = 1.0
    """Takes the place of the prior when the value is not known at all, or is in doubt."""
    mistake: str = ""
    """The code of the warning that it is far off."""
    alarm: float = math.inf
    """Where a fit finds it and allows for it, it is warned of only when it is this far off."""


@dataclass(frozen=True, eq=False)
class Parameters:
    """All those of one model. Their values travel as a vector in this order."""

    each: tuple[Parameter, ...]
    terms: tuple[Term, ...]
    weights: ComplexArray
    """Of each parameter in each term."""
    along: RealArray
    shaped: Indices
    """The terms that may change with frequency."""
    _columns: dict[str, Any]

    @classmethod
    def of(cls, parameters: Iterable[Parameter], size: int) -> "Parameters":
        each = tuple(parameters)
        terms = tuple(dict.fromkeys(term for one in each for term in one.moves))
        weights, place = (
            np.zeros((len(each), len(terms)), complex),
            {term: at for at, term in enumerate(terms)},
        )
        for row, one in zip(weights, each, strict=True):
            row[[place[term] for term in one.moves]] = list(one.moves.values())
        along = np.stack([np.ones(size) if one.along is None else one.along for one in each])
        shaped = weights[[one.along is not None for one in each]].any(axis=0)
        return cls(each, terms, weights, along, np.flatnonzero(shaped), {})

    @property
    def stated(self) -> RealArray:
        return self.column("value")

    def column(self, field: str) -> Any:
        if field not in self._columns:
            self._columns[field] = np.array([getattr(one, field) for one in self.each])
        return self._columns[field]

    def where(self, wanted: Callable[[Parameter], object]) -> Indices:
        return np.flatnonzero([bool(wanted(one)) for one in self.each])

    def of_kind(self, *kinds: str) -> Indices:
        return self.where(lambda one: one.kind in kinds)

    def mistakes(self) -> list[Indices]:
        """The parameters of each mistake: all the gaps together, and else those that move the same terms."""
        groups = defaultdict(list)
        for index, one in enumerate(self.each):
            groups[one.mistake, one.kind == "gaps" or tuple(one.moves)].append(index)
        return [np.array(each) for (mistake, _), each in groups.items() if mistake]

    def named(self, values: RealArray) -> dict[str, float]:
        return {one.name: float(value) for one, value in zip(self.each, values, strict=True)}

    def values_from(self, named: Mapping[str, float]) -> RealArray:
        return np.array([named.get(one.name, one.value) for one in self.each])

    def at(self, points: Indices) -> "Parameters":
        return replace(self, along=self.along[:, points])

    def terms_at(self, values: RealArray) -> Terms:
        flat = zip(self.terms, (values @ self.weights.view(float)).view(complex).tolist(), strict=True)
        terms = Terms({term: amount if amount.imag else amount.real for term, amount in flat if amount})
        names, which, weights, along = self._shaping
        if (moving := values[which]).any():
            amounts = weights * moving
            curves = zip(names, amounts @ along, np.count_nonzero(amounts, axis=1), strict=True)
            terms.update({term: curve for term, curve, moved in curves if moved})
        return terms

    @cached_property
    def _shaping(self) -> tuple[list[Term], Indices, ComplexArray, ComplexArray]:
        """The shaped terms, the parameters that move them, and those parameters' weights and shapes."""
        weights = self.weights[:, self.shaped]
        which = np.flatnonzero(weights.any(axis=1))
        return [self.terms[each] for each in self.shaped], which, weights[which].T, self.along[which] + 0j
