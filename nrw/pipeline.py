"""The one way of a corrected sweep: prepare, fit, solve each point, budget and check."""

from dataclasses import replace

import numpy as np

from nrw.calibration.noise import settled
from nrw.captures.preparation import Sweep, prepare_sweep
from nrw.checks.narrowing import NARROW, Narrowing, narrowing_of
from nrw.checks.sequence import Review, review
from nrw.inversion.beam_removal import solve_in_beam
from nrw.inversion.branch import BranchRule
from nrw.inversion.embedded import Embedded
from nrw.inversion.fit import Fit
from nrw.inversion.plain_sheets import prepared
from nrw.inversion.pointwise import solve, solve_near
from nrw.inversion.what_to_fit import fit_sweep
from nrw.model.assembly import model_of
from nrw.model.parameters import BENCH
from nrw.summary import Groundwork, result_of
from nrw.values.errors import InputError
from nrw.values.result import Result
from nrw.values.settings import Settings
from nrw.values.twoport import TwoPort, same_grid, within
from nrw.waves.scattering import S11, S21, among

_STEADY_NOISE = 0.2  # An estimate of the noise changes by less from one sweep to the next.


# Bad data divide by zero here and there. Such points end as NaN and are flagged, not warned of one by one.
@np.errstate(all="ignore")
def analyse(stack: TwoPort, settings: Settings, previous: Result | None = None) -> Result:
    """Everything, with the fit and the search for mistakes. The fit starts from that of `previous`."""
    if previous is not None and previous.settings == settings and _on_grid(stack, previous):
        earlier = groundwork_of(previous)
        sweep = prepare_sweep(stack, earlier.sweep.setup)
        # Only a sweep that is like the earlier one is suited by the same gate.
        if not _alike(sweep, earlier.sweep):
            sweep = prepared(stack, settings)
        fit = fit_sweep(sweep, earlier.fit)
        narrowing = earlier.narrowing
    else:
        fit, narrowing = fit_sweep(sweep := prepared(stack, settings)), None
    result = _first_result(sweep, fit, review(sweep, fit))
    if narrowing := narrowing or _narrowing(stack, result):
        groundwork = replace(groundwork_of(result), narrowing=narrowing)
        return replace(result, notes=(narrowing.note, *result.notes), groundwork=groundwork)
    return result


@np.errstate(all="ignore")
def sketch(stack: TwoPort, settings: Settings) -> Result:
    """A provisional result to show at once, with no search for mistakes."""
    sweep = prepared(stack, settings)
    return replace(_first_result(sweep, fit_sweep(sweep), Review(())), provisional=True)


@np.errstate(all="ignore")
def follow(stack: TwoPort, previous: Result, latest: Result | None = None) -> Result:
    """A live sweep, with the parameters and the warnings that were found for `previous`.

    While the sweep differs from that one by noise alone, its branch and its uncertainty hold too. So does
    the uncertainty of `latest`, the answer for the sweep before, while a moved sample waits for its fit.
    """
    previous = groundwork_of(previous).alone or previous  # One sweep is not as sure as a mean.
    earlier, settings = groundwork_of(previous), previous.settings
    if not _on_grid(stack, previous):
        return analyse(stack, settings)
    sweep = prepare_sweep(stack, earlier.sweep.setup)
    layer = earlier.layer.holding(sweep.traces, sweep.used)
    if _alike(sweep, earlier.sweep):
        solution = solve_near(layer, settings.method, earlier.solution)
        return replace(result_of(sweep, layer, solution, earlier, previous), provisional=previous.provisional)
    solution = solve(layer, settings.method, BranchRule.of(settings))
    waiting = latest if latest and latest.provisional and latest.groundwork is earlier else None
    at_rest = waiting if waiting and settled(waiting.ungated, sweep.ungated, sweep.noise) else None
    return replace(result_of(sweep, layer, solution, earlier, at_rest), provisional=True)


def groundwork_of(result: Result) -> Groundwork:
    assert isinstance(result.groundwork, Groundwork)
    return result.groundwork


def _first_result(sweep: Sweep, fit: Fit, found: Review) -> Result:
    settings, plain = sweep.setup.settings, None
    rule = BranchRule.of(settings)
    layer, solution = solve_in_beam(fit.model, fit.values, sweep.traces, sweep.used, settings.method, rule)
    if fit.trial or any(each.centred for each in fit.model.sheets):
        model = model_of(sweep, centred=False)
        as_stated = model.parameters.stated * (model.parameters.column("kind") != BENCH)
        plain = Embedded.of(model, as_stated, sweep.traces, among(sweep.used, S11, S21))
    return result_of(sweep, layer, solution, Groundwork(sweep, fit, found, layer, solution, plain))


def _narrowing(stack: TwoPort, result: Result) -> Narrowing | None:
    """Against a quick fit of the whole sweep, if the user has left out much of it."""
    settings = result.settings
    if within(stack.frequency, settings.band).mean() >= NARROW or settings.eps is not None:
        return None
    try:
        return narrowing_of(result, sketch(stack, replace(settings, band=(None, None), dispersion=None)))
    except InputError:
        return None  # The whole sweep is no choice, then.


def _on_grid(stack: TwoPort, previous: Result) -> bool:
    return same_grid(stack.frequency, groundwork_of(previous).sweep.setup.swept)


def _alike(sweep: Sweep, earlier: Sweep) -> bool:
    noise, before = sweep.noise.mean(), earlier.noise.mean()
    steady = sweep.used == earlier.used and abs(noise - before) <= _STEADY_NOISE * before + 1e-9
    return bool(steady) and settled(earlier.ungated, sweep.ungated, sweep.noise)
