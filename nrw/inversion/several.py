"""One material from several specimens, of which at least one lets the wave pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nrw.inversion.branch import SURE_BRANCH, TURN, choice_among
from nrw.inversion.embedded import Embedded, Solution, settle
from nrw.values.arrays import ComplexArray

_NEAR_BRANCHES = 3
_POINTS = 40
_FLOOR = 0.03  # In S: what a thickness or a placement that is a little off leaves between two specimens.


def solve_together(task: Embedded, method: Callable[[Embedded], Solution]) -> Solution:
    """`method` solves one of them. A wrong branch of that one cannot explain another thickness."""
    lead = task.alone(next(k for k, each in enumerate(task.arounds) if not each.metal))
    first = method(lead)
    start, own = first.without_spikes(lead.around), first.choice
    if own is None:
        return settle(task, start, None)
    near = range(max(own.number - _NEAR_BRANCHES, 0), own.number + _NEAR_BRANCHES + 1)
    numbers = np.array(sorted({*near, own.number, own.runner_up}))
    starts = np.stack([_on_branch(lead, start, each - own.number) for each in numbers], axis=1)
    points = np.arange(0, start.shape[1], max(start.shape[1] // _POINTS, 1))
    few = task.at(points)
    missed = np.abs(few.predict(starts[..., points]) - few.observed[:, None]) ** 2
    misfits = np.median(np.nan_to_num(missed.mean(axis=0), nan=1e9, posinf=1e9), axis=1)
    alone = np.where(np.isin(numbers, own.rivals), own.margin, max(own.margin, SURE_BRANCH))
    # One specimen's verdict on dispersion gives way to a second thickness, but settles a tie.
    alone = np.minimum(alone, 2 * SURE_BRANCH) * (numbers != own.number)
    scores = misfits / (misfits.min() + _FLOOR**2) + alone
    chosen = int(np.argmin(scores) if task.rule.automatic else np.flatnonzero(numbers == own.number)[0])
    choice = choice_among(numbers, scores, chosen, np.median(starts[0].real, axis=1))
    return settle(replace(task, iterations=max(task.iterations, 3)), starts[:, chosen], choice)


def _on_branch(lead: Embedded, material: ComplexArray, turns: int) -> ComplexArray:
    """With μ free the impedance stays, as in the closed form."""
    wave = lead.around.wave
    beta = wave.beta(material.prod(axis=0))
    other = beta + TURN * turns / lead.around.thickness
    if len(material) == 1:
        return wave.eps_mu(other)[None]
    if wave.tm:
        eps = material[0] * other / beta
        return np.stack([eps, wave.eps_mu(other) / eps])
    mu = material[1] * other / beta
    return np.stack([wave.eps_mu(other) / mu, mu])
