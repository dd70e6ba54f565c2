"""The law of propagation of uncertainty (GUM, JCGM 100:2008, clause 5), through the fit and the method."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Sweep
from nrw.inversion.covariance import MISFIT
from nrw.inversion.fit import Fit
from nrw.inversion.pointwise import inverse_slopes, used_by
from nrw.inversion.what_to_fit import LEAST_RIPPLE
from nrw.model.derivatives import Slopes, slopes_of
from nrw.model.forward import Model
from nrw.model.material import AS_IT_IS
from nrw.model.parameters import GAINS
from nrw.uncertainty.quantities import Curve
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.phrases import phrase
from nrw.waves.scattering import S11, S22, among

_STRETCHES, _SHORTEST_STRETCH = 100, 5


@dataclass(frozen=True, eq=False)
class Misfit:
    """What the data showed beyond the stated tolerances, where that was too little to call a fault."""

    covariance: ComplexArray | None = None
    """Of what the rows of the sweep miss the model by, around each frequency, as [k, k, n]."""
    hint: RealArray | None = None
    """A change of the parameters that they hint at, as a standard uncertainty."""


@dataclass(frozen=True, eq=False)
class Pointwise:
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
    pointwise: list[Pointwise]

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
    settings, table = sweep.setup.settings, fit.model.parameters
    # A slope needs the beam far less exactly than a prediction does.
    model = replace(fit.model, used=used_by(settings.method, sweep.used), rays=max(fit.model.rays // 2, 1))
    causes = [*zip(*fit.errors, strict=True), *([] if misfit.hint is None else [(MISFIT, misfit.hint)])]
    causes = [(name, shift) for name, shift in causes if name and shift.any()]
    names, shifts = (
        [name for name, _ in causes],
        np.reshape([each for _, each in causes], (-1, len(table.each))),
    )
    rows = len(model.used)  # The captures of plain sheets reach the curves through the fit alone.
    # A capture's own level is always among them, and brings the slopes that its noise needs.
    moved = np.union1d(np.flatnonzero(shifts.any(axis=0)), table.of_kind("tracking"))
    slopes = slopes_of(model, fit.values, AS_IT_IS, material, moved)
    inverse = inverse_slopes(slopes.by_material[:, :rows], settings.method, model.used)
    changes = np.tensordot(
        shifts[:, moved], -np.einsum("pkn,gkn->gpn", inverse, slopes.by_parameter[:, :rows]), 1
    )
    thicker, offset = shifts[:, table.of_kind("thickness")[0]], table.of_kind("offset")[0]
    stated = fit.trial is None or offset not in fit.trial.objective.free
    if stated and not settings.metal and (settings.neighbours or settings.method != "nrw"):
        # Both directions together cancel an offset's first order. The second's rms is √3 times its mean.
        second = np.sqrt(3) * 2 * (model.wave.beta0 * table.each[offset].prior) ** 2
        error = slopes.predicted[:rows] * second * np.isin(model.used, among(model.used, S11, S22))[:, None]
        names, thicker = [*names, phrase("placement")], np.append(thicker, 0.0)
        changes = np.concatenate([changes, (inverse * error).sum(axis=1)[None]])
    for name, change in _known_errors(sweep, model, slopes, inverse):
        names, thicker, changes = (
            [*names, name],
            np.append(thicker, 0.0),
            np.concatenate([changes, change[None]]),
        )
    pointwise = list(_pointwise(sweep, model, slopes, inverse, _ripple(sweep, fit)))
    if misfit.covariance is not None:
        missed = misfit.covariance[np.ix_(model.used, model.used)]
        covariance = np.einsum("pjn,jkn,qkn->pqn", inverse, missed, inverse.conj(), optimize=True)
        pointwise.append(Pointwise(MISFIT, covariance, 1.0, independent_cells(sweep.weak.size)))
    return Spread(names, changes, thicker, pointwise)


def _ripple(sweep: Sweep, fit: Fit) -> RealArray | float:
    """As stated or, where the bench was fitted, what the data show beyond their noise."""
    setup, objective = sweep.setup, fit.trial.objective if fit.trial else None
    if objective is None or objective.least_scatter is None or objective.missed is None:
        return setup.ripple
    frequency, squares = objective.missed
    window = np.ones(min(max(squares.size // _STRETCHES, _SHORTEST_STRETCH), squares.size))
    nearby = np.convolve(squares, window, "same") / np.convolve(np.ones_like(squares), window, "same")
    # Chance alone seldom doubles the power of a stretch. The edge of a gate, or a bad band, does.
    power = np.maximum(squares.mean(), np.interp(setup.wave.frequency, frequency, nearby) / 2)
    beyond = power - np.mean(sweep.noise[list(sweep.used)] ** 2) * setup.kept_noise**2
    return np.sqrt(np.maximum(beyond, (LEAST_RIPPLE * setup.settings.tolerances.ripple) ** 2))


def _by_neighbours(
    sweep: Sweep, model: Model, slopes: Slopes, inverse: ComplexArray
) -> Iterator[tuple[Neighbour, ComplexArray]]:
    """Each capture that is de-embedded, and how a relative error in each parameter moves the material."""
    for each in sweep.setup.neighbours:
        if each.layer.capture and each.place not in model.plain:
            by_term = np.stack([slopes.by_term[j, each.place][: len(model.used)] for j in GAINS])
            yield each, np.einsum("pkn,jkn->pjn", inverse, by_term)


def _known_errors(
    sweep: Sweep, model: Model, slopes: Slopes, inverse: ComplexArray
) -> Iterator[tuple[str, ComplexArray]]:
    """What the captures' own files or repeats say of their errors, and how each moves the material."""
    captures = [each.captured for each in sweep.mounted]
    others = [
        (e.layer.capture, by) for e, by in _by_neighbours(sweep, model, slopes, inverse) if e.layer.capture
    ]
    by_row = np.zeros((len(inverse), *sweep.traces.shape), dtype=complex)
    by_row[:, list(model.used)] = inverse * sweep.traces[list(model.used)]
    for capture, by_gain in [*zip(captures, np.split(by_row, len(captures), axis=1), strict=True), *others]:
        for name, relative in capture.history.errors:
            error = np.array([np.interp(model.wave.frequency, capture.frequency, row) for row in relative])
            yield name, (by_gain * error).sum(axis=1)


def _pointwise(
    sweep: Sweep, model: Model, slopes: Slopes, inverse: ComplexArray, ripple: RealArray | float
) -> Iterator[Pointwise]:
    """The noise and the ripple of the stack's capture, and of each capture that is de-embedded from it."""
    captures, size = (
        [(phrase("noise"), phrase("calibration"), inverse, sweep.noise[list(model.used)])],
        sweep.weak.size,
    )
    for each, by_gain in _by_neighbours(sweep, model, slopes, inverse):
        name = phrase("capture of the {label}", label=each.label)
        captures.append((name, name, by_gain / (np.stack(each.scattering) + 1e-300), each.noise))
    for noise_name, ripple_name, by_error, noise in captures:
        for name, rms, kept, cells in (
            (noise_name, noise, sweep.setup.kept_noise**2, size),
            (ripple_name, ripple, 1.0, independent_cells(size)),
        ):
            scaled = by_error * rms
            yield Pointwise(name, np.einsum("pjn,qjn->pqn", scaled, scaled.conj()), kept, cells)
