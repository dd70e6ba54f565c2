"""How the prediction moves with the material and with each parameter, by finite differences."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from nrw.model.forward import Model
from nrw.model.material import Shape
from nrw.model.parameters import BEAM, GAINS, GAP, OFFSET, PATH, THICKNESS, WEDGE, Term, Terms
from nrw.values.arrays import ComplexArray, Indices, RealArray

RELATIVE_STEP = 1e-7
_LENGTH_STEP = 1e-10  # Metres: a microradian at 500 GHz, yet far above rounding at 1 GHz.
_VARIANCE_STEP = 1e-13  # Square metres, which likewise move a reflection by about a millionth.
_MANY_POINTS = 300  # From here on the arithmetic costs more than the calls.
_MATERIAL = "material"


class Slopes(NamedTuple):
    predicted: ComplexArray
    by_material: ComplexArray
    """As [p, k, n]. The model is analytic in ε and μ, so one complex slope holds for each."""
    by_parameter: ComplexArray
    by_term: dict[Term, ComplexArray]


def slopes_of(
    model: Model, values: RealArray, shape: Shape, material: ComplexArray, which: Indices
) -> Slopes:
    """One step in each term serves all the chosen parameters that move it."""
    table, terms = model.parameters, model.parameters.terms_at(values)
    rows, moved = (
        [(_MATERIAL, row) for row in range(len(material))],
        np.flatnonzero(table.weights[which].any(axis=0)),
    )
    terms.update(zip(rows, material, strict=True))
    batches, by_term = defaultdict(list), dict[Term, ComplexArray]()
    for term in (*rows, *(table.terms[each] for each in moved if table.terms[each] not in model.gains)):
        # A batch repeats all that any of its steps touches, and a wedge takes three times the rays.
        apart = term[0] == WEDGE or (material.shape[1] >= _MANY_POINTS and term[0] not in GAINS)
        batches[term[0] if apart else ""].append(term)
    for batch in batches.values():
        stepped, steps = Terms(terms), [_step(term, terms[term]) for term in batch]
        for term, step, nudge in zip(batch, steps, np.eye(1 + len(batch))[1:, :, None], strict=True):
            stepped[term] = terms[term] + nudge * step
        nudged = np.stack(np.broadcast_arrays(*(stepped[each] for each in rows)))
        predicted, *others = model.predict(stepped, shape, nudged, (1 + len(batch),)).swapaxes(0, 1)
        for term, step, other in zip(batch, steps, others, strict=True):
            by_term[term] = (other - predicted) * (1 / step)
    by_term.update(zip(model.gains, np.eye(len(predicted))[:, :, None] * predicted, strict=True))
    stacked = np.reshape([by_term[table.terms[each]] for each in moved], (-1, predicted.size))
    by_parameter = (table.weights[np.ix_(which, moved)] @ stacked).reshape(-1, *predicted.shape)
    by_material = np.array([by_term[each] for each in rows])
    return Slopes(predicted, by_material, by_parameter * table.along[which, None], by_term)


def _step(term: Term, value: Any) -> Any:
    if term[0] in (GAP, OFFSET, PATH, BEAM):
        return _LENGTH_STEP
    if term[0] == WEDGE:
        return _VARIANCE_STEP
    return RELATIVE_STEP * (value if term[0] == THICKNESS else np.abs(value) + 1)
