"""How much of the model a sweep is fitted with: a real bench's own errors too, or the asked lengths alone."""

from dataclasses import replace

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.captures.preparation import Sweep
from nrw.inversion.covariance import Errors
from nrw.inversion.fit import FEWEST_POINTS, Fit, fit_of
from nrw.inversion.objective import Objective
from nrw.inversion.plain_sheets import plain_sheets, rough_sheets
from nrw.inversion.smoothness import PLAIN_FIT
from nrw.inversion.solver import refine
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
    if settings.real_bench and S22 in sweep.used and size >= FEWEST_POINTS and (told or settings.fit):
        made = made if any(each.order for each in made.values()) else plain_sheets(sweep)
        made = {**rough_sheets(sweep, made), **made}
        whole = Objective.of(sweep, model_of(sweep, made, centred=settings.fits_placement, fits_bench=True))
        noise = float(np.sqrt(np.mean(sweep.noise**2) * independent_cells(size) / size))
        least = max(noise, LEAST_RIPPLE * settings.tolerances.ripple, _ROUNDING)
        fit = _with_reflection(replace(whole, least_scatter=least), settings, previous)
        if fit and (told or _shows_bench(fit)):
            return replace(_with_stated_thickness(fit), made=made)
    rough = rough_sheets(sweep, made)
    whole = Objective.of(sweep, model_of(sweep, rough, centred=settings.fits_placement))
    lengths = "thickness" in settings.fit or ("gaps" in settings.fit and settings.neighbours)
    reflects = settings.method != "transmission" or (S22 in sweep.used and lengths)
    fit = _with_reflection(whole, settings, previous) if reflects else None
    fit = fit or fit_of(whole.using(transmissions(sweep.used)), settings, previous)
    return replace(fit, made={**rough, **made})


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
    (index,) = table.of_kind("thickness")
    if trial is None or index in fit.asked or index not in trial.objective.free:
        return fit
    thickness, together = table.each[index], shifts.T @ shifts[:, index]
    by_chance = np.sqrt(together[index] * max(1 - together[index] / thickness.prior**2, 0.0))
    if abs(trial.moved[index]) > _CONTRADICTS * by_chance:
        return fit
    values = np.clip(
        trial.values - together / together[index] * trial.moved[index], *table.column("bounds").T
    )
    values[index] = thickness.value
    held = replace(trial.objective, free=np.setdiff1d(trial.objective.free, index))
    values = refine(held.trial(trial.shape, values, trial.material)).values
    # What the fit would rather have had stays in the budget.
    errors = Errors([*names, thickness.budget], np.vstack([shifts, values - trial.values]))
    return replace(fit, values=values, errors=errors)
