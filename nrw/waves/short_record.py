"""The stack as a time record shows it: only the echoes that arrive before the record ends.

A swept analyser sees every echo. A pulsed spectrometer stops, and a model with all the echoes would then put
a false ripple into the curves. So the data fade out towards the record's end, and the model weights each
echo by the same fade at its time of arrival.

No echo is followed singly. Were the fade exp(−s·t), damping each layer's passage by exp(−s·delay) would
weight every echo rightly, in closed form. The true fade is a short sum of such exponentials.
"""

import math
from dataclasses import dataclass, fields
from functools import cache
from typing import ClassVar

import numpy as np

from nrw.problem import FIRST_GAP, OFFSET, THICKNESS, Problem, Surroundings
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.settings import RecordEnd
from nrw.values.twoport import phase_step
from nrw.waves.scattering import S11, Scattering

_FADE = 12e-12  # Seconds: two periods of the lowest frequencies, which a quicker fade would distort.
_FADE_SHARES = (0.3, 0.6)  # Of the record. The shorter the fade, the more exponentials it takes.
_WEAKEST_MODE = 1e-4  # Leaves the sum within a thousandth of the fade.
_DENSEST = 12.0  # The highest index that is believed. A film's own delay is lost in that of its substrate.
_THIN = 30e-15  # Seconds. A layer that is crossed as quickly has no echoes apart from the pulse.


def fade(time: RealArray, end: float) -> RealArray:
    """The weight of what arrives at `time` after the first pulse: 1 at first, and 0 from `end` on."""
    return _falling(time / end, _fade_share(end))


def fade_start(end: float) -> float:
    return end * (1 - _fade_share(end))


def envelope(frequency: RealArray, response: ComplexArray) -> tuple[RealArray, RealArray]:
    """Times on both sides of zero, and the height of the response there. The frequencies are even."""
    size, window = 16 * frequency.size, np.hanning(frequency.size + 2)[1:-1]
    heights = np.abs(np.fft.fftshift(np.fft.ifft(response * window, size))) * size / window.sum()
    return np.fft.fftshift(np.fft.fftfreq(size, frequency[1] - frequency[0])), heights


def arrival(frequency: RealArray, response: ComplexArray, share: float = 1.0) -> float:
    """When the first pulse comes that has this `share` of the strongest one's height."""
    if frequency.size < 2:
        return 0.0
    time, heights = envelope(frequency, response)
    peaks = (heights >= np.roll(heights, 1)) & (heights >= np.roll(heights, -1))
    first = int(np.argmax(peaks & (heights >= share * heights.max())))
    before, top, after = heights.take(range(first - 1, first + 2), mode="wrap")
    to_vertex = (after - before) / (2 * (2 * top - before - after) + 1e-300)
    return float(time[first] + to_vertex * (time[1] - time[0]))


@dataclass(frozen=True, eq=False)
class RecordedProblem(Problem):
    record: RecordEnd
    delays: tuple[float, ...]
    """For each layer from port 1, the time to cross it once, at the stated thickness."""

    has_all_echoes: ClassVar[bool] = False

    def passed_by_neighbours(self, around: Surroundings) -> ComplexArray:
        geometry = around.geometry
        passed = self.wave.air(
            geometry[OFFSET] + geometry[FIRST_GAP:].sum(axis=0) + self.air_behind(geometry)
        )
        for gamma, passage in map(_surface_and_passage, (*self.front, *self.back)):
            passed = passed * (1 - gamma**2) * passage
        return passed

    def response(self, around: Surroundings, layer: Scattering) -> ComplexArray:
        geometry, air = around.geometry, self.wave.air
        sheets, gaps = [*self.front, layer, *self.back], [air(gap) for gap in geometry[FIRST_GAP:]]
        delays: list[float | RealArray] = list(self.delays)
        if self.delays[len(self.front)]:
            # The traces fix the layer's delay over that of air, whatever its thickness.
            delays[len(self.front)] += (geometry[THICKNESS] - self.thickness) / SPEED_OF_LIGHT
        axes = (1,) * max(np.ndim(each) for each in (*gaps, *(sheet.s21 for sheet in sheets)))
        before, out = air(geometry[OFFSET]), []
        for parameter in self.used:
            end = self.record.reflection if parameter == S11 else self.record.transmission
            rates, weights = _exponentials(_fade_share(end))
            rates = rates.reshape(-1, *axes) / end
            reflected, passed = _damped_stack(sheets, gaps, delays, rates)
            each = np.broadcast_arrays(reflected if parameter == S11 else passed, rates)[0]
            outside = before if parameter == S11 else air(self.air_behind(geometry))
            out.append(np.tensordot(weights, each, 1) * before * outside)
        return np.stack(np.broadcast_arrays(*out))


def within_record(problem: Problem, record: RecordEnd) -> Problem:
    """The neighbours must be single sheets of known material, and the data must have had the `fade`."""
    frequency, count = problem.wave.frequency, len(problem.front)
    per_radian = (frequency.size - 1) / (2 * np.pi * max(float(np.ptp(frequency)), 1.0))
    passages = [_surface_and_passage(each)[1] for each in (*problem.front, *problem.back)]
    delays = [phase_step(each) * per_radian for each in passages]
    own = arrival(frequency, problem.measured.s21) - sum(delays)
    delays.insert(count, min(own, _DENSEST * problem.thickness / SPEED_OF_LIGHT))
    shared = {each.name: getattr(problem, each.name) for each in fields(Problem)}
    return RecordedProblem(**shared, record=record, delays=tuple(each * (each > _THIN) for each in delays))


def _fade_share(end: float) -> float:
    return round(float(np.clip(_FADE / end, *_FADE_SHARES)), 1)


def _falling(time: RealArray, share: float) -> RealArray:
    """An error function, which no other edge beats for few exponentials. It ends at time 1."""
    return np.vectorize(math.erfc, otypes=[float])(4.8 * ((time - 1) / share + 0.5)) / 2


@cache
def _exponentials(share: float) -> tuple[ComplexArray, ComplexArray]:
    """Rates s and weights c with Σ c·exp(−s·t) = the fade, by the matrix pencil (Hua and Sarkar 1990)."""
    time, step = np.linspace(0, 3, 301, retstep=True)
    wanted = _falling(time, share)
    _, strengths, modes = np.linalg.svd(np.lib.stride_tricks.sliding_window_view(wanted, 151))
    modes = modes[strengths > _WEAKEST_MODE * strengths[0]].T
    rates = -np.log(np.linalg.eigvals(np.linalg.lstsq(modes[:-1], modes[1:])[0]).astype(complex)) / step
    weights = np.linalg.lstsq(np.exp(-np.outer(time, rates)), wanted)[0]
    return rates, weights / weights.sum()


def _surface_and_passage(sheet: Scattering) -> tuple[ComplexArray, ComplexArray]:
    """Γ and T of a single sheet, from its S-parameters."""
    reflection, transmission = (sheet.s11 + sheet.s22) / 2, (sheet.s21 + sheet.s12) / 2
    middle = 1 + reflection**2 - transmission**2
    root = np.sqrt(middle**2 - 4 * reflection**2)
    larger = np.where(np.abs(middle + root) > np.abs(middle - root), middle + root, middle - root)
    gamma = 2 * reflection / (larger + 1e-300)
    return gamma, transmission / (1 - reflection * gamma)


def _damped_stack(
    sheets: list[Scattering], gaps: list[ComplexArray], delays: list[float | RealArray], rates: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """S11 and S21 with each echo damped by exp(−rate·t), where t runs from the first pulse on its side."""
    reflected, passed = np.zeros(1), np.ones(1)
    for sheet, gap, delay in reversed(list(zip(sheets, [*gaps, np.ones(1)], delays, strict=True))):
        late = np.exp(-2 * rates * delay)
        own, through = sheet.s11, sheet.s21
        if np.any(delay):
            gamma, passage = _surface_and_passage(sheet)
            round_trip = passage**2 * late
            bounces = 1 / (1 - gamma**2 * round_trip)
            own, through = gamma * (1 - round_trip) * bounces, (1 - gamma**2) * passage * bounces
        behind = reflected * gap**2
        onward = through / (1 - own * behind)
        reflected, passed = own + through * late * behind * onward, passed * gap * onward
    return reflected, passed
