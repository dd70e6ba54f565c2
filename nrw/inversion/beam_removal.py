"""The methods take a plane wave. So the model's own account of the beam is taken out of the data first."""

from dataclasses import replace

import numpy as np

from nrw.inversion.branch import BranchRule
from nrw.inversion.pointwise import Embedded, Solution, solve, solve_near
from nrw.model.forward import Model
from nrw.model.material import AS_IT_IS
from nrw.model.parameters import BEAM, SPILL, WEDGE
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.settings import Method
from nrw.waves.scattering import Scattering

_MOST_ROUNDS = 6  # What the beam adds hardly depends on the material, so each round gains a digit or more.
_AT_REST = 3e-6  # In S.
_NEAR_RESONANCE = 0.2  # |1 − T²|, below which the impedance is mostly noise.


def solve_in_beam(
    model: Model,
    values: RealArray,
    stack: Scattering,
    used: tuple[int, ...],
    method: Method,
    rule: BranchRule,
) -> tuple[Embedded, Solution]:
    """The layer as a plane wave would have seen it, and its material at each point."""
    terms, layer = model.parameters.terms_at(values), Embedded.of(model, values, stack, used)
    solution, model, rows = solve(layer, method, rule), replace(model, used=used), list(used)
    for count in range(_MOST_ROUNDS if any(kind in (BEAM, SPILL, WEDGE) for kind, _ in terms) else 0):
        material, excess = _without_spikes(solution, layer), np.zeros((4, stack.s21.size), dtype=complex)
        in_beam = model.predict(terms, AS_IT_IS, material)[: len(rows)] * layer.gain[rows]
        excess[rows] = np.nan_to_num(in_beam - layer.predict(material), posinf=0.0, neginf=0.0)
        if np.median(np.abs(excess - layer.excess)[rows]) < _AT_REST:
            break
        layer = replace(layer, excess=excess).holding(stack, used)
        solution = solve_near(layer, method, solution) if count else solve(layer, method, rule)
    return layer, solution


def _without_spikes(solution: Solution, layer: Embedded) -> ComplexArray:
    """At a half-wave resonance εμ holds, and μ is taken from either side of it."""
    if solution.beta is None:
        return solution.material
    frequency, length = layer.around.wave.frequency, solution.beta * layer.around.thickness
    sound = (np.abs(1 - np.exp(-2j * length)) > _NEAR_RESONANCE) | (length.real < np.pi / 2)
    mu = np.interp(frequency, frequency[sound], solution.mu[sound]) if sound.any() else np.ones_like(length)
    return np.stack([solution.eps * solution.mu / mu, mu])
