"""A curve's value at a marker, from the widest stretch around it in which the curve is smooth.

Every candidate is a weighted sum of the points, so each error of the budget goes through it exactly: one that
is common to the band stays whole, and noise averages down. The stretch is doubled for as long as the value
agrees with that of every narrower one (Lepski's rule), so it stops short of a resonance.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nrw.uncertainty.budget import CurveSpread, Pointwise
from nrw.values.arrays import Mask, RealArray
from nrw.values.conformity import Estimate
from nrw.values.criteria import Marker
from nrw.values.phrases import phrase

ROUGHNESS = phrase("shape of the curve")

_ORDER = 2
_LEAST_POINTS = 9  # A parabola through fewer averages next to nothing.
_AGREES = 3.5  # Sigmas. A reading makes about a hundred comparisons, and chance should seldom fail one.
_CHANCE = 1.5  # Sigmas. What two stretches differ by beyond this may be the curve's own shape.


def own_weights(frequency: RealArray, counted: Mask, marker: Marker) -> RealArray:
    """For the mean over the marker of the straight lines that join the counted points."""
    known = frequency[counted]
    edges = np.concatenate([[marker.low], known[(known > marker.low) & (known < marker.high)], [marker.high]])
    shares = np.diff(edges) / np.ptp(edges) if marker.is_band else np.ones(1)
    place = np.interp((edges[1:] + edges[:-1]) / 2, known, np.arange(known.size))
    below, weights = place.astype(int), np.zeros(frequency.size)
    both = np.bincount(below, shares * (1 - place % 1), known.size + 1)
    both += np.bincount(below + 1, shares * (place % 1), known.size + 1)
    weights[counted] = both[:-1]
    return weights


def stretches(frequency: RealArray, counted: Mask, marker: Marker) -> Iterator[Mask]:
    """Ever wider, up to the whole band."""
    distance = np.where(counted, np.abs(frequency - marker.frequency), np.inf)
    nearest, inside = np.sort(distance[counted]), np.sum(distance <= (marker.high - marker.low) / 2)
    points = max(int(inside), _LEAST_POINTS)
    while points < 2 * nearest.size and nearest.size >= _LEAST_POINTS:
        yield distance <= nearest[min(points, nearest.size) - 1]
        points *= 2


@dataclass(frozen=True, eq=False)
class Ladder:
    """The candidates for one curve, the narrowest first. None of it depends on the sweep's own noise."""

    weights: RealArray
    """As [k, n]."""
    parts: dict[str, RealArray]
    """The variance that each input gives to each candidate."""
    apart: RealArray
    """The standard deviation that chance gives to the difference of each two."""

    @classmethod
    def of(cls, frequency: RealArray, own: RealArray, wider: Sequence[Mask], spread: CurveSpread) -> "Ladder":
        doubt = np.nan_to_num(spread.uncertainty, nan=np.inf)
        if not doubt.any():
            return cls(np.tile(own, (len(wider) + 1, 1)), {}, np.zeros((len(wider) + 1,) * 2))
        weights = np.array([own, *(_of_parabola(frequency, own, each, doubt) for each in wider)])
        used = weights.any(axis=0)
        parts: dict[str, RealArray] = defaultdict(lambda: np.zeros(len(weights)))
        for name, shift in zip(spread.inputs.names, spread.shifts[:, used] @ weights[:, used].T, strict=True):
            parts[name] += shift**2
        chance = np.zeros((len(weights), len(weights)))
        for source, variance in zip(spread.inputs.pointwise, spread.variances, strict=True):
            covariance = _covariance(weights * np.sqrt(np.where(used, np.abs(variance), 0)), source)
            parts[source.name] += np.diag(covariance)
            chance += covariance
        each = np.diag(chance)
        return cls(weights, dict(parts), np.sqrt(np.abs(each[:, None] + each - 2 * chance)))

    def widest(self, values: RealArray) -> int:
        """The last candidate that, like all before it, agrees with each narrower one."""
        found = self._candidates(values)
        allowed = _AGREES * self.apart + 1e-9 * np.abs(found[0])
        agrees = np.tril(np.abs(found[:, None] - found) > allowed).sum(axis=1) == 0
        return int(np.cumprod(agrees).sum()) - 1

    def estimate(self, values: RealArray, rung: int) -> Estimate:
        found = self._candidates(values)[: rung + 1]
        parts = {name: float(each[rung]) for name, each in self.parts.items()}
        parts[ROUGHNESS] = float(
            np.max((found - found[-1]) ** 2 - (_CHANCE * self.apart[rung, : rung + 1]) ** 2)
        )
        budget = {name: part**0.5 for name, part in sorted(parts.items(), key=lambda x: -x[1]) if part > 0}
        return Estimate(float(found[-1]), float(np.linalg.norm(list(budget.values()))), budget)

    def _candidates(self, values: RealArray) -> RealArray:
        # About one of the points, so that an assumed μ stays exactly 1.
        base = values[self.weights[0].argmax()]
        return base + self.weights @ np.nan_to_num(values - base, posinf=0.0, neginf=0.0)


def _of_parabola(frequency: RealArray, own: RealArray, stretch: Mask, doubt: RealArray) -> RealArray:
    """The weights that fit a parabola to the stretch, and read it as `own` reads the points."""
    across = (frequency - own @ frequency) / np.ptp(frequency[stretch])
    basis = np.vander(across, _ORDER + 1)
    trust = (doubt[stretch].min() + 1e-300) / (doubt[stretch] + 1e-300)
    weights = np.zeros(frequency.size)
    weights[stretch] = (own @ basis) @ np.linalg.pinv(basis[stretch] * trust[:, None]) * trust
    return weights


def _covariance(scaled: RealArray, source: Pointwise) -> RealArray:
    """Of the sums of the rows, for an error that neighbouring points share, as ripple or gated noise is."""
    size, kept = scaled.shape[1], float(np.clip(source.kept, 1e-9, 1.0))
    shared = min(max(size / source.cells, 1.0) / kept, size)
    # The correlation falls by this from point to point, so that it adds up to `shared` points.
    fall = (shared - 1) / (shared + 1)
    if fall == 0:
        return scaled @ scaled.T
    length = 1 << int(size + min(10 * shared, size)).bit_length()  # With room for the correlation to die.
    spectra = (np.fft.rfft(scaled, length) * _root_spectrum(fall, length)).view(float)
    return kept * spectra @ spectra.T


@lru_cache(maxsize=8)
def _root_spectrum(fall: float, length: int) -> RealArray:
    """For Parseval's theorem on one side, in which all but the two end frequencies count twice."""
    lags = np.minimum(np.arange(length), length - np.arange(length))
    power = np.abs(np.fft.rfft(fall**lags)) / length
    power[1:-1] *= 2
    return np.sqrt(power)
