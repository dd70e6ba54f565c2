"""The frequency and the thickness at which a stack does best."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nrw.prediction.outcome import BestThickness, Losses
from nrw.prediction.stack import REFLECTED, TRANSMITTED, Sizes, Stack
from nrw.values.arrays import RealArray
from nrw.values.dispersion import Estimate
from nrw.values.errors import InputError
from nrw.values.phrases import phrase

_STEPS_A_WAVE = 40
_FEWEST_STEPS, _MOST_STEPS = 40, 4000
_MOST_PLOTTED = 160
_CANDIDATES = 4
_MISSED_BY_THE_GRID = 0.03
_AS_GOOD = 1e-9  # Of peaks this close in size, as those of a lossless sheet are, the first is taken.
_PART_OF_A_STEP = 0.01


def least_loss_frequency(stack: Stack) -> Estimate:
    def passed(frequency: float) -> Sizes:
        return replace(stack, frequency=np.array([frequency])).means()

    def size(frequency: float) -> float:
        return float(abs(replace(stack, frequency=np.array([frequency])).scattering.s21[0]))

    best = _peak(stack.frequency, np.abs(stack.scattering.s21), size)
    return Estimate(best, _doubt(best, stack.frequency, passed, TRANSMITTED))


def best_thickness(stack: Stack, number: int, thinnest: float, thickest: float) -> BestThickness:
    index, (which, sign) = number - 1, (REFLECTED, -1) if stack.metal else (TRANSMITTED, 1)
    if not (isinstance(number, int) and 0 <= index < len(stack.plies)):
        raise InputError(
            phrase(
                "There is no layer {number}. Count from 1, up to {count}.",
                number=number,
                count=len(stack.plies),
            )
        )
    for end in (thinnest, thickest):
        stack.with_thickness(index, end)  # A layer checks its own thickness.
    if thinnest >= thickest:
        raise InputError(
            phrase("A range of thickness needs two lengths, the smaller first, as in 2.5mm..3.9mm.")
        )
    waves = (thickest - thinnest) * stack.wave.beta(stack.materials[index].prod(axis=0)).real.max() / math.tau
    if waves * _STEPS_A_WAVE > _MOST_STEPS:
        raise InputError(
            phrase(
                "That range of thickness spans {waves:.0f} wavelengths in layer {number}. Search {most} or "
                "fewer.",
                waves=waves,
                number=number,
                most=_MOST_STEPS // _STEPS_A_WAVE,
            )
        )
    tried = np.linspace(thinnest, thickest, max(int(waves * _STEPS_A_WAVE), _FEWEST_STEPS) + 1)

    def merit(thickness: float) -> float:
        return sign * float(stack.varied(index, thickness)[which].mean())

    def made(thickness: float) -> Stack:
        """As a new sheet, even where it happens to be as thick as the one that was measured."""
        is_measured = stack.plies[index].with_thickness(thickness).as_measured
        return stack.with_thickness(index, math.nextafter(thickness, 0) if is_measured else thickness)

    def exact(thickness: float) -> Sizes:
        values, shifts = made(thickness).means()
        del shifts[phrase("thickness of {label}", label=stack.label(index))]
        return Sizes(values, shifts)

    best = _peak(tried, np.array([merit(each) for each in tried]), merit)
    plotted = np.linspace(thinnest, thickest, min(tried.size, _MOST_PLOTTED))
    return BestThickness(
        number,
        Estimate(best, _doubt(best, tried, exact, which)),
        Losses.of(made(best).means(), metal=stack.metal),
        plotted,
        Losses.along([made(each) for each in plotted]),
    )


def _peak(grid: RealArray, merits: RealArray, merit: Callable[[float], float]) -> float:
    """Where the merit is greatest, between the points of the grid or at one of its ends."""
    from scipy.optimize import minimize_scalar

    beside = np.pad(merits, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((merits >= beside[:-2]) & (merits >= beside[2:]))
    found = {}
    high_peaks = peaks[merits[peaks] >= merits.max() - _MISSED_BY_THE_GRID]
    for at in {*high_peaks[:_CANDIDATES], *peaks[np.argsort(-merits[peaks])[:_CANDIDATES]]}:
        low, high = grid[max(at - 1, 0)], grid[min(at + 1, grid.size - 1)]
        near = minimize_scalar(
            lambda x: -merit(x), bounds=(low, high), method="bounded", options={"xatol": 1e-8 * high}
        )
        place, size = (near.x, -near.fun) if -near.fun > merits[at] + 1e-14 else (grid[at], merits[at])
        found[float(place)] = size
    most = max(found.values())
    return min(place for place, size in found.items() if size >= most - _AS_GOOD * abs(most))


def _doubt(peak: float, grid: RealArray, sizes_at: Callable[[float], Sizes], which: int) -> float:
    """An error moves a peak by the slope that it adds there, over the peak's curvature."""
    if peak in (grid[0], grid[-1]):
        return math.nan
    step = _PART_OF_A_STEP * max(float(np.ptp(grid)) / grid.size, 1e-3 * peak)
    below, at, above = (sizes_at(peak + each * step) for each in (-1, 0, 1))
    bend = abs(above.values[which] - 2 * at.values[which] + below.values[which])
    tilts = [np.linalg.norm((above.shifts[name] - each)[:, which]) / 2 for name, each in below.shifts.items()]
    return float(step * math.hypot(*tilts) / bend) if bend else math.inf
