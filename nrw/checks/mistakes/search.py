"""Tries the suspects, the likeliest first, until no other can win.

NRW turns any data into some ε and μ, so a mistake shows only as a material that is less likely than the
mistake. Each pair of a suspect and a kind of material is scored by its misfit, by how far it strains the
stated values, and by a penalty for what it assumes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from nrw.captures.preparation import Sweep
from nrw.checks.bench import is_at_ease, is_sound
from nrw.checks.mistakes.plausible import changes_without_loss
from nrw.checks.mistakes.score import SAMPLES, Scored, scored
from nrw.checks.mistakes.suspects import MISTAKE, UNUSUAL, Suspect, suspects
from nrw.inversion.branch import BranchRule
from nrw.inversion.fit import Fit
from nrw.inversion.objective import Objective
from nrw.inversion.plain_sheets import prepared, rough_sheets
from nrw.inversion.pointwise import solve
from nrw.model.assembly import LENGTHS, model_of
from nrw.model.derivatives import slopes_of
from nrw.model.forward import Model
from nrw.model.material import AS_IT_IS, Shape, spans_octaves
from nrw.values.curves import Curves
from nrw.values.errors import InputError
from nrw.values.settings import Settings
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import S11, S21, S22, among

TIE = 6.0
"""Scores closer than this are odds of under 20 to 1: the data cannot tell the two apart."""
_POINTS = 64
_NEGLIGIBLE = 2e-3  # In S. A parameter whose doubt does no more than the usual ripple is counted with it.
# The fit of a real bench sees far more sharply than this search. A μ that it finds at ease is no long shot.
_SHOWN_MAGNETIC = MISTAKE / 2
_LAST_RESORT = 5 * MISTAKE  # The penalty of a magnetic resonance.
# A free material, or a gate, also takes up much of a real bench's errors: a free material 2.7 and 2.9 times
# its share on the measured Rexolite and the empty waveguide. Only a gain beyond that shows better data.
_CHANCE_GAIN = 3.0
_MOST_ALTERNATIVES = 2  # Mistakes that are tried again with a free material, the likeliest so far.
_WORSE_THAN_STATED = 2.0  # From this ratio of variances on, the near rivals are fitted again with less say.
_NEAR_RIVAL = 10.0


@dataclass(frozen=True, eq=False)
class Ranking:
    found: list[Scored]
    """The best first."""
    scale: float
    """By how much the best fit of all misses the stated tolerances, as a ratio of variances."""

    @property
    def contenders(self) -> list[Scored]:
        limit = self.found[0].score(self.scale) + TIE
        return [each for each in self.found if each.score(self.scale) <= limit]


def search(sweep: Sweep, fit: Fit, used: tuple[int, ...]) -> Ranking:
    """`used` lists the parameters to be explained."""
    settings, table = sweep.setup.settings, fit.model.parameters
    fitted = {table.each[each].name for each in (*fit.asked, *(fit.outliers if is_sound(fit) else ()))}
    hint = {name: value for name, value in table.named(fit.values).items() if name in fitted}
    if S11 not in used or settings.method in ("transmission", "sheet"):
        fitted.add("offset")  # Where the stack stands does not touch the result.
    model = model_of(sweep, rough_sheets(sweep, fit.made), centred=True)
    own = model.parameters
    every = [Suspect((), sweep.captured, settings), *suspects(sweep, own, fitted, reflection=S11 in used)]
    materials = _materials(sweep, used, _SHOWN_MAGNETIC if is_at_ease(fit) else UNUSUAL)
    objective_for, as_stated = _objectives(sweep, model, hint, used)
    strict = _leans_on_smoothness(sweep) and changes_without_loss(as_stated.frequency, as_stated.eps)
    materials = [(Shape(False, 0), 0.0)] * strict + materials
    trials = [
        (each.penalty + extra, each, shape)
        for each in every
        for shape, extra in materials
        if not (each.rare and extra)
    ]
    found, extra_of = list[Scored](), dict(materials)
    for penalty, suspect, shape in sorted(trials, key=lambda trial: trial[0]):
        best = min(found, key=Scored.score, default=None)
        # No score is below its penalty. A rival to "as stated" matters only if it wins outright.
        if best is not None and penalty > best.score() + (TIE if best.suspect.causes else 0.0):
            break
        wanted = shape.order is not None or not suspect.causes or suspect in _likeliest(found)
        if wanted and (objective := objective_for(suspect.stack, suspect.settings)):
            one = scored(suspect, objective, shape, penalty, fitted, {} if suspect.absent else hint)
            eps = one.trial.material[0]
            strange = strict and not extra_of[shape] and changes_without_loss(as_stated.frequency, eps)
            found.append(replace(one, penalty=one.penalty + UNUSUAL) if strange else one)
    best = min(found, key=Scored.score)
    shape, path = best.trial.shape, best.moved["path"]
    if best.suspect.loose == ("path",) and shape.magnetic and shape.order and path < settings.thickness:
        # On the bench, a longer path with a smaller ε and μ is exactly a thinner layer, and easier to find.
        hint = best.trial.objective.model.parameters.named(best.trial.values)
        hint |= {"thickness": hint["thickness"] - path, "path": 0.0}
        if objective := objective_for(sweep.captured, settings):
            thinner = (each for each in every if each.loose == ("thickness",))
            found += [
                scored(e, objective, Shape(False, shape.order), e.penalty, fitted, hint) for e in thinner
            ]

    flexible = (each.trial.shape.order is None or "echoes" in each.suspect.causes for each in found)
    scale = max(min(e.misfit * (_CHANCE_GAIN if f else 1) for e, f in zip(found, flexible, strict=True)), 1.0)
    if scale > _WORSE_THAN_STATED:
        found = [each.rebalanced(scale) if each.misfit < _NEAR_RIVAL * scale else each for each in found]
    return Ranking(sorted(found, key=lambda each: each.score(scale)), scale)


def _materials(sweep: Sweep, used: tuple[int, ...], magnetic: float) -> list[tuple[Shape, float]]:
    """Those that leave some of the data to spare, each with its penalty."""
    # Over several octaves even an ordinary material bends more than a parabola.
    kinds, order = len(among(used, S11, S21, S22)), 4 if spans_octaves(sweep.setup.wave.frequency) else 2
    shapes = (Shape(False, order), Shape(True, order), Shape(False, None), Shape(True, None))
    if sweep.setup.settings.eps is not None:
        return [(shapes[0], 0.0)]
    if kinds == 1 and sweep.setup.settings.metal:
        # One reflection would pass a magnetic layer off as an ε that bends, were that let in at no cost.
        return [(Shape(False, order - 1), 0.0), (Shape(True, order - 2), MISTAKE), (shapes[0], UNUSUAL)]
    penalties = zip(shapes, (0.0, magnetic, UNUSUAL, _LAST_RESORT), strict=True)
    return [(shape, penalty) for shape, penalty in penalties if kinds > shape.magnetic + (not shape.order)]


def _leans_on_smoothness(sweep: Sweep) -> bool:
    """With one parameter alone, a wrong length or angle shows only as an ε′ that slopes."""
    settings = sweep.setup.settings
    ordinary = settings.eps is None and settings.record is None and settings.method != "sheet"
    one = len(among(sweep.used, S11, S21, S22)) == 1
    return ordinary and one and not spans_octaves(sweep.setup.wave.frequency)


def _likeliest(found: list[Scored]) -> list[Suspect]:
    ordered = sorted((each for each in found if each.suspect.causes), key=Scored.score)
    return list(dict.fromkeys(each.suspect for each in ordered))[:_MOST_ALTERNATIVES]


def _objectives(
    sweep: Sweep, model: Model, hint: dict[str, float], used: tuple[int, ...]
) -> tuple[Callable[[TwoPort, Settings], Objective | None], Curves]:
    """For any other reading of the captures, on the same points and with the same weights.

    And the curves at those points, with all as stated.
    """
    settings, whole = sweep.setup.settings, Objective.of(sweep, model)
    points = np.arange(0, whole.size, whole.stride(_POINTS))
    own = whole.at(points)
    model, table, values = own.model, own.model.parameters, own.model.parameters.values_from(hint)
    solution = solve(own.embedded(values), settings.method, BranchRule.of(settings), rough=True)
    material = solution.material
    doubted, powers = np.flatnonzero(own.prior), np.zeros((values.size, own.size))
    changes = (
        slopes_of(model, values, AS_IT_IS, material, doubted).by_parameter * own.prior[doubted, None, None]
    )
    powers[doubted] = np.nan_to_num(np.mean(np.abs(changes) ** 2, axis=1), posinf=0.0)
    # Each unknown costs a spectrometer's model seconds, so there the lengths are the only ones.
    small = (powers.mean(axis=1) < _NEGLIGIBLE**2) | (settings.record is not None)
    small[table.of_kind(*LENGTHS)] = False
    weight = own.weight / np.sqrt(1 + powers[small].sum(axis=0) * own.weight**2)
    counted = {each.name for each, is_small in zip(table.each, small, strict=True) if is_small}

    @cache
    def objective_for(stack: TwoPort, other: Settings) -> Objective | None:
        objective = whole
        try:
            if other is not settings:
                again = prepared(stack, other)
                objective = Objective.of(again, model_of(again, rough_sheets(again), centred=True))
        except InputError:
            return None
        # Without one of the captures the common band may be wider, and then the scores would not compare.
        if objective.size != whole.size or not set(used) <= set(objective.model.used):
            return None
        free = objective.model.parameters.where(lambda each: each.prior and each.name not in counted)
        objective = objective.using(used).at(points)
        return replace(objective, weight=weight, samples=SAMPLES / len(used), free=free)

    return objective_for, Curves(model.wave.frequency, solution.eps, solution.mu)
