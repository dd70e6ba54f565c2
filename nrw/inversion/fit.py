"""The one fit: with the lengths that were asked for, less those that the data cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nrw.inversion.asked import FEWEST_POINTS, askable, first_to_decline, undetermined
from nrw.inversion.branch import BranchRule
from nrw.inversion.covariance import Errors, errors_of
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.smoothness import resumed, simplest_fit
from nrw.model.assembly import Made
from nrw.model.forward import Model
from nrw.model.parameters import Parameter
from nrw.values.arrays import Indices, RealArray
from nrw.values.result import Finding
from nrw.values.settings import Settings

_MOST_POINTS = 800  # Beyond this, ripple and not noise limits the fit.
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
    (asked, findings), declined = askable(whole, settings), list[tuple[Parameter, Parameter | None]]()
    while asked.size or (whole.free.size and whole.size >= FEWEST_POINTS):
        objective = whole.thinned(_MOST_POINTS).loosened(asked)
        trial = _best(objective, settings, asked, previous)
        errors = errors_of(trial)
        if (found := first_to_decline(trial, errors, asked, settings)) is None:
            return Fit(model, trial.values, asked, errors, findings + undetermined(declined, settings), trial)
        worst, confused_with = found
        declined.append((table.each[worst], confused_with))
        asked, whole = asked[asked != worst], replace(whole, free=whole.free[whole.free != worst])
    return Fit(model, table.stated, asked, errors_of(whole), findings + undetermined(declined, settings))


def _best(objective: Objective, settings: Settings, asked: Indices, previous: Fit | None) -> Trial:
    rule, last = BranchRule.of(settings), previous.trial if previous else None
    if last and last.objective.is_like(objective):
        # The points are condensed about the start. If that is another sample's, its miss passes for ripple.
        near = resumed(objective, last, settings.method, rule)
        trial = near and resumed(objective, near, settings.method, rule)
        if trial and trial.misfit <= _STILL_FITS[0] * last.misfit + _STILL_FITS[1]:
            return trial
    return simplest_fit(objective, settings.method, rule, asked)
