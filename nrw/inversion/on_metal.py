"""The material from reflections on metal alone.

One reflection has a root in every turn of the wave's way in and out, and no closed form. Only the true root
keeps one material over the band, so the roots are judged as materials that do not change with frequency.
"""

from dataclasses import replace

import numpy as np

from nrw.inversion.branch import FASTER_THAN_LIGHT, TURN, Choice, choice_among
from nrw.inversion.embedded import MOST_ITERATIONS, Embedded, Solution, settle
from nrw.values.arrays import ComplexArray, Indices, RealArray

_JUDGED = 1.6  # The ratio of the frequencies at the top of the sweep, where a layer shows most of itself.
_STRIDE = 1.15  # The same for each stretch below them, which starts from the one above.
_HIGHEST_INDEX = 12.0
_PHASE_STEP, _LARGEST_INDEX_STEP, _MOST_INDICES = 0.5, 0.25, 1200  # Of the first look. The phase in radians.
_NEPERS = np.array([0.03, 0.6, 2.5])  # In and out.
_MU = np.array([1.0, 1.6 - 0.6j, 2.5 - 2j, 0.9 - 0.6j])
_FEWEST_POINTS, _MOST_POINTS = 20, 100
_KEPT, _SETTLING = 10, 10
_FLOOR = 0.004  # In S: what even a good bench leaves in a reflection.
_SAME_ROOT = 0.5  # Radians.
_GAIN = 0.05  # ε″ or μ″ below zero, as a share of the whole, that no error of the bench explains.


def solve_on_metal(task: Embedded, *, magnetic: bool) -> Solution:
    frequency = task.around.wave.frequency
    top = _top(frequency)
    start, choice = _best_root(task, top, magnetic)
    material = np.repeat(start[:, None], frequency.size, axis=1)
    if len(task.used) < len(material):
        return Solution(material, choice)  # One reflection holds ε and μ only as long as they are smooth.
    points = top
    while points[0] and task.iterations == MOST_ITERATIONS:
        found = settle(task.at(points), material[:, points], None).material
        near = found[:, : max(min(points.size // 4, 20), 3)]
        material[:, : points[0]] = (np.median(near.real, axis=1) + 1j * np.median(near.imag, axis=1))[:, None]
        lowest = min(int(np.searchsorted(frequency, frequency[points[0]] / _STRIDE)), points[0] - 3)
        points = np.arange(max(lowest, 0), points[0])
    return settle(task, material, choice)


def steady_eps(task: Embedded) -> ComplexArray:
    """The one ε that explains the reflection best, as [1, 1, 1]."""
    return _best_root(task, _top(task.around.wave.frequency), magnetic=False)[0][:, None, None]


def _top(frequency: RealArray) -> Indices:
    return np.flatnonzero(frequency >= min(frequency[-1] / _JUDGED, frequency[-_FEWEST_POINTS:][0]))


def _best_root(task: Embedded, top: Indices, magnetic: bool) -> tuple[ComplexArray, Choice]:
    wave, rule = task.around.wave, task.rule
    highest = max(_HIGHEST_INDEX, 1.5 * np.sqrt(rule.eps_estimate or 0))
    ripples = np.ptp(wave.k0[top]) * task.longest_path * highest / TURN
    count = int(np.clip(2 * ripples, _FEWEST_POINTS, _MOST_POINTS))
    few = task.at(top[np.unique(np.linspace(0, top.size - 1, count).astype(int))])
    trials = _first_look(few, highest, magnetic)
    misfits, turns = _misfits(few, trials), _turns(task, trials)
    # The best start in each half turn, for each μ; of those, the best few and the ones that were asked for.
    order = np.argsort(misfits)
    groups = np.floor(2 * turns) * _MU.size + (
        np.argmax(trials[-1, :, None] == _MU, axis=1) if magnetic else 0
    )
    firsts = order[np.sort(np.unique(groups[order], return_index=True)[1])]
    asked = rule.number if rule.eps_estimate is None else _turns(task, np.array([[rule.eps_estimate]]))[0]
    wanted = firsts[:0] if asked is None else firsts[np.abs(turns[firsts] - asked) < 1]
    kept = np.union1d(firsts[: _KEPT * (1 + magnetic)], wanted)
    roots = settle(replace(few, iterations=_SETTLING), trials[:, kept, None], None).material[..., 0]
    misfits = _misfits(few, roots)
    unlikely = (roots.imag > _GAIN * np.abs(roots)).any(axis=0) | (np.abs(roots.prod(axis=0)) < 0.8)
    scores = misfits / (misfits.min() + _FLOOR**2) + FASTER_THAN_LIGHT * unlikely
    phases = wave.at(top[-1:]).beta(roots.prod(axis=0)).real * task.longest_path
    order = np.argsort(scores)
    order = order[
        [not (np.abs(phases[order[:k]] - phases[e]) < _SAME_ROOT).any() for k, e in enumerate(order)]
    ]
    roots, scores, turns = roots[:, order], scores[order], _turns(task, roots[:, order])
    # Roots lie about a turn apart, so they are counted from the best one.
    numbers = np.round(turns[0]) + np.round(turns - turns[0])
    chosen = 0
    if rule.eps_estimate is not None:
        chosen = int(np.argmin(np.abs(np.sqrt(roots.prod(axis=0)).real - np.sqrt(rule.eps_estimate))))
    elif rule.number is not None:
        chosen = int(np.argmin(np.abs(numbers - rule.number)))
    return roots[:, chosen], choice_among(numbers, scores, chosen, roots[0].real)


def _first_look(task: Embedded, highest: float, magnetic: bool) -> ComplexArray:
    """Materials that lie closely enough for one of them to be in each root's valley, as [p, count]."""
    path = float(task.around.wave.k0[-1]) * task.longest_path
    step = max(min(_PHASE_STEP / path, _LARGEST_INDEX_STEP), highest / _MOST_INDICES)
    real = np.arange(1.0, highest, step)[:, None]
    squares = ((real - 1j * np.minimum(_NEPERS / path, real / 2)) ** 2).ravel()
    if not magnetic:
        return squares[None]
    mu = np.repeat(_MU, squares.size)
    return np.stack([np.tile(squares, _MU.size) / mu, mu])


def _turns(task: Embedded, materials: ComplexArray) -> RealArray:
    """Of the phase in the first specimen, in and out, at the lowest frequency."""
    beta = task.around.wave.at(np.array([0])).beta(materials.prod(axis=0))
    return np.nan_to_num(2 * beta.real * task.around.thickness / TURN)


def _misfits(task: Embedded, materials: ComplexArray) -> RealArray:
    missed = task.predict(materials[..., None]) - task.observed[:, None]
    return np.nan_to_num(np.mean(missed.real**2 + missed.imag**2, axis=(0, 2)), nan=1e9, posinf=1e9)
