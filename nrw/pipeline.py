"""The one way of a corrected sweep: gate, move planes, fit, de-embed and extract, then check."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration.noise import settled
from nrw.captures.preparation import Bench, Sweep, prepare_bench, prepare_sweep
from nrw.checks.flags import flag_points
from nrw.checks.results import note_resonances
from nrw.checks.review import Review, review, review_again
from nrw.fitting import Fit, fit_geometry, length_name
from nrw.inversion.branch import TURN, BranchRule
from nrw.inversion.methods import Solution, solve, solve_near
from nrw.problem import FIRST_GAP, OFFSET, THICKNESS, Problem, Surroundings
from nrw.uncertainty.budget import propagate
from nrw.uncertainty.quantities import film_curves, material_curves
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.result import Branch, Curves, FittedLength, Quantity, Result
from nrw.values.settings import Settings
from nrw.values.twoport import TwoPort, same_grid
from nrw.waves.scattering import Scattering, deembed, to_transfer


@dataclass(frozen=True, eq=False)
class Groundwork:
    """The slow work done on one sweep, which the sweeps after it can share."""

    sweep: Sweep
    fit: Fit
    review: Review
    around: Surroundings
    solution: Solution
    plain: Problem | None
    """The paper's view of it, where that differs: forward data alone, and every capture as stated."""


# Bad data divide by zero here and there. Such points end as NaN and are flagged, not warned of one by one.
@np.errstate(all="ignore")
def analyse(stack: TwoPort, settings: Settings, previous: Result | None = None) -> Result:
    """Everything, with the fit and the search for mistakes. The fit starts from that of `previous`."""
    earlier = previous.groundwork if previous is not None and previous.settings == settings else None
    unchanged = None if earlier is None else _unchanged(stack, earlier)
    sweep = unchanged or prepare_sweep(stack, prepare_bench(stack, settings))
    fit = fit_geometry(sweep, _rule(settings), earlier.fit if earlier else None)
    return _first_result(sweep, fit, review(sweep, fit, _rule(settings)))


@np.errstate(all="ignore")
def sketch(stack: TwoPort, settings: Settings) -> Result:
    """A provisional result to show at once, with no search for mistakes."""
    sweep = prepare_sweep(stack, prepare_bench(stack, settings))
    return replace(_first_result(sweep, fit_geometry(sweep, _rule(settings)), Review(())), provisional=True)


@np.errstate(all="ignore")
def follow(stack: TwoPort, previous: Result) -> Result:
    """A live sweep, with the geometry and the diagnosis that were found for `previous`.

    While the sweep differs from that one by noise alone, its branch and its uncertainty hold too.
    """
    groundwork, settings = previous.groundwork, previous.settings
    if not same_grid(stack.frequency, groundwork.sweep.bench.swept):
        return analyse(stack, settings)
    sweep = prepare_sweep(stack, groundwork.sweep.bench)
    if _alike(sweep, groundwork.sweep) and not previous.provisional:
        solution = solve_near(sweep.problem, groundwork.around, settings.method, groundwork.solution)
        return _finish(sweep, solution, groundwork, previous)
    solution = solve(sweep.problem, groundwork.fit.geometry, settings.method, _rule(settings))
    return replace(_finish(sweep, solution, groundwork), provisional=True)


def _first_result(sweep: Sweep, fit: Fit, found: Review) -> Result:
    bench, problem = sweep.bench, sweep.problem
    solution = solve(problem, fit.geometry, bench.settings.method, _rule(bench.settings))
    plain = None
    if fit.free.size or any(each.offset is not None for each in bench.neighbours):
        plain = problem.forward_only().between([each.as_stated(bench.wave) for each in bench.neighbours])
    return _finish(
        sweep, solution, Groundwork(sweep, fit, found, problem.surroundings(fit.geometry), solution, plain)
    )


def _unchanged(stack: TwoPort, earlier: Groundwork) -> Sweep | None:
    """The sweep on the earlier bench, if it is so like the earlier one that the same gate suits it."""
    if not same_grid(stack.frequency, earlier.sweep.bench.swept):
        return None
    sweep = prepare_sweep(stack, earlier.sweep.bench)
    return sweep if _alike(sweep, earlier.sweep) else None


def _alike(sweep: Sweep, earlier: Sweep) -> bool:
    if sweep.problem.used != earlier.problem.used:
        return False
    noise, before = sweep.noise.mean(), earlier.noise.mean()
    return bool(abs(noise - before) <= 0.2 * before + 1e-9) and settled(
        earlier.ungated, sweep.ungated, sweep.noise
    )


def _rule(settings: Settings) -> BranchRule:
    return BranchRule(settings.branch, settings.eps_estimate)


def _finish(sweep: Sweep, solution: Solution, groundwork: Groundwork, alike: Result | None = None) -> Result:
    bench, fit = sweep.bench, groundwork.fit
    settings, wave, thickness = bench.settings, bench.wave, float(fit.geometry[THICKNESS])
    curves = material_curves(wave.k0, solution.eps, solution.mu)
    if settings.method == "sheet":
        curves |= film_curves(wave.k0, solution.eps, thickness)
    if alike is None:
        spread = propagate(sweep, fit, solution.material, groundwork.review.misfit)
        spreads = {name: spread.of(curve) for name, curve in curves.items()}
        uncertainty = {name: each.uncertainty for name, each in spreads.items()}
        fitted = _fitted_lengths(bench, fit, spread.u_fitted)
    else:
        uncertainty, fitted = (
            {name: each.uncertainty for name, each in alike.quantities.items()},
            alike.fitted,
        )
    flags = flag_points(sweep, solution, thickness, curves, uncertainty)
    # With no good point the summary falls back on all of them, and a warning says so.
    good = flags == ""
    counted = np.asarray(good if good.any() else np.isfinite(solution.material).all(axis=0))
    quantities = {}
    for name, curve in curves.items():
        budget = spreads[name].budget(counted) if alike is None else alike.quantities[name].budget
        median = float(np.median(curve.values[counted])) if counted.any() else np.nan
        u_median = math.hypot(*budget.values()) if counted.any() else np.nan
        quantities[name] = Quantity(curve.values, uncertainty[name], median, u_median, budget)
    branch = _branch(sweep, solution, thickness, counted)
    return Result(
        frequency=wave.frequency,
        eps=solution.eps,
        mu=solution.mu,
        quantities=quantities,
        flags=flags,
        findings=review_again(groundwork.review, sweep, flags, branch, quantities) + fit.findings,
        notes=bench.notes + groundwork.review.notes + note_resonances(flags, quantities),
        thickness=thickness,
        offset=settings.offset + float(fit.geometry[OFFSET]),
        gaps=tuple(float(gap) for gap in fit.geometry[FIRST_GAP:]),
        fitted=fitted,
        plain=None if groundwork.plain is None else _plain(sweep, groundwork.plain),
        branch=branch,
        gate=bench.gate,
        stack=sweep.gated,
        ungated=sweep.ungated,
        layer=TwoPort(wave.frequency, _layer_alone(sweep, groundwork.around, solution), sweep.gated.name),
        settings=settings,
        provisional=False,
        groundwork=groundwork,
    )


def _fitted_lengths(bench: Bench, fit: Fit, uncertainties: RealArray) -> tuple[FittedLength, ...]:
    geometry = fit.geometry + bench.settings.offset * (np.arange(fit.geometry.size) == OFFSET)
    own = (
        FittedLength(length_name(int(each), bench.settings), float(geometry[each]), float(u))
        for each, u in zip(fit.free, uncertainties, strict=True)
    )
    of_neighbours = (
        FittedLength(f"offset of the {each.label}'s capture", each.offset, each.u_offset)
        for each in bench.neighbours
        if each.offset is not None
    )
    return (*own, *of_neighbours)


def _plain(sweep: Sweep, plain: Problem) -> Curves:
    bench, problem = sweep.bench, replace(plain, measured=sweep.problem.measured)
    solution = solve(problem, problem.stated, bench.settings.method, _rule(bench.settings))
    return Curves(bench.wave.frequency, solution.eps, solution.mu)


def _branch(sweep: Sweep, solution: Solution, thickness: float, counted: Mask) -> Branch | None:
    choice, wave, settings = solution.choice, sweep.bench.wave, sweep.bench.settings
    if choice is None:
        return None
    beta = wave.beta(solution.eps * solution.mu)

    def eps_on(number: int) -> float:
        other = beta + TURN * (number - choice.number) / thickness
        # NRW keeps the impedance, so μ grows with β.
        eps = wave.eps_mu(other) / (solution.mu * other / beta if settings.method == "nrw" else 1)
        return float(np.median(eps.real[counted])) if counted.any() else np.nan

    rivals = {number: eps_on(number) for number in choice.rivals}
    automatic = _rule(settings).automatic
    return Branch(choice.number, choice.runner_up, eps_on(choice.runner_up), choice.margin, automatic, rivals)


def _layer_alone(sweep: Sweep, around: Surroundings, solution: Solution) -> ComplexArray:
    """The de-embedded data. Where only one direction was measured, the layer is taken to be symmetric."""
    problem = sweep.problem
    front, back = around.front, around.back
    if problem.both_ways:
        layer = deembed(problem.measured, front, back)
    elif sweep.gated.has_reflection:
        a1, b1 = to_transfer(front).apply(1.0, problem.measured.s11)
        leaving = problem.measured.s21 / back.s21
        returning = leaving * back.s11
        even, odd = (b1 + leaving) / (a1 + returning), (b1 - leaving) / (a1 - returning)
        layer = Scattering.symmetric((even + odd) / 2, (even - odd) / 2)
    else:
        passed = problem.layer(around.geometry[THICKNESS], solution.material).s21
        layer = Scattering.line(passed)
    return np.nan_to_num(layer.matrices(), posinf=0.0, neginf=0.0)
