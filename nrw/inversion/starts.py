"""Where a fit starts, since a length that is wrong by a good part of a wave has false minima."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.pointwise import solve
from nrw.inversion.solver import refine
from nrw.model.assembly import LENGTHS
from nrw.model.material import Shape
from nrw.model.parameters import GAP, OFFSET
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.settings import Method
from nrw.waves.planes import FARTHEST_OFFSET
from nrw.waves.scattering import S11, S22, deembed

_WIDEST_GAP = 0.6e-3  # Metres. Sheets laid together are not further apart unnoticed.
_SPACINGS = ((30e-6,), (50e-6, 10e-6), (10e-6, 50e-6), (70e-6,), (10e-6,), (80e-6, 30e-6), (30e-6, 80e-6))
_AT_EASE = 2.5  # Priors.
_FEWEST_LONG_WAVES = 24
_MOST_PLACES = 5
_SCREENING = (0.05, 4)  # Precision and steps. A start in the right valley is near its floor by then.
_SETTLING = (3e-3, 12)
_THICKNESS_FACTORS = (0.97, 1.03, 0.93, 1.07, 0.85, 1.15, 0.7, 1.4)


def best_start(
    objective: Objective,
    method: Method,
    rule: BranchRule,
    shape: Shape,
    loose: Indices,
    hints: Sequence[RealArray] = (),
) -> Trial:
    """The best fit from many starts in the `loose` lengths, or the first that fits within the scatter."""
    table, found = objective.model.parameters, list[Trial]()
    lengths = np.intersect1d(objective.free, table.of_kind(*LENGTHS))
    quick = replace(objective, free=np.union1d(lengths, loose))
    starts = chain(hints, _starts(objective, loose))
    guesses = _first_guesses(objective, method, rule, shape, starts)
    trials: Iterator[Trial] = (refine(started(quick, shape, *each), *_SCREENING) for each in guesses)
    # A faint echo is too little to lead a single sheet's thickness, which has its own row of starts.
    wanders = not table.of_kind("gaps").size and np.isin(table.of_kind("thickness"), loose).any()
    if objective.model.record and objective.least_scatter is not None and not wanders:
        found = _from_each_spacing(objective, method, rule, shape, loose)
    for trial in () if any(each.misfit <= 1 for each in found) else trials:
        found.append(trial)
        if trial.misfit <= 1:
            break
    return refine(replace(min(found, key=lambda trial: trial.cost), objective=objective), *_SETTLING)


def started(objective: Objective, shape: Shape, values: RealArray, material: ComplexArray) -> Trial:
    """From a material that was found point by point."""
    thickness = values[objective.model.parameters.of_kind("thickness")[0]]
    shape = replace(shape, one_specimen=len(objective.model.stacks) == 1)
    return objective.trial(
        shape, values, shape.nearest(objective.model.wave, thickness, material, objective.weight)
    )


def _from_each_spacing(
    objective: Objective, method: Method, rule: BranchRule, shape: Shape, loose: Indices
) -> list[Trial]:
    """A good fit counts only if it is at ease. Transmission hardly tells a stack from its mirror image."""
    table, found = objective.model.parameters, []
    gaps = np.intersect1d(loose, table.of_kind("gaps"))
    for spacing in dict.fromkeys(tuple(np.resize(each, gaps.size)) for each in _SPACINGS):
        values = table.stated.copy()
        values[gaps] = np.maximum(values[gaps], spacing)
        found.append(trial := _from_long_waves(objective, method, rule, shape, values))
        if trial.misfit <= 1 and np.abs(trial.strain).max(initial=0) < _AT_EASE:
            break
    if gaps.size > 1:
        values = table.stated.copy()
        values[gaps] = min(found, key=lambda each: each.cost).values[gaps[::-1]]
        found.append(_from_long_waves(objective, method, rule, shape, values))
    return found


def _from_long_waves(
    objective: Objective, method: Method, rule: BranchRule, shape: Shape, values: RealArray
) -> Trial:
    """A record spans octaves. Its longest waves have few false minima, and lead on to the true one."""
    frequency = objective.model.wave.frequency
    material = solve(objective.embedded(values), method, rule, rough=True).material
    end = max(int(np.searchsorted(frequency, 2 * frequency[0])), _FEWEST_LONG_WAVES)
    while True:
        part, whole = objective.at(np.arange(min(end, frequency.size))), end >= frequency.size
        flat = np.median(material[:, :end].real, axis=1) + 1j * np.median(material[:, :end].imag, axis=1)
        start = started(
            part, shape if whole else replace(shape, order=0), values, np.outer(flat, np.ones(part.size))
        )
        trial = refine(start, *_SETTLING)
        if whole:
            return trial
        values, material, end = trial.values, trial.material, 2 * end


def _first_guesses(
    objective: Objective, method: Method, rule: BranchRule, shape: Shape, starts: Iterable[RealArray]
) -> Iterator[tuple[RealArray, ComplexArray]]:
    """A material for each start, and for the first also those of the rival branches."""
    reflects = method != "sheet" and S11 in objective.model.used
    if reflects:
        # The closed form is quick. Without μ, transmission is the safer start: placement does not touch it.
        on_metal = any(each.metal for each in objective.model.stacks)
        method = "nrw" if shape.magnetic else "nonmagnetic" if on_metal else "transmission"
    for count, values in enumerate(starts):
        layer = objective.embedded(values)
        first = solve(layer, method, rule, rough=True)
        yield values, first.material
        if count or not (reflects and rule.automatic and first.choice):
            continue
        if method == "transmission":
            # In a narrow band the sample's echoes can tilt the phase of S21 by more than a branch.
            yield values, solve(layer, "nonmagnetic", rule, rough=True).material
        for rival in first.choice.rivals:
            yield values, solve(layer, method, BranchRule(rival), rough=True).material


def _starts(objective: Objective, loose: Indices) -> Iterator[RealArray]:
    model, table = objective.model, objective.model.parameters
    kinds = {table.each[each].kind for each in loose}
    stated, wavelength, both_ways = table.stated, model.wave.shortest_wavelength, S22 in model.used
    offset, thickness, path, gaps, neighbours = (table.of_kind(each) for each in LENGTHS)

    def moved(which: Indices, by: float, values: RealArray = stated) -> RealArray:
        return values + by * np.isin(np.arange(values.size), np.intersect1d(which, loose))

    def off_centre() -> float:
        return float(_most_symmetric(objective, True, False)[0][offset[0]])

    yield (base := stated)
    if both_ways and kinds & {"gaps", "offset"}:
        base, *others = _most_symmetric(objective, "offset" in kinds, "gaps" in kinds)
        yield from (each for each in (base, *others) if np.abs(each - stated).max() > wavelength / 100)
    if not both_ways or len(model.stacks) > 1:
        if "offset" in kinds:
            yield from (moved(offset, eighths * wavelength / 8) for eighths in (1, -1, 2, -2, 4, -4))
        if "gaps" in kinds:
            size, choices = (
                min(wavelength / 10, _WIDEST_GAP / 2),
                [gaps, *(gaps[:, None] if gaps.size > 1 else ())],
            )
            yield from (moved(which, times * size) for times in (1, 2) for which in choices)
    for one in np.intersect1d(loose, np.union1d(thickness, neighbours)):
        own = stated[one]
        # With its front face on the plane, a layer thicker than stated seems off by half the excess.
        if both_ways and model.fixed_antennas and (excess := 2 * off_centre()) > -0.9 * own:
            yield moved(one, excess)
        yield from (moved(one, (each - 1) * own, base) for each in _THICKNESS_FACTORS)
    if "path" in kinds:
        if both_ways:
            yield moved(path, -2 * off_centre())
        yield from (moved(path, eighths * wavelength / 8) for eighths in (2.5, -2.5, 1, -1, 4, -4))


def _most_symmetric(objective: Objective, slides: bool, parts: bool) -> list[RealArray]:
    """Offsets and gaps that leave the de-embedded layer most nearly symmetric, whatever it is made of."""
    few = objective.at(np.arange(0, objective.size, max(objective.size // 24, 1)))
    model, table, wavelength = few.model, few.model.parameters, objective.model.wave.shortest_wavelength
    first, stack = model.stacks[0], few.embedded(table.stated).measured
    offset, gaps = table.of_kind("offset")[0], table.of_kind("gaps")[first.gaps]

    def asymmetry(trials: RealArray) -> RealArray:
        terms = table.terms_at(table.stated)
        terms.update({(GAP, k): trials[each, :, None] for k, each in enumerate(gaps)})
        terms[OFFSET, model.tested] = trials[offset, :, None]
        around = model.surroundings(terms, first)
        layer = deembed(stack, around.front, around.back)
        return np.nan_to_num(np.mean((np.abs(layer.s11 - layer.s22) * few.weight) ** 2, axis=-1), nan=np.inf)

    trials = table.stated[:, None]
    if slides:
        count = int(np.clip(FARTHEST_OFFSET / wavelength * 24, 24, 300))
        trials = np.repeat(trials, 2 * count + 1, axis=1)
        trials[offset] = np.arange(-count, count + 1) * wavelength / 24
        scores = asymmetry(trials)
        # Symmetry repeats every quarter wave. In a narrow band only the material tells those places apart.
        dips = np.flatnonzero((scores <= np.roll(scores, 1)) & (scores <= np.roll(scores, -1)))
        trials = trials[:, dips[np.argsort(np.abs(dips - np.argmin(scores)))][:_MOST_PLACES]]
    if parts:
        # Seeded, so that the same data always give the same answer.
        random, count = np.random.default_rng(0), 150 * (1 + gaps.size)
        centres = np.repeat(np.column_stack([trials[:, 0], table.stated]), count // 2, axis=1)
        centres[gaps] = min(wavelength / 2, _WIDEST_GAP) * random.random((gaps.size, count)) ** 1.5
        centres[offset] += slides * min(wavelength / 10, _WIDEST_GAP) * random.uniform(-1, 1, count)
        trials = np.column_stack([centres[:, np.argsort(asymmetry(centres))[:4]], trials])
    return list(trials.T)
