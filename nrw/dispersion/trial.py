"""One choice of terms, fitted to the points.

The curve is linear in the constants and the strengths, so those are solved for at each step and only the
shapes are searched: variable projection, with the slopes of Kaufman (BIT 15, 49, 1975).
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from nrw.dispersion.points import Points, without
from nrw.dispersion.shapes import Shape, bounds, starts
from nrw.values.arrays import RealArray
from nrw.values.dispersion import Kind

_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Trial:
    """Its amounts are each row's constant, then the constant losses, then each shape's strength."""

    points: Points
    shapes: tuple[Shape, ...] = ()
    lossy: tuple[int, ...] = ()
    """The rows that have a constant loss."""

    @cached_property
    def basis(self) -> RealArray:
        points, ones = self.points, np.ones(self.points.frequency.size)
        curves = [(row, ones) for row in range(points.rows)] + [(row, -1j * ones) for row in self.lossy]
        curves += [(each.row, each.curve(points.frequency)) for each in self.shapes]
        return np.stack([points.weighed(row, curve) for row, curve in curves])

    @cached_property
    def amounts(self) -> RealArray:
        """None is negative, so the model has no gain."""
        from scipy.optimize import nnls  # Slow to load, and most runs fit no model.

        sizes = np.linalg.norm(self.basis, axis=1)
        directions, triangle = np.linalg.qr(self.basis.T / sizes)
        return nnls(triangle, self.points.values @ directions, maxiter=1000)[0] / sizes

    @property
    def strengths(self) -> RealArray:
        return self.amounts[self.points.rows + len(self.lossy) :]

    @cached_property
    def residual(self) -> RealArray:
        return self.points.values - self.amounts @ self.basis

    @cached_property
    def slopes(self) -> RealArray:
        """Against each amount, and then against the place of each shape."""
        points = self.points
        by_place = (
            points.weighed(shape.row, strength * shape.slopes(points.frequency))
            for shape, strength in zip(self.shapes, self.strengths, strict=True)
        )
        return np.concatenate([self.basis, *by_place])

    @cached_property
    def chi_square(self) -> float:
        return self.points.chi_square(self.residual, self.slopes)

    def settled(self) -> "Trial":
        """With its shapes moved to where they fit best."""
        from scipy.optimize import least_squares

        if not self.shapes:
            return self
        low, high = np.concatenate([bounds(each.kind, self.points.frequency) for each in self.shapes]).T
        start = np.clip(np.concatenate([each.place for each in self.shapes]), low, high)

        @lru_cache(maxsize=1)
        def moved(*steps: float) -> Trial:
            place = iter(start + steps)
            shapes = (each._replace(place=tuple(next(place) for _ in each.place)) for each in self.shapes)
            return Trial(self.points, tuple(shapes), self.lossy)

        def slopes(steps: RealArray) -> RealArray:
            trial = moved(*steps)
            return -without(trial.slopes[len(trial.basis) :], trial.basis[trial.amounts > 0]).T

        # From zero, the solver's first step is at most 1: a factor of e in each parameter.
        found = least_squares(
            lambda steps: moved(*steps).residual,
            np.zeros(start.size),
            slopes,
            (low - start, high - start),
            ftol=1e-6,
            max_nfev=_MOST_STEPS,
        )
        return moved(*found.x)

    def with_another(self, row: int, kind: Kind) -> "Trial":
        """With the one more term of this kind that explains most of what is left."""
        points, places = self.points, starts(kind, self.points.frequency)
        curves = points.weighed(row, Shape(row, kind, ()).curve(points.frequency, places))
        new = without(curves, self.basis)
        gain = new @ self.residual / (np.linalg.norm(new, axis=1) + 1e-9 * np.linalg.norm(curves, axis=1))
        shapes = (*self.shapes, Shape(row, kind, tuple(places[gain.argmax()])))
        # A relaxation or a conductor accounts for the loss itself.
        lossy = tuple(each for each in self.lossy if each != row or kind == "lorentz")
        return Trial(points, shapes, lossy).settled()
