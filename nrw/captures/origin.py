"""Data that are no frequency sweep with its phase, whatever their file says. No material can explain them."""

import numpy as np

from nrw.values.arrays import ComplexArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import S11, S21, traces_of

_NAMES = ("S11", "S21", "S12", "S22")
_FEWEST_POINTS = 6
_ROUNDING = 1e-6
# An imaginary part comes from a delay or a stored energy, and so grows with frequency. Over the band, a
# sample changes by far more than this share of what that growth would give.
_LEAST_CHANGE = 0.05
_NARROWEST_BAND = 0.02
# A film is real throughout, and drift turns it a little. An opaque sheet may have any steady reflection.
_CLEARLY_TURNED = {"transmission": 0.1, "reflection": 0.4}


def require_frequency_sweep(capture: TwoPort) -> None:
    """Raises InputError, naming what the data are instead."""
    if capture.frequency.size < _FEWEST_POINTS:
        return
    name, traces = capture.name or phrase("The sweep"), traces_of(capture.s)
    # An ideal film in a waveguide is real too, but what it passes is one plus what it reflects.
    is_film = np.abs(traces[S21] - traces[S11] - 1).max() < _ROUNDING * 10
    for parameter, trace in zip(_NAMES, traces, strict=True):
        if _has_no_phase(trace) and not is_film:
            raise InputError(
                phrase(
                    "{name} has no phase: {parameter} is a real number at every point, as a magnitude is. ε "
                    "cannot be found without the phase. Save complex data: Touchstone, or real and "
                    "imaginary parts.",
                    name=name,
                    parameter=parameter,
                )
            )
    if _stands_still(capture, traces):
        raise InputError(
            phrase(
                "{name} is no frequency sweep: its values stay the same from end to end, as they do at one "
                "frequency against time or power. Set the analyser to sweep frequency, and save again.",
                name=name,
            )
        )


def _has_no_phase(trace: ComplexArray) -> bool:
    """An ideal plate or film is real too, but is the same at every frequency."""
    size = np.abs(trace).max()
    return bool(np.abs(trace.imag).max() <= 1e-9 * size and np.ptp(trace.real) > _ROUNDING * size > 1e-12)


def _stands_still(capture: TwoPort, traces: ComplexArray) -> bool:
    frequency, leading = capture.frequency, capture.leading
    band = 1 - frequency[0] / frequency[-1]
    turned = abs(leading.mean().imag)
    least = _CLEARLY_TURNED["transmission" if capture.measured[1, 0] or band > 0.98 else "reflection"]
    if band < _NARROWEST_BAND or turned < least:
        return False
    spread = np.sqrt(np.mean(np.abs(traces - traces.mean(axis=1, keepdims=True)) ** 2, axis=1))
    # An even slope over the band scatters by 1/√12 of its rise.
    return bool(spread.max() * np.sqrt(12) < _LEAST_CHANGE * band * turned)
