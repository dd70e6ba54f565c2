"""One hypothesis with one kind of material, fitted to the data and scored."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.checks.doubts import ONE_SIGMA
from nrw.checks.hypotheses import Hypothesis
from nrw.inversion.branch import BranchRule
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS, Problem
from nrw.refinement import Shape, Trial, refine
from nrw.search import best_trial
from nrw.values.arrays import RealArray
from nrw.values.settings import Settings, u_layer_thickness, u_neighbour_thickness

# Ripple and drift are smooth, so a band counts as eight complex samples, however many points it has.
_SAMPLES = 16.0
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


def explain(
    hypothesis: Hypothesis,
    problem: Problem,
    shape: Shape,
    penalty: float,
    rule: BranchRule,
    fitted: set[int],
    hint: RealArray | None,
) -> Explanation:
    count, tight = problem.stated.size, _tolerated(hypothesis.settings, problem)
    lengths = np.arange(count)
    gaps = (lengths >= FIRST_GAP) & (lengths < problem.lengths) & (max(fitted, default=0) >= FIRST_GAP)
    loose = gaps | np.isin(lengths, [*hypothesis.loose, *(each for each in fitted if each < FIRST_GAP)])
    allowed = np.where(loose, _ANY_LENGTH, tight)
    hints = [np.pad(hint, (0, count - hint.size))] if hint is not None else []
    method, stiffness = hypothesis.settings.method, _stiffness(problem, allowed, 1.0)
    trial = best_trial(problem, method, rule, shape, lengths, stiffness, list(lengths[loose]), hints)
    found = Explanation(hypothesis, problem, trial, allowed, penalty)
    # Sheets cannot overlap by more than their thicknesses are in doubt.
    overlapping = gaps & (found.moved < -2 * tight) & ~np.isin(lengths, hypothesis.loose)
    if overlapping.any():
        found = rebalanced(replace(found, allowed=np.where(overlapping, tight, allowed)), 1.0)
    sigmas = (found.moved / tight)[list(hypothesis.loose)]
    if not sigmas.size or np.abs(sigmas).max() >= 2:
        return found
    # Its further starts found a better valley, in which the lengths are as stated after all.
    as_stated = replace(hypothesis, causes=(), loose=())
    return replace(found, hypothesis=as_stated, penalty=penalty - hypothesis.penalty + float(sigmas @ sigmas))


def _tolerated(settings: Settings, problem: Problem) -> RealArray:
    """The standard deviation of each length in a measurement that is made as stated."""
    tolerances = settings.tolerances
    sheets = [u_neighbour_thickness(each, tolerances) for each in settings.neighbours]
    allowed = np.full(problem.stated.size, ONE_SIGMA)
    allowed[OFFSET], allowed[THICKNESS] = tolerances.placement, u_layer_thickness(settings)
    # A plane of its own at the back face is one more thing to be placed.
    back_plane = 0.0 if problem.fixed_antennas else tolerances.placement
    allowed[PATH] = np.hypot(tolerances.phase / problem.wave.beta0.mean(), back_plane)
    # An error in a neighbour's thickness looks like air beside it.
    allowed[FIRST_GAP : problem.lengths] = np.hypot(tolerances.gap, sheets)
    return np.maximum(allowed, 1e-4 * min(settings.thickness, 1e-3))


def rebalanced(found: Explanation, scale: float) -> Explanation:
    """Data that scatter more than was stated have less say against the stated lengths."""
    trial, problem = found.trial, found.problem
    stiffness = _stiffness(problem, found.allowed, scale)
    again = refine(
        problem, trial.shape, trial.geometry, trial.values, np.arange(stiffness.size), stiffness, 1e-2
    )
    return replace(found, trial=again)


def _stiffness(problem: Problem, allowed: RealArray, scale: float) -> RealArray:
    return np.sqrt(scale * len(problem.used) * problem.size / _SAMPLES) / allowed


def transmission_scatter(found: Explanation, rule: BranchRule) -> float:
    """What is left of S21 alone by a smooth layer of the stated geometry that is not magnetic."""
    problem, nothing = found.problem.transmission_only(), np.zeros(0, dtype=np.intp)
    trial = best_trial(
        problem, "transmission", rule, Shape(magnetic=False, order=2), nothing, np.zeros(0), []
    )
    return replace(found, problem=problem, trial=trial).scatter
