"""Starting points for a fit, since a length that is wrong by a good part of a wave has false minima."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.methods import solve
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS, Problem
from nrw.refinement import Shape, Trial, refine
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.settings import Method
from nrw.waves.planes import FARTHEST_OFFSET
from nrw.waves.scattering import S11, deembed

_WIDEST_GAP = 0.6e-3  # Metres. Sheets laid together are not further apart unnoticed.
_MOST_PLACES = 5
_SCREENING_STEPS = 4  # A start in the right valley is near its floor by then.
_THICKNESS_FACTORS = (0.97, 1.03, 0.93, 1.07, 0.85, 1.15, 0.7, 1.4)


def best_trial(
    problem: Problem,
    method: Method,
    rule: BranchRule,
    shape: Shape,
    free: Indices,
    stiffness: RealArray,
    roaming: Sequence[int],
    hints: Sequence[RealArray] = (),
) -> Trial:
    """The best fit from many starts in the `roaming` lengths, or the first that fits within the scatter."""
    found: list[Trial] = []
    for geometry, material in _first_guesses(
        problem, method, rule, shape, chain(hints, _starts(problem, roaming))
    ):
        values = shape.start(problem, geometry[THICKNESS], material)
        found.append(refine(problem, shape, geometry, values, free, stiffness, 0.05, _SCREENING_STEPS))
        if found[-1].misfit <= 1:
            break
    best = min(found, key=lambda trial: trial.cost)
    return refine(problem, shape, best.geometry, best.values, free, stiffness, 3e-3, 12)


def _first_guesses(
    problem: Problem, method: Method, rule: BranchRule, shape: Shape, geometries: Iterable[RealArray]
) -> Iterator[tuple[RealArray, ComplexArray]]:
    """A material for each geometry, and for the first also those of the rival branches."""
    reflects = method != "sheet" and S11 in problem.used
    if reflects:
        # The closed form is quick. Without μ, transmission is the safer start: placement does not touch it.
        method = "nrw" if shape.magnetic else "transmission"
    for count, geometry in enumerate(geometries):
        first = solve(problem, geometry, method, rule, rough=True)
        yield geometry, first.material
        if count or not (reflects and rule.automatic and first.choice):
            continue
        if not shape.magnetic:
            # In a narrow band the sample's echoes can tilt the phase of S21 by more than a branch.
            yield geometry, solve(problem, geometry, "nonmagnetic", rule, rough=True).material
        for rival in first.choice.rivals:
            yield geometry, solve(problem, geometry, method, BranchRule(rival), rough=True).material


def _starts(problem: Problem, roaming: Sequence[int]) -> Iterator[RealArray]:
    stated, wavelength = problem.stated, problem.wave.shortest_wavelength
    yield stated
    gaps = [each for each in roaming if each >= FIRST_GAP]
    base = stated
    if problem.both_ways and (gaps or OFFSET in roaming):
        found = _most_symmetric(problem, OFFSET in roaming, gaps)
        yield from (each for each in found if np.abs(each - stated).max() > wavelength / 100)
        base = found[0]
    else:
        if OFFSET in roaming:
            yield from (
                _moved(stated, [OFFSET], eighths * wavelength / 8) for eighths in (1, -1, 2, -2, 4, -4)
            )
        if gaps:
            sizes = [each * min(wavelength / 10, _WIDEST_GAP / 2) for each in (1, 2)]
            choices = [gaps, *([gap] for gap in gaps if len(gaps) > 1)]
            yield from (_moved(stated, which, size) for size in sizes for which in choices)
    if THICKNESS in roaming:
        # With its front face on the plane, a layer thicker than stated seems off by half the excess.
        if (
            problem.both_ways
            and problem.fixed_antennas
            and (excess := 2 * _off_centre(problem)) > -0.9 * problem.thickness
        ):
            yield _moved(stated, [THICKNESS], excess)
        yield from (_moved(base, [THICKNESS], (each - 1) * problem.thickness) for each in _THICKNESS_FACTORS)
    if PATH in roaming:
        if problem.both_ways:
            yield _moved(stated, [PATH], -2 * _off_centre(problem))
        yield from (_moved(stated, [PATH], eighths * wavelength / 8) for eighths in (2.5, -2.5, 1, -1, 4, -4))


def _off_centre(problem: Problem) -> float:
    return float(_most_symmetric(problem, True, [])[0][OFFSET])


def _moved(geometry: RealArray, which: list[int], by: float) -> RealArray:
    moved = geometry.copy()
    moved[which] += by
    return moved


def _most_symmetric(problem: Problem, offset: bool, gaps: list[int]) -> list[RealArray]:
    """Geometries that leave the de-embedded layer most nearly symmetric, whatever it is made of."""
    wavelength = problem.wave.shortest_wavelength
    few = problem.at(np.arange(0, problem.size, max(problem.size // 24, 1)))

    def asymmetry(trials: RealArray) -> RealArray:
        around = few.surroundings(trials[:, :, None])
        layer = deembed(few.measured, around.front, around.back)
        return np.nan_to_num(np.mean((np.abs(layer.s11 - layer.s22) * few.weight) ** 2, axis=-1), nan=np.inf)

    trials = problem.stated[:, None]
    if offset:
        count = int(np.clip(FARTHEST_OFFSET / wavelength * 24, 24, 300))
        trials = np.repeat(trials, 2 * count + 1, axis=1)
        trials[OFFSET] = np.arange(-count, count + 1) * wavelength / 24
        scores = asymmetry(trials)
        # Symmetry repeats every quarter wave. In a narrow band only the material tells those places apart.
        dips = np.flatnonzero((scores <= np.roll(scores, 1)) & (scores <= np.roll(scores, -1)))
        best = np.argmin(scores)
        dips = dips[np.argsort(np.abs(dips - best))][:_MOST_PLACES]
        trials = trials[:, dips]
    if gaps:
        # Seeded, so that the same data always give the same answer.
        random, count = np.random.default_rng(0), 150 * (1 + len(gaps))
        centres = np.repeat(np.column_stack([trials[:, 0], problem.stated]), count // 2, axis=1)
        centres[gaps] = min(wavelength / 2, _WIDEST_GAP) * random.random((len(gaps), count)) ** 1.5
        centres[OFFSET] += offset * min(wavelength / 10, _WIDEST_GAP) * random.uniform(-1, 1, count)
        trials = np.column_stack([centres[:, np.argsort(asymmetry(centres))[:4]], trials])
    return list(trials.T)
