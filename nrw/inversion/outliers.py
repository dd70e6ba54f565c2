"""Parameters that are mostly small and now and then large, such as a tilt. No normal prior says that."""

import numpy as np

from nrw.inversion.objective import Trial
from nrw.inversion.solver import linearised
from nrw.model.effects import LENGTHS
from nrw.values.arrays import Indices

_WORTH_A_FIT = 4.0  # In χ² for each parameter, as the slopes foretell it.


def likeliest_outlier(trial: Trial) -> Indices | None:
    """The parameters of the one effect that would gain the fit most if its prior were let go."""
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

    def least_cost(loose: Indices) -> tuple[float, bool]:
        tie = np.where(np.isin(every, loose), 1.0, ties)
        pull = products[1:, 0] + tie * moved
        step = -np.linalg.solve(products[1:, 1:] + np.diag(tie), pull)
        ends = trial.values[every] + step * reach[every]
        possible = (ends >= table.column("bounds")[every, 0])[np.isin(every, loose)].all()
        return float(tie @ moved**2 + step @ pull), bool(possible)

    now = least_cost(every[:0])[0]
    gains = [
        (now - cost) * possible - _WORTH_A_FIT * each.size
        for each in groups
        for cost, possible in [least_cost(each)]
    ]
    return groups[int(np.argmax(gains))] if max(gains) > 0 else None
