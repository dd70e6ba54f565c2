"""When the echoes in a record are trusted to give the timing between its traces, and the lengths with it."""

from dataclasses import replace

from nrw.captures.preparation import Sweep
from nrw.inversion.asked import FEWEST_POINTS
from nrw.inversion.branch import BranchRule
from nrw.inversion.fit import Fit
from nrw.inversion.objective import Objective
from nrw.inversion.smoothness import PLAIN_FIT, solved
from nrw.inversion.solver import refine
from nrw.model.assembly import model_of
from nrw.model.material import Shape
from nrw.values.settings import Settings
from nrw.waves.scattering import S11

# Of the timing's prior: what the echoes alone leave of it when they are clear, and when they still count.
_SURE, _USEFUL = 0.1, 0.5
_GAIN = 3.0  # In misfit. A material that no polynomial follows gains less by moving the lengths.
_RICHEST = Shape(False, 8)


def is_worth_timing(sweep: Sweep) -> bool:
    settings, record = sweep.setup.settings, sweep.record
    if record is None or S11 in sweep.used or sweep.weak.size < FEWEST_POINTS or settings.method == "sheet":
        return False
    if _asks_for_a_length(settings):
        return True
    # Against a substrate or a cell, the echoes of those layers are the model's own, and show nothing.
    if not record.holds_an_echo or not record.end.layers_drift:
        return False
    return (
        not settings.neighbours
        or _misfit_as_stated(Objective.of(sweep, model_of(sweep, centred=False)), settings) > PLAIN_FIT
    )


def is_timed(fit: Fit, settings: Settings) -> bool:
    """Else the stated geometry stands. What lies far beyond the priors is a mistake for the checks."""
    if _asks_for_a_length(settings):
        return bool(fit.asked.size)
    if fit.trial is None or fit.trial.is_strained:
        return False
    table = fit.model.parameters
    path, sheets = table.of_kind("path")[0], table.of_kind("thickness", "sheet", "gaps")
    left = fit.errors.uncertainty(without=sheets)[path] / table.each[path].prior
    if left < _SURE and not settings.neighbours:
        return True
    as_stated = _misfit_as_stated(fit.trial.objective, settings)
    return bool(left < _USEFUL and as_stated > max(PLAIN_FIT, _GAIN * fit.trial.misfit))


def _asks_for_a_length(settings: Settings) -> bool:
    return bool(set(settings.fit) - {"offset"})


def _misfit_as_stated(objective: Objective, settings: Settings) -> float:
    held, stated = replace(objective, free=objective.free[:0]), objective.model.parameters.stated
    return refine(solved(held, _RICHEST, stated, settings.method, BranchRule.of(settings)), steps=5).misfit
