"""How far each parameter may be from the truth, cause by cause, whether it was fitted or stated."""

from typing import NamedTuple

import numpy as np

from nrw.inversion.objective import Objective, Trial
from nrw.inversion.outliers import likeliest_outlier
from nrw.inversion.smoothness import PLAIN_FIT
from nrw.inversion.solver import linearised
from nrw.values.arrays import Indices, RealArray
from nrw.values.phrases import phrase

SCATTER, MISFIT = phrase("scatter in the fit"), phrase("misfit of the model")
_MISFIT_SAMPLES = 8  # A misfit beyond the ripple is smoother still: four complex values over the band.


class Errors(NamedTuple):
    """The first causes are the priors, in the parameters' own order."""

    names: list[str]
    """The line of the budget of each cause, if any."""
    shifts: RealArray
    """What one standard uncertainty of each cause does to each parameter."""

    def uncertainty(self, without: Indices | None = None) -> RealArray:
        return np.linalg.norm(self.shifts if without is None else np.delete(self.shifts, without, 0), axis=0)


def errors_of(found: Trial | Objective) -> Errors:
    """Of a fit, or of an objective whose parameters all stay as stated."""
    objective = found.objective if isinstance(found, Trial) else found
    table, free, prior = objective.model.parameters, objective.free, objective.prior
    names = [each.budget for each in table.each]
    shifts = -np.diag(prior)
    if not isinstance(found, Trial):
        return Errors(names, shifts)
    doubted, leverage = np.flatnonzero(prior), np.zeros((prior.size, 2 * found.residual.size))
    leverage[doubted] = np.nan_to_num(linearised(found, doubted)[1][1:])
    inverse = np.linalg.inv(leverage[free] @ leverage[free].T + np.eye(free.size)) * prior[free]
    gain = leverage[free].T @ inverse
    # The fit answers an error of a fixed parameter with the free ones, and leaves part of a free one's.
    shifts[:, free] = leverage @ gain
    shifts[np.ix_(free, free)] = -inverse
    scatter = np.zeros((min(gain.shape), prior.size))
    scatter[:, free] = np.linalg.qr(gain, mode="r")
    excess = np.sqrt(max(found.misfit - PLAIN_FIT, 0.0) * objective.samples / _MISFIT_SAMPLES)
    names += [name for name in (SCATTER, MISFIT) for _ in scatter]
    # An effect that was too faint to be let into the fit may still be there.
    hints = [outlier.step] if found.misfit <= PLAIN_FIT and (outlier := likeliest_outlier(found)) else []
    return Errors(names + [MISFIT] * len(hints), np.vstack([shifts, scatter, excess * scatter, *hints]))
