"""The parameters of a fitted model, each with its uncertainty."""

import math
from dataclasses import replace

import numpy as np

from nrw.dispersion.points import without
from nrw.dispersion.shapes import Shape
from nrw.dispersion.trial import Trial
from nrw.values.arrays import RealArray
from nrw.values.dispersion import FORMS, VACUUM_PERMITTIVITY, Estimate, MaterialModel, Term

# A common error leaves a pattern on the curve, by which the fit finds it and takes it out. The pattern was
# worked out on the measured curve and shares its noise, so it is believed only where it is this clear.
_CAUTION = 3.0
_ROUNDS = 2
# Patterns hold for small errors. Taking out one of 1 % of ε or μ leaves this many per cent of its effect.
_BENDING = 8.0


def models_of(measured: Trial, *, fits: bool) -> list[MaterialModel]:
    """That of ε and, if it was measured, that of μ. Under a model that misses, no pattern can be read."""
    points, trial, common = measured.points, measured, np.zeros_like(measured.residual)
    for _ in range(_ROUNDS * fits):
        common = _common_errors(trial) @ (points.values - trial.amounts @ trial.basis) @ points.shifts
        trial = replace(trial, points=replace(points, values=points.values - common)).settled()
    errors = _errors(trial, math.sqrt(max(measured.chi_square / points.expected, 1.0)), common)
    rows, first = points.rows, len(trial.basis) - len(trial.shapes)
    amounts = [_estimate(*each) for each in zip(trial.amounts, errors, strict=False)]
    losses, of_places = dict(zip(trial.lossy, amounts[rows:], strict=False)), iter(errors[len(amounts) :])
    terms = [
        (shape.row, _term(shape, strength, error, [next(of_places) for _ in shape.place]))
        for shape, strength, error in zip(trial.shapes, trial.strengths, errors[first:], strict=False)
    ]
    return [
        MaterialModel(
            amounts[row],
            tuple(sorted((term for of, term in terms if of == row), key=_order)),
            losses.get(row),
        )
        for row in range(rows)
    ]


def _common_errors(trial: Trial) -> RealArray:
    """The matrix from what the model leaves of the values to each common error, in standard uncertainties."""
    patterns = without(trial.points.shifts, trial.slopes)
    return np.linalg.solve(patterns @ patterns.T + _CAUTION**2 * np.eye(len(patterns)), patterns)


def _errors(trial: Trial, scatter: float, common: RealArray) -> RealArray:
    """What each independent cause does to each parameter, as [parameter, cause]. `common` was taken out."""
    points, sizes = trial.points, np.linalg.norm(trial.slopes, axis=1, keepdims=True) + 1e-300
    left, values, right = np.linalg.svd(trial.slopes / sizes, full_matrices=False)
    gain = left / np.maximum(values, 1e-12) / sizes @ right
    second_order = gain @ common * min(_BENDING * points.largest_share(common), 1)
    if common.any():
        gain -= gain @ points.shifts.T @ _common_errors(trial)
    return np.column_stack([scatter * gain, gain @ points.shifts.T, second_order])


def _term(shape: Shape, strength: float, of_strength: RealArray, of_place: list[RealArray]) -> Term:
    form = FORMS[shape.kind]
    found = {form.strength: _estimate(strength, of_strength)}
    for name, (value,), error in zip(form.shaped_by, shape.parameters(), of_place, strict=True):
        found[name] = _estimate(value, error if name == "alpha" else value * error)
    if shape.kind == "drude":
        plasma = math.sqrt(strength / (VACUUM_PERMITTIVITY * found["tau"].value)) / (2 * math.pi)
        found["plasma_frequency"] = _estimate(
            plasma, plasma / 2 * (of_strength / (strength or 1.0) - of_place[0])
        )
    return Term(shape.kind, found)


def _estimate(value: float, error: RealArray) -> Estimate:
    return Estimate(float(value), float(np.linalg.norm(error)))


def _order(term: Term) -> tuple[int, float]:
    """By kind, and then from low frequency to high."""
    known = term.parameters
    return list(FORMS).index(term.kind), known["frequency"].value if "width" in known else -known["tau"].value
