"""The methods: each gives the material of a layer in known surroundings, at each frequency alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.inversion.branch import TURN, BranchRule, Choice, choose_branch, electrical_length, principal_length
from nrw.inversion.closed_form import from_both_ways, from_one_way
from nrw.inversion.projection import pseudo_inverse
from nrw.model.derivatives import RELATIVE_STEP
from nrw.model.forward import Model
from nrw.model.parameters import GAINS
from nrw.model.surroundings import Surroundings
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.settings import Method
from nrw.waves.scattering import S22, Scattering, transmissions
from nrw.waves.slab import Wave, slab

_MOST_ITERATIONS = 40
_LAST_STEP = 1e-6  # Relative. Convergence is fast, so the error that is left is far smaller.
_AT_REST = 1e-3  # The last step, relative. With a large residual the solver only creeps towards its answer.
_ECHOES_TURN = 2.0  # Radians. Echoes cannot move a point's phase so far from the trend; a deep line can.
_LARGEST_PHASE_STEP = 0.4  # Radians in one iteration: short enough to stay on the branch.


@dataclass(frozen=True, eq=False)
class Solution:
    material: ComplexArray
    choice: Choice | None
    arrived: Mask | bool = True
    """Where an iterative method came to rest."""
    beta: ComplexArray | None = None
    """Of the closed form, whose branch ε and μ alone do not fix."""

    @property
    def eps(self) -> ComplexArray:
        return self.material[0]

    @property
    def mu(self) -> ComplexArray:
        return self.material[1] if len(self.material) > 1 else np.ones_like(self.eps)


@dataclass(frozen=True, eq=False)
class Embedded:
    """The layer under test within its surroundings, and what was measured of the whole."""

    around: Surroundings
    gain: ComplexArray
    """What undoes the errors of the capture itself, for each parameter."""
    measured: Scattering
    used: tuple[int, ...]
    excess: ComplexArray | float = 0.0
    """What the beam adds to each parameter."""
    rule: BranchRule = BranchRule()  # noqa: RUF009 (it is frozen)
    iterations: int = _MOST_ITERATIONS

    @classmethod
    def of(cls, model: Model, values: RealArray, stack: Scattering, used: tuple[int, ...]) -> "Embedded":
        terms = model.parameters.terms_at(values)
        gain = np.exp(-np.array(np.broadcast_arrays(*(terms[each, model.tested] for each in GAINS))))
        return cls(model.surroundings(terms), gain.reshape(4, -1), stack, used).holding(stack, used)

    def holding(self, stack: Scattering, used: tuple[int, ...]) -> "Embedded":
        """The same, with another sweep of the stack."""
        return replace(self, measured=Scattering(*(np.stack(stack) * self.gain - self.excess)), used=used)

    @property
    def observed(self) -> ComplexArray:
        return np.stack([self.measured[each] for each in self.used])

    def predict(self, material: ComplexArray) -> ComplexArray:
        return self.around.response(slab(self.around.wave, self.around.thickness, *material), self.used)

    def closed_form(self) -> tuple[ComplexArray, ComplexArray]:
        stack, front, back = self.measured, self.around.front, self.around.back
        return (
            from_both_ways(stack, front, back) if S22 in self.used else from_one_way(*stack[:2], front, back)
        )


def solve(layer: Embedded, method: Method, rule: BranchRule, *, rough: bool = False) -> Solution:
    """`rough` stops early, for the start of a fit."""
    iterations = 3 if rough else _MOST_ITERATIONS
    return _METHODS[method](
        replace(layer, used=used_by(method, layer.used), rule=rule, iterations=iterations)
    )


def solve_near(layer: Embedded, method: Method, earlier: Solution) -> Solution:
    """For data that differ from those of `earlier` by noise alone, so that its branch still holds."""
    if earlier.beta is None:
        return _settle(replace(layer, used=used_by(method, layer.used)), earlier.material, earlier.choice)
    (z, transmission), thickness = layer.closed_form(), layer.around.thickness
    length = principal_length(transmission)
    length.real += TURN * np.round((earlier.beta.real * thickness - length.real) * (1 / TURN))
    return _from_impedance(layer.around.wave, z, length * (1 / thickness), earlier.choice)


def used_by(method: Method, used: tuple[int, ...]) -> tuple[int, ...]:
    return transmissions(used) if method in ("transmission", "sheet") else used


def inverse_slopes(slopes: ComplexArray, method: Method) -> ComplexArray:
    """How the method's answer moves with each parameter that it uses, as [p, k, n]."""
    if method == "nrw" and slopes.shape[1] == 4:
        return np.concatenate([pseudo_inverse(slopes[:, :2]), pseudo_inverse(slopes[:, 2:])], axis=1) / 2
    return pseudo_inverse(slopes)


def _nrw(task: Embedded) -> Solution:
    if task.around.record:
        return _from_transmission(task, magnetic=True)
    return _from_impedance(task.around.wave, *_impedance_and_beta(task, nonmagnetic=False))


def _from_impedance(wave: Wave, z: ComplexArray, beta: ComplexArray, choice: Choice | None) -> Solution:
    mu = z * beta * (1 / wave.beta0)
    return Solution(np.stack([wave.eps_mu(beta) / mu, mu]), choice, beta=beta)


def _nonmagnetic(task: Embedded) -> Solution:
    """ε = n² (Boughriet et al. 1997), refined over all parameters (after Baker-Jarvis et al. 1990)."""
    if task.around.record:
        return _from_transmission(task, magnetic=False)
    _, beta, choice = _impedance_and_beta(task, nonmagnetic=True)
    return _settle(task, task.around.wave.eps_mu(beta)[None], choice)


def _transmission(task: Embedded) -> Solution:
    wave, thickness, rule = task.around.wave, task.around.thickness, task.rule
    # Reflections aside, the layer passes what the stack passes less its neighbours.
    rough = task.observed.mean(axis=0) / task.around.passed()
    length = electrical_length(rough, wave, thickness, rule)
    choice = choose_branch(length, wave, thickness, rule)
    # The reflections ripple that phase, so the branch is judged again on the solved one.
    for _ in range(2):
        tried = choice.number
        start = wave.eps_mu((length + TURN * tried) / thickness)
        solution = (_settle_on_trend if task.around.record else _settle)(task, start[None], None)
        choice = choose_branch(wave.beta(solution.eps) * thickness - TURN * tried, wave, thickness, rule)
        if choice.number == tried:
            return replace(solution, choice=choice)
    # The two branches point at each other.
    return replace(solution, choice=Choice(tried, choice.number, 0.0, (choice.number,)))


def _from_transmission(task: Embedded, *, magnetic: bool) -> Solution:
    """The closed form takes every echo to be in the data. Where some are not, S21 gives the start."""
    start = _transmission(replace(task, used=transmissions(task.used), iterations=2))
    material = np.stack([start.eps, start.mu]) if magnetic else start.material
    return _settle_on_trend(task, material, start.choice)


def _sheet(task: Embedded) -> Solution:
    """A film is nearly a shunt admittance y, and 1/S21 of the stack is linear in y."""
    around, wave = task.around, task.around.wave
    films = (Scattering.symmetric(-y / (2 + y), 2 / (2 + y)) for y in np.outer((0, 1), np.ones_like(wave.k0)))
    bare, unit = (1 / around.response(film, task.used).mean(axis=0) for film in films)
    admittance = (1 / task.observed.mean(axis=0) - bare) / (unit - bare)
    start = 1 + admittance * wave.beta0 / (1j * wave.k0**2 * around.thickness)
    return _settle(task, start[None], None)


_METHODS: dict[Method, Callable[[Embedded], Solution]] = {
    "nrw": _nrw,
    "nonmagnetic": _nonmagnetic,
    "transmission": _transmission,
    "sheet": _sheet,
}


def _impedance_and_beta(task: Embedded, *, nonmagnetic: bool) -> tuple[ComplexArray, ComplexArray, Choice]:
    wave, thickness, rule = task.around.wave, task.around.thickness, task.rule
    z, transmission = task.closed_form()
    length = electrical_length(transmission, wave, thickness, rule)
    choice = choose_branch(length, wave, thickness, rule, z, nonmagnetic=nonmagnetic)
    return z, (length + TURN * choice.number) / thickness, choice


def _trend(material: ComplexArray) -> ComplexArray:
    """A running median over an eighth of the band."""
    reach = min(material.shape[1] // 16 + 1, 32)
    padded = np.pad(np.nan_to_num(material), ((0, 0), (reach, reach)), "reflect")
    windows = sliding_window_view(padded, 2 * reach + 1, axis=1)
    return np.median(windows.real, axis=2) + 1j * np.median(windows.imag, axis=2)


def _settle_on_trend(task: Embedded, start: ComplexArray, choice: Choice | None) -> Solution:
    """Between strong echoes several materials fit a point. The one that its neighbours share is taken."""
    brief, beta, material = replace(task, iterations=min(task.iterations, 4)), task.around.wave.beta, start
    for _ in range(2 if task.iterations == _MOST_ITERATIONS else 1):
        trend = _trend(_settle(brief, material, None).material)
        turned = np.abs((beta(trend.prod(axis=0)) - beta(start.prod(axis=0))).real) * task.around.thickness
        material = np.where(turned < _ECHOES_TURN, trend, start)
    return _settle(task, material, choice)


def _settle(task: Embedded, material: ComplexArray, choice: Choice | None) -> Solution:
    """Gauss-Newton at each frequency alone, from `material`."""
    observed, wave, thickness = task.observed, task.around.wave, task.around.thickness
    for _ in range(task.iterations):
        base, nudges = task.predict(material), RELATIVE_STEP * (np.abs(material) + 1)
        moved = (material + row[:, None] * nudges for row in np.eye(len(material)))
        slopes = np.stack([task.predict(each) - base for each in moved]) * (1 / nudges[:, None])
        step = (pseudo_inverse(slopes) * (observed - base)).sum(axis=1)
        relative = (np.abs(step) / (np.abs(material) + 1)).max(axis=0)
        turned = relative * np.abs(wave.beta(material.prod(axis=0))) * thickness / 2
        material = material + np.nan_to_num(
            step / np.maximum(1, np.maximum(turned / _LARGEST_PHASE_STEP, 2 * relative))
        )
        if not (relative > _LAST_STEP).any():
            break
    return Solution(material, choice, relative < _AT_REST)
