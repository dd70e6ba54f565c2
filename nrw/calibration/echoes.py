"""Parting a trace into what returns before a given moment and what returns after it.

A plain gate fails at the band's edges. Here the trace is fitted as a sum of echoes, each held to the strength
that the time response shows at its delay (a Wiener filter). That stays right much nearer to the edges, and
says how far it can be trusted at each point.
"""

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray

_OVERSAMPLING = 1.5  # Echoes for each resolution, 1/bandwidth. With one, the sum would repeat with the band.
# The window hides what only the band's ends reflect, so each strength is spread this many echoes each way.
_SPREAD = 6
_ABOVE_NOISE = 8.0  # In power. Noise alone seldom gets there.
_LEAST_NOISE = 1e-5  # Of the trace's size; it keeps the solution of a noiseless trace stable.
_MOST_ECHOES = 900  # Keeps the solution under a second.


def pulse_time(trace: ComplexArray) -> float:
    """When the strongest pulse returns, as a share of the time record."""
    return float(
        np.argmax(np.abs(np.fft.ifft(trace * np.hanning(trace.size), 4 * trace.size))) / 4 / trace.size
    )


def returned_between(trace: ComplexArray, start: float, stop: float) -> tuple[ComplexArray, RealArray]:
    """That part of the trace, and its standard uncertainty. Times are shares of the record, which repeats."""
    size, count = trace.size, round(_OVERSAMPLING * trace.size)
    window = np.kaiser(size, 6.0)
    power = np.abs(np.fft.ifft(trace * window, count) * count) ** 2 / (window @ window)
    # Echoes may fill most of the record, so the noise is read from its quietest quarter.
    floor = np.quantile(power, 0.25) / -np.log(0.75)
    noise = max(floor, _LEAST_NOISE**2 * np.mean(power)) + 1e-300
    strength = np.max([np.roll(power, shift) for shift in range(-_SPREAD, _SPREAD + 1)], axis=0)
    kept = np.argsort(-strength)[: min(int(np.sum(strength > _ABOVE_NOISE * noise)), _MOST_ECHOES)]
    echoes = np.exp(-2j * np.pi * np.outer(np.arange(size), kept / count))
    # The product of two echoes depends only on how far apart they are.
    overlap = (np.fft.ifft(np.ones(size), count) * count)[kept[:, None] - kept]
    covariance = np.linalg.inv(overlap / noise + np.diag(count / strength[kept]))
    amplitudes = covariance @ (trace @ echoes.conj()) / noise
    early = (kept / count - start) % 1 < stop - start
    wanted = echoes[:, early]
    variance = np.sum((wanted @ covariance[np.ix_(early, early)]) * wanted.conj(), axis=1).real
    return wanted @ amplitudes[early], np.sqrt(np.maximum(variance, 0))
