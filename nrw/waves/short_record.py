"""The stack as a time record shows it: only the echoes that arrive before the record ends.

A swept analyser sees every echo. A pulsed spectrometer stops, and a model with all the echoes would then put
a false ripple into the curves. So the data fade out towards the record's end, and the model weights each
echo by the same fade at its time of arrival.

No echo is followed singly. Were the fade exp(−s·t), damping each layer's passage by exp(−s·delay) would
weight every echo rightly, in closed form. The true fade is a short sum of such exponentials.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.settings import RecordEnd, Settings
from nrw.values.twoport import phase_step
from nrw.waves.scattering import Scattering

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
class ShortRecord:
    end: RecordEnd
    delays: tuple[Any, ...]
    """For each layer from port 1, the time to cross it once."""
    gaps: tuple[Any, ...]
    """The same for the air behind each but the last."""
    damping: Any = 0.0
    """Of the echoes, for each second by which they are late."""

    @classmethod
    def of(
        cls, settings: Settings, frequency: RealArray, passed: ComplexArray, neighbours: list[Scattering]
    ) -> "ShortRecord | None":
        """The neighbours must be single sheets, and the stack's S21, `passed`, must have had the `fade`."""
        if settings.record is None:
            return None
        per_radian = (frequency.size - 1) / (2 * np.pi * max(float(np.ptp(frequency)), 1.0))
        layers, tested, unknown = [*settings.neighbours], len(settings.front), settings.unknown_thickness
        delays = [
            0.0 if layer.same else phase_step(_surface_and_passage(each)[1]) * per_radian
            for layer, each in zip(layers, neighbours, strict=True)
        ]
        slowness = min((arrival(frequency, passed) - sum(delays)) / unknown, _DENSEST / SPEED_OF_LIGHT)
        delays = [slowness * e.thickness if e.same else own for e, own in zip(layers, delays, strict=True)]
        delays.insert(tested, slowness * settings.thickness)
        return cls(settings.record, tuple(each * (each > _THIN) for each in delays), (0.0,) * len(layers))

    @property
    def holds_an_echo(self) -> bool:
        return any(0 < 2 * each < fade_start(self.end.transmission) for each in self.delays)

    def longer(self, layers: list[Any], gaps: list[Any], lost: Any) -> "ShortRecord":
        """With so many metres more in each layer and in the air between, and so much `lost` in each metre."""
        moved = (e and e + by / SPEED_OF_LIGHT for e, by in zip(self.delays, layers, strict=True))
        across = tuple(each / SPEED_OF_LIGHT for each in gaps)
        return ShortRecord(self.end, tuple(moved), across, lost * SPEED_OF_LIGHT)

    def response(self, sheets: list[Scattering], airs: list[ComplexArray], reflection: bool) -> ComplexArray:
        """S11 or S21 of the sheets, with `airs` before each of them and behind the last."""
        end = self.end.reflection if reflection else self.end.transmission
        rates, weights = _exponentials(_fade_share(end))
        parts = (self.damping, *airs, *(part for sheet in sheets for part in sheet))
        rates = rates.reshape(-1, *(1,) * max(map(np.ndim, parts))) / end + self.damping
        each = np.broadcast_arrays(_damped_stack(sheets, airs[1:-1], self, rates, reflection), rates)[0]
        return np.tensordot(weights, each, 1) * airs[0] * airs[0 if reflection else -1]


def first_pass(sheet: Scattering) -> ComplexArray:
    """What crosses a single sheet with no echo."""
    gamma, passage = _surface_and_passage(sheet)
    return (1 - gamma**2) * passage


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
    sheets: list[Scattering],
    gaps: list[ComplexArray],
    record: ShortRecord,
    rates: ComplexArray,
    reflection: bool,
) -> ComplexArray:
    """S11 or S21 with each echo damped by exp(−rate·t), where t runs from the first pulse on its side."""
    reflected, passed, _ = _damped_sheet(sheets[-1], record.delays[-1], rates)
    for place in reversed(range(len(sheets) - 1)):
        own, through, late = _damped_sheet(sheets[place], record.delays[place], rates)
        behind = reflected * (gaps[place] ** 2 * np.exp(-2 * rates * record.gaps[place]))
        onward = through / (1 - own * behind)
        if place or reflection:
            reflected = own + through * late * behind * onward
        if not reflection:
            passed = passed * gaps[place] * onward
    return reflected if reflection else passed


def _damped_sheet(sheet: Scattering, delay: Any, rates: ComplexArray) -> tuple[ComplexArray, ...]:
    """What it reflects, what it passes, and the damping of one round trip in it."""
    late = np.exp(-2 * rates * delay)
    if not np.any(delay):
        return sheet.s11, sheet.s21, late
    gamma, passage = _surface_and_passage(sheet)
    round_trip = passage**2 * late
    bounces = 1 / (1 - gamma**2 * round_trip)
    return gamma * (1 - round_trip) * bounces, (1 - gamma**2) * passage * bounces, late
