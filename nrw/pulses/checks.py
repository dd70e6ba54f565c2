"""The mistakes that only a spectrometer's user can make."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.inversion.fit import FEWEST_POINTS
from nrw.model.material import Shape
from nrw.pipeline import groundwork_of
from nrw.pulses.remarks import picoseconds, terahertz
from nrw.pulses.sweep import PulsedSweep, Pulses
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.result import Finding, Result
from nrw.values.settings import Settings
from nrw.values.wording import length_text
from nrw.waves.scattering import S21
from nrw.waves.short_record import envelope

USUAL_CENTRE = (0.2e12, 3e12)
"""Where the spectrum of a photoconductive or electro-optic spectrometer is centred."""

_EARLY = 0.1e-12  # Seconds. Drift, or a metal film, may bring a pulse forward by less.
_LEAST_DELAY = 0.9  # Of what the other layers should give. No tolerance explains less.
_MOST_GAIN = 1.1
_SAME_TRACE = 1e-6
_INVERTED = -0.9  # The cosine of the phase at zero frequency. Dispersion alone seldom turns it so far.
_USEFUL_OFFSET = 0.025  # Of the shortest wavelength: a third of a radian there, out and back.
# On measured plates, pulses that no plane wave explains reach 1 % of the main one.
_STRAY = 0.025
# An echo has come further, so it is out of focus: on measured silicon the model misses a third of it.
_SHARE_MISSED = 0.5
_APART = 1.5e-12  # Seconds from the main pulse. Anything nearer is the material's own dispersion.
_STANDS_OUT = 4.0  # Times its surroundings. The ringing of an absorption line does not.


def check_traces(pulses: Pulses, sweep: PulsedSweep, settings: Settings) -> tuple[Finding, ...]:
    centre, passed = pulses.reference.centre_frequency, sweep.transmission
    if not USUAL_CENTRE[0] <= centre <= USUAL_CENTRE[1]:
        message = (
            f"The reference's spectrum is centred on {terahertz(centre)}, which is unusual: the time unit "
            "may be wrong, and every value with it. Check the unit; stage millimetres count twice, out and "
            "back."
        )
        return (Finding(("time-unit",), message),)
    ratio = passed.ratio[passed.usable]
    if np.abs(ratio - 1).max() < _SAME_TRACE:
        message = "The sample and the reference are the same trace. Give the one that is missing."
        return (Finding(("same-object",), message),)
    level = float(np.median(np.abs(ratio)))
    if passed.lag < -_EARLY:
        cause = (
            "and is the stronger: the two seem to be swapped. Give the sample first"
            if level > 1
            else "as no layer can make it. Check that time runs forwards, that both traces keep the "
            "spectrometer's own time axis, and what was in the beam for the reference"
        )
        message = f"The sample's pulse comes {picoseconds(-passed.lag)} before the reference's, {cause}."
        return (Finding(("traces-swapped" if level > 1 else "early-pulse",), message),)
    if pulses.reference_is == "air" and level > _MOST_GAIN:
        message = (
            f"The sample's spectrum is {level:.2g} times the reference's. Check that the two are not "
            "swapped, that both had the same gain, and that the beam was empty for the reference."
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
    message = (
        f"The other layers alone would delay the pulse by {picoseconds(others)}, but it comes only "
        f"{picoseconds(sweep.transmission.lag)} late. Check their thickness and ε; if they were in the beam "
        "for the reference too, say that it is the substrate or the cell."
    )
    return (Finding(("early-pulse",), message),)


def _check_polarity(sweep: PulsedSweep) -> tuple[Finding, ...]:
    """Carried back to zero frequency, the phase of any transmission is a whole number of turns."""
    frequency, passed = sweep.stack.frequency, sweep.stack.s[:, 1, 0]
    low = frequency <= 3 * frequency[0]
    phase = np.unwrap(np.angle(passed * np.exp(2j * np.pi * frequency * sweep.transmission.lag)))
    if np.cos(np.polyfit(frequency[low], phase[low], 1)[1]) > _INVERTED:
        return ()
    message = (
        "The sample's pulse seems to be upside down against the reference's. Check that the lock-in's phase "
        "and the emitter's bias were the same for both."
    )
    return (Finding(("inverted-pulse",), message),)


def _check_reflected(sweep: PulsedSweep) -> tuple[Finding, ...]:
    if not sweep.reflection or np.median(np.abs(sweep.stack.s[:, 0, 0])) <= _MOST_GAIN:
        return ()
    message = (
        "The sample reflects more than the mirror. Check that the two traces are not swapped, and that both "
        "had the same gain."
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
        message = (
            "Neither the first reflection nor the echoes fix the sample's offset from the mirror to better "
            f"than {length_text(found.uncertainty)}, and the losses depend on it. State the uncertainty of "
            "the thickness if it is smaller, record for longer, or use the nonmagnetic method if μ = 1."
        )
        return (Finding(("not-fitted",), message),)
    if abs(front.value - result.offset) <= 4 * np.hypot(settings.tolerances.placement, front.uncertainty):
        return ()
    message = (
        f"By the time of its reflection the sample's offset from the mirror is {length_text(front.value)}, "
        f"not {length_text(result.offset)}. Fit the offset."
    )
    return (Finding(("off-plane",), message),)


@np.errstate(all="ignore")
def check_echoes(result: Result) -> tuple[Finding, ...]:
    """A transmitted pulse that a smooth material in this stack does not give, or gives in vain."""
    settings, fit = result.settings, groundwork_of(result).fit
    named = {code for finding in result.findings for code in finding.codes[:1]}
    if named & {"wrong-thickness", "air-gaps", "layer-left-out"} or result.frequency.size < FEWEST_POINTS:
        return ()
    shape = Shape(magnetic=settings.method == "nrw", order=4)
    model, sweep = replace(fit.model, used=(S21,)), groundwork_of(result).sweep
    smooth = shape.nearest(
        model.wave, result.thickness, np.stack([result.eps, result.mu]), 1 / sweep.scatter()
    )
    modelled = np.nan_to_num(model.predict(model.parameters.terms_at(fit.values), shape, smooth)[0])
    time, expected = envelope(result.frequency, modelled)
    _, missed = envelope(result.frequency, sweep.measured.s21 - modelled)
    main = int(np.argmax(expected))
    after = (time - time[main]) % (time.size * (time[1] - time[0]))
    apart = max(_APART, 4 / float(np.ptp(result.frequency)))
    reach = int(apart / 2 / (time[1] - time[0]))
    nearby = sliding_window_view(np.pad(expected, reach, "wrap"), 2 * reach + 1).max(axis=1)
    stray = missed * ((after > apart) & (after < after.max() - apart) & (missed > _SHARE_MISSED * nearby))
    worst = int(np.argmax(stray))
    around = np.median(missed[np.abs(after - after[worst]) < 3 * apart])
    if stray[worst] <= max(_STRAY * expected[main], _STANDS_OUT * around):
        return ()
    size = f"{stray[worst] / expected[main]:.0%}".replace("%", " %")
    message = (
        f"At {picoseconds(after[worst])} after the main pulse, the trace and this stack's echoes differ by "
        f"{size} of it, which ripples the curves. Check each thickness, or fit it, and that every layer in "
        "the beam is listed."
    )
    return (Finding(("stray-echo", "wrong-thickness", "layer-left-out"), message),)
