"""A trace over its reference: one S-parameter, with its noise and the band in which it is usable."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nrw.pulses.trace import Trace
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.waves.short_record import arrival, envelope, fade, fade_start

SIGNAL_TO_NOISE = 10.0
"""The least, in amplitude, of both spectra within the usable band."""

# A narrow line may dip deeper without ending the band, as long as no turn of phase can slip in it.
_WIDEST_LINE = 60e9
_SIGNAL_TO_NOISE_IN_A_LINE = 3.0
_VAPOUR = 1.3e12  # The lines below this stand alone, with clear air between them.
_WIDEST_HOLE = 200e9  # Where water vapour has taken the reference too. That says nothing of the sample.
# Long waves overfill the optics, and a sample that moves the focus changes how much of them is caught. On
# measured plates that error is about the square of this over the frequency: a tenth at 0.2 THz.
_DIFFRACTION = 60e9
_MOVES_THE_FOCUS = 1e-12  # Seconds of delay. A thinner sample does so in proportion.
# Of the lowest frequency, that the record must hold after the pulse. A pulse lacks the same tail as its
# reference, so their ratio needs little.
_PERIODS = 0.5
_ONE_PULSE = 2e-12  # Seconds on either side of its peak.
_PRE_PULSE = 0.005  # Of the main pulse.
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
    lead: float
    """How long before it they begin."""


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
    clean = plain if held is None else _less_echoes(plain, frequency, held)
    # What the sample's record shows earlier than that, the reference's has missed, so it does not divide out.
    return _response(sample, clean, frequency, 1.0, max(reference.peak - reference.start, 2 * _ONE_PULSE))


def reflection(sample: Trace, mirror: Trace, frequency: RealArray) -> Response:
    return _response(sample, _as_recorded(mirror, frequency, -1.0), frequency, _FIRST_REFLECTION, math.inf)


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


def _response(
    sample: Trace, reference: _Reference, frequency: RealArray, share: float, lead: float
) -> Response:
    """`lead` is how long before the main pulse the ratio is kept."""
    spectrum, held = sample.spectrum(frequency), reference.held
    power = np.abs(reference.spectrum) ** 2 + 1e-300
    ratio = spectrum * reference.spectrum.conj() / power
    clearance = np.minimum(np.abs(spectrum) / sample.noise, np.sqrt(power) / reference.noise)
    hole = np.sqrt(power) < SIGNAL_TO_NOISE * reference.noise
    usable = _clearest_run(frequency, clearance * (frequency > _DIFFRACTION), hole)
    if not usable.any():
        raise InputError(
            phrase(
                "At no frequency do both {sample} and {reference} stand clear of their noise. Check that "
                "each holds a pulse; average for longer, or measure a thinner sample.",
                sample=sample.name,
                reference=reference.trace.name,
            )
        )
    lag = arrival(frequency[usable], (ratio * ~hole)[usable], share)
    end = min(sample.end - sample.edge - lag, reference.end) - reference.trace.peak
    if end < _ONE_PULSE:
        raise InputError(
            phrase(
                "The record of {sample} or of {reference} ends too soon after its pulse. Record both for "
                "longer.",
                sample=sample.name,
                reference=reference.trace.name,
            )
        )
    # The ratio is faded in time, not the traces: its pulses are short, and free of the reference's own
    # echoes and ringing. It is kept only where the reference stands clear of the noise (Wiener's filter).
    kept = power / (power + (SIGNAL_TO_NOISE * reference.noise) ** 2)
    delay = lag + arrival(frequency[usable], held[usable])
    first = _faded(frequency, ratio * held, kept, delay, _ONE_PULSE)
    early = lead = min(lead, end)
    time, heights = envelope(frequency[usable], (ratio * kept)[usable])
    if heights[time < lag - _ONE_PULSE - fade_start(lead)].max(initial=0.0) < _PRE_PULSE * heights.max():
        early = end  # With nothing to cut off, the longer window is kinder to the longest waves.
    # The first pulse alone carries the phase across a hole, where the noise marks the points as unsure.
    lost = np.sqrt(power) < _SIGNAL_TO_NOISE_IN_A_LINE * reference.noise
    values = np.where(lost, first, _faded(frequency, ratio * held, kept, delay, end, early))
    noise = np.abs(held) * np.hypot(sample.noise, reference.noise * np.abs(ratio)) / np.sqrt(power)
    focus = min(abs(lag) / _MOVES_THE_FOCUS, 1) * (_DIFFRACTION / np.maximum(frequency, _DIFFRACTION)) ** 2
    usable &= frequency >= _PERIODS / end
    return Response(values, first, np.hypot(noise, focus * np.abs(values)), usable, ratio, lag, end, lead)


def _faded(
    frequency: RealArray,
    values: ComplexArray,
    kept: RealArray,
    delay: float,
    end: float,
    lead: float = math.inf,
) -> ComplexArray:
    """With all faded out that is `end` later than `delay`, or `lead` earlier. A pulse there is unchanged."""
    size, shift = 2 * frequency.size - 1, np.exp(-2j * np.pi * frequency * delay)
    time = np.fft.fftfreq(size, frequency[1])
    window = np.where(time < 0, fade(-time, min(lead, end)), fade(time, end))
    pulses, unit = (np.fft.rfft(np.fft.irfft(each, size) * window) for each in (values * kept / shift, kept))
    return pulses / np.where(np.abs(unit) < 1e-3, 1e-3, unit) * shift


def _clearest_run(frequency: RealArray, clearance: RealArray, hole: Mask) -> Mask:
    """`clearance` is the lesser of the two ratios of signal to noise. In a `hole` the reference is lost."""
    points = np.flatnonzero(clearance > SIGNAL_TO_NOISE)
    lost = np.diff(np.cumsum(clearance < _SIGNAL_TO_NOISE_IN_A_LINE)[points]) > 0
    widths = np.diff(frequency[points])
    in_the_air = np.diff(np.cumsum(hole)[points]) > np.diff(points) / 2
    breaks = np.where(
        in_the_air & (frequency[points[1:]] < _VAPOUR), widths > _WIDEST_HOLE, lost | (widths > _WIDEST_LINE)
    )
    best = max(np.split(points, np.flatnonzero(breaks) + 1), key=lambda run: clearance[run].sum())
    return (frequency >= frequency[best].min(initial=np.inf)) & (frequency <= frequency[best].max(initial=0))
