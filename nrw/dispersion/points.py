"""The good points of the curves, weighed by the engine's own account of their errors."""

from dataclasses import dataclass

import numpy as np

from nrw.uncertainty.budget import Spread
from nrw.values.arrays import ComplexArray, Mask, RealArray

_MOST_POINTS = 1000  # A longer sweep is averaged down to this, which keeps a refit quick.
_LEAST_ERROR = 1e-7  # Relative. It stands in for the errors of data that are said to have none.
_MOST_SIGMAS = 4.0


@dataclass(frozen=True, eq=False)
class Points:
    """A weighed curve is one real vector, whose errors from point to point count as 1 each in a fit."""

    frequency: RealArray
    weights: ComplexArray
    """As [p, p, n]. With ε and μ both free, their product is known far better than their ratio."""
    values: RealArray
    shifts: RealArray
    """What each error that is common to the band does to the values, as [m, 2pn]."""
    expected: float
    """χ² of a true model. It is below 2pn, since neighbouring points share their ripple."""

    @classmethod
    def of(cls, frequency: RealArray, material: ComplexArray, spread: Spread, good: Mask) -> "Points":
        size, rows = frequency.size, len(material)
        usable = good & np.isfinite(spread.covariance).all(axis=(0, 1, 2))
        chosen = np.flatnonzero(usable & np.isfinite(spread.material).all(axis=(0, 1)))
        _, starts, counts = np.unique(
            chosen // -(-size // _MOST_POINTS), return_index=True, return_counts=True
        )

        def mean(values: ComplexArray) -> ComplexArray:
            return np.add.reduceat(values[..., chosen], starts, axis=-1) / counts

        values = mean(material)
        in_a_fit = seen = np.eye(rows)[..., None] * np.abs(_LEAST_ERROR * values) ** 2
        for each in spread.pointwise:
            shared, covariance = max(size / each.cells, 1.0) / counts, mean(each.covariance)
            in_a_fit, seen = in_a_fit + covariance * shared, seen + covariance * np.minimum(shared, each.kept)
        # Half of a circular error's variance is in its real part.
        weights = np.linalg.inv(np.linalg.cholesky(in_a_fit.transpose(2, 0, 1) / 2)).transpose(1, 2, 0)
        expected = float(np.einsum("pqn,qrn,prn->", weights, seen, weights.conj()).real)
        weighed = (np.einsum("pqn,...qn->...pn", weights, each) for each in (values, mean(spread.material)))
        values, shifts = map(_real, weighed)
        return cls(mean(frequency), weights, values, shifts, expected)

    def largest_share(self, change: RealArray) -> float:
        """Of ε or μ at any point, for a change of the weighed values."""
        real, imaginary = np.stack([change, self.values]).reshape(2, 2, self.rows, -1).transpose(1, 3, 2, 0)
        moved, whole = np.abs(np.linalg.solve(self.weights.transpose(2, 0, 1), real + 1j * imaginary)).T
        return float((moved / whole).max())

    @property
    def rows(self) -> int:
        return len(self.weights)

    def weighed(self, row: int, curves: ComplexArray) -> RealArray:
        """Curves of ε (row 0) or of μ (row 1), with frequency last."""
        return _real(self.weights[:, row] * curves[..., None, :])

    def chi_square(self, residual: RealArray, slopes: RealArray) -> float:
        """What is left once the common errors have explained what they can, beside the model's own slopes.

        A wrong thickness puts ripples on a curve, and those are no sign of another term.
        """
        shifts = without(self.shifts, slopes)
        sigmas = np.linalg.solve(shifts @ shifts.T + np.eye(len(shifts)), shifts @ residual)
        # Each shift was worked out on the measured curve, so enough of one would flatten any line in it.
        sigmas /= max(np.abs(sigmas).max(initial=0.0) / _MOST_SIGMAS, 1.0)
        return float(np.sum((residual - sigmas @ shifts) ** 2) + sigmas @ sigmas)


def without(vectors: RealArray, basis: RealArray) -> RealArray:
    """The part of each row of `vectors` that the rows of `basis` cannot make."""
    unit = basis / (np.linalg.norm(basis, axis=1, keepdims=True) + 1e-300)
    directions, sizes, _ = np.linalg.svd(unit.T, full_matrices=False)
    directions = directions[:, sizes > 1e-9]
    return vectors - (vectors @ directions) @ directions.T


def _real(curves: ComplexArray) -> RealArray:
    flat = curves.reshape(*curves.shape[:-2], curves.shape[-2] * curves.shape[-1])
    return np.concatenate([flat.real, flat.imag], axis=-1)
