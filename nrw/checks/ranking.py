"""Ranks the hypotheses by how well each explains the data.

NRW turns any data into some ε and μ, so a mistake shows only as a material that is less likely than the
mistake. Each pair of a hypothesis and a kind of material gets a score in χ²: its misfit, how far it
strains the stated lengths, and a penalty for what it assumes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from nrw.captures.preparation import Sweep, prepare_bench, prepare_sweep
from nrw.checks.doubts import weight_of, with_doubts
from nrw.checks.explanation import Explanation, explain, rebalanced
from nrw.checks.hypotheses import MISTAKE, Hypothesis, mistakes
from nrw.fitting import Fit
from nrw.inversion.branch import BranchRule
from nrw.problem import OFFSET, PATH, THICKNESS, Problem
from nrw.refinement import Shape
from nrw.values.arrays import Indices, RealArray
from nrw.values.errors import InputError
from nrw.waves.scattering import S11, S12

_POINTS = 64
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


def rank(sweep: Sweep, fit: Fit, rule: BranchRule, used: tuple[int, ...]) -> Ranking:
    """`used` lists the parameters to be explained."""
    settings = sweep.bench.settings
    points, weight = sweep.problem.spread(_POINTS), weight_of(sweep)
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
            hint = fit.geometry if fit.free.size and fit.geometry.size == problem.lengths else None
            found.append(explain(hypothesis, problem, shape, penalty, rule, fitted, hint))
    found += _path_as_thickness(min(found, key=lambda each: each.score(1.0)), hypotheses, rule, fitted)

    floors = [
        each.misfit
        * (_CHANCE_GAIN if each.trial.shape.order is None or "echoes" in each.hypothesis.causes else 1.0)
        for each in found
    ]
    scale = max(min(floors), 1.0)
    if scale > 2:
        found = [rebalanced(each, scale) if each.misfit < 10 * scale else each for each in found]
    return Ranking(sorted(found, key=lambda each: each.score(scale)), scale)


def _path_as_thickness(
    best: Explanation, hypotheses: list[Hypothesis], rule: BranchRule, fitted: set[int]
) -> Iterator[Explanation]:
    """On the bench, a longer path with a smaller ε and μ is exactly a thinner layer, and easier to find."""
    geometry = best.trial.geometry.copy()
    geometry[THICKNESS] -= geometry[PATH]
    geometry[PATH] = 0.0
    if best.hypothesis.loose == (PATH,) and best.trial.shape.magnetic and geometry[THICKNESS] > 0:
        plain = replace(best.trial.shape, magnetic=False)
        for each in (each for each in hypotheses if each.loose == (THICKNESS,) and plain.order is not None):
            yield explain(each, best.problem, plain, each.penalty, rule, fitted, geometry)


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
    problem = with_doubts(sweep)
    # Without one of the captures the common band may be wider, and then the scores would not compare.
    return replace(problem, weight=weight, used=used).at(points) if problem.size == weight.size else None
