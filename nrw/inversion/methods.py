"""The methods: each turns a problem with a given geometry into a material, point by point."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.inversion.branch import TURN, BranchRule, Choice, choose_branch, electrical_length, principal_length
from nrw.problem import THICKNESS, Problem, Surroundings
from nrw.slopes import material_slopes, pseudo_inverse
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.settings import Method
from nrw.waves.scattering import Scattering
from nrw.waves.slab import Wave, impedance_and_transmission

_MOST_ITERATIONS = 40
_AT_REST = 1e-3  # The last step, relative. With a large residual the solver only creeps towards its answer.
_FAINT_REFLECTION = 0.03  # Less may be mostly error, which a plain mean lessens and a geometric one does not.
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
class _Task:
    problem: Problem
    around: Surroundings
    thickness: float
    rule: BranchRule
    iterations: int


def solve(
    problem: Problem, geometry: RealArray, method: Method, rule: BranchRule, *, rough: bool = False
) -> Solution:
    """`rough` stops early, for the start of a fit."""
    problem = as_used_by(problem, method)
    iterations = 3 if rough else _MOST_ITERATIONS
    task = _Task(problem, problem.surroundings(geometry), float(geometry[THICKNESS]), rule, iterations)
    return _METHODS[method](task)


def solve_near(problem: Problem, around: Surroundings, method: Method, earlier: Solution) -> Solution:
    """For data that differ from those of `earlier` by noise alone, so that its branch still holds."""
    thickness = float(around.geometry[THICKNESS])
    if earlier.beta is None:
        task = _Task(as_used_by(problem, method), around, thickness, BranchRule(), _MOST_ITERATIONS)
        return _settle(task, earlier.material, earlier.choice)
    z, transmission = _closed_form(problem, around)
    length = principal_length(transmission)
    length.real += TURN * np.round((earlier.beta.real * thickness - length.real) * (1 / TURN))
    return _from_impedance(problem.wave, z, length * (1 / thickness), earlier.choice)


def as_used_by(problem: Problem, method: Method) -> Problem:
    return problem.transmission_only() if method in ("transmission", "sheet") else problem


def inverse_slopes(slopes: ComplexArray, method: Method) -> ComplexArray:
    """How the method's answer moves with each parameter that it uses, as [p, k, n]."""
    if method == "nrw" and slopes.shape[1] == 4:
        return np.concatenate([pseudo_inverse(slopes[:, :2]), pseudo_inverse(slopes[:, 2:])], axis=1) / 2
    return pseudo_inverse(slopes)


def _nrw(task: _Task) -> Solution:
    if not task.problem.has_all_echoes:
        return _from_transmission(task, magnetic=True)
    return _from_impedance(task.problem.wave, *_impedance_and_beta(task, nonmagnetic=False))


def _from_impedance(wave: Wave, z: ComplexArray, beta: ComplexArray, choice: Choice | None) -> Solution:
    mu = z * beta * (1 / wave.beta0)
    return Solution(np.stack([wave.eps_mu(beta) / mu, mu]), choice, beta=beta)


def _nonmagnetic(task: _Task) -> Solution:
    """ε = n² (Boughriet et al. 1997), refined over all parameters (after Baker-Jarvis et al. 1990)."""
    if not task.problem.has_all_echoes:
        return _from_transmission(task, magnetic=False)
    _, beta, choice = _impedance_and_beta(task, nonmagnetic=True)
    return _settle(task, task.problem.wave.eps_mu(beta)[None], choice)


def _transmission(task: _Task) -> Solution:
    problem, wave, thickness, rule = task.problem, task.problem.wave, task.thickness, task.rule
    # Reflections aside, the layer passes what the stack passes less its neighbours.
    rough = problem.observed().mean(axis=0) / problem.passed_by_neighbours(task.around)
    length = electrical_length(rough, wave, thickness, rule)
    choice = choose_branch(length, wave, thickness, rule)
    # The reflections ripple that phase, so the branch is judged again on the solved one.
    for _ in range(2):
        tried = choice.number
        start = wave.eps_mu((length + TURN * tried) / thickness)
        solution = (_settle if problem.has_all_echoes else _settle_on_trend)(task, start[None], None)
        choice = choose_branch(wave.beta(solution.eps) * thickness - TURN * tried, wave, thickness, rule)
        if choice.number == tried:
            return replace(solution, choice=choice)
    # The two branches point at each other.
    return replace(solution, choice=Choice(tried, choice.number, 0.0, (choice.number,)))


def _from_transmission(task: _Task, *, magnetic: bool) -> Solution:
    """The closed form takes every echo to be in the data. Where some are not, S21 gives the start."""
    start = _transmission(replace(task, problem=task.problem.transmission_only(), iterations=2))
    material = np.stack([start.eps, start.mu]) if magnetic else start.material
    return _settle_on_trend(task, material, start.choice)


def _sheet(task: _Task) -> Solution:
    """A film is nearly a shunt admittance y, and 1/S21 of the stack is linear in y."""
    problem, around, thickness = task.problem, task.around, task.thickness
    ones = np.ones(problem.size, dtype=complex)
    bare, unit = (
        1
        / problem.response(around, Scattering.symmetric(-y / (2 + y) * ones, 2 / (2 + y) * ones)).mean(axis=0)
        for y in (0, 1)
    )
    admittance = (1 / problem.observed().mean(axis=0) - bare) / (unit - bare)
    start = 1 + admittance * problem.wave.beta0 / (1j * problem.wave.k0**2 * thickness)
    return _settle(task, start[None], None)


_METHODS: dict[Method, Callable[[_Task], Solution]] = {
    "nrw": _nrw,
    "nonmagnetic": _nonmagnetic,
    "transmission": _transmission,
    "sheet": _sheet,
}


def _impedance_and_beta(task: _Task, *, nonmagnetic: bool) -> tuple[ComplexArray, ComplexArray, Choice]:
    problem, thickness, rule = task.problem, task.thickness, task.rule
    z, transmission = _closed_form(problem, task.around)
    length = electrical_length(transmission, problem.wave, thickness, rule)
    choice = choose_branch(length, problem.wave, thickness, rule, z, nonmagnetic=nonmagnetic)
    return z, (length + TURN * choice.number) / thickness, choice


def _closed_form(problem: Problem, around: Surroundings) -> tuple[ComplexArray, ComplexArray]:
    """z and T, from both directions where both were measured."""
    stack, front, back = problem.measured, around.front, around.back
    if not problem.both_ways:
        return impedance_and_transmission(stack.s11, stack.s21, front, back)
    if problem.front or problem.back:
        forward = impedance_and_transmission(stack.s11, stack.s21, front, back)
        reverse = impedance_and_transmission(stack.s22, stack.s12, back.turned(), front.turned())
        return (forward[0] + reverse[0]) / 2, (forward[1] + reverse[1]) / 2
    # An offset turns S11 and S22 of a single sheet opposite ways, so their geometric mean is free of it.
    sheet = stack.extended(1 / front.s21, 1 / back.s21)
    mean, root = (sheet.s11 + sheet.s22) / 2, np.sqrt(sheet.s11 * sheet.s22)
    root[(root * mean.conj()).real < 0] *= -1
    reflection = np.where(np.abs(root) > _FAINT_REFLECTION, root, mean)
    air = Scattering.line(np.ones_like(reflection))
    return impedance_and_transmission(reflection, (sheet.s21 + sheet.s12) / 2, air, air)


def _trend(material: ComplexArray) -> ComplexArray:
    """A running median over an eighth of the band."""
    reach = min(material.shape[1] // 16 + 1, 32)
    padded = np.pad(np.nan_to_num(material), ((0, 0), (reach, reach)), "reflect")
    windows = sliding_window_view(padded, 2 * reach + 1, axis=1)
    return np.median(windows.real, axis=2) + 1j * np.median(windows.imag, axis=2)


def _settle_on_trend(task: _Task, start: ComplexArray, choice: Choice | None) -> Solution:
    """Between strong echoes several materials fit a point. The one that its neighbours share is taken."""
    brief, beta, material = replace(task, iterations=min(task.iterations, 4)), task.problem.wave.beta, start
    for _ in range(2 if task.iterations == _MOST_ITERATIONS else 1):
        trend = _trend(_settle(brief, material, None).material)
        turned = np.abs((beta(trend.prod(axis=0)) - beta(start.prod(axis=0))).real) * task.thickness
        material = np.where(turned < _ECHOES_TURN, trend, start)
    return _settle(task, material, choice)


def _settle(task: _Task, material: ComplexArray, choice: Choice | None) -> Solution:
    """Gauss-Newton at each frequency alone, from `material`."""
    problem, around, thickness = task.problem, task.around, task.thickness

    def predict(trial: ComplexArray) -> ComplexArray:
        return problem.response(around, problem.layer(thickness, trial))

    observed, wave = problem.observed(), problem.wave
    for _ in range(task.iterations):
        base = predict(material)
        step = (pseudo_inverse(material_slopes(predict, material, base)) * (observed - base)).sum(axis=1)
        relative = (np.abs(step) / (np.abs(material) + 1)).max(axis=0)
        turned = relative * np.abs(wave.beta(material.prod(axis=0))) * thickness / 2
        material = material + np.nan_to_num(
            step / np.maximum(1, np.maximum(turned / _LARGEST_PHASE_STEP, 2 * relative))
        )
        # Convergence is fast, so the error left is far below the last step.
        if not (relative > 1e-6).any():
            break
    return Solution(material, choice, relative < _AT_REST)
