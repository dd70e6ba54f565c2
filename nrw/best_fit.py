"""The best fit of given lengths, with the simplest kind of material that the data allow."""

from dataclasses import replace

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.inversion.branch import BranchRule
from nrw.inversion.methods import solve
from nrw.inversion.stray_echoes import late_echoes
from nrw.problem import THICKNESS, Problem
from nrw.refinement import Shape, Trial, refine
from nrw.search import best_trial
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.settings import Settings
from nrw.values.twoport import evenly_spaced
from nrw.waves.scattering import S12, Scattering

_SEARCH_POINTS = 100
_PLAIN_FIT = 2.0  # A misfit up to this is the scatter of the data, and needs no richer material.
_ORDERS = (1, 3, 5, 8)
LOOSE = 1 / 0.1  # Per metre: a tie that only keeps a length which the data do not see from running away.


def fit_afresh(problem: Problem, settings: Settings, rule: BranchRule, free: Indices) -> Trial:
    """The lowest order of polynomial that a higher one does not beat, or else a free material."""
    method, magnetic = settings.method, settings.method == "nrw"
    stiffness = np.full(free.size, LOOSE)
    coarse = problem.at(problem.spread(_SEARCH_POINTS))

    def search(shape: Shape) -> Trial:
        return best_trial(coarse, method, rule, shape, free, stiffness, list(free))

    def polish(shape: Shape, geometry: RealArray) -> Trial:
        material = solve(problem, geometry, method, rule).material
        return refine(
            problem, shape, geometry, shape.start(problem, geometry[THICKNESS], material), free, stiffness
        )

    spare = spare_kinds(problem, settings)
    found = search(Shape(magnetic=False, order=2))
    # A free μ has false minima: a quarter wave of offset, for one, swaps ε and μ. So μ = 1 is tried first.
    plain = found.misfit <= _PLAIN_FIT
    if magnetic and not plain:
        found = search(Shape(magnetic, 2))
    if spare > 0 and found.misfit > _PLAIN_FIT:
        found = min(found, search(Shape(magnetic, None)), key=lambda trial: trial.cost)

    best = polish(Shape(magnetic, _ORDERS[0]), found.geometry)
    if magnetic and plain and _ran_off(problem, found.geometry, best.geometry):
        return _held(
            problem, best.shape, found.geometry, free, solve(problem, found.geometry, method, rule).material
        )
    samples = 2 * len(problem.used) * independent_cells(problem.size)
    for order in (each for each in _ORDERS[1:] if each < problem.size // 4):
        shape = replace(best.shape, order=order)
        richer = min(
            refine(problem, shape, best.geometry, best.values, free, stiffness),
            *([polish(shape, found.geometry)] if best.misfit > 1 else []),
            best,
            key=lambda trial: trial.cost,
        )
        added = 2 * len(best.values) * (order - (best.shape.order or 0))
        if (best.misfit - richer.misfit) * samples < 2 * added * (richer.misfit + 1e-9):
            break
        best = richer
    if spare > 0 and best.misfit > 1e-6:
        loose = polish(Shape(magnetic, None), found.geometry)
        # A free material takes its share of the noise with it; only a gain well beyond that counts.
        share = 1 - len(loose.values) / len(problem.used)
        if loose.misfit / share < best.misfit / 2:
            return loose
    return best


def resume(problem: Problem, free: Indices, last: Trial) -> Trial | None:
    """The last answer, refined, if it still fits as well as it did."""
    if last.geometry.size != problem.stated.size or last.residual.shape != (len(problem.used), problem.size):
        return None
    trial = refine(problem, last.shape, last.geometry, last.values, free, np.full(free.size, LOOSE))
    moved = _ran_off(problem, last.geometry, trial.geometry)
    return None if moved or trial.misfit > 1.2 * last.misfit + 0.02 else trial


def spare_kinds(problem: Problem, settings: Settings) -> int:
    """How many kinds of parameter are left when the material has had its own. S12 repeats S21."""
    return len(set(problem.used) - {S12}) - (2 if settings.method == "nrw" else 1)


def is_plain(trial: Trial) -> bool:
    return trial.shape.order in _ORDERS[:2] and trial.misfit <= _PLAIN_FIT


def without_echoes(problem: Problem, trial: Trial, free: Indices) -> RealArray:
    """The geometry once more, from the data less the stray echoes that the first answer shows in them."""
    if trial.shape.order is None or not (evenly_spaced(problem.wave.frequency) and problem.weight.all()):
        return trial.geometry
    measured = np.stack(problem.measured)
    measured[list(problem.used)] += late_echoes(trial.residual / problem.weight)
    calmed = replace(problem, measured=Scattering(*measured))
    again = refine(calmed, trial.shape, trial.geometry, trial.values, free, np.full(free.size, LOOSE))
    return trial.geometry if _ran_off(problem, trial.geometry, again.geometry) else again.geometry


def _ran_off(problem: Problem, start: RealArray, end: RealArray) -> bool:
    """Whether a step that should only polish the lengths has taken them somewhere else."""
    return bool(np.abs(end - start).max() > problem.wave.shortest_wavelength / 100)


def _held(
    problem: Problem, shape: Shape, geometry: RealArray, free: Indices, material: ComplexArray
) -> Trial:
    """A free μ lets the lengths run along a flat valley. They are judged where μ = 1 put them instead."""
    start = shape.start(problem, geometry[THICKNESS], material)
    values = refine(problem, shape, geometry, start, free[:0], np.zeros(0)).values
    return refine(problem, shape, geometry, values, free, np.full(free.size, LOOSE), precision=np.inf)
