"""Chooses the terms: each must explain more than chance would, and none may be needless."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from nrw.dispersion.points import Points
from nrw.dispersion.trial import Trial
from nrw.values.dispersion import Kind

MOST_TERMS: dict[Kind, int] = {"debye": 3, "cole-cole": 2, "lorentz": 8, "drude": 1}
"""In ε, and again in μ."""

_PRICE = 8.0  # Of one more parameter, in χ². Chance pays it once in 200 times.
_POINTS_A_PARAMETER = 2


def fewest_terms(points: Points, kinds: Sequence[Kind]) -> Trial:
    best = _pruned(Trial(points, lossy=tuple(range(points.rows))), kinds)
    while True:
        larger = min(_larger(best, kinds), key=_score, default=best)
        if not _score(larger) < _score(best):
            return best
        best = _pruned(larger, kinds)


def _score(trial: Trial) -> float:
    """Where the model misses by more than the errors allow, they are taken to be as large as it misses."""
    chi_square, expected = trial.chi_square, trial.points.expected
    missed = chi_square if chi_square <= expected else expected * (1 + math.log(chi_square / expected))
    return missed + _PRICE * len(trial.slopes)


def _larger(trial: Trial, kinds: Sequence[Kind]) -> Iterator[Trial]:
    points = trial.points
    # With χ² below the price of a parameter, nothing more can pay for itself.
    if trial.chi_square < _PRICE or _POINTS_A_PARAMETER * (len(trial.slopes) + 2) > points.values.size:
        return
    for row in range(points.rows):
        present = [each.kind for each in trial.shapes if each.row == row]
        yield from (trial.with_another(row, kind) for kind in kinds if present.count(kind) < MOST_TERMS[kind])
        if row not in trial.lossy and set(present) <= {"lorentz"}:
            yield replace(trial, lossy=tuple(sorted((*trial.lossy, row)))).settled()


def _pruned(trial: Trial, kinds: Sequence[Kind]) -> Trial:
    """A term that was chosen early may have stood in for two, which have since come."""
    smaller = min(_smaller(trial, kinds), key=_score, default=trial)
    return _pruned(smaller, kinds) if _score(smaller) < _score(trial) else trial


def _smaller(trial: Trial, kinds: Sequence[Kind]) -> Iterator[Trial]:
    for row in trial.lossy:
        yield replace(trial, lossy=tuple(each for each in trial.lossy if each != row)).settled()
    for index, shape in enumerate(trial.shapes):
        rest = replace(trial, shapes=trial.shapes[:index] + trial.shapes[index + 1 :])
        is_narrow_line = shape.kind == "lorentz" and shape.place[1] < shape.place[0] - 1
        # No other term can take the place of a narrow line, so there is no need to fit them again.
        yield rest if is_narrow_line else rest.settled()
        if len(shape.place) > 1 and not is_narrow_line:
            present = [each.kind for each in rest.shapes if each.row == shape.row]
            for simpler in ("debye", "drude"):
                if simpler in kinds and present.count(simpler) < MOST_TERMS[simpler]:
                    yield rest.with_another(shape.row, simpler)
