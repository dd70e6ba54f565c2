"""Parameters that are mostly small and now and then large, such as a tilt. No normal prior says that."""

from typing import NamedTuple

import numpy as np

from nrw.inversion.objective import Trial
from nrw.inversion.solver import linearised
from nrw.model.assembly import LENGTHS
from nrw.values.arrays import Indices, RealArray

_WORTH_A_FIT = 9.0  # In χ², as the slopes foretell it.


class Outlier(NamedTuple):
    which: Indices
    step: RealArray
    """What letting it go would do to every parameter."""
    gain: float


def likeliest_outlier(trial: Trial) -> Outlier | None:
    """The one effect that would gain the fit most if its prior were let go."""
    objective, table = trial.objective, trial.objective.model.parameters
    reach = table.column("reach")
    groups = [each for each in table.mistakes() if table.each[each[0]].kind not in LENGTHS]
    groups = [each for each in groups if objective.prior[each[0]] < reach[each[0]]]
    if objective.least_scatter is None or not groups:
        return None
    every = np.union1d(objective.free, np.concatenate(groups))
    # Slopes per reach, so that a parameter with no prior at all has one.
    left = np.nan_to_num(linearised(trial, every, reach)[1])
    products, moved = left @ left.T, (trial.moved / reach)[every]
    ties = (reach / np.maximum(objective.prior, 1e-6 * reach))[every] ** 2

    def least_cost(loose: Indices) -> tuple[float, RealArray]:
        tie, step = np.where(np.isin(every, loose), 1.0, ties), np.zeros(reach.size)
        pull = products[1:, 0] + tie * moved
        step[every] = -np.linalg.solve(products[1:, 1:] + np.diag(tie), pull)
        return float(tie @ moved**2 + step[every] @ pull), step * reach

    (now, to_rest), found = least_cost(every[:0]), []
    for each in groups:
        cost, step = least_cost(each)
        if ((trial.values + step)[each] >= table.column("bounds")[each, 0]).all():
            found.append(Outlier(each, step - to_rest, now - cost - _WORTH_A_FIT - each.size))
    return max((each for each in found if each.gain > 0), key=lambda each: each.gain, default=None)
