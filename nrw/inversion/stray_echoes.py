"""Stray echoes in what a fit leaves over.

A band holds no whole number of an echo's cycles, so part of it looks like a smooth change and moves the
fitted lengths. In K band that doubles their error. Each echo is a plain sinusoid, and can be taken out.
"""

import numpy as np

from nrw.values.arrays import ComplexArray

_FEWEST_CYCLES = 4  # A slower ripple cannot be told from the sample's own response.
# A peak of this many times the mean power comes from noise alone in under 1 % of sweeps.
_PROMINENCE = 12.0
_OVERSAMPLING = 16


def late_echoes(traces: ComplexArray, most: int = 6) -> ComplexArray:
    """The sum of the `most` clearest sinusoids in each of `traces`, [k, n], on evenly spaced frequencies."""
    size = traces.shape[1]
    length = 2 ** int(np.ceil(np.log2(_OVERSAMPLING * size)))
    cycles = np.fft.fftfreq(length) * size
    left, late = traces.copy(), np.abs(cycles) >= _FEWEST_CYCLES
    for trace in left:
        for _ in range(most):
            spectrum = np.fft.fft(trace, length)
            peak = np.argmax(np.abs(spectrum) * late)
            amplitude = spectrum[peak] * late[peak] / size
            if not abs(amplitude) ** 2 > _PROMINENCE * np.mean(np.abs(trace) ** 2) / size:
                break
            trace -= amplitude * np.exp(2j * np.pi * cycles[peak] * np.arange(size) / size)
    return traces - left
