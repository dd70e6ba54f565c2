"""The mistakes that only a spectrometer's user can make."""

import numpy as np

from nrw.pulses.remarks import picoseconds, terahertz
from nrw.pulses.sweep import PulsedSweep, Pulses
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.phrases import phrase
from nrw.values.result import Finding, Result
from nrw.values.settings import Settings
from nrw.values.wording import length_text

USUAL_CENTRE = (0.2e12, 3e12)
"""Where the spectrum of a photoconductive or electro-optic spectrometer is centred."""

_EARLY = 0.1e-12  # Seconds. Drift, or a metal film, may bring a pulse forward by less.
_LEAST_DELAY = 0.9  # Of what the other layers should give. No tolerance explains less.
_MOST_GAIN = 1.1
_SAME_TRACE = 1e-6
_INVERTED = -0.9  # The cosine of the phase at zero frequency. Dispersion alone seldom turns it so far.
_USEFUL_OFFSET = 0.025  # Of the shortest wavelength: a third of a radian there, out and back.


def check_traces(pulses: Pulses, sweep: PulsedSweep, settings: Settings) -> tuple[Finding, ...]:
    centre, passed = pulses.reference.centre_frequency, sweep.transmission
    if not USUAL_CENTRE[0] <= centre <= USUAL_CENTRE[1]:
        message = phrase(
            "The reference's spectrum is centred on {centre}, which is unusual: the time unit may be "
            "wrong, and every value with it. Check the unit; stage millimetres count twice, out and "
            "back.",
            centre=terahertz(centre),
        )
        return (Finding(("time-unit",), message),)
    ratio = passed.ratio[passed.usable]
    if np.abs(ratio - 1).max() < _SAME_TRACE:
        message = phrase("The sample and the reference are the same trace. Give the one that is missing.")
        return (Finding(("same-object",), message),)
    level = float(np.median(np.abs(ratio)))
    if passed.lag < -_EARLY:
        early = picoseconds(-passed.lag)
        if level > 1:
            message = phrase(
                "The sample's pulse comes {early} before the reference's, and is the stronger: the two seem "
                "to be swapped. Give the sample first.",
                early=early,
            )
            return (Finding(("traces-swapped",), message),)
        message = phrase(
            "The sample's pulse comes {early} before the reference's, as no layer can make it. Check that "
            "time runs forwards, that both traces keep the spectrometer's own time axis, and what was in "
            "the beam for the reference.",
            early=early,
        )
        return (Finding(("early-pulse",), message),)
    if pulses.reference_is == "air" and level > _MOST_GAIN:
        message = phrase(
            "The sample's spectrum is {level:.2g} times the reference's. Check that the two are not "
            "swapped, that both had the same gain, and that the beam was empty for the reference.",
            level=level,
        )
        return (Finding(("traces-swapped",), message),)
    delayed = _check_delay(sweep, settings) if pulses.reference_is == "air" else ()
    return delayed or _check_polarity(sweep) or _check_reflected(sweep)


def _check_delay(sweep: PulsedSweep, settings: Settings) -> tuple[Finding, ...]:
    """The whole stack cannot be quicker than its front and back layers alone."""
    others = 0.0
    for layer in settings.neighbours:
        eps, mu = layer.material(sweep.stack.frequency)
        others += (float(np.median(np.sqrt(eps * mu).real)) - 1) * layer.thickness / SPEED_OF_LIGHT
    if sweep.transmission.lag >= _LEAST_DELAY * others - _EARLY:
        return ()
    message = phrase(
        "The other layers alone would delay the pulse by {expected}, but it comes only {found} late. "
        "Check their thickness and ε; if they were in the beam for the reference too, say that it is "
        "the substrate or the cell.",
        expected=picoseconds(others),
        found=picoseconds(sweep.transmission.lag),
    )
    return (Finding(("early-pulse",), message),)


def _check_polarity(sweep: PulsedSweep) -> tuple[Finding, ...]:
    """Carried back to zero frequency, the phase of any transmission is a whole number of turns."""
    frequency, passed = sweep.stack.frequency, sweep.stack.s[:, 1, 0]
    low = frequency <= 3 * frequency[0]
    phase = np.unwrap(np.angle(passed * np.exp(2j * np.pi * frequency * sweep.transmission.lag)))
    if np.cos(np.polyfit(frequency[low], phase[low], 1)[1]) > _INVERTED:
        return ()
    message = phrase(
        "The sample's pulse seems to be upside down against the reference's. Check that the lock-in's "
        "phase and the emitter's bias were the same for both."
    )
    return (Finding(("inverted-pulse",), message),)


def _check_reflected(sweep: PulsedSweep) -> tuple[Finding, ...]:
    if not sweep.reflection or np.median(np.abs(sweep.stack.s[:, 0, 0])) <= _MOST_GAIN:
        return ()
    message = phrase(
        "The sample reflects more than the mirror. Check that the two traces are not swapped, and that "
        "both had the same gain."
    )
    return (Finding(("traces-swapped",), message),)


def check_mirror(sweep: PulsedSweep, result: Result) -> tuple[Finding, ...]:
    """With ε and μ both free, an error in the offset passes straight into them."""
    settings, front = result.settings, sweep.front_face
    if settings.method != "nrw" or front is None:
        return ()
    if found := next((each for each in result.fitted if each.name == "offset"), None):
        if found.uncertainty <= _USEFUL_OFFSET * SPEED_OF_LIGHT / result.frequency[-1]:
            return ()
        message = phrase(
            "Neither the first reflection nor the echoes fix the sample's offset from the mirror to "
            "better than {doubt}, and the losses depend on it. State the uncertainty of the thickness "
            "if it is smaller, record for longer, or use the nonmagnetic method if μ = 1.",
            doubt=length_text(found.uncertainty),
        )
        return (Finding(("not-fitted",), message),)
    if abs(front.value - result.offset) <= 4 * np.hypot(settings.tolerances.placement, front.uncertainty):
        return ()
    message = phrase(
        "By the time of its reflection the sample's offset from the mirror is {found}, not {stated}. "
        "Fit the offset.",
        found=length_text(front.value),
        stated=length_text(result.offset),
    )
    return (Finding(("off-plane",), message),)
