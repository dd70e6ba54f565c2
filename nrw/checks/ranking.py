"""Ranks the hypotheses by how well each explains the data.

NRW turns any data into some ε and μ, so a mistake shows only as a material that is less likely than the
mistake. Each pair of a hypothesis and a kind of material gets a score in χ²: its misfit, how far it
strains the stated lengths, and a penalty for what it assumes.
"""

from dataclasses import dataclass, replace

import numpy as np

from nrw.arrays import Indices, RealArray
from nrw.branch import BranchRule
from nrw.checks.hypotheses import MISTAKE, Hypothesis, mistakes
from nrw.errors import InputError
from nrw.fitting import Fit
from nrw.influences import u_layer_thickness
from nrw.preparation import Sweep, prepare_bench, prepare_sweep
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS, Problem
from nrw.refinement import Shape, Trial, refine
from nrw.scattering import S11, S12
from nrw.search import best_trial
from nrw.settings import Settings

_POINTS = 64
# Ripple and drift are smooth, so a band counts as eight complex samples, however many points it has.
_SAMPLES = 16.0
# Scores closer than this are odds of under 20 to 1: the data cannot tell the two apart.
TIE = 6.0
# Most layers are smooth and not magnetic. A resonance or a μ is less likely than one mistake and about as
# likely as two; a magnetic resonance is the last resort.
_MATERIALS = (
    (Shape(magnetic=False, order=2), 0.0),
    (Shape(magnetic=True, order=2), 2 * MISTAKE + 1),
    (Shape(magnetic=False, order=None), 2 * MISTAKE + 1),
    (Shape(magnetic=True, order=None), 5 * MISTAKE),
)
# A free material, or a gate, also takes up much of a real bench's errors: a free material 2.7 and 2.9 times
# its share on the measured Rexolite and the empty waveguide. Only a gain beyond that shows better data.
_CHANCE_GAIN = 3.0
_MOST_ALTERNATIVES = 2  # Mistakes that are tried again with a free material, the likeliest so far.
_ANY_LENGTH = 0.02  # Metres: the tie on a loose length, which only keeps it on the bench.


@dataclass(frozen=True, eq=False)
class Explanation:
    hypothesis: Hypothesis
    problem: Problem
    trial: Trial
    allowed: RealArray
    """The standard deviation of each length about its stated value."""
    penalty: float

    @property
    def misfit(self) -> float:
        """Per degree of freedom, since a free material takes its share of the scatter with it."""
        taken = len(self.trial.values) if self.trial.shape.order is None else 0
        return self.trial.misfit / (1 - taken / len(self.problem.used))

    @property
    def scatter(self) -> float:
        """The misfit as an rms of S."""
        return float(np.sqrt(self.misfit / np.mean(self.problem.weight**2)))

    def scatter_at(self, frequency: RealArray) -> RealArray:
        """The same around each frequency, since a bench is seldom equally good over its band."""
        own, weight = self.problem.wave.frequency, self.problem.weight
        near = np.exp(-(((own - own[:, None]) / (np.ptp(own) / 10)) ** 2))
        squares = (
            np.mean(np.abs(self.trial.residual) ** 2, axis=0) * self.misfit / (self.trial.misfit + 1e-300)
        )
        return np.interp(frequency, own, np.sqrt(near @ squares / (near @ weight**2 + 1e-300)))

    @property
    def moved(self) -> RealArray:
        return self.trial.geometry - self.problem.stated

    def score(self, scale: float) -> float:
        # Fitting better than the expected scatter is chance, and earns nothing.
        strain = float(np.sum((self.moved / self.allowed) ** 2))
        return _SAMPLES * max(self.misfit / scale - 1, 0.0) + strain + self.penalty


@dataclass(frozen=True, eq=False)
class Ranking:
    explanations: list[Explanation]
    """The best first."""
    scale: float
    """By how much the best fit of all misses the stated tolerances, as a ratio of variances."""

    @property
    def contenders(self) -> list[Explanation]:
        limit = self.explanations[0].score(self.scale) + TIE
        return [each for each in self.explanations if each.score(self.scale) <= limit]


def rank(sweep: Sweep, fit: Fit, rule: BranchRule, weight: RealArray, used: tuple[int, ...]) -> Ranking:
    """`weight` is one over the scatter to expect; `used` lists the parameters to be explained."""
    settings = sweep.bench.settings
    points = sweep.problem.spread(_POINTS)
    fitted = {int(each) for each in fit.free}
    if S11 not in used or settings.method in ("transmission", "sheet"):
        fitted.add(OFFSET)  # Where the stack stands does not touch the result.
    labels = [each.label for each in sweep.bench.neighbours]
    hypotheses = [
        Hypothesis((), sweep.captured, settings),
        *mistakes(sweep.captured, settings, labels, fitted, reflection=S11 in used),
    ]
    kinds = len(set(used) - {S12})
    # Over several octaves even an ordinary material bends more than a parabola.
    frequency = sweep.bench.wave.frequency
    order = 2 if frequency[-1] < 3 * frequency[0] else 4
    materials = [
        (replace(shape, order=shape.order and order), penalty)
        for shape, penalty in _MATERIALS
        if (shape.order is not None or kinds > 1 + shape.magnetic) and (kinds > 1 or not shape.magnetic)
    ]
    trials = sorted(
        ((each.penalty + extra, each, shape) for each in hypotheses for shape, extra in materials),
        key=lambda trial: trial[0],
    )
    problems: dict[int, Problem | None] = {}
    found: list[Explanation] = []
    for penalty, hypothesis, shape in trials:
        best = min(found, key=lambda each: each.score(1.0), default=None)
        # No score is below its penalty. A rival to "as stated" matters only if it wins outright.
        if best is not None and penalty > best.score(1.0) + (TIE if best.hypothesis.causes else 0.0):
            break
        if shape.order is None and hypothesis.causes and hypothesis not in _likeliest(found):
            continue
        key = id(hypothesis.settings)
        if key not in problems:
            problems[key] = _problem(hypothesis, sweep, points, weight, used)
        if (problem := problems[key]) is not None:
            found.append(_explain(hypothesis, problem, shape, penalty, rule, fitted, fit))

    floors = [
        each.misfit
        * (_CHANCE_GAIN if each.trial.shape.order is None or "echoes" in each.hypothesis.causes else 1.0)
        for each in found
    ]
    scale = max(min(floors), 1.0)
    if scale > 2:
        found = [_rebalanced(each, scale) if each.misfit < 10 * scale else each for each in found]
    return Ranking(sorted(found, key=lambda each: each.score(scale)), scale)


def transmission_scatter(found: Explanation, rule: BranchRule) -> float:
    """What is left of S21 alone by a smooth layer of the stated geometry that is not magnetic."""
    problem, nothing = found.problem.transmission_only(), np.zeros(0, dtype=np.intp)
    trial = best_trial(problem, "transmission", rule, _MATERIALS[0][0], nothing, np.zeros(0), [])
    return replace(found, problem=problem, trial=trial).scatter


def _likeliest(found: list[Explanation]) -> list[Hypothesis]:
    ordered = sorted((each for each in found if each.hypothesis.causes), key=lambda each: each.score(1.0))
    return list(dict.fromkeys(each.hypothesis for each in ordered))[:_MOST_ALTERNATIVES]


def _problem(
    hypothesis: Hypothesis, sweep: Sweep, points: Indices, weight: RealArray, used: tuple[int, ...]
) -> Problem | None:
    # Asking for the offset sets each single sheet at its true faces, so that its placement confuses nothing.
    settings = replace(hypothesis.settings, fit=("offset",))
    try:
        if hypothesis.settings is not sweep.bench.settings or not sweep.bench.centred:
            sweep = prepare_sweep(hypothesis.stack, prepare_bench(hypothesis.stack, settings))
    except InputError:
        return None
    problem = sweep.problem
    # Without one of the captures the common band may be wider, and then the scores would not compare.
    return replace(problem, weight=weight, used=used).at(points) if problem.size == weight.size else None


def _explain(
    hypothesis: Hypothesis,
    problem: Problem,
    shape: Shape,
    penalty: float,
    rule: BranchRule,
    fitted: set[int],
    fit: Fit,
) -> Explanation:
    count, tight = problem.stated.size, _tolerated(hypothesis.settings, problem)
    lengths = np.arange(count)
    gaps = (lengths >= FIRST_GAP) & (max(fitted, default=0) >= FIRST_GAP)
    loose = gaps | np.isin(lengths, [*hypothesis.loose, *(each for each in fitted if each < FIRST_GAP)])
    allowed = np.where(loose, _ANY_LENGTH, tight)
    hints = [fit.geometry] if fit.free.size and fit.geometry.size == count else []
    method, stiffness = hypothesis.settings.method, _stiffness(problem, allowed, 1.0)
    trial = best_trial(problem, method, rule, shape, lengths, stiffness, list(lengths[loose]), hints)
    found = Explanation(hypothesis, problem, trial, allowed, penalty)
    # Sheets cannot overlap by more than their thicknesses are in doubt.
    overlapping = gaps & (found.moved < -2 * tight) & ~np.isin(lengths, hypothesis.loose)
    return (
        _rebalanced(replace(found, allowed=np.where(overlapping, tight, allowed)), 1.0)
        if overlapping.any()
        else found
    )


def _tolerated(settings: Settings, problem: Problem) -> RealArray:
    """The standard deviation of each length in a measurement that is made as stated."""
    tolerances = settings.tolerances
    sheets = [
        tolerances.thickness if each.u_thickness is None else each.u_thickness for each in settings.neighbours
    ]
    allowed = np.zeros(problem.stated.size)
    allowed[OFFSET], allowed[THICKNESS] = tolerances.placement, u_layer_thickness(settings)
    # A plane of its own at the back face is one more thing to be placed.
    back_plane = 0.0 if problem.fixed_antennas else tolerances.placement
    allowed[PATH] = np.hypot(tolerances.phase / problem.wave.beta0.mean(), back_plane)
    # An error in a neighbour's thickness looks like air beside it.
    allowed[FIRST_GAP:] = np.hypot(tolerances.gap, sheets)
    return np.maximum(allowed, 1e-4 * min(settings.thickness, 1e-3))


def _rebalanced(found: Explanation, scale: float) -> Explanation:
    """Data that scatter more than was stated have less say against the stated lengths."""
    trial, problem = found.trial, found.problem
    stiffness = _stiffness(problem, found.allowed, scale)
    again = refine(
        problem, trial.shape, trial.geometry, trial.values, np.arange(stiffness.size), stiffness, 1e-2
    )
    return replace(found, trial=again)


def _stiffness(problem: Problem, allowed: RealArray, scale: float) -> RealArray:
    return np.sqrt(scale * len(problem.used) * problem.size / _SAMPLES) / allowed
