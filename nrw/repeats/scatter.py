"""The errors of a weighted sum of repeats: those of their budgets, and any scatter beyond those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nrw.calibration.noise import independent_cells
from nrw.repeats.causes import Cause, Groups, causes_of_curves, expected_squares, spread_of, weighed
from nrw.uncertainty.budget import Pointwise, Spread
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.phrases import phrase
from nrw.values.result import Result

SCATTER = phrase("scatter of the repeats")

_TWO_SIGMAS = 0.97725  # The normal distribution up to k = 2.
_STRETCHES = 8  # What changes over less of the band than one of these counts as fine structure.
_FEW_POINTS = 9
_BEYOND_CHANCE = 3.0  # In variance, for a mean over those few points.
_RARE = 1e-3
_FLAGGED_WEIGHT = 1e-9


def widening(freedom: int) -> float:
    """Few repeats say little of their own scatter. Times this, k = 2 covers 95 % again (GUM, annex G)."""
    from scipy.special import stdtrit  # Slow to load, and one capture has no need of it.

    return float(stdtrit(freedom, _TWO_SIGMAS)) / 2


def unexplained(deviations: RealArray, expected: RealArray, freedom: int) -> RealArray:
    """Rows whose squares add up to the widened variance of one repeat, less what `expected` explains."""
    share = np.nan_to_num(1 - expected / (np.sum(deviations**2, axis=0) + 1e-300)).clip(0.0, 1.0)
    return deviations * np.sqrt(share / freedom) * widening(freedom)


@dataclass(frozen=True, eq=False)
class Scatter:
    results: Sequence[Result]
    groups: Groups
    """The repeats that should agree with each other."""

    @property
    def freedom(self) -> int:
        return sum(len(group) - 1 for group in self.groups)

    @cached_property
    def material(self) -> ComplexArray:
        """As [repeats, p, n]."""
        rows = spread_of(self.results[0]).material.shape[1]
        return np.array([(each.eps, each.mu)[:rows] for each in self.results])

    @cached_property
    def good(self) -> Mask:
        return np.all([each.good for each in self.results], axis=0) & self.solved

    @property
    def is_beyond_the_bench(self) -> bool:
        """Whether the repeats surely differ by more than their budgets explain."""
        from scipy.special import chdtri

        if not (self.freedom and self.good.any()):
            return False
        ratio = np.sum(_parts(self._slow) ** 2, axis=0) / (self._expected_slow + 1e-300)
        usual = np.median(ratio[..., self.good], axis=-1).max()
        return bool(usual * self.freedom > chdtri(self.freedom, _RARE))

    def spread(self, weights: RealArray) -> Spread:
        spreads, first = [spread_of(each) for each in self.results], self.results[0].thickness
        names = [each.name for each in self._causes]
        material = weighed(self._causes, [each.material for each in spreads], weights)
        # A film's impedance is given for the first thickness, and only a relative error cancels in it.
        relative = [e.thickness * first / r.thickness for e, r in zip(spreads, self.results, strict=True)]
        thickness, pointwise = weighed(self._causes, relative, weights), list(self._pointwise(weights))
        if self.freedom:
            rows = unexplained(_parts(self._slow), self._expected_slow, self.freedom)
            rows *= np.linalg.norm(weights)
            names += [SCATTER] * len(rows)
            material = np.concatenate([material, rows[:, 0] + 1j * rows[:, 1]])
            thickness = np.pad(thickness, (0, len(rows)))
            pointwise.append(self._fine_structure(weights))
        return Spread(names, material, thickness, pointwise)

    @cached_property
    def _causes(self) -> list[Cause]:
        return causes_of_curves(self.results)

    @cached_property
    def solved(self) -> Mask:
        return np.asarray(np.isfinite(self.material).all(axis=(0, 1)))

    @property
    def _width(self) -> int:
        return max(self.good.size // _STRETCHES, 1)

    @cached_property
    def _deviations(self) -> ComplexArray:
        apart = self.material.copy()
        for group in map(list, self.groups):
            apart[group] -= apart[group].mean(axis=0)
        return np.where(self.solved, apart, 0.0)

    @cached_property
    def _slow(self) -> ComplexArray:
        return self._nearby(self._deviations, self._width)

    @cached_property
    def _expected_common(self) -> RealArray:
        shifts = [_parts(spread_of(each).material) for each in self.results]
        return expected_squares(self._causes, shifts, self.groups)

    @cached_property
    def _expected_slow(self) -> RealArray:
        """As [2, p, n], for the real and the imaginary parts."""
        size = self.good.size
        left = sum(
            _variance(each) * min(each.kept, max(size / each.cells, 1.0) / self._width)
            for each in self._averaged
        )
        return self._nearby(self._expected_common + self.freedom * left / 2, self._width)

    @cached_property
    def _averaged(self) -> list[Pointwise]:
        """The pointwise errors of a usual repeat."""
        every = [each for result in self.results for each in spread_of(result).pointwise]
        kinds: dict[tuple[str, int], list[Pointwise]] = {}
        for each in every:
            kinds.setdefault((each.name, each.cells), []).append(each)
        return [
            replace(
                alike[0],
                covariance=np.sum([each.covariance for each in alike], axis=0) / len(self.results),
                kept=max(each.kept for each in alike),
            )
            for alike in kinds.values()
        ]

    @cached_property
    def _fast(self) -> ComplexArray:
        """The covariance of what is left of one repeat beside its slow part, as [p, p, n]."""
        left = self._deviations - self._slow
        return np.einsum("ipn,iqn->pqn", left, left.conj()) / self.freedom

    def _pointwise(self, weights: RealArray) -> Iterator[Pointwise]:
        """Ripple and the other layers' captures stay in a mean. So does noise, but for what is seen anew."""
        for each in self._averaged:
            new = 1.0 if weights.min() < 0 else self._new_share(each) if each.name == "noise" else 0.0
            yield replace(each, covariance=each.covariance * (1 - new + new * weights @ weights))

    def _new_share(self, noise: Pointwise) -> float:
        """The rest is frozen into the calibration."""
        stated = _variance(noise)[0] * noise.kept
        usable = self.good & (stated > 0)
        if not (self.freedom and usable.any()):
            return 0.0
        return min(float(np.mean(self._fast[0, 0].real[usable] / stated[usable])), 1.0)

    def _fine_structure(self, weights: RealArray) -> Pointwise:
        """Such as a line that lies a little elsewhere in each specimen."""
        seen = self._nearby(self._fast, _FEW_POINTS)
        known = sum(_variance(each) * each.kept for each in self._averaged)
        known = self._nearby(known + self._expected_common.sum(axis=0) / self.freedom, _FEW_POINTS)
        share = np.nan_to_num(1 - _BEYOND_CHANCE * known / (np.einsum("ppn->pn", seen).real + 1e-300))
        size = share.clip(0.0, 1.0).max(axis=0) * widening(self.freedom) ** 2 * (weights @ weights)
        return Pointwise(SCATTER, seen * size, 1.0, independent_cells(self.good.size))

    def _nearby(self, values: NDArray[Any], width: int) -> NDArray[Any]:
        """A running mean along frequency, in which flagged points count only where there are no others."""
        window = np.ones(min(width, self.good.size))
        weight = np.where(self.good, 1.0, _FLAGGED_WEIGHT * self.solved)
        finite = np.nan_to_num(values, posinf=0.0, neginf=0.0)
        total = np.apply_along_axis(np.convolve, -1, finite * weight, window, "same")
        return total / (np.convolve(weight, window, "same") + 1e-300)


def _parts(values: ComplexArray) -> RealArray:
    return np.stack([values.real, values.imag], axis=1)


def _variance(source: Pointwise) -> RealArray:
    return np.einsum("ppn->pn", source.covariance).real
