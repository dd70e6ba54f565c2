"""The law of propagation of uncertainty (GUM, JCGM 100:2008, clause 5), through the fit and the method."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.captures.preparation import Sweep
from nrw.fitting import Fit
from nrw.influences import MISFIT, Misfit, Scatter, influences
from nrw.inversion.methods import as_used_by, inverse_slopes
from nrw.problem import THICKNESS
from nrw.slopes import material_slopes
from nrw.uncertainty.quantities import Curve
from nrw.values.arrays import ComplexArray, Mask, RealArray


@dataclass(frozen=True, eq=False)
class _Pointwise:
    """Circular complex errors of the material, new at each point: the covariance of its rows, [p, p, n]."""

    name: str
    covariance: ComplexArray
    kept: float
    """The part of it that a gate leaves at one point. A band average is the same with and without."""
    cells: int


@dataclass(frozen=True, eq=False)
class Spread:
    """What one standard uncertainty of each input does to the material."""

    names: list[str]
    material: ComplexArray
    """For the inputs common to all frequencies, as [m, p, n]."""
    thickness: RealArray
    pointwise: list[_Pointwise]
    u_fitted: RealArray

    def of(self, curve: Curve) -> "CurveSpread":
        slopes = (curve.by_eps, curve.by_mu)[: self.material.shape[1]]
        rows = [(row, slope) for row, slope in enumerate(slopes) if np.any(slope)]
        shifts = self.thickness[:, None] * np.broadcast_to(curve.by_thickness, curve.values.shape)
        for row, slope in rows:
            shifts += (slope * self.material[:, row]).real
        variances = np.zeros((len(self.pointwise), curve.values.size))
        for (p, a), (q, b) in product(rows, rows):
            variances += (a * np.conj(b) / 2 * self.covariance[:, p, q]).real
        scatter = np.array([each.kept for each in self.pointwise]) @ variances
        uncertainty = np.sqrt(np.einsum("mn,mn->n", shifts, shifts) + np.maximum(scatter, 0))
        return CurveSpread(self, shifts, variances, uncertainty)

    @cached_property
    def covariance(self) -> ComplexArray:
        return np.stack([each.covariance for each in self.pointwise])


@dataclass(frozen=True, eq=False)
class CurveSpread:
    """The same for one real curve."""

    inputs: Spread
    shifts: RealArray
    """How each common input moves it, as [m, n]."""
    variances: RealArray
    """What each pointwise input adds."""
    uncertainty: RealArray

    def budget(self, counted: Mask) -> dict[str, float]:
        """Each input's part in the uncertainty of the median over the `counted` points, largest first."""
        points = np.flatnonzero(counted)
        if not points.size:
            return {}
        # A median leans on the points whose errors are small, so each counts by one over its uncertainty.
        # An error common to the band then stays whole, and one that changes sign over it averages out.
        share = 1 / (self.uncertainty[points] + 1e-30)
        share /= share.sum()
        # Where one input rules, it is its own median that shows, and that may be the larger.
        middle = np.median(self.shifts[:, points[:: max(points.size // 64, 1)]], axis=1)
        moved = np.maximum(np.abs(self.shifts[:, points] @ share), np.abs(middle))
        parts: dict[str, float] = defaultdict(float)
        for name, shift in zip(self.inputs.names, moved, strict=True):
            parts[name] += shift**2
        for each, variance in zip(self.inputs.pointwise, self.variances[:, points] @ share**2, strict=True):
            # The variance of a median is π/2 times that of a mean.
            parts[each.name] += np.pi / 2 * min(max(counted.size / each.cells, 1.0), points.size) * variance
        largest_first = sorted(parts.items(), key=lambda part: -part[1])
        return {name: float(np.sqrt(part)) for name, part in largest_first if part > 0}


def propagate(sweep: Sweep, fit: Fit, material: ComplexArray, misfit: Misfit) -> Spread:
    problem, settings = sweep.problem, sweep.bench.settings
    around, thickness = problem.surroundings(fit.geometry), fit.geometry[THICKNESS]

    def predict(trial: ComplexArray) -> ComplexArray:
        return problem.response(around, problem.layer(thickness, trial))

    base = predict(material)
    inputs = influences(sweep, fit, misfit, material, base)
    chosen = [problem.used.index(each) for each in as_used_by(problem, settings.method).used]
    inverse = np.zeros((len(material), *base.shape), dtype=complex)
    inverse[:, chosen] = inverse_slopes(material_slopes(predict, material, base)[:, chosen], settings.method)

    def material_change(errors: ComplexArray) -> ComplexArray:
        return -np.einsum("pkn,mkn->mpn", inverse, errors)

    # Each common error first moves the fitted lengths; what they do not take up moves the material.
    gain = np.nan_to_num(fit.gain[:, list(problem.used)])
    errors = np.stack([each.error for each in inputs.common])
    names = [each.name for each in inputs.common]
    lengths = -np.tensordot(np.nan_to_num(errors), gain.conj(), ((1, 2), (1, 2))).real
    changes, thicker = material_change(errors), np.array([each.thickness for each in inputs.common])

    # Scatter moves the fitted lengths as well, and through them every frequency alike.
    pointwise, by_scatter = [], [(MISFIT, np.diag(fit.excess))]
    ripple, cells = np.maximum(settings.tolerances.ripple, misfit.ripple), independent_cells(problem.size)
    for capture in inputs.scatter:
        on_material, on_lengths = _through(capture, inverse), np.nan_to_num(_through(capture, gain.conj()))
        for name, rms, kept, own_cells in (
            (capture.noise_name, capture.noise, sweep.bench.kept_noise**2, problem.size),
            (capture.ripple_name, ripple, 1.0, cells),
        ):
            scaled = on_material * rms
            pointwise.append(
                _Pointwise(name, np.einsum("pjn,qjn->pqn", scaled, scaled.conj()), kept, own_cells)
            )
            flat = (on_lengths * rms).reshape(len(gain), on_material[0].size)
            sizes, directions = np.linalg.eigh(
                (flat @ flat.conj().T).real / 2 * max(fit.points / own_cells, 1)
            )
            by_scatter.append((name, (directions * np.sqrt(np.maximum(sizes, 0))).T))

    if fit.free.size:
        names += [name for name, moves in by_scatter for _ in moves]
        lengths = np.concatenate([lengths, *(moves for _, moves in by_scatter)])
        through_lengths = np.tensordot(lengths, material_change(inputs.by_length[fit.free]), 1)
        through_lengths[: len(changes)] += changes
        changes = through_lengths
        thicker = np.pad(thicker, (0, len(lengths) - len(thicker))) + lengths @ (fit.free == THICKNESS)
    u_fitted = np.sqrt((lengths**2).sum(axis=0))
    return Spread(names, changes, thicker, pointwise, u_fitted)


def _through(capture: Scatter, operator: ComplexArray) -> ComplexArray:
    """An operator on the model's errors, [a, k, n], as one on the capture's own parameters, [a, j, n]."""
    return operator if capture.slopes is None else np.einsum("akn,jkn->ajn", operator, capture.slopes)
