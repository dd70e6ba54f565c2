"""The change of material that best accounts for a change of the S-parameters. Axes are as in the model."""

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray


def pseudo_inverse(slopes: ComplexArray) -> ComplexArray:
    """At each frequency alone, the change of material per change of each parameter, as [p, k, n]."""
    adjoint = slopes.conj()
    power = (slopes * adjoint).real.sum(axis=1) + 1e-300
    if len(slopes) == 1:
        return adjoint * (1 / power)[:, None]
    cross = (adjoint[0] * slopes[1]).sum(axis=0)
    # The small excess keeps an exact half-wave resonance, where ε and μ act alike, from dividing by zero.
    scale = 1 / (power[0] * power[1] * (1 + 1e-12) - np.abs(cross) ** 2 + 1e-300)
    first = power[1] * adjoint[0] - cross * adjoint[1]
    return np.stack([first, power[0] * adjoint[1] - cross.conj() * adjoint[0]]) * scale


def absorbed(slopes: ComplexArray, changes: ComplexArray, basis: RealArray | None) -> ComplexArray:
    """For each of `changes`, [m, k, n], that of the material, [m, p, n]. With a basis, it is smooth."""
    if basis is None:
        return _along_rows(pseudo_inverse(slopes), changes)
    rows, terms = len(slopes), basis.shape[1]
    adjoint, basis = slopes.conj(), basis.astype(complex)
    overlap = (adjoint[:, None] * slopes).sum(axis=2)
    normal = ((basis.T * overlap[:, :, None]) @ basis).swapaxes(1, 2).reshape(rows * terms, -1)
    normal.flat[:: rows * terms + 1] += 1e-12 * np.abs(normal).max() + 1e-300
    pull = (_along_rows(adjoint, changes).reshape(-1, len(basis)) @ basis).reshape(len(changes), -1)
    return (np.linalg.solve(normal, pull.T).T.reshape(-1, terms) @ basis.T).reshape(len(changes), rows, -1)


def left_over(slopes: ComplexArray, changes: ComplexArray, taken: ComplexArray) -> RealArray:
    """What the material has not `taken` of each change, as one real row."""
    left = changes - slopes[0] * taken[:, :1]
    for row in range(1, len(slopes)):
        left -= slopes[row] * taken[:, row, None]
    return left.reshape(len(changes), -1).view(float)


def _along_rows(factors: ComplexArray, changes: ComplexArray) -> ComplexArray:
    """The sum over k of [p, k, n] times [m, k, n], as [m, p, n]."""
    return (factors * changes[:, None]).sum(axis=2)
