"""A measured material as a smooth curve, with what each independent error does to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nrw.dispersion.points import Points
from nrw.uncertainty.budget import Spread
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.result import Finding, Result

_PRICE = 4.0  # Of one more coefficient, in χ². It is low, since a curve that is too stiff errs unseen.
_CLOSE_ENOUGH = 2.0  # Times the expected χ².
_OF_THE_BENCH = ("beam", "drift", "calibration")
_MOST_PIECES = 128
_POINTS_A_COEFFICIENT = 3


@dataclass(frozen=True, eq=False)
class Material:
    """A spline through the good points. It has one row, ε, or two, ε and μ."""

    frequency: RealArray
    """Of the good points."""
    knots: RealArray
    coefficients: ComplexArray
    """As [p, k]."""
    errors: ComplexArray
    """What one standard uncertainty of each cause does to the coefficients, as [m, p, k]."""
    thickness: float
    """Of the sheet that was measured."""
    thickness_errors: RealArray
    """What each cause does to that. A sheet that is taken as too thick reads too low an ε."""
    shared: Mask
    """Which causes lie in the bench, and so are the same for all that was measured on it."""
    bench: object
    """Equal for two materials that seem to be from one bench, having the same sweep and the same causes."""
    stated_thickness: float
    """The same sheet's, before any fit."""
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, result: Result, name: str) -> "Material":
        spread = result.spread
        assert isinstance(spread, Spread)
        material = np.stack([result.eps, result.mu])[: spread.material.shape[1]]
        if not result.settings.real_bench:  # There the errors of the calibration are new in each capture.
            spread = replace(spread, names=[""] * len(spread.names))
        thickness = (result.thickness, result.settings.thickness)
        return cls.through(result.frequency, material, spread, result.good, thickness, result.findings, name)

    @classmethod
    def through(
        cls,
        frequency: RealArray,
        material: ComplexArray,
        spread: Spread,
        good: Mask,
        thickness: tuple[float, float],
        findings: tuple[Finding, ...],
        name: str,
    ) -> "Material":
        """`thickness` is as found and as stated."""
        points = Points.of(frequency, material, spread, good) if good.any() else None
        if points is None or not points.frequency.size:
            raise InputError(
                phrase("{name} has no point that can be trusted. Measure it again, or type its ε.", name=name)
            )
        knots, gain, chi_square = _smoothest(points, frequency[good][[0, -1]])
        scatter = np.asarray(np.linalg.qr(gain.T, mode="r")) * math.sqrt(
            max(chi_square / points.expected, 1.0)
        )
        found = np.vstack([gain @ points.values, points.shifts @ gain.T, scatter])
        real, imaginary = np.moveaxis(found.reshape(len(found), points.rows, 2, -1), 2, 0)
        both, thicker = real + 1j * imaginary, np.pad(spread.thickness, (0, len(scatter)))
        names = tuple(each for each in spread.names if each.startswith(_OF_THE_BENCH))
        return cls(
            frequency=frequency[good],
            knots=knots,
            coefficients=both[0],
            errors=both[1:],
            thickness=thickness[0],
            thickness_errors=thicker,
            shared=np.array([each in names for each in spread.names] + [False] * len(scatter)),
            bench=(frequency.size, f"{frequency[0]:.6g} {frequency[-1]:.6g}", names),
            stated_thickness=thickness[1],
            findings=findings,
        )

    def basis(self, frequency: RealArray) -> RealArray:
        """As [k, n]. Outside the good points the curve keeps the value that it has at their end."""
        return _basis(self.knots, self.coefficients.shape[1], frequency)

    def is_the_sheet(self, thickness: float) -> bool:
        """Whether a layer of this thickness is the very sheet that was measured."""
        return any(math.isclose(thickness, x, rel_tol=1e-5) for x in (self.thickness, self.stated_thickness))


def _smoothest(points: Points, band: RealArray) -> tuple[RealArray, RealArray, float]:
    """Its knots, the matrix from the weighed points to its coefficients, and its χ²."""
    best, least = None, math.inf
    for knots, count in _splines(points.frequency, band):
        basis = _basis(knots, count, points.frequency)
        slopes = np.concatenate(
            [points.weighed(row, part * basis) for row in range(points.rows) for part in (1, 1j)]
        )
        gain = np.linalg.pinv(slopes.T)
        chi_square = points.chi_square(points.values - gain @ points.values @ slopes, slopes)
        if (score := chi_square + _PRICE * len(slopes)) < least:
            best, least = (knots, gain, chi_square), score
        elif best and best[2] < _CLOSE_ENOUGH * points.expected:
            break
    assert best is not None
    return best


def _splines(frequency: RealArray, band: RealArray) -> Iterator[tuple[RealArray, int]]:
    """Knots and the number of coefficients: a parabola, and then cubic splines of ever more pieces."""
    count = min(3, frequency.size)
    yield np.repeat(band, count), count
    pieces = 1
    while pieces <= _MOST_PIECES and _POINTS_A_COEFFICIENT * (pieces + 3) <= frequency.size:
        inner = np.quantile(frequency, np.arange(1, pieces) / pieces)
        yield np.sort(np.concatenate([np.repeat(band, 4), inner])), pieces + 3
        pieces *= 2


def _basis(knots: RealArray, count: int, frequency: RealArray) -> RealArray:
    if count == 1:
        return np.ones((1, frequency.size))
    from scipy.interpolate import BSpline  # Slow to load, and a stack of typed layers has no need of it.

    inside = np.clip(frequency, knots[0], knots[-1])
    return BSpline.design_matrix(inside, knots, knots.size - count - 1).toarray().T
