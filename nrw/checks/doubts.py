"""What is not known of the neighbours, as further unknowns of the search for mistakes.

A layer that is given by its ε, or measured from one side, may be off by far more than the scatter of the
data. Counted as scatter, that would hide real mistakes; as unknowns, it hides only what it can explain.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from nrw.captures.neighbours import centred_sheet
from nrw.captures.preparation import Sweep
from nrw.influences import neighbour_errors
from nrw.problem import PATH, Problem, Surroundings
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.waves.scattering import Scattering

# The solver moves lengths, so one standard uncertainty of a doubt is given the size of a small one.
ONE_SIGMA = 10e-6
_NEGLIGIBLE = 2e-3  # In S. A doubt no larger than the usual ripple is counted with it.


class _Doubt(NamedTuple):
    place: int
    change: ComplexArray
    """What one standard uncertainty does to that neighbour's parameters, as [4, n]."""
    thicker: float


@dataclass(frozen=True, eq=False)
class _DoubtfulProblem(Problem):
    """Its geometry ends in one more entry for each doubt."""

    doubts: tuple[_Doubt, ...]

    @property
    def stated(self) -> RealArray:
        return np.pad(super().stated, (0, len(self.doubts)))

    def at(self, points: Indices) -> Problem:
        doubts = tuple(each._replace(change=each.change[:, points]) for each in self.doubts)
        return Problem.at(replace(self, doubts=doubts), points)

    def surroundings(self, geometry: RealArray) -> Surroundings:
        lengths, parts = geometry[: self.lengths].copy(), [*self.front, *self.back]
        for (place, change, thicker), amount in zip(
            self.doubts, geometry[self.lengths :] / ONE_SIGMA, strict=True
        ):
            parts[place] = Scattering(
                *(own + amount * each for own, each in zip(parts[place], change, strict=True))
            )
            lengths[PATH] -= self.fixed_antennas * thicker * amount
        return Problem.surroundings(self.between(parts), lengths)


def with_doubts(sweep: Sweep) -> Problem:
    doubts, problem = _sorted_errors(sweep)[0], sweep.problem
    if not doubts:
        return problem
    return _DoubtfulProblem(
        **{each.name: getattr(problem, each.name) for each in fields(Problem)}, doubts=doubts
    )


def weight_of(sweep: Sweep) -> RealArray:
    """One over the scatter to expect, with the errors that no unknown can take up."""
    tolerances, weight = sweep.bench.settings.tolerances, sweep.problem.weight
    variance = _sorted_errors(sweep)[1] + (tolerances.magnitude**2 + tolerances.phase**2) / 2
    return weight / np.sqrt(1 + variance * weight**2)


def _sorted_errors(sweep: Sweep) -> tuple[tuple[_Doubt, ...], RealArray]:
    """The neighbours' errors that become unknowns, and the variance of all that is left."""
    problem, tolerances = sweep.problem, sweep.bench.settings.tolerances
    doubts, variance = [], np.zeros(problem.size)
    for place, neighbour in enumerate(sweep.bench.neighbours):
        both_ways = neighbour.layer.capture is not None and not neighbour.one_way
        if both_ways:
            neighbour = centred_sheet(neighbour, problem.wave, tolerances)
        for _, change, thicker in neighbour_errors(neighbour, problem, tolerances):
            if both_ways and thicker:
                continue  # The capture holds the true sheet, so this is no more than a gap beside it.
            power = np.mean(np.abs(change) ** 2, axis=0)
            if problem.has_all_echoes and power.mean() > _NEGLIGIBLE**2:
                doubts.append(_Doubt(place, change, thicker))
                power = power**2  # The unknown is linear, and leaves the second order.
            variance += power
    return tuple(doubts), variance
