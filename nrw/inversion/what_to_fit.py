"""How much of the model a sweep is fitted with: a real bench's own errors too, or the asked lengths alone."""

from dataclasses import replace

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.captures.preparation import Sweep
from nrw.inversion.asked import FEWEST_POINTS
from nrw.inversion.covariance import Errors
from nrw.inversion.fit import Fit, fit_of
from nrw.inversion.objective import Objective
from nrw.inversion.plain_sheets import plain_sheets, rough_sheets
from nrw.inversion.smoothness import PLAIN_FIT
from nrw.inversion.solver import refine
from nrw.inversion.timing import is_timed, is_worth_timing
from nrw.model.assembly import model_of
from nrw.model.parameters import BENCH
from nrw.values.settings import Settings, u_layer_thickness
from nrw.waves.scattering import S22, transmissions

LEAST_RIPPLE = 0.05
"""Of the stated ripple. A fit of the bench measures the ripple, but is not believed below this."""
_ROUNDING = 1e-6
_SHOWN = 150.0  # In χ². An ideal bench with echoes gives up to about 60, and a real one tens of thousands.
_CONTRADICTS = 3.0  # Standard deviations.


def fit_sweep(sweep: Sweep, previous: Fit | None = None) -> Fit:
    """`previous` is of a sweep with the same settings and frequencies."""
    settings, size, made = sweep.setup.settings, sweep.weak.size, previous.made if previous else {}
    told = sweep.setup.beam is not None or sweep.captured.history.emptied is not None
    shows_bench = S22 in sweep.used or settings.metal
    if settings.real_bench and shows_bench and size >= FEWEST_POINTS and (told or settings.fit):
        made = made if any(each.order for each in made.values()) else plain_sheets(sweep)
        made = {**rough_sheets(sweep, made), **made}
        whole = Objective.of(sweep, model_of(sweep, made, centred=settings.fits_placement, fits_bench=True))
        fit = _with_reflection(_weighed_by_itself(whole, sweep), settings, previous)
        if fit and (told or _shows_bench(fit)):
            return replace(_with_stated_thickness(fit), made=made)
    if is_worth_timing(sweep):
        whole = Objective.of(sweep, model_of(sweep, centred=False, fits_bench=True))
        if is_timed(fit := fit_of(_weighed_by_itself(whole, sweep), settings, previous), settings):
            return fit if "gaps" in settings.fit else _with_stated_thickness(fit)
    rough = rough_sheets(sweep, made)
    # A known ε or a second thickness leaves the data much to say of the stack's own small errors.
    redundant = settings.leans_on_eps or bool(settings.also and not any(each.metal for each in sweep.mounted))
    model = model_of(sweep, rough, centred=settings.fits_placement, fits_bench=redundant)
    whole = Objective.of(sweep, model)
    lengths = {"thickness", "neighbours"} & set(settings.fit) or (
        "gaps" in settings.fit and settings.neighbours
    )
    reflects = settings.method != "transmission" or (S22 in sweep.used and lengths)
    fit = _with_reflection(whole, settings, previous) if reflects else None
    fit = fit or fit_of(whole.using(transmissions(sweep.used)), settings, previous)
    return replace(_with_stated_thickness(fit) if redundant else fit, made={**rough, **made})


def _weighed_by_itself(whole: Objective, sweep: Sweep) -> Objective:
    """The fit is to find the scatter of the data, but is not believed below their noise."""
    size, ripple = sweep.weak.size, sweep.setup.settings.tolerances.ripple
    squares = sweep.noise[list(sweep.used)] ** 2
    # A spectrometer's noise grows a hundredfold towards the ends of its band, where the points weigh little.
    usual = np.average(squares.mean(axis=0), weights=whole.weight**2 if sweep.record else None)
    noise = float(np.sqrt(usual * independent_cells(size) / size))
    return replace(whole, least_scatter=max(noise, LEAST_RIPPLE * ripple, _ROUNDING))


def _with_reflection(whole: Objective, settings: Settings, previous: Fit | None) -> Fit | None:
    """Reflection shows the parameters far better. The transmission method uses it only if it proves sound."""
    if settings.method != "transmission":
        return fit_of(whole, settings, previous)
    fit = fit_of(whole, replace(settings, method="nonmagnetic", fit=(*settings.fit, "offset")), previous)
    # The misfit that a thickness can make which is off by two standard uncertainties.
    excused = np.mean((2 * u_layer_thickness(settings) * whole.model.wave.beta0 * whole.weight) ** 2)
    return fit if fit.trial and not fit.findings and fit.trial.misfit <= PLAIN_FIT + excused else None


def _shows_bench(fit: Fit) -> bool:
    """Whether the data differ beyond doubt from those of an ideal bench."""
    if fit.trial is None:
        return False
    free, prior = fit.trial.objective.free, fit.trial.objective.prior
    bench = np.intersect1d(free, fit.model.parameters.of_kind(BENCH))
    shifts = (
        np.delete(fit.errors.shifts, np.setdiff1d(np.arange(prior.size), free), 0)[:, bench] / prior[bench]
    )
    moved = fit.trial.moved[bench] / prior[bench]
    return bool(moved @ np.linalg.lstsq(shifts.T @ shifts, moved)[0] > _SHOWN)


def _with_stated_thickness(fit: Fit) -> Fit:
    """A micrometer does not depend on the model. So its reading stands, unless the data contradict it."""
    trial, table, (names, shifts) = fit.trial, fit.model.parameters, fit.errors
    if trial is None:
        return fit
    kept = np.setdiff1d(np.intersect1d(table.of_kind("thickness"), trial.objective.free), fit.asked)
    variance = np.sum(shifts[:, kept] ** 2, axis=0)
    by_chance = np.sqrt(variance * np.maximum(1 - variance / table.column("prior")[kept] ** 2, 0.0))
    if not kept.size or (np.abs(trial.moved[kept]) > _CONTRADICTS * by_chance).any():
        return fit
    together = shifts.T @ shifts[:, kept]
    values = trial.values - together @ np.linalg.solve(together[kept], trial.moved[kept])
    values = np.clip(values, *table.column("bounds").T)
    values[kept] = table.stated[kept]
    held = replace(trial.objective, free=np.setdiff1d(trial.objective.free, kept))
    values = refine(held.trial(trial.shape, values, trial.material)).values
    # What the fit would rather have had stays in the budget.
    errors = Errors([*names, table.each[kept[0]].budget], np.vstack([shifts, values - trial.values]))
    return replace(fit, values=values, errors=errors)
