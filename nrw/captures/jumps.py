"""Where a sweep jumps from one point to the next, as no material's response can.

A short stretch of a sweep is a polynomial. A resonance adds a pole, whose skirts reach far to both sides.
A fault adds a box with sharp edges. So a jump is where a box explains the stretch, and a pole does not.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.values.arrays import ComplexArray, Mask, RealArray

# Points to each side, and the degree. The first follows a thick sample; the last sees through noise.
_SCALES = ((8, 5), (6, 3), (12, 3))
_CANDIDATES = 10
# In χ²: what a jump must explain, by how much it must beat any rival, and the price of one more term.
_CLEAR, _BETTER, _TERM = 50.0, 16.0, 6.0
_LEAST_FACTOR = 0.2
_LEFT_OVER = 0.01  # Of a jump: what a box may leave unexplained.
# A smaller jump is within the ripple that every result allows for. A faint S21 is judged by its level.
HARMLESS, _HARMLESS_SHARE = 7e-3, 0.03
_LEAST_SCATTER = 0.3  # Of the floor, squared. A steady ripple is smaller than the floor that it gives.
_ABRUPT = 0.5  # The least share of a jump that must lie between two neighbouring points.
_POLE_WIDTHS = (0.1, 0.2, 0.35, 0.6, 1.0, 2.0, 4.0)  # Half widths, in steps.
_BEYOND_RIPPLE = 3.0  # Times the usual change from one point to the next.
_QUARTILE = 0.536  # Of the size of complex noise whose rms is 1.
_LONGEST_STEP = 4.0  # Against the usual step nearby. Nothing can be followed across a wider gap.


@dataclass(frozen=True, eq=False)
class Jump:
    point: int
    """The first one after it."""
    before: ComplexArray
    after: ComplexArray
    """Each trace's value at the jump, as the side below and the side above it have it."""


@np.errstate(all="ignore")
def find_jumps(frequency: RealArray, traces: ComplexArray, faint: Mask) -> list[Jump]:
    """`traces` is [k, n]. `faint` marks the traces whose level matters however low it is."""
    size, found = frequency.size, dict[int, Jump]()
    if size < 2 * _SCALES[1][0]:
        return []
    carrier = carrier_of(frequency, traces)
    slow = traces * carrier.conj()
    harmless = np.where(
        faint[:, None], np.minimum(HARMLESS, _HARMLESS_SHARE * np.abs(traces) + 1e-5), HARMLESS
    )
    for half, degree in _SCALES:
        if size < (2 if half <= 8 else 8) * half:
            continue
        signed, heights = _steps(slow, half, degree)
        steps = np.abs(signed)
        floor = np.maximum(_lower_quartile(steps, 12 * half) / _QUARTILE, harmless / 20)
        strength = ((steps / floor) ** 2).sum(axis=0) * (steps > harmless / 4).any(axis=0)
        if strength.max() < _CLEAR / 2:
            continue
        strength *= _share(_abruptness(slow) / floor, heights / floor) > _ABRUPT / 2
        for point in found:
            strength[max(point - half, 0) : point + half] = 0
        for _ in range(_CANDIDATES):
            if strength[point := int(strength.argmax())] < _CLEAR / 2:
                break
            start = min(max(point - half, 0), size - 2 * half)
            span = slice(start, start + 2 * half)
            edges = _edges(frequency[span], slow[:, span], floor[:, point], degree, point - start)
            for place, before, after in edges:
                if (
                    np.abs(after - before) > harmless[:, start + place - 1 : start + place + 1].max(axis=1)
                ).any():
                    turn = carrier[:, start + place]
                    found.setdefault(start + place, Jump(start + place, before * turn, after * turn))
            reach = half if edges else half // 3
            strength[max(point - reach, 0) : point + reach + 1] = 0
    return [found[point] for point in sorted(found) if 1 < point < size - 1 or _stands_out(slow, point)]


def _stands_out(slow: ComplexArray, point: int) -> bool:
    """A point at an end has neighbours on one side only, and strong echoes can make it seem to jump."""
    changes = np.abs(np.diff(slow))
    return bool((changes[:, point - 1] > _BEYOND_RIPPLE * np.median(changes, axis=1)).any())


def carrier_of(frequency: RealArray, traces: ComplexArray) -> ComplexArray:
    """Each trace's usual delay. With that taken out, it changes as slowly as it can."""
    few = slice(None, None, frequency.size // 256 + 1)
    turns = np.angle(traces[:, 1:][:, few] * traces[:, :-1][:, few].conj()) / np.diff(frequency)[few]
    return np.exp(1j * np.median(turns, axis=1)[:, None] * (frequency - frequency[0]))


def _polynomials(along: RealArray, degree: int) -> RealArray:
    return np.linalg.qr(np.vander((along - along.mean()) / np.ptp(along), degree + 1))[0]


@cache
def _step_shapes(half: int, degree: int) -> tuple[ComplexArray, RealArray]:
    """What a polynomial leaves of a step up to each point of a stretch: its shape, and its length."""
    places = np.arange(2.0 * half)
    smooth, steps = _polynomials(places, degree), 1.0 * (places[:, None] >= places)
    left = steps - smooth @ (smooth.T @ steps)
    lengths = np.r_[1.0, np.linalg.norm(left[:, 1:], axis=0)]
    return (left / lengths).astype(complex), lengths


def _steps(slow: ComplexArray, half: int, degree: int) -> tuple[ComplexArray, ComplexArray]:
    """The step up to each point: in the measure of one point's noise, and as its height."""
    shapes, lengths = _step_shapes(half, degree)
    middle = np.array([np.correlate(trace, shapes[:, half]) for trace in slow])
    low, high = slow[:, : 2 * half] @ shapes[:, :half], slow[:, -2 * half :] @ shapes[:, half + 1 :]
    steps = np.hstack([low, middle, high])
    return steps, steps / np.r_[lengths[:half], np.full(middle.shape[1], lengths[half]), lengths[half + 1 :]]


def _abruptness(slow: ComplexArray) -> ComplexArray:
    """By how much the change up to each point exceeds the changes on either side of it."""
    changes = np.pad(np.diff(slow), ((0, 0), (1, 1)), "reflect")
    return np.pad(changes[:, 1:-1] - (changes[:, :-2] + changes[:, 2:]) / 2, ((0, 0), (1, 0)))


def _share(part: ComplexArray, whole: ComplexArray) -> RealArray:
    return np.asarray((part * whole.conj()).real.sum(axis=0) / (np.abs(whole) ** 2).sum(axis=0))


def _lower_quartile(sizes: RealArray, length: int) -> RealArray:
    """Around each point. A jump raises the values near it, so a median would not do."""
    count = sizes.shape[1]
    length = min(length, count)
    starts = np.linspace(0, count - length, min(-(-count // length), 16) + (count > length)).astype(int)
    blocks = sliding_window_view(sizes, length, axis=1)[:, starts]
    levels = np.partition(blocks, length // 4, axis=2)[:, :, length // 4]
    return np.array([np.interp(np.arange(count), starts + length / 2, each) for each in levels])


def _edges(
    frequency: RealArray, slow: ComplexArray, floor: RealArray, degree: int, near: int
) -> list[tuple[int, ComplexArray, ComplexArray]]:
    """The one or two jumps in a stretch, one of them `near` a given point, if it is nothing else."""
    spacing = np.diff(frequency)
    if spacing.max() > _LONGEST_STEP * np.median(spacing):
        return []
    along, size = (frequency - frequency[0]) / np.median(spacing), frequency.size
    smooth, scaled = _polynomials(along, degree), slow / floor[:, None]
    left = _less(scaled, smooth)
    starts, stops = np.triu_indices(size + 1, 1)
    close = (starts > 0) & (np.minimum(np.abs(starts - near), np.abs(stops - near)) <= 2)
    starts, stops = starts[close], stops[close]
    boxes = 1.0 * ((np.arange(size) >= starts[:, None]) & (np.arange(size) < stops[:, None]))
    gains = _explained(left, _less(boxes, smooth))
    # A curve that is only too wavy for the polynomial looks somewhat like a step too.
    wavy = _polynomials(along, degree + size // 6)
    rival = _energy(left @ wavy) - len(slow) * (size // 6)
    if gains.max() < max(rival, _CLEAR / 2):
        return []
    centres = np.r_[
        along[starts[gains.argmax()]] + np.arange(-2, 2, 0.125), np.arange(-4.0, along[-1] + 4, 0.5)
    ]
    poles = 1 / (along - (centres[:, None] + 1j * np.array(_POLE_WIDTHS)).reshape(-1, 1))
    rival = max(rival, _explained(left, _less(poles, smooth)).max())
    # A resonance may stand on such a curve.
    by_box, by_pole = (_explained(left, _less(each, wavy)).max() for each in (boxes, poles))
    if gains.max() < rival or by_box < by_pole:
        return []

    tried = [each for pair in (False, True) for each in np.argsort(-gains * ((stops < size) == pair))[:2]]
    fits = {each: _fit_box(scaled, smooth, along, boxes[each]) for each in tried}
    # A second edge has to earn its place.
    best = min(fits, key=lambda each: 1.5 * fits[each][0] + _BETTER if stops[each] < size else fits[each][0])
    (cost, shift), start, stop = fits[best], int(starts[best]), int(stops[best])
    gain, freedom = _energy(left) - cost, len(slow) * (size - degree - 2)
    fits_well = cost < 4 * freedom + size * _LEFT_OVER**2 * _energy(shift[:, start])
    if not (fits_well and gain > max(_CLEAR, rival + _BETTER * max(cost / freedom, _LEAST_SCATTER))):
        return []
    inside, outside = slow, slow - shift * floor[:, None]
    edges = [(start, outside[:, start], inside[:, start])]
    if stop < size:
        edges.append((stop, inside[:, stop - 1], outside[:, stop - 1]))
    abrupt = _abruptness(scaled)
    return [each for each in edges if _share(abrupt[:, each[0]], (each[2] - each[1]) / floor) > _ABRUPT]


def _fit_box(
    scaled: ComplexArray, smooth: RealArray, along: RealArray, box: RealArray
) -> tuple[float, ComplexArray]:
    """The χ² that is left, and what the fault adds to each trace: a factor, a constant or a gentle curve."""
    left, own = _less(scaled, smooth), _less(scaled * box, smooth)
    factors = (own.conj() * left).sum(axis=1, keepdims=True) / (np.abs(own) ** 2).sum(axis=1, keepdims=True)
    # A factor that wipes the box out would explain anything.
    shifts = [np.where(np.abs(1 - factors) > _LEAST_FACTOR, factors, 0) * scaled * box]
    curves = box * np.vander((along - along[box > 0].mean()) / along[-1], 3, increasing=True).T
    shifts += [
        left @ np.linalg.pinv(_less(curves[:terms], smooth), 1e-9) @ curves[:terms] for terms in (1, 2, 3)
    ]
    costs = (np.abs(left - _less(np.array(shifts), smooth)) ** 2).sum(axis=2) + _TERM * np.c_[[0, 0, 1, 2]]
    return float(costs.min(axis=0).sum()), np.array(shifts)[costs.argmin(axis=0), np.arange(len(scaled))]


def _less(rows: ComplexArray | RealArray, smooth: RealArray) -> ComplexArray:
    return np.asarray(rows - (rows @ smooth) @ smooth.T)


def _explained(left: ComplexArray, shapes: ComplexArray) -> RealArray:
    """The χ² that each shape takes away, with a size of its own in each trace."""
    return np.asarray((np.abs(left @ shapes.conj().T) ** 2).sum(axis=0) / (np.abs(shapes) ** 2).sum(axis=1))


def _energy(values: ComplexArray) -> float:
    return float((np.abs(values) ** 2).sum())
