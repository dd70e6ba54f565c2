"""The methods: each gives the material of a layer in known surroundings, at each frequency alone."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nrw.inversion.branch import TURN, BranchRule, Choice, choose_branch, electrical_length, principal_length
from nrw.inversion.closed_form import from_both_ways, from_one_way
from nrw.inversion.embedded import MOST_ITERATIONS, Embedded, Solution, settle
from nrw.inversion.on_metal import solve_on_metal
from nrw.inversion.projection import pseudo_inverse
from nrw.inversion.several import solve_together
from nrw.values.arrays import ComplexArray, running_median
from nrw.values.settings import Method
from nrw.waves.scattering import S11, S12, S21, S22, Scattering, transmissions
from nrw.waves.slab import Wave

_ECHOES_TURN = 2.0  # Radians. Echoes cannot move a point's phase so far from the trend; a deep line can.


def solve(layer: Embedded, method: Method, rule: BranchRule, *, rough: bool = False) -> Solution:
    """`rough` stops early, for the start of a fit."""
    iterations = 3 if rough else MOST_ITERATIONS
    task = replace(layer, used=used_by(method, layer.used), rule=rule, iterations=iterations)
    if all(each.metal for each in task.arounds):
        return solve_on_metal(task, magnetic=method == "nrw")
    return solve_together(task, _METHODS[method]) if len(task.arounds) > 1 else _METHODS[method](task)


def solve_near(layer: Embedded, method: Method, earlier: Solution) -> Solution:
    """For data that differ from those of `earlier` by noise alone, so that its branch still holds."""
    if earlier.beta is None:
        return settle(replace(layer, used=used_by(method, layer.used)), earlier.material, earlier.choice)
    (z, transmission), thickness = _closed_form(layer), layer.around.thickness
    length = principal_length(transmission)
    length.real += TURN * np.round((earlier.beta.real * thickness - length.real) * (1 / TURN))
    return _from_impedance(layer.around.wave, z, length * (1 / thickness), earlier.choice)


def used_by(method: Method, used: tuple[int, ...]) -> tuple[int, ...]:
    return transmissions(used) if method in ("transmission", "sheet") else used


def inverse_slopes(slopes: ComplexArray, method: Method, used: tuple[int, ...]) -> ComplexArray:
    """How the method's answer moves with each parameter that it uses, as [p, k, n]."""
    if method == "nrw" and used == (S11, S21, S12, S22):
        return np.concatenate([pseudo_inverse(slopes[:, :2]), pseudo_inverse(slopes[:, 2:])], axis=1) / 2
    return pseudo_inverse(slopes)


def _nrw(task: Embedded) -> Solution:
    if task.around.record:
        return _from_transmission(task, magnetic=True)
    return _from_impedance(task.around.wave, *_impedance_and_beta(task, nonmagnetic=False))


def _from_impedance(wave: Wave, z: ComplexArray, beta: ComplexArray, choice: Choice | None) -> Solution:
    mu = wave.eps_mu(beta) * z * wave.beta0 / beta if wave.tm else z * beta * (1 / wave.beta0)
    return Solution(np.stack([wave.eps_mu(beta) / mu, mu]), choice, beta=beta)


def _nonmagnetic(task: Embedded) -> Solution:
    """ε = n² (Boughriet et al. 1997), refined over all parameters (after Baker-Jarvis et al. 1990)."""
    if task.around.record:
        return _from_transmission(task, magnetic=False)
    _, beta, choice = _impedance_and_beta(task, nonmagnetic=True)
    return settle(task, task.around.wave.eps_mu(beta)[None], choice)


def _transmission(task: Embedded) -> Solution:
    wave, thickness, rule = task.around.wave, task.around.unknown_thickness, task.rule
    # Reflections aside, the layer passes what the stack passes less its neighbours.
    rough = task.observed.mean(axis=0) / task.around.passed()
    length = electrical_length(rough, wave, thickness, rule)
    choice = choose_branch(length, wave, thickness, rule)
    # The reflections ripple that phase, so the branch is judged again on the solved one.
    for _ in range(2):
        tried = choice.number
        start = wave.eps_mu((length + TURN * tried) / thickness)
        solution = (_settle_on_trend if task.around.record else settle)(task, start[None], None)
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
    per_eps = wave.beta0 if wave.tm else wave.k0**2 / wave.beta0
    start = 1 + admittance / (1j * per_eps * around.thickness)
    return settle(task, start[None], None)


_METHODS: dict[Method, Callable[[Embedded], Solution]] = {
    "nrw": _nrw,
    "nonmagnetic": _nonmagnetic,
    "transmission": _transmission,
    "sheet": _sheet,
}


def _closed_form(task: Embedded) -> tuple[ComplexArray, ComplexArray]:
    stack, front, back = task.measured, task.around.front, task.around.back
    return from_both_ways(stack, front, back) if S22 in task.used else from_one_way(*stack[:2], front, back)


def _impedance_and_beta(task: Embedded, *, nonmagnetic: bool) -> tuple[ComplexArray, ComplexArray, Choice]:
    wave, thickness, rule = task.around.wave, task.around.thickness, task.rule
    z, transmission = _closed_form(task)
    length = electrical_length(transmission, wave, thickness, rule)
    choice = choose_branch(length, wave, thickness, rule, None if wave.tm else z, nonmagnetic=nonmagnetic)
    return z, (length + TURN * choice.number) / thickness, choice


def _trend(material: ComplexArray) -> ComplexArray:
    """A running median over an eighth of the band."""
    return running_median(np.nan_to_num(material), min(material.shape[1] // 16 + 1, 32))


def _settle_on_trend(task: Embedded, start: ComplexArray, choice: Choice | None) -> Solution:
    """Between strong echoes several materials fit a point. The one that its neighbours share is taken."""
    brief, beta, material = replace(task, iterations=min(task.iterations, 4)), task.around.wave.beta, start
    for _ in range(2 if task.iterations == MOST_ITERATIONS else 1):
        trend = _trend(settle(brief, material, None).material)
        turned = np.abs((beta(trend.prod(axis=0)) - beta(start.prod(axis=0))).real) * task.longest_path
        material = np.where(turned < _ECHOES_TURN, trend, start)
    return settle(task, material, choice)
