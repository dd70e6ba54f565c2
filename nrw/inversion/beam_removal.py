"""The methods take a plane wave. So the model's own account of the beam is taken out of the data first."""

from dataclasses import replace

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.embedded import Embedded, Solution
from nrw.inversion.pointwise import solve, solve_near
from nrw.model.forward import Model
from nrw.model.material import AS_IT_IS
from nrw.model.parameters import BEAM, SPILL, WEDGE
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.settings import Method

_MOST_ROUNDS = 6  # What the beam adds hardly depends on the material, so each round gains a digit or more.
_AT_REST = 3e-6  # In S.


def solve_in_beam(
    model: Model,
    values: RealArray,
    traces: ComplexArray,
    used: tuple[int, ...],
    method: Method,
    rule: BranchRule,
) -> tuple[Embedded, Solution]:
    """The layer as a plane wave would have seen it, and its material at each point."""
    terms, layer = model.parameters.terms_at(values), Embedded.of(model, values, traces, used)
    solution, model, rows = solve(layer, method, rule), replace(model, used=used), list(used)
    for count in range(_MOST_ROUNDS if any(kind in (BEAM, SPILL, WEDGE) for kind, _ in terms) else 0):
        material, excess = solution.without_spikes(layer.around), np.zeros_like(traces)
        in_beam = model.predict(terms, AS_IT_IS, material)[: len(rows)] * layer.gain[rows]
        excess[rows] = np.nan_to_num(in_beam - layer.predict(material), posinf=0.0, neginf=0.0)
        if np.median(np.abs(excess - layer.excess)[rows]) < _AT_REST:
            break
        layer = replace(layer, excess=excess).holding(traces, used)
        solution = solve_near(layer, method, solution) if count else solve(layer, method, rule)
    return layer, solution
