"""A trace over its reference: one S-parameter, with its noise and the band in which it is usable."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nrw.pulses.trace import Trace
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.waves.short_record import arrival, fade

SIGNAL_TO_NOISE = 10.0
"""The least, in amplitude, of both spectra within the usable band."""

# A narrow line may dip deeper without ending the band, as long as no turn of phase can slip in it.
_WIDEST_LINE = 60e9
_SIGNAL_TO_NOISE_IN_A_LINE = 3.0
# Long waves overfill the optics, and a sample that moves the focus changes how much of them is caught. On
# measured plates that error is about the square of this over the frequency: a tenth at 0.2 THz.
_DIFFRACTION = 60e9
_MOVES_THE_FOCUS = 1e-12  # Seconds of delay. A thinner sample does so in proportion.
_PERIODS = 3  # Of the lowest frequency, that the record must hold after the pulse.
_ONE_PULSE = 2e-12  # Seconds on either side of its peak.
_FIRST_REFLECTION = 0.2  # Of the strongest one. The front face may well reflect less than a face behind it.


@dataclass(frozen=True, eq=False)
class Response:
    values: ComplexArray
    first: ComplexArray
    """The first pulse alone."""
    noise: RealArray
    usable: Mask
    """One run of points."""
    ratio: ComplexArray
    """Of the two spectra, before the record's fade."""
    lag: float
    """Of the first pulse, after that of the reference."""
    end: float
    """How long after that pulse the values have faded out."""


class _Reference(NamedTuple):
    trace: Trace
    spectrum: ComplexArray
    noise: float
    held: ComplexArray
    """The S-parameter of what stood in the beam for it."""
    end: float
    """Until when it is unspoilt by the end of its record."""


def transmission(
    sample: Trace, reference: Trace, frequency: RealArray, held: ComplexArray | None
) -> Response:
    """`held` is S21 of what stood in the beam for the reference. `frequency` runs evenly from zero."""
    plain = _as_recorded(reference, frequency, 1.0)
    return _response(sample, plain if held is None else _less_echoes(plain, frequency, held), frequency, 1.0)


def reflection(sample: Trace, mirror: Trace, frequency: RealArray) -> Response:
    return _response(sample, _as_recorded(mirror, frequency, -1.0), frequency, _FIRST_REFLECTION)


def _as_recorded(trace: Trace, frequency: RealArray, held: float) -> _Reference:
    everywhere = np.full(frequency.size, held, dtype=complex)
    return _Reference(trace, trace.spectrum(frequency), trace.noise, everywhere, trace.end - trace.edge)


def _less_echoes(reference: _Reference, frequency: RealArray, held: ComplexArray) -> _Reference:
    """A train of echoes that is cut short has zeros in its spectrum, and nothing can be divided by it."""
    trace, strong = reference.trace, frequency < 3 * reference.trace.centre_frequency
    delay = arrival(frequency[strong], held[strong])
    first = _faded(frequency, held, np.ones(frequency.size), delay, _ONE_PULSE)
    undo = first / np.where(held == 0, 1, held)
    # The echoes that the record lacks now stand behind its end with the wrong sign, and are cut off.
    size, shift = 2 * frequency.size - 1, np.exp(-2j * np.pi * frequency * trace.peak)
    left = reference.end - trace.peak - np.fft.fftfreq(size, frequency[1])
    pulse = np.fft.irfft(reference.spectrum * undo / shift, size)
    spectrum = np.fft.rfft(pulse * np.sin(np.pi / 2 * np.clip(left / trace.edge, 0, 1)) ** 2) * shift
    noise = reference.noise * float(np.sqrt(np.mean(np.abs(undo[strong]) ** 2)))
    return _Reference(trace, spectrum, noise, first, reference.end - trace.edge)


def _response(sample: Trace, reference: _Reference, frequency: RealArray, share: float) -> Response:
    spectrum, held = sample.spectrum(frequency), reference.held
    power = np.abs(reference.spectrum) ** 2 + 1e-300
    ratio = spectrum * reference.spectrum.conj() / power
    clearance = np.minimum(np.abs(spectrum) / sample.noise, np.sqrt(power) / reference.noise)
    usable = _clearest_run(frequency, clearance * (frequency > _DIFFRACTION))
    if not usable.any():
        raise InputError(
            f"At no frequency do both {sample.name} and {reference.trace.name} stand clear of their noise. "
            "Check that each holds a pulse; average for longer, or measure a thinner sample."
        )
    lag = arrival(frequency[usable], ratio[usable], share)
    end = min(sample.end - sample.edge - lag, reference.end) - reference.trace.peak
    if end < _ONE_PULSE:
        raise InputError(
            f"The record of {sample.name} or of {reference.trace.name} ends too soon after its pulse. Record "
            "both for longer."
        )
    # The ratio is faded in time, not the traces: its pulses are short, and free of the reference's own
    # echoes and ringing. It is kept only where the reference stands clear of the noise (Wiener's filter).
    kept = power / (power + (SIGNAL_TO_NOISE * reference.noise) ** 2)
    delay = lag + arrival(frequency[usable], held[usable])
    values, first = (_faded(frequency, ratio * held, kept, delay, each) for each in (end, _ONE_PULSE))
    noise = np.abs(held) * np.hypot(sample.noise, reference.noise * np.abs(ratio)) / np.sqrt(power)
    focus = min(abs(lag) / _MOVES_THE_FOCUS, 1) * (_DIFFRACTION / np.maximum(frequency, _DIFFRACTION)) ** 2
    usable &= frequency >= _PERIODS / end
    return Response(values, first, np.hypot(noise, focus * np.abs(values)), usable, ratio, lag, end)


def _faded(
    frequency: RealArray, values: ComplexArray, kept: RealArray, delay: float, end: float
) -> ComplexArray:
    """With all that lies further than `end` from `delay` faded out. A single pulse there is not changed."""
    size, shift = 2 * frequency.size - 1, np.exp(-2j * np.pi * frequency * delay)
    window = fade(np.abs(np.fft.fftfreq(size, frequency[1])), end)
    pulses, unit = (np.fft.rfft(np.fft.irfft(each, size) * window) for each in (values * kept / shift, kept))
    return pulses / np.maximum(unit.real, 1e-3) * shift


def _clearest_run(frequency: RealArray, clearance: RealArray) -> Mask:
    """`clearance` is the lesser of the two ratios of signal to noise."""
    points = np.flatnonzero(clearance > SIGNAL_TO_NOISE)
    lost = np.cumsum(clearance < _SIGNAL_TO_NOISE_IN_A_LINE)[points]
    breaks = (np.diff(frequency[points]) > _WIDEST_LINE) | (np.diff(lost) > 0)
    best = max(np.split(points, np.flatnonzero(breaks) + 1), key=lambda run: clearance[run].sum())
    return (frequency >= frequency[best].min(initial=np.inf)) & (frequency <= frequency[best].max(initial=0))
