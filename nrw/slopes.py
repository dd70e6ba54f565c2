"""Derivatives of the model, and the linear least squares that every solver here shares.

Axes are named k for the S-parameter, p for the row of the material, g for a length and n for frequency.
"""

from collections.abc import Callable

import numpy as np

from nrw.problem import THICKNESS
from nrw.values.arrays import ComplexArray, Indices, RealArray

RELATIVE_STEP = 1e-7
_LENGTH_STEP = 1e-10  # Metres: a microradian at 500 GHz, yet far above rounding at 1 GHz.


def material_slopes(
    predict: Callable[[ComplexArray], ComplexArray], material: ComplexArray, base: ComplexArray
) -> ComplexArray:
    """d(model)/d(material), as [p, k, n]. The model is analytic, so a real step gives the complex slope."""
    slopes = []
    for row in range(len(material)):
        step = RELATIVE_STEP * (np.abs(material[row]) + 1)
        moved = material.copy()
        moved[row] += step
        slopes.append((predict(moved) - base) * (1 / step))
    return np.stack(slopes)


def length_slopes(
    predict: Callable[[RealArray], ComplexArray], geometry: RealArray, which: Indices, base: ComplexArray
) -> ComplexArray:
    """d(model)/d(length) for the chosen lengths, as [g, k, n]."""
    steps = np.where(which == THICKNESS, RELATIVE_STEP * geometry[THICKNESS], _LENGTH_STEP)
    moved = np.repeat(geometry[:, None, None], len(which), axis=1)
    moved[which, np.arange(len(which)), 0] += steps
    return (predict(moved).swapaxes(0, 1) - base) * (1 / steps)[:, None, None]


def pseudo_inverse(slopes: ComplexArray) -> ComplexArray:
    """At each frequency alone, the change of material per change of each parameter, as [p, k, n]."""
    adjoint = slopes.conj()
    power = (slopes * adjoint).real.sum(axis=1) + 1e-300
    if len(slopes) == 1:
        return adjoint * (1 / power)[:, None]
    cross = (adjoint[0] * slopes[1]).sum(axis=0)
    # The small excess keeps an exact half-wave resonance, where ε and μ act alike, from dividing by zero.
    scale = 1 / (power[0] * power[1] * (1 + 1e-12) - np.abs(cross) ** 2 + 1e-300)
    first, second = (
        power[1] * adjoint[0] - cross * adjoint[1],
        power[0] * adjoint[1] - cross.conj() * adjoint[0],
    )
    return np.stack([first, second]) * scale


def explain(slopes: ComplexArray, changes: ComplexArray, basis: RealArray | None) -> ComplexArray:
    """The change of material, [m, p, n], that best accounts for each of `changes`, [m, k, n].

    With a basis, [n, order + 1], the material changes smoothly; without one, freely at each frequency.
    """
    if basis is None:
        return (pseudo_inverse(slopes) * changes[:, None]).sum(axis=2)
    rows, terms = len(slopes), basis.shape[1]
    adjoint = slopes.conj()
    overlap = (adjoint[:, None] * slopes).sum(axis=2)
    normal = ((basis.T * overlap[:, :, None]) @ basis).swapaxes(1, 2).reshape(rows * terms, -1)
    normal += (1e-12 * np.abs(normal).max() + 1e-300) * np.eye(rows * terms)
    pull = ((adjoint * changes[:, None]).sum(axis=2) @ basis).reshape(len(changes), -1)
    return np.linalg.solve(normal, pull.T).T.reshape(len(changes), rows, terms) @ basis.T
