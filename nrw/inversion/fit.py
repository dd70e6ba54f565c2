"""The one fit: which parameters it frees, and which of those that were asked for the data cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.captures.preparation import Setup, Sweep
from nrw.inversion.branch import BranchRule
from nrw.inversion.covariance import Errors, errors_of
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.plain_sheets import plain_sheets, rough_sheets
from nrw.inversion.smoothness import PLAIN_FIT, has_spare, is_plain, resumed, simplest_fit
from nrw.model.effects import Made, model_of
from nrw.model.forward import Model
from nrw.model.real_bench import BENCH
from nrw.values.arrays import Indices, RealArray
from nrw.values.result import Finding
from nrw.values.settings import UNKNOWNS, Settings, u_layer_thickness
from nrw.waves.scattering import S22, transmissions

FEWEST_POINTS = 10
"""A smooth material has six unknowns, and explains fewer points whatever they hold."""
_MOST_POINTS = 1200  # Beyond this, ripple and not noise limits the fit.
# A fitted length is kept if it is known better than a user knows it.
_USEFUL_LENGTH, _USEFUL_WAVES = 50e-6, 1 / 300
_USEFUL_GAP = 100e-6  # Sheets that are simply laid together may be this far apart.
_USEFUL_THICKNESS = (0.01, 0.05)
LEAST_RIPPLE = 0.05
"""Of the stated ripple. A fit of the bench measures the ripple, but is not believed below this."""
_ROUNDING = 1e-6
_SHOWN = 50.0  # In χ². The data see at most about twenty of the bench's parameters: this is five sigma.
_STILL_FITS = (1.2, 0.02)  # The factor and the margin by which noise alone raises a misfit.


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    values: RealArray
    asked: Indices
    """The lengths that were asked for and found."""
    errors: Errors
    findings: tuple[Finding, ...] = ()
    trial: Trial | None = None
    setup: Setup | None = None
    made: Mapping[int, Made] = field(default_factory=dict)
    """The neighbours as found on that `setup`, which the next live sweep need not find again."""

    def of_kind(self, kind: str) -> list[float]:
        return self.values[self.model.parameters.of_kind(kind)].tolist()


def fit_model(sweep: Sweep, previous: Fit | None = None) -> Fit:
    """`previous` is of a sweep with the same settings and frequencies."""
    setup, settings = sweep.setup, sweep.setup.settings
    same = previous is not None and previous.setup is setup
    made = previous.made if previous and same else rough_sheets(sweep)
    told = setup.beam is not None or sweep.captured.history.emptied is not None
    if (
        settings.real_bench
        and S22 in sweep.used
        and sweep.weak.size >= FEWEST_POINTS
        and (told or settings.fit)
    ):
        made = made if same else {**made, **plain_sheets(sweep)}
        whole = Objective.of(sweep, model_of(sweep, made, centred=settings.fits_placement, fits_bench=True))
        noise = float(np.sqrt(np.mean(sweep.noise**2) * independent_cells(whole.size) / whole.size))
        least = max(noise, LEAST_RIPPLE * settings.tolerances.ripple, _ROUNDING)
        fit = _by_method(replace(whole, least_scatter=least), settings, previous, all_four=True)
        if fit and (told or _shows_bench(fit)):
            return replace(fit, setup=setup, made=made)
    rough = {place: Made(each.eps) for place, each in made.items()}
    whole = Objective.of(sweep, model_of(sweep, rough, centred=settings.fits_placement))
    lengths = "thickness" in settings.fit or bool("gaps" in settings.fit and settings.neighbours)
    fit = _by_method(whole, settings, previous, all_four=S22 in sweep.used and lengths)
    return replace(
        fit or _fit(whole.using(transmissions(sweep.used)), settings, previous), setup=setup, made=made
    )


def _by_method(whole: Objective, settings: Settings, previous: Fit | None, *, all_four: bool) -> Fit | None:
    """Reflection shows the parameters far better. The transmission method uses it, if it proves sound."""
    if settings.method != "transmission":
        return _fit(whole, settings, previous)
    if not all_four:
        return None
    fit = _fit(whole, replace(settings, method="nonmagnetic", fit=(*settings.fit, "offset")), previous)
    # The misfit that a thickness can make which is off by two standard uncertainties.
    excused = np.mean((2 * u_layer_thickness(settings) * whole.model.wave.beta0 * whole.weight) ** 2)
    return fit if fit.trial and not fit.findings and fit.trial.misfit <= PLAIN_FIT + excused else None


def _shows_bench(fit: Fit) -> bool:
    """Whether the data differ beyond doubt from those of an ideal bench."""
    if fit.trial is None:
        return False
    free, table = fit.trial.objective.free, fit.model.parameters
    bench, fixed = np.intersect1d(free, table.of_kind(BENCH)), np.setdiff1d(np.arange(fit.values.size), free)
    shifts = np.delete(fit.errors.shifts, fixed, 0)[:, bench] / fit.trial.objective.prior[bench]
    moved = fit.trial.moved[bench] / fit.trial.objective.prior[bench]
    return bool(moved @ np.linalg.lstsq(shifts.T @ shifts, moved)[0] > _SHOWN)


def _fit(whole: Objective, settings: Settings, previous: Fit | None) -> Fit:
    model, table = whole.model, whole.model.parameters
    (asked, findings), declined = _askable(whole, settings), list[str]()
    while asked.size or (whole.free.size and whole.size >= FEWEST_POINTS):
        objective = whole.thinned(_MOST_POINTS).loosened(asked)
        trial = _best(objective, settings, asked, previous)
        errors = errors_of(objective, trial)
        # What is stated of the sheets is the user's own to judge, and is left to the budget.
        doubt = errors.uncertainty(np.setdiff1d(table.where(lambda e: e.kind != "tracking"), asked))
        doubt = (doubt / _useful_limits(trial, settings))[asked]
        if not (has_spare(whole, settings.method) or is_plain(trial)):
            # With no parameter to spare, a gap and a feature of the material look alike.
            doubt[np.isin(asked, table.of_kind("gaps"))] = np.inf
        if doubt.max(initial=0.0) <= 1:
            return Fit(
                model, trial.values, asked, errors, findings + _undetermined(declined, settings), trial
            )
        # The thickness has at least been measured, so it is the first to be left as stated.
        worst = int(
            [*np.intersect1d(asked[doubt > 1], table.of_kind("thickness")), asked[np.argmax(doubt)]][0]
        )
        declined.append(table.each[worst].name)
        asked = asked[asked != worst]
    return Fit(model, table.stated, asked, errors_of(whole), findings + _undetermined(declined, settings))


def _best(objective: Objective, settings: Settings, asked: Indices, previous: Fit | None) -> Trial:
    rule, last = BranchRule.of(settings), previous and previous.trial
    if (
        previous
        and last
        and np.array_equal(previous.asked, asked)
        and previous.model.used == objective.model.used
        and np.array_equal(last.objective.free, objective.free)
        and last.values.size == objective.prior.size
    ):
        trial = resumed(objective, last, settings.method, rule)
        if trial and trial.misfit <= _STILL_FITS[0] * last.misfit + _STILL_FITS[1]:
            return trial
    return simplest_fit(objective, settings.method, rule, asked)


def _askable(whole: Objective, settings: Settings) -> tuple[Indices, tuple[Finding, ...]]:
    """The lengths that were asked for, less those that no data of this kind can give."""
    table = whole.model.parameters
    # Transmission does not depend on where the stack stands, so nothing is lost.
    idle = "offset" if settings.method == "transmission" else ""
    kinds = [each for each in UNKNOWNS if each in settings.fit and each != idle and table.of_kind(each).size]
    asked = table.of_kind(*kinds)
    # Over the several octaves of a pulsed spectrometer, a smooth ε and μ leave data to spare.
    if kinds and settings.method == "nrw" and S22 not in whole.model.used and settings.record is None:
        message = (
            f"The {' and '.join(kinds)} cannot be fitted: S22 was not measured, and ε and μ use up S11 and "
            "S21. The stated geometry is used. Measure both directions, or use the nonmagnetic method."
        )
        return asked[:0], (Finding(("not-fitted",), message),)
    if kinds and whole.size < FEWEST_POINTS:
        message = "A fit of the stack needs at least ten frequencies, so its stated geometry is used."
        return asked[:0], (Finding(("not-fitted",), message),)
    return asked, ()


def _undetermined(names: list[str], settings: Settings) -> tuple[Finding, ...]:
    listed = " and ".join(name if name[-1].isdigit() else f"the {name}" for name in sorted(names))
    remedy = (
        "use the nonmagnetic method if μ = 1" if settings.method == "nrw" else "measure all four parameters"
    )
    message = (
        f"These data cannot determine {listed}, so the stated value is used. Fit fewer unknowns, measure "
        f"over a wider or higher band, or {remedy}."
    )
    return (Finding(("not-fitted",), message),) if names else ()


def _useful_limits(trial: Trial, settings: Settings) -> RealArray:
    model, of_kind = trial.objective.model, trial.objective.model.parameters.of_kind
    usual = max(_USEFUL_LENGTH, _USEFUL_WAVES * model.wave.shortest_wavelength)
    # A sample that stands elsewhere by five times the doubt is better placed roughly than not at all.
    limits = np.clip(np.abs(trial.values) / 5, usual, 4 * usual)
    limits[of_kind("gaps")] = max(usual, _USEFUL_GAP)
    limits[of_kind("thickness")] = settings.thickness * np.clip(
        usual / settings.thickness, *_USEFUL_THICKNESS
    )
    return limits
