"""The one fit: with the lengths that were asked for, less those that the data cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.covariance import Errors, errors_of
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.smoothness import has_spare, is_plain, resumed, simplest_fit
from nrw.model.effects import Made
from nrw.model.forward import Model
from nrw.values.arrays import Indices, RealArray
from nrw.values.result import Finding
from nrw.values.settings import UNKNOWNS, Settings
from nrw.waves.scattering import S22

FEWEST_POINTS = 10
"""A smooth material has six unknowns, and explains fewer points whatever they hold."""
_MOST_POINTS = 1200  # Beyond this, ripple and not noise limits the fit.
# A fitted length is kept if it is known better than a user knows it.
_USEFUL_LENGTH, _USEFUL_WAVES = 50e-6, 1 / 300
_USEFUL_GAP = 100e-6  # Sheets that are simply laid together may be this far apart.
_USEFUL_THICKNESS = (0.01, 0.05)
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
    made: Mapping[int, Made] = field(default_factory=dict)
    """What the neighbours were found to be, which the next live sweep need not find again."""

    @property
    def outliers(self) -> Indices:
        """The parameters whose priors the data have overruled."""
        table = self.model.parameters
        prior = self.trial.objective.prior if self.trial else table.column("prior")
        return np.setdiff1d(np.flatnonzero(prior != table.column("prior")), self.asked)

    def of_kind(self, kind: str) -> list[float]:
        return self.values[self.model.parameters.of_kind(kind)].tolist()


def fit_of(whole: Objective, settings: Settings, previous: Fit | None) -> Fit:
    model, table = whole.model, whole.model.parameters
    (asked, findings), declined = _askable(whole, settings), list[str]()
    while asked.size or (whole.free.size and whole.size >= FEWEST_POINTS):
        objective = whole.thinned(_MOST_POINTS).loosened(asked)
        trial = _best(objective, settings, asked, previous)
        errors = errors_of(trial)
        # What is stated of the sheets is the user's own to judge, and is left to the budget.
        doubt = errors.uncertainty(np.setdiff1d(table.where(lambda e: e.kind != "tracking"), asked))
        doubt = (doubt / _useful_limits(trial, settings))[asked]
        if not (has_spare(whole, settings.method) or is_plain(trial)):
            # With no parameter to spare, a gap and a feature of the material look alike.
            doubt[np.isin(asked, table.of_kind("gaps"))] = np.inf
        if doubt.max(initial=0.0) <= 1:
            findings += _undetermined(declined, settings)
            return Fit(model, trial.values, asked, errors, findings, trial)
        # The thickness has at least been measured, so it is the first to be left as stated.
        worst = [*np.intersect1d(asked[doubt > 1], table.of_kind("thickness")), asked[np.argmax(doubt)]][0]
        declined.append(table.each[worst].name)
        asked, whole = asked[asked != worst], replace(whole, free=whole.free[whole.free != worst])
    return Fit(model, table.stated, asked, errors_of(whole), findings + _undetermined(declined, settings))


def _best(objective: Objective, settings: Settings, asked: Indices, previous: Fit | None) -> Trial:
    rule, last = BranchRule.of(settings), previous.trial if previous else None
    if last and last.objective.is_like(objective):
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
