"""Damped Gauss-Newton with the material projected out (variable projection, Golub and Pereyra 1973).

It knows no physics. scipy's `least_squares` would cost the live view: on the same slopes it takes four times
as long, and 0.4 s to load (`tests/benchmark/solver.py`). Nor can it leave a material free at each point.
"""

import numpy as np

from nrw.inversion.objective import Trial
from nrw.inversion.projection import absorbed, left_over
from nrw.model.derivatives import slopes_of
from nrw.values.arrays import ComplexArray, Indices, RealArray

_LONGEST_STEP = 1 / 8  # Of a wave. Beyond it the linear model of a length says nothing.
_TRIES = 5  # Of a step, each a third as long as the last.


def refine(trial: Trial, precision: float = 1e-4, steps: int = 30) -> Trial:
    """It stops when a step would lower the cost by less than `precision` of it."""
    objective, table = trial.objective, trial.objective.model.parameters
    free, prior = objective.free, objective.prior[objective.free]
    (lowest, highest), lengths = table.column("bounds")[free].T, table.column("unit")[free] == "m"
    ties = np.eye(free.size)
    for _ in range(steps):
        taken, left = linearised(trial, free)
        if not np.isfinite(left).all():
            break
        products = left @ left.T
        normal, pull = products[1:, 1:] + ties, products[1:, 0] + trial.strain
        step = -np.linalg.solve(normal, pull)
        before = trial.values[free]
        outwards = np.where(step < 0, before <= lowest, before >= highest)
        if outwards.any():
            step = -np.linalg.solve(normal + np.diag(1e9 * outwards * np.diag(normal)), pull) * ~outwards
        promised = trial.cost - trial.strain @ trial.strain - products[0, 0] - step @ pull
        if promised <= precision * trial.cost + 1e-10:
            break
        material_step = taken[0] + (step[:, None, None] * taken[1:]).sum(axis=0)
        longest = np.abs(step * prior)[lengths]
        scale = min(
            1.0, _LONGEST_STEP * objective.model.wave.shortest_wavelength / longest.max(initial=1e-300)
        )
        for _ in range(_TRIES):
            values = trial.values.copy()
            values[free] = np.minimum(np.maximum(before + scale * step * prior, lowest), highest)
            tried = objective.trial(trial.shape, values, trial.material - scale * material_step)
            if tried.cost >= trial.cost:
                # The valley is curved: let the material fall back to its floor before judging the step.
                tried = objective.trial(
                    trial.shape, values, tried.material - linearised(tried, free[:0])[0][0]
                )
            if tried.cost < trial.cost:
                break
            scale /= 3
        else:
            break
        gained, trial = trial.cost - tried.cost, tried
        if gained <= precision * trial.cost:
            break
    return trial


def linearised(trial: Trial, which: Indices, unit: RealArray | None = None) -> tuple[ComplexArray, RealArray]:
    """The change of material that takes up the most, and what is left, in units of χ.

    First for the residual, then for one `unit` of each chosen parameter, which is else its prior.
    """
    objective, model = trial.objective, trial.objective.model
    slopes = slopes_of(model, trial.values, trial.shape, trial.material, which)
    sizes = (objective.prior if unit is None else unit)[which, None, None] * objective.weight
    changes = np.empty((1 + which.size, *trial.residual.shape), dtype=complex)
    changes[0], by_material = trial.residual, slopes.by_material * objective.weight
    np.multiply(slopes.by_parameter, sizes.astype(complex), out=changes[1:])
    if not np.isfinite(by_material).all():
        by_material = np.zeros_like(by_material)
    taken = absorbed(by_material, changes, trial.shape.basis(model.wave.frequency))
    return taken, left_over(by_material, changes, taken) * np.sqrt(objective.samples / objective.size)
