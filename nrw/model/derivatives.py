"""How the prediction moves with the material and with each parameter, by finite differences."""

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from nrw.model.forward import Model
from nrw.model.material import Shape
from nrw.model.parameters import BEAM, FOCUS, GAINS, GAP, OFFSET, PATH, THICKNESS, WEDGE, Term, Terms
from nrw.values.arrays import ComplexArray, Indices, RealArray

RELATIVE_STEP = 1e-7
_LENGTH_STEP = 1e-10  # Metres: a microradian at 500 GHz, yet far above rounding at 1 GHz.
_VARIANCE_STEP = 1e-13  # Square metres, which likewise move a reflection by about a millionth.
_FOCUS_STEP = 1e-4  # For each metre, where echoes travel some millimetres.
_MANY_POINTS = 300  # From here on the arithmetic costs more than the calls.
_MATERIAL = "material"


class Slopes(NamedTuple):
    predicted: ComplexArray
    by_material: ComplexArray
    """As [p, k, n]. The model is analytic in ε and μ, so one complex slope holds for each."""
    by_parameter: ComplexArray
    by_term: dict[Term, ComplexArray]
    """Of the terms that were stepped. A gain of the prediction's own rows needs no step."""


def slopes_of(
    model: Model, values: RealArray, shape: Shape, material: ComplexArray, which: Indices
) -> Slopes:
    """One step in each term serves all the chosen parameters that move it."""
    plan, terms = _plan(model, tuple(which.tolist()), len(material)), model.parameters.terms_at(values)
    terms.update(zip(plan.rows, material, strict=True))
    found = []
    for batch, nudges in plan.batches:
        stepped, steps = Terms(terms), np.empty((len(batch), material.shape[1]))
        for place, term in enumerate(batch):
            steps[place] = step = _step(term, terms[term])
            stepped[term] = terms[term] + nudges[place] * step
        nudged = np.array([stepped[each] for each in plan.rows]) if batch[0] in plan.rows else material
        tried = model.predict(stepped, shape, nudged, (1 + len(batch),)).swapaxes(0, 1)
        found.append((tried[1:] - (predicted := tried[0])) * (1 / steps + 0j)[:, None])
    by_term, count = np.concatenate(found), len(plan.rows)
    by_parameter = (plan.weights @ by_term[count:].reshape(-1, predicted.size)).reshape(-1, *predicted.shape)
    if plan.gains is not None:
        by_parameter += plan.gains * predicted
    if plan.along is not None:
        by_parameter *= plan.along
    return Slopes(predicted, by_term[:count], by_parameter, dict(zip(plan.stepped, by_term, strict=True)))


class _Plan(NamedTuple):
    """What stays the same from one step of a fit to the next."""

    rows: list[Term]
    """Of the material. They lead the first batch."""
    batches: list[tuple[list[Term], RealArray]]
    """The terms that are stepped together, and which trial has the step of each."""
    stepped: list[Term]
    weights: ComplexArray
    """Of each chosen parameter in each stepped term but the material's."""
    gains: ComplexArray | None
    """Likewise in the gain of each row of the prediction."""
    along: ComplexArray | None


@lru_cache(maxsize=8)
def _plan(model: Model, chosen: tuple[int, ...], count: int) -> _Plan:
    table, which, rows = model.parameters, list(chosen), [(_MATERIAL, row) for row in range(count)]
    weights, along = dict(zip(table.terms, table.weights[which].T, strict=True)), table.along[which, None]
    batches, many = defaultdict(list), along.shape[-1] >= _MANY_POINTS
    for term in (*rows, *(term for term, each in weights.items() if each.any() and term not in model.gains)):
        # A batch repeats all that any of its steps touches. The beam touches everything, and a wedge takes
        # three times the rays.
        apart = term[0] in (WEDGE, BEAM) or (many and term[0] not in GAINS)
        batches[term[0] if apart else ""].append(term)
    stepped = [term for batch in batches.values() for term in batch]

    def of(terms: list[Term]) -> ComplexArray:
        columns = [weights.get(term, np.zeros(len(which))) for term in terms]
        return np.array(columns, dtype=complex).reshape(len(terms), len(which)).T

    return _Plan(
        rows,
        [(batch, np.eye(1 + len(batch))[1:, :, None]) for batch in batches.values()],
        stepped,
        of(stepped[count:]),
        gains[:, :, None] if (gains := of(model.gains)).any() else None,
        along + 0j if (along != 1).any() else None,
    )


def _step(term: Term, value: Any) -> Any:
    if term[0] in (GAP, OFFSET, PATH, BEAM):
        return _LENGTH_STEP
    if term[0] == FOCUS:
        return _FOCUS_STEP
    if term[0] == WEDGE:
        return _VARIANCE_STEP
    return RELATIVE_STEP * (value if term[0] == THICKNESS else np.abs(value) + 1)
