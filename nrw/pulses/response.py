"""A trace over its reference: one S-parameter, with its noise and the band in which it is usable."""

from dataclasses import dataclass

import numpy as np

from nrw.arrays import ComplexArray, Mask, RealArray
from nrw.echoes import arrival, fade
from nrw.errors import InputError
from nrw.pulses.trace import Trace

SIGNAL_TO_NOISE = 10.0
"""The least, in amplitude, of both spectra within the usable band."""

_WIDEST_LINE = 60e9  # Hertz. An absorption line that dips into the noise over less does not end the band.
# Long waves overfill the optics, and a sample that moves the focus changes how much of them is caught. On
# measured plates that error is about the square of this over the frequency: a tenth at 0.2 THz.
_DIFFRACTION = 60e9
_MOVES_THE_FOCUS = 1e-12  # Seconds of delay. A thinner sample does so in proportion.
_PERIODS = 3  # Of the lowest frequency, that the record must hold after the pulse.
_SHORTEST_RECORD = 2e-12
_FIRST_REFLECTION = 0.2  # Of the strongest one. The front face may well reflect less than a face behind it.


@dataclass(frozen=True, eq=False)
class Response:
    values: ComplexArray
    noise: RealArray
    usable: Mask
    """One run of points."""
    ratio: ComplexArray
    """Of the two spectra as they are."""
    lag: float
    """Of the first pulse, after that of the reference."""
    end: float
    """How long after that pulse the values have faded out."""


def transmission(sample: Trace, reference: Trace, frequency: RealArray, held: ComplexArray) -> Response:
    """`held` is S21 of what stood in the beam for the reference. `frequency` runs evenly from zero."""
    return _response(sample, reference, frequency, held, 1.0)


def reflection(sample: Trace, mirror: Trace, frequency: RealArray) -> Response:
    return _response(sample, mirror, frequency, -np.ones(frequency.size), _FIRST_REFLECTION)


def _response(
    sample: Trace, reference: Trace, frequency: RealArray, held: ComplexArray, share: float
) -> Response:
    above, below = sample.spectrum(frequency), reference.spectrum(frequency)
    power = np.abs(below) ** 2 + 1e-300
    # The ratio is faded in time, not the traces: its pulses are short, and free of the reference's own
    # echoes and ringing. It is kept only where the reference stands clear of the noise (Wiener's filter).
    kept = power / (power + (SIGNAL_TO_NOISE * reference.noise) ** 2)
    ratio = above * below.conj() / power
    clear = (np.abs(above) > SIGNAL_TO_NOISE * sample.noise) & (kept > 0.5)
    usable = _strongest_run(frequency, clear & (frequency > _DIFFRACTION), np.abs(above), sample, reference)
    lag = arrival(frequency[usable], ratio[usable], share)
    delay = lag + arrival(frequency[usable], held[usable])
    end = min(sample.end - sample.edge - lag, reference.end - reference.edge) - reference.peak
    if end < _SHORTEST_RECORD:
        raise InputError(
            f"The record of {sample.name} or of {reference.name} ends within {_SHORTEST_RECORD * 1e12:g} ps "
            "of its pulse. Record both for longer."
        )
    size = 2 * frequency.size - 1
    time = np.fft.fftfreq(size, frequency[1])
    shift = np.exp(-2j * np.pi * frequency * delay)
    pulses = np.fft.irfft(ratio * held * kept / shift, size) * fade(np.abs(time), end)
    unit = np.fft.irfft(kept, size) * fade(np.abs(time), end)
    values = np.fft.rfft(pulses) / np.maximum(np.fft.rfft(unit).real, 1e-3) * shift
    noise = np.abs(held) * np.hypot(sample.noise, reference.noise * np.abs(ratio)) / np.sqrt(power)
    focus = min(abs(lag) / _MOVES_THE_FOCUS, 1) * (_DIFFRACTION / np.maximum(frequency, _DIFFRACTION)) ** 2
    noise = np.hypot(noise, focus * np.abs(values))
    return Response(values, noise, usable & (frequency >= _PERIODS / end), ratio, lag, end)


def _strongest_run(
    frequency: RealArray, clear: Mask, strength: RealArray, sample: Trace, reference: Trace
) -> Mask:
    points = np.flatnonzero(clear)
    if not points.size:
        raise InputError(
            f"At no frequency do both {sample.name} and {reference.name} stand clear of their noise. Check "
            "that each holds a pulse; average for longer, or measure a thinner sample."
        )
    runs = np.split(points, np.flatnonzero(np.diff(frequency[points]) > _WIDEST_LINE) + 1)
    best = max(runs, key=lambda run: strength[run].sum())
    return (frequency >= frequency[best[0]]) & (frequency <= frequency[best[-1]])
