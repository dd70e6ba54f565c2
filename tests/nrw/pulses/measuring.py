"""Simulated traces, through the analysis."""

import numpy as np

from nrw import Layer
from nrw.pulses.analysis import TOLERANCES, analyse_pulses
from nrw.pulses.sweep import Pulses
from nrw.pulses.trace import Trace
from nrw.values.settings import Settings
from simulated_instrument.physics import Slab, Stack, value_at
from simulated_instrument.pulses import Spectrometer

QUARTZ = Slab(1e-3, 3.8 - 0.005j)
SILICON = Slab(0.5e-3, 11.7)
MAGNETIC = Slab(0.5e-3, 6 - 0.1j, 1.5 - 0.05j)


def trace(waveform, name="trace"):
    return Trace.sampled(*waveform, name)


def known(*slabs):
    return tuple(Layer.known(each.eps, each.thickness) for each in slabs)


def pulses(stack, *, reference=None, reference_is="air", reflection=False, u_delay=0.0, **instrument):
    """The simulator's timing does not drift."""
    spectrometer = Spectrometer(**instrument)
    stack = Stack([stack]) if isinstance(stack, Slab) else stack
    reflected = tuple(trace(spectrometer.reflection(each)) for each in (stack, None)) if reflection else None
    passed = (trace(spectrometer.transmission(each)) for each in (stack, reference))
    return Pulses(*passed, reference_is, reflected, u_delay)


def analysed(traces, thickness, **settings):
    usual = {"method": "nrw", "fit": ("offset",)} if traces.reflected else {"method": "transmission"}
    return analyse_pulses(
        traces, Settings(thickness=thickness, **{"tolerances": TOLERANCES} | usual | settings)
    )


def worst_error(result, truth, name="eps_real", below=2e12):
    """Relative, over the good points of the band that noise does not limit."""
    counted = result.good & (result.frequency < below)
    error = result.quantities[name].values / value_at(result.frequency, truth).real - 1
    return np.abs(error[counted]).max()


def codes(result):
    return [finding.codes[0] for finding in result.findings]
