"""The simplest model that the data allow: how smooth the material is, and which rare effects are let in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.outliers import likeliest_outlier
from nrw.inversion.pointwise import solve
from nrw.inversion.solver import refine
from nrw.inversion.starts import best_start, started
from nrw.model.material import Shape, smooth_basis
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.settings import Method
from nrw.waves.scattering import S11, S21, S22, among

PLAIN_FIT = 2.0
"""A misfit up to this is the scatter of the data, and needs no richer material."""
_ORDERS = (1, 3, 5, 8)
_SEARCH_POINTS = 100
_FREE_POINTS = 400  # A free material cannot be condensed. Beyond this, ripple and not noise limits its fit.
_LEAST_SCATTER = 0.2  # Of that of single points. What averaging leaves of an echo is smooth, yet no material.
_MOST_WEIGHINGS, _SAME_SAY = 4, 0.2  # A fifth more say is a tenth less uncertainty.
_MOST_ADDITIONS = 7  # Every order, and an outlier in each of three captures.
_RARE = 4  # An outlier must earn at least as much as this many unknowns: about five sigma.
_FREE_GAIN = 2.0  # A free material takes its share of the noise with it; only a gain well beyond that counts.
_EXACT, _ROUNDING = 1e-6, 1e-9  # Misfits of computed data: good enough, and as good as arithmetic allows.
_FAINT = 0.1  # A misfit that a gate's edges can leave. For so little, a free material may not hide the bench.
_POLISH = 1 / 100  # Of a wave. A length that moves further has gone to another valley.


def simplest_fit(whole: Objective, method: Method, rule: BranchRule, loose: Indices) -> Trial:
    """The lowest order of polynomial that a higher one does not beat, or else a free material."""
    magnetic, spare, coarse = method == "nrw", has_spare(whole, method), whole.thinned(_SEARCH_POINTS)
    # A free μ has false minima: a quarter wave of offset, for one, swaps ε and μ. So μ = 1 is tried first.
    found = best_start(coarse, method, rule, Shape(False, 2), loose)

    def fits(trial: Trial) -> bool:
        """A free material would take up part of a stray echo, and let the lengths run off with the rest."""
        return trial.misfit <= PLAIN_FIT or refine(_on_all_points(whole, trial, method, rule)).misfit < _FAINT

    plain = not found.is_strained and fits(found)
    if magnetic and not plain:
        found = best_start(coarse, method, rule, Shape(magnetic, 2), loose)
    if spare and not plain and not fits(found):
        found = min(found, best_start(coarse, method, rule, Shape(magnetic, None), loose), key=_cost)
    start = _on_all_points(whole, found, method, rule)
    data, least = start.objective, max(_LEAST_SCATTER * found.misfit, _ROUNDING)

    def polished(order: int | None, objective: Objective = data) -> Trial:
        if found.shape.order is None or order is None:
            return refine(solved(objective, Shape(magnetic, order), found.values, method, rule))
        return refine(started(objective, Shape(magnetic, order), found.values, start.material))

    best = polished(_ORDERS[0])
    if magnetic and plain and data.least_scatter is None and _ran_off(found, best):
        # With no priors to hold them, a free μ lets the lengths run along a flat valley. They are judged
        # where μ = 1 put them instead.
        return replace(polished(_ORDERS[0], replace(data, free=loose[:0])), objective=data)

    def rivals(best: Trial) -> Iterator[tuple[Trial, int]]:
        """Each with one thing more, and the number of unknowns that this adds."""
        now = best.shape.order or 0
        for order in [each for each in _ORDERS if now < each < whole.size // 4][:1]:
            afresh = [polished(order, best.objective)] if best.misfit > 1 else []
            richer = min(refine(replace(best, shape=Shape(magnetic, order))), *afresh, best, key=_cost)
            yield richer, 2 * len(best.material) * (order - now)
        if outlier := likeliest_outlier(best):
            loose = best.objective.loosened(outlier.which)
            yield refine(replace(best, objective=loose)), max(outlier.which.size, _RARE)

    def worth(rival: Trial, added: int) -> float:
        """By Schwarz's criterion, with the scatter that the rival leaves."""
        scatter = max(rival.misfit * rival.smoothness, least) * best.kinds / len(best.residual)
        gained = (best.cost - rival.cost) * data.samples / best.objective.samples / scatter
        return gained - np.log(data.samples * best.kinds) * added

    for _ in range(_MOST_ADDITIONS):
        best = _weighed(best)
        rival = max(rivals(best), key=lambda each: worth(*each), default=None)
        if rival is None or worth(*rival) <= 0:
            break
        best = rival[0]
    if spare and best.misfit > max(_FREE_GAIN * least, _EXACT if data.least_scatter is None else _FAINT):
        free = polished(None, best.objective)
        best = free if free.reduced_misfit < best.misfit / _FREE_GAIN else best
    return resumed(whole, best, method, rule) or best


def resumed(whole: Objective, last: Trial, method: Method, rule: BranchRule) -> Trial | None:
    """An answer that is nearly right, refined. None if it proves not to be."""
    like = last.objective
    trial = _on_all_points(
        replace(whole, samples=like.samples, free=like.free, prior=like.prior), last, method, rule
    )
    trial = _weighed(refine(trial))
    return None if _ran_off(last, trial) else trial


def has_spare(objective: Objective, method: Method) -> bool:
    """Whether a kind of parameter is left when the material has had its own. S12 repeats S21."""
    kinds = among(objective.model.used, S11, S21, S22)
    return len(kinds) > (2 if method == "nrw" else 1) and not objective.model.is_known


def is_plain(trial: Trial) -> bool:
    return trial.shape.order in _ORDERS[:2] and trial.misfit <= PLAIN_FIT


def on_band(trial: Trial, frequency: RealArray) -> ComplexArray:
    """A smooth material at all the frequencies."""
    basis = smooth_basis(frequency, trial.shape.order or 0)
    known = np.searchsorted(frequency, trial.objective.model.wave.frequency)
    return (basis @ np.linalg.lstsq(basis[known], np.nan_to_num(trial.material.T))[0]).T


def _weighed(trial: Trial) -> Trial:
    """Against priors the data's say matters. So their scatter is found, and the fit repeated."""
    for _ in range(_MOST_WEIGHINGS):
        say, trial = trial.objective.samples, trial.rescaled()
        if abs(np.log(trial.objective.samples / say)) < _SAME_SAY:
            break
        trial = refine(trial)
    return trial


def _on_all_points(whole: Objective, trial: Trial, method: Method, rule: BranchRule) -> Trial:
    if trial.shape.order is None:
        return solved(whole.thinned(_FREE_POINTS), trial.shape, trial.values, method, rule)
    material = on_band(trial, whole.model.wave.frequency)
    few, points = whole.condensed(trial.values, trial.shape, material)
    return few.trial(trial.shape, trial.values, material[:, points])


def solved(objective: Objective, shape: Shape, values: RealArray, method: Method, rule: BranchRule) -> Trial:
    return started(objective, shape, values, solve(objective.embedded(values), method, rule).material)


def _ran_off(start: Trial, end: Trial) -> bool:
    model = end.objective.model
    moved = np.abs(end.values - start.values)[model.parameters.column("unit") == "m"]
    return bool(moved.max() > _POLISH * model.wave.shortest_wavelength)


def _cost(trial: Trial) -> float:
    return trial.cost
