"""Time gating that neither droops at the band edges nor shifts the level.

A gate is a convolution over frequency, so at the edges it needs data from beyond the band. Linear
prediction supplies them: a sum of echoes continues as the same sum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.phrases import phrase
from nrw.values.settings import Gate, Settings
from nrw.values.twoport import TwoPort, evenly_spaced
from nrw.waves.scattering import Scattering, traces_of

FEWEST_POINTS = 41

# Times in units of the band's resolution, 1/bandwidth.
_MARGIN = 4.0  # Flat room around the sample's pulses, which a finite band widens.
_SHORTEST_EDGE = 6.0
# The sample's own echoes are kept until they have fallen to this.
_NEGLIGIBLE = 1e-4
_BACK_BY_THEN = 0.6
_KEPT_ON_METAL = 0.35  # By each round trip, which is the Γ of ε′ = 4.3. Longer ringing is seen and followed.
_HIGHEST_INDEX = 12.0
_ANY_STACK = 30e-3  # Metres of path that a wrong plane or a sheet that is not listed may add.

_PREDICTOR_ORDER = 24
_PREDICTOR_REACH = 0.3  # The part of the band that one prediction looks back over.
_PREDICTOR_EQUATIONS = 300


def can_gate(frequency: RealArray) -> bool:
    return frequency.size >= FEWEST_POINTS and evenly_spaced(frequency)


def require_gateable(capture: TwoPort) -> None:
    if not can_gate(capture.frequency):
        raise InputError(
            phrase(
                "A time gate needs at least {fewest_points} evenly spaced frequencies, which {name} does "
                "not have. Measure with a linear sweep, or leave the gate out.",
                fewest_points=FEWEST_POINTS,
                name=capture.name or phrase("this sweep"),
            )
        )


def time_response(capture: TwoPort) -> tuple[RealArray, RealArray]:
    """Time in seconds, and the size of each parameter's pulses against it, as [m, 2, 2]."""
    require_gateable(capture)
    size = capture.frequency.size
    window = np.kaiser(size, 9.0)
    length = 2 ** int(np.ceil(np.log2(4 * size)))
    pulses = np.fft.ifft(capture.s * window[:, None, None], length, axis=0) * (length / window.sum())
    time = np.fft.fftfreq(length, _spacing(capture.frequency))
    return np.fft.fftshift(time), np.fft.fftshift(np.abs(pulses), axes=0)


def longest_path(thickness: float, settings: Settings) -> float:
    """As so much air, one way. An estimate of ε′ may be well off, and μ may add as much again."""
    return max(_HIGHEST_INDEX, 4 * math.sqrt(settings.eps_estimate or 0)) * thickness + _ANY_STACK


def round_trip(settings: Settings) -> float:
    """The longest time that the wave may take to the back of any of the stacks and out again."""
    thickest = max([settings.thickness, *(each.thickness for each in settings.also)])
    total = thickest + sum(each.thickness for each in settings.neighbours)
    return 2 * longest_path(total, settings) / SPEED_OF_LIGHT


def is_own(capture: TwoPort, time: RealArray, round_trip: float) -> Mask:
    """The times of the first reflections from a stack. An absorber's may be weaker than a later echo."""
    return np.abs(time) <= round_trip + _MARGIN / float(np.ptp(capture.frequency))


def main_pulse(capture: TwoPort, round_trip: float = math.inf) -> float:
    """When the transmitted pulse arrives, or on metal the stack's strongest reflection, in seconds."""
    time, pulses = time_response(capture)
    sizes = pulses[:, 1, 0] if capture.measured[1, 0] else pulses[:, 0, 0] * is_own(capture, time, round_trip)
    return float(time[np.argmax(sizes)])


def automatic_gate(captures: Sequence[TwoPort], round_trip: float = math.inf) -> Gate:
    """The shortest gate that holds every capture's own echoes. The captures must be at their faces."""
    margin = _MARGIN / float(np.ptp(captures[0].frequency))
    end = max(ringing_time(capture, round_trip=round_trip) for capture in captures)
    return Gate(end + 2 * margin, end / 2)


def ringing_time(capture: TwoPort, level: float = _NEGLIGIBLE, *, round_trip: float = math.inf) -> float:
    """When the sample's own echoes have fallen to `level`."""
    time, pulses = time_response(capture)
    resolution = 1 / float(np.ptp(capture.frequency))
    if capture.measured[1, 0]:
        peak = np.argmax(pulses[:, 1, 0])
        transit = abs(float(time[peak]))
        # A slab reflects at most 2Γ/(1 + Γ²), and each round trip keeps Γ² of what the last one left.
        strongest = min(float(np.quantile(np.abs(capture.s[:, 0, 0]), 0.95)), 0.97) or 0.6
        gamma = (1 - np.sqrt(1 - strongest**2)) / strongest
        kept = gamma**2 * min(1.0, float(pulses[peak, 1, 0] / (1 - gamma**2)) ** 2)
    else:
        # On metal most of the power is back after one round trip. A late echo would pull a mean away.
        power = np.cumsum(pulses[:, 0, 0] ** 2 * is_own(capture, time, round_trip))
        transit = abs(float(time[np.searchsorted(power, _BACK_BY_THEN * power[-1])])) / 2
        kept = _KEPT_ON_METAL
    end = transit * (2 + 2 * np.log(level) / np.log(max(kept, 1e-12)))
    # A resonance in the material rings on for longer: follow it while it keeps falling.
    envelope = pulses.max(axis=(1, 2))
    floor = max(level, 3 * float(np.median(envelope)))
    stride = max(2 * transit, resolution)

    def height(start: float) -> float:
        return float(envelope[(time >= start) & (time <= start + stride)].max(initial=0.0))

    while floor < height(end + _MARGIN * resolution) < height(end + _MARGIN * resolution - stride):
        end += stride
    return float(end)


def gate_window(frequency: RealArray, gate: Gate, time: RealArray) -> RealArray:
    """The gate's height at each time, which repeats with the record."""
    record = 1 / _spacing(frequency)
    from_centre = np.abs((time - (gate.centre or 0.0) + record / 2) % record - record / 2)
    return 0.5 + 0.5 * np.cos(np.pi * np.clip((from_centre - gate.span / 2) / _edge(frequency, gate), 0, 1))


def kept_fraction(frequency: RealArray, gate: Gate) -> float:
    """The part of the record, and so of the noise power, that the gate passes. At 1 it removes nothing."""
    return min((gate.span + 0.75 * _edge(frequency, gate)) * _spacing(frequency), 1.0)


@dataclass(frozen=True, eq=False)
class Filter:
    """A gate made ready for one set of frequencies."""

    window: RealArray
    fade: RealArray
    """Takes what is predicted beyond each end of the band down to nothing."""

    @classmethod
    def of(cls, gate: Gate, frequency: RealArray) -> "Filter":
        length = _fast_length(2 * frequency.size)
        # The fade has no slope and no curvature at its ends: a kink would spread each pulse out of the gate.
        along = np.linspace(0, 2 * np.pi, (length - frequency.size) // 2)
        window = gate_window(frequency, gate, np.fft.fftfreq(length, _spacing(frequency)))
        return cls(window, 1 - (along - np.sin(along)) / (2 * np.pi))

    def apply(self, traces: ComplexArray) -> ComplexArray:
        measured, size, reach = traces.any(axis=1), traces.shape[1], self.fade.size
        below, above = continue_beyond(traces[measured], reach)
        padded = np.zeros((len(traces), self.window.size), dtype=complex)
        # The transform is circular, so what lies below the band goes at the far end.
        padded[:, :size] = traces
        padded[measured, size : size + reach] = above * self.fade
        padded[measured, -reach:] = (below * self.fade)[:, ::-1]
        np.fft.ifft(padded, out=padded)
        padded *= self.window
        return np.fft.fft(padded, out=padded)[:, :size]


def apply_gate(capture: TwoPort, gate: Gate) -> TwoPort:
    require_gateable(capture)
    return capture.with_s(
        Scattering(*Filter.of(gate, capture.frequency).apply(traces_of(capture.s))).matrices()
    )


def continue_beyond(traces: ComplexArray, reach: int) -> tuple[ComplexArray, ComplexArray]:
    """`reach` more points of each trace, going down from the band and going up from it."""
    count, size = traces.shape
    order = min(_PREDICTOR_ORDER, size // 4)
    # Taps spread over the band resolve close echoes, however dense the points are.
    stride = max(int(_PREDICTOR_REACH * size / order), 1)
    memory = order * stride
    every = max((size - memory) // _PREDICTOR_EQUATIONS, 1)
    rows = sliding_window_view(traces, memory + 1, axis=1)[:, ::every, ::stride].copy()
    normal = rows.conj().swapaxes(1, 2) @ rows
    # Reversed and conjugated, a sum of echoes obeys the same recursion.
    normal += normal[:, ::-1, ::-1].conj()
    ridge = (1e-11 * normal[:, :1, :1].real + 1e-300) * np.eye(order)
    taps = np.linalg.solve(normal[:, :-1, :-1] + ridge, normal[:, :-1, -1:]).swapaxes(1, 2)

    steps = -(-reach // stride)
    # Both ends side by side, so that one product predicts both.
    known = np.concatenate([traces[:, :memory][:, ::-1].conj(), traces[:, -memory:]], axis=1)
    known = known.reshape(count, 2, order, stride).swapaxes(1, 2).reshape(count, order, 2 * stride)
    ends = (_steps_ahead(taps, steps) @ known).reshape(count, steps, 2, stride).transpose(2, 0, 1, 3)
    beyond = ends.reshape(2, count, steps * stride)[:, :, :reach]
    # Nothing guarantees a stable predictor, so what it makes is held near the size of the data.
    ceiling = 2 * np.abs(traces).max(axis=1, keepdims=True)
    if (np.abs(beyond[:, :, -2 * stride :]) > ceiling).any():
        beyond = beyond * (ceiling / np.maximum(np.abs(beyond), ceiling))
    return beyond[0].conj(), beyond[1]


def _steps_ahead(taps: ComplexArray, steps: int) -> ComplexArray:
    """Each of the next values as a sum of the known ones. What is found so far carries on as far again."""
    count, _, order = taps.shape
    sums = np.empty((count, order + max(steps, 1), order), dtype=complex)
    sums[:, :order], sums[:, order, None], done = np.eye(order), taps, 1
    while (more := min(done, steps - done)) > 0:
        sums[:, order + done : order + done + more] = (
            sums[:, order : order + more] @ sums[:, done : order + done]
        )
        done += more
    return sums[:, order : order + steps]


def _edge(frequency: RealArray, gate: Gate) -> float:
    return max(_SHORTEST_EDGE / float(frequency[-1] - frequency[0]), gate.span / 10)


def _spacing(frequency: RealArray) -> float:
    return float(frequency[-1] - frequency[0]) / (frequency.size - 1)


def _fast_length(least: int) -> int:
    """A transform length with small factors. scipy has this too, but takes longer to load than a run."""
    return min(odd * 2 ** max(int(np.ceil(np.log2(least / odd))), 0) for odd in (1, 3, 5, 9, 15, 25, 27, 45))
