"""The errors of measured S-parameters: noise, from repeated sweeps or from one trace, and tracking."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.errors import InputError
from nrw.values.history import KnownError
from nrw.values.phrases import phrase
from nrw.values.twoport import Measured, TwoPort, as_two_port, same_grid
from nrw.waves.scattering import S12, traces_of

DRIFT = phrase("drift between repeats")

_DRIFT_STRETCHES, _SHORTEST_STRETCH = 8, 9
_FEWEST_POINTS = 32  # With fewer, the signal itself fills the time axis.
_POINTS_IN_A_BLOCK = 128
_MOST_BLOCKS = 8
_DIFFERENCES = 8
_NOISE_IN_DIFFERENCES = math.sqrt(math.log(2) * math.comb(2 * _DIFFERENCES, _DIFFERENCES))


def noise_of(capture: TwoPort, stated: float | None = None) -> RealArray:
    """Rms noise of S11, S21, S12 and S22 at each point, as [4, n]."""
    if stated is not None:
        return np.full((4, capture.frequency.size), stated)
    # Repeats miss the noise frozen into the calibration; a trace misses noise that has been smoothed.
    return np.maximum(_trace_noise(capture), 0.0 if capture.noise is None else capture.noise)


def _trace_noise(capture: TwoPort) -> RealArray:
    """The floor of the time response. The signal and its echoes are a few peaks, which a median ignores."""
    size = capture.frequency.size
    if size < _FEWEST_POINTS:
        return np.zeros((4, size))
    blocks = min(max(size // _POINTS_IN_A_BLOCK, 1), _MOST_BLOCKS)
    length = size // blocks
    traces = traces_of(capture.s)[:, : blocks * length].reshape(4, blocks, length)
    window = np.blackman(length)
    floor = np.median(np.abs(np.fft.fft(traces * window)), axis=-1) / np.sqrt(np.log(2) * (window @ window))
    # A thick sample or a logarithmic sweep fills the time axis, but is still smooth from point to point.
    # Both estimates can only be too high; the margin keeps chance from always picking the lower.
    rough = np.median(np.abs(np.diff(traces, _DIFFERENCES)), axis=-1) / _NOISE_IN_DIFFERENCES
    floor = np.minimum(floor, 1.3 * rough)
    centres = (np.arange(blocks) + 0.5) * length
    return np.stack([np.interp(np.arange(size), centres, each) for each in floor])


def independent_cells(points: int) -> int:
    """Echoes ripple over many points, so a band holds only about this many independent samples of them."""
    return min(points, 50)


def without_dead_reverse(capture: TwoPort) -> TwoPort:
    """A set-up that drives port 1 alone gives noise for S12 and S22, which must not count as measured."""
    forward, reverse = np.median(np.abs(capture.s[:: max(len(capture.s) // 100, 1), [1, 0], [0, 1]]), axis=0)
    if not 0 < reverse < forward / 10 or reverse > 3 * np.median(noise_of(capture)[S12]):
        return capture
    return capture.with_s(capture.s * np.array([[1, 0], [1, 0]]))


def average(repeats: Sequence[Measured]) -> TwoPort:
    """The mean of repeated sweeps. Each parameter is from the sweeps that measured it.

    Their scatter reaches the result: as noise where it is new at each point, and as drift where it is not.
    """
    sweeps = [as_two_port(each) for each in repeats]
    if not sweeps:
        raise InputError(phrase("There is no sweep to average. Give at least one."))
    first = sweeps[0]
    if not all(same_grid(first.frequency, sweep.frequency) for sweep in sweeps):
        raise InputError(
            phrase("These sweeps are on different frequencies. Repeat them with one set of settings.")
        )
    if len(sweeps) == 1:
        return first
    sweeps = [without_dead_reverse(each) for each in sweeps]
    counts = np.sum([each.measured for each in sweeps], axis=0)
    mean = np.sum([each.s for each in sweeps], axis=0) / np.maximum(counts, 1)
    if counts.max() < 2:
        return first.with_s(mean)
    centre, number = traces_of(mean), traces_of(counts[None])
    apart = [traces_of(each.s - mean * each.measured) for each in sweeps]
    drifts, width = _slow_shares(apart, centre)
    squares = sum(
        np.sum(np.abs(each - drift * centre) ** 2) for each, drift in zip(apart, drifts, strict=True)
    )
    variance = squares / (first.frequency.size * np.maximum(counts - 1, 0).sum() * (1 - 1 / width))
    # The squares of these add up to the variance of the mean, with every correlation that the repeats show.
    errors = [KnownError(DRIFT, each / np.sqrt(np.maximum(number * (number - 1), 1))) for each in drifts]
    return replace(
        first,
        s=mean,
        # One figure stands for all four parameters, so it is that of the one with the fewest repeats.
        noise=float(np.sqrt(variance / counts[counts > 0].min())),
        history=replace(first.history, errors=(*first.history.errors, *errors)),
    )


def _slow_shares(apart: list[ComplexArray], centre: ComplexArray) -> tuple[list[ComplexArray], float]:
    """Each sweep's slow change in level and phase against the mean, and the points that it spans."""
    size = centre.shape[1]
    window = np.ones(min(max(size // _DRIFT_STRETCHES, _SHORTEST_STRETCH), size))
    if window.size < 2:
        return [np.zeros_like(each) for each in apart], math.inf

    def nearby(rows: ComplexArray) -> ComplexArray:
        return np.array([np.convolve(row, window, "same") for row in rows])

    power = nearby(centre * centre.conj()).real + 1e-300
    return [nearby(each * centre.conj()) / power for each in apart], window.size


def settled(earlier: TwoPort, later: TwoPort, noise: RealArray | None = None) -> bool:
    """Whether two sweeps differ by no more than their noise, which is estimated unless it is given."""
    if not same_grid(earlier.frequency, later.frequency):
        return False
    noise = noise_of(later) if noise is None else noise
    change = np.mean(np.abs(later.s - earlier.s) ** 2)
    # Noise alone gives twice its variance. A thousandth of the signal is too little to wait for.
    return bool(change <= 4 * np.mean(noise**2) + 1e-6 * np.mean(np.abs(later.s) ** 2))
