"""Pulses that the stack does not explain: too early, too late, or where none should be."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.inversion.asked import FEWEST_POINTS
from nrw.model.material import Shape
from nrw.pipeline import groundwork_of
from nrw.pulses.remarks import picoseconds
from nrw.pulses.sweep import PulsedSweep
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.phrases import phrase
from nrw.values.result import Finding, Result
from nrw.values.wording import length_text
from nrw.waves.scattering import S21
from nrw.waves.short_record import envelope

# On measured plates, pulses that no plane wave explains reach 1 % of the main one.
_STRAY = 0.025
# An echo has come further, so it is out of focus: on measured silicon the model misses a third of it.
_SHARE_MISSED = 0.5
_APART = 1.5e-12  # Seconds from the main pulse. Anything nearer is the material's own dispersion.
_ON_TIME = 0.3e-12
_UNUSUAL_TIMING = 2.0  # Standard uncertainties.
_STANDS_OUT = 4.0  # Times its surroundings. The ringing of an absorption line does not.


def check_leak(sweep: PulsedSweep) -> tuple[Finding, ...]:
    """What passes beside the sample comes when the reference's pulse did, and is lost from the sample's."""
    passed = sweep.transmission
    frequency = sweep.frequency[passed.usable]
    apart = max(_APART, 4 / float(np.ptp(frequency)))
    time, heights = envelope(frequency, passed.ratio[passed.usable])
    leak = heights[np.abs(time) < _ON_TIME].max()
    if passed.lag < apart or leak <= max(_STRAY, _STANDS_OUT * np.median(heights[np.abs(time) < 3 * apart])):
        return ()
    message = phrase(
        "A pulse of {share:.0f} % of the reference comes with no delay, so part of the beam seems to miss "
        "the sample, and the absorption reads too high. Centre the sample, or put an aperture before it.",
        share=100 * leak,
    )
    return (Finding(("narrow",), message),)


def check_timing(result: Result, *, drift_is_known: bool) -> tuple[Finding, ...]:
    """A single layer's echo gives its thickness less the drift, and nothing tells those two apart."""
    settings, fit = result.settings, groundwork_of(result).fit
    table = fit.model.parameters
    both = [table.of_kind(each)[0] for each in ("thickness", "path")]
    if not table.each[both[1]].free or fit.asked.size or settings.neighbours:
        return ()
    thicker = float((fit.values - table.stated)[both] @ (1, -1))
    # A drift that is only assumed may not excuse a wrong thickness in silence.
    if abs(thicker) <= _UNUSUAL_TIMING * np.linalg.norm(table.column("prior")[both] * (1, drift_is_known)):
        return ()
    message = phrase(
        "The echoes fit a thickness of {found}, not {stated}, or else the timing drifted by {drift:.0f} fs "
        "between the two traces. The data do not tell which. Measure the thickness again, and take a "
        "reference just before and just after the sample.",
        found=length_text(settings.thickness + thicker),
        stated=length_text(settings.thickness),
        drift=abs(thicker) / SPEED_OF_LIGHT * 1e15,
    )
    return (Finding(("wrong-thickness", "timing"), message),)


def check_strain(result: Result) -> tuple[Finding, ...]:
    """A fit can follow the echoes closely with the wrong stack, by moving the stated values a long way."""
    trial = groundwork_of(result).fit.trial
    if trial is None or not trial.is_strained:
        return ()
    message = phrase(
        "The traces fit only if a thickness, a typed ε or the timing is {strain:.0f} times as far off as "
        "its uncertainty, and they do not show which. Check each of these, and the order of the layers.",
        strain=np.abs(trial.strain).max(),
    )
    return (Finding(("misfit",), message),)


@np.errstate(all="ignore")
def check_echoes(result: Result, lead: float) -> tuple[Finding, ...]:
    """A transmitted pulse that a smooth material in this stack does not give, or gives in vain.

    The data begin `lead` before the main pulse.
    """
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
    period, record = time.size * (time[1] - time[0]), settings.record
    assert record is not None
    after = (time - time[main]) % period
    apart = max(_APART, 4 / float(np.ptp(result.frequency)))
    reach = int(apart / 2 / (time[1] - time[0]))
    nearby = sliding_window_view(np.pad(expected, reach, "wrap"), 2 * reach + 1).max(axis=1)
    # Time runs in a circle here, so what comes before the main pulse shows again at the very end.
    last = min(record.transmission, period - max(lead, apart))
    stray = missed * ((after > apart) & (after < last) & (missed > _SHARE_MISSED * nearby))
    worst = int(np.argmax(stray))
    around = np.median(missed[np.abs(after - after[worst]) < 3 * apart])
    if stray[worst] <= max(_STRAY * expected[main], _STANDS_OUT * around):
        return ()
    size = f"{stray[worst] / expected[main]:.0%}".replace("%", " %")
    message = phrase(
        "At {delay} after the main pulse, the trace and this stack's echoes differ by {size} of it, "
        "which ripples the curves. Check each thickness, or fit it, and that every layer in the beam is "
        "listed.",
        delay=picoseconds(after[worst]),
        size=size,
    )
    return (Finding(("stray-echo", "wrong-thickness", "layer-left-out"), message),)
