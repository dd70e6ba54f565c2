"""The points of a capture that a band switch, a dropout or a faulty export has spoilt."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from nrw.captures.glitches import frozen, without_spikes
from nrw.captures.jumps import Jump, find_jumps
from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray, runs_of
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import S11, S12, S21, S22, traces_of

SOUND, KEPT_SIDE, OTHER_SIDE, SPOILT = range(4)
"""Where either side of a step may be the wrong one, the longer is kept for the fit. Higher is worse."""

_FEWEST_POINTS = 12
_SHORT = 0.1  # Of the sweep. So short a part is taken to be the wrong one, and not all the rest.
_UNDONE = 0.35  # Of the largest jump: what may be left of it after a later one has taken it back.
_DROPOUT = 0.1  # Of the level on the other side of a jump.
_MOST_POWER = 1.05
_STEADY_POWER = 0.015  # From one point to the next.
# Single points are judged only where they are far beyond the rest of the sweep.
_WILD_POWER, _WILD_DIFFERENCE, _WILD_TIMES = 2.0, 0.2, 20.0


@lru_cache(maxsize=4)  # The search for mistakes prepares the same captures again for each suspect.
@np.errstate(all="ignore")
def find_spoilt(capture: TwoPort) -> Indices:
    """A verdict on each point. Points at which the calibration is weak are not judged."""
    frequency, traces = capture.frequency, traces_of(capture.s)
    verdict, rows = np.full(frequency.size, SOUND), np.flatnonzero(traces.any(axis=1))
    if frequency.size < _FEWEST_POINTS or not rows.size:
        return verdict
    stalled = frozen(traces[rows])
    traces[rows], spikes = without_spikes(frequency, traces[rows])
    lost = (stalled | _zeros(traces[rows]) | _wild(traces)) & ~capture.weak_points
    judged, faint = ~lost & ~capture.weak_points, np.isin(rows, (S21, S12))
    jumps = [
        Jump(jump.point + run.start, jump.before, jump.after)
        for run in runs_of(judged)
        for jump in find_jumps(frequency[run], traces[rows, run], faint)
    ]
    if jumps:
        parts = [slice(*ends) for ends in pairwise([0, *(each.point for each in jumps), frequency.size])]
        power = np.where(judged, _power(traces), np.nan)
        for part, each in zip(parts, _judge(parts, jumps, power, _difference(traces)), strict=True):
            verdict[part] = each
    verdict[lost | (spikes & ~capture.weak_points)] = SPOILT
    return verdict


def _zeros(traces: ComplexArray) -> Mask:
    """Runs of nothing beside a clear signal. An opaque sample's S21 fades before a file rounds it off."""
    sizes, lost = np.abs(traces), np.zeros(traces.shape[1], dtype=bool)
    for size in sizes[sizes.min(axis=1) < 1e-9]:
        for run in runs_of(size < 1e-9):
            beside = np.r_[size[max(run.start - 1, 0) : run.start], size[run.stop : run.stop + 1]]
            alone = run.stop - run.start == 1 and sizes[:, run].any()  # An ideal slab's reflection has nulls.
            lost[run] |= bool(beside.size and beside.min() > 1e-4 and not alone)
    return lost


def _power(traces: ComplexArray) -> RealArray:
    squares = np.abs(traces) ** 2
    return np.maximum(squares[S11] + squares[S21], squares[S12] + squares[S22])


def _difference(traces: ComplexArray) -> RealArray:
    """Between the two directions, which no sample makes differ."""
    both = traces[S21].any() and traces[S12].any()
    return np.abs(traces[S21] - traces[S12]) * both


def _wild(traces: ComplexArray) -> Mask:
    """What no sample does, in a sweep that is otherwise well behaved, as when the source loses its lock."""
    power, difference = _power(traces), _difference(traces)
    level = np.maximum(np.abs(traces[S21]), np.abs(traces[S12]))
    wild = difference > np.maximum(
        _WILD_TIMES * np.median(difference), np.maximum(_WILD_DIFFERENCE * level, 0.05)
    )
    # Strong echoes that wait for the gate ripple the power all along the sweep.
    wild |= (power > _WILD_POWER) & (np.median(np.abs(np.diff(power))) < _STEADY_POWER)
    for run in runs_of(~wild)[int(not wild[0]) : None if wild[-1] else -1]:
        wild[run] = run.stop - run.start < _FEWEST_POINTS  # Some of such points look right by chance.
    return np.asarray(wild)


def _judge(parts: list[slice], jumps: list[Jump], power: RealArray, difference: RealArray) -> Indices:
    """Which of the parts between the jumps are wrong."""
    lengths = np.array([part.stop - part.start for part in parts])
    powers, differences = (
        np.array([np.nanmedian(each[part]) for part in parts]) for each in (power, difference)
    )
    heights = np.array([np.abs(each.after - each.before).max() for each in jumps])
    wrong = (powers > _MOST_POWER) & (powers.min() <= _MOST_POWER - 0.03)
    wrong |= differences > 3 * differences.min() + heights.min() / 2
    for place, jump in enumerate(jumps):
        fall = np.abs(jump.after / jump.before)[np.abs(jump.after - jump.before).argmax()]
        if not wrong[place : place + 2].any() and not _DROPOUT < fall < 1 / _DROPOUT:
            wrong[place + int(fall < 1)] = True
    if wrong.all():
        wrong[:] = False
    curves = _curves(jumps)
    alike = curves[:, None] == curves
    main = int(np.argmax((alike @ (lengths * ~wrong)) * ~wrong))
    agree = alike[main]
    # A run that the sweep comes back from is the odd one out, unless it is most of the sweep.
    inside = np.array([agree[:place].any() and agree[place + 1 :].any() for place in range(len(parts))])
    wrong |= ~agree & ((lengths <= _SHORT * lengths.sum()) | inside)
    for place in np.flatnonzero(~agree & ~wrong).tolist():
        # Across what is lost altogether, the two sides cannot be compared.
        between = range(min(main, place) + 1, max(main, place))
        agree[place] = bool(between) and all(powers[each] < _DROPOUT**2 * powers[main] for each in between)
    return np.select([wrong, ~agree], [SPOILT, OTHER_SIDE], SOUND if (agree | wrong).all() else KEPT_SIDE)


def _curves(jumps: list[Jump]) -> Indices:
    """For each part, the first that lies on the same curve.

    Jumps are paired off like brackets, since a large pair would hide a small jump that stays.
    """
    curves, standing = [0], list[int]()
    for place in range(len(jumps)):
        standing.append(place)
        groups = (standing[first:] for first in reversed(range(len(standing) - 1)))
        undone = next((group for group in groups if _undone([jumps[each] for each in group])), [])
        curves.append(curves[undone[0]] if undone else place + 1)
        del standing[len(standing) - len(undone) :]
    return np.array(curves)


def _undone(jumps: list[Jump]) -> bool:
    """Whether the sweep is on the same curve after these two or more jumps as before them."""
    before, after = np.array([each.before for each in jumps]), np.array([each.after for each in jumps])
    heights = np.linalg.norm(after - before, axis=1)
    mirrored = (np.linalg.norm(after - sign * before.conj(), axis=1) < _UNDONE * heights for sign in (1, -1))
    if len(jumps) == 2 and any(each.all() for each in mirrored):
        return True  # The real or the imaginary parts have the wrong sign.
    level = np.minimum(np.abs(before), np.abs(after)).min(axis=0)
    gains = after / before
    left = np.linalg.norm(np.nan_to_num(level * (gains.prod(axis=0) - 1)))
    return bool(left < _UNDONE * np.linalg.norm(np.nan_to_num(level * np.abs(gains - 1).max(axis=0))))
