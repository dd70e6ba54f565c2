"""Each mistake draws a warning that names it, in a spectrometer's words."""

import re
from dataclasses import replace

import pytest

from nrw.pulses.sweep import Pulses
from simulated_instrument.physics import Slab, Stack
from tests.nrw.pulses.measuring import MAGNETIC, QUARTZ, SILICON, analysed, known, pulses

ANALYSER_WORDS = re.compile(
    r"calibrat|\bport\b|antenna|IF bandwidth|\bS[12]{2}\b|\bgate\b|\bthru\b|sweep", re.I
)
SHORT = {"stop": 35e-12}


def swapped():
    right = pulses(QUARTZ, **SHORT)
    return analysed(Pulses(right.reference, right.sample), 1e-3)


def same_trace():
    air = pulses(QUARTZ, **SHORT).reference
    return analysed(Pulses(air, air), 1e-3)


def stretched(factor):
    traces = pulses(QUARTZ, **SHORT).traces
    return analysed(Pulses(*(replace(x, start=x.start * factor, step=x.step * factor) for x in traces)), 1e-3)


def changed_sample(**change):
    right = pulses(QUARTZ, **SHORT)
    made = {name: alter(getattr(right.sample, name)) for name, alter in change.items()}
    return analysed(replace(right, sample=replace(right.sample, **made)), 1e-3)


def mirror_swapped():
    right = pulses(MAGNETIC, reflection=True, stop=20e-12)
    return analysed(replace(right, reflected=right.reflected[::-1]), 0.5e-3)


MISTAKES = {
    "sample and reference swapped": ("traces-swapped", swapped),
    "sample and mirror swapped": ("traces-swapped", mirror_swapped),
    "one trace twice": ("same-object", same_trace),
    "picoseconds taken for millimetres": ("time-unit", lambda: stretched(6.67)),
    "millimetres taken for picoseconds": ("time-unit", lambda: stretched(1 / 6.67)),
    "another time axis": ("early-pulse", lambda: changed_sample(start=lambda start: start - 5e-12)),
    "a bare substrate taken for air": (
        "early-pulse",
        lambda: analysed(
            pulses(Stack([Slab(0.1e-3, 3), QUARTZ]), reference=Stack([QUARTZ])), 0.1e-3, back=known(QUARTZ)
        ),
    ),
    "a narrow band": (
        "too-few-points",
        lambda: analysed(pulses(QUARTZ, **SHORT), 1e-3, band=(1e12, 1.05e12)),
    ),
    "another gain": ("traces-swapped", lambda: changed_sample(field=lambda field: 2 * field)),
    "the signal inverted": ("inverted-pulse", lambda: changed_sample(field=lambda field: -field)),
    "5 % too thick": ("wrong-thickness", lambda: analysed(pulses(SILICON, **SHORT), 0.525e-3)),
    "30 % too thin": ("wrong-thickness", lambda: analysed(pulses(QUARTZ, **SHORT), 0.7e-3)),
    "a window left out": (
        "layer-left-out",
        lambda: analysed(pulses(Stack([SILICON, Slab(0.4e-3, 2.5)]), **SHORT), 0.4e-3),
    ),
    "an offset that is not fitted": (
        "off-plane",
        lambda: analysed(
            pulses(Stack([MAGNETIC], offset=30e-6), reflection=True, stop=14e-12), 0.5e-3, fit=()
        ),
    ),
    "an offset that nothing fixes": (
        "not-fitted",
        lambda: analysed(pulses(Slab(40e-6, 4, 1.5), reflection=True, stop=14e-12), 40e-6),
    ),
    "a film lost in its substrate's tolerance": (
        "flagged",
        lambda: analysed(pulses(Stack([Slab(20e-6, 3), SILICON]), **SHORT), 20e-6, back=known(SILICON)),
    ),
}


@pytest.mark.parametrize(("code", "measure"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_named(code, measure):
    result = measure()
    assert any(code in finding.codes for finding in result.findings), result.warnings
    assert not ANALYSER_WORDS.search(" ".join([*result.warnings, *result.notes, *result.eps_real.budget]))


def test_with_no_echo_a_magnetic_layer_is_not_simply_called_too_thick():
    (warning,) = analysed(pulses(Slab(1e-3, 4, 1.3), reflection=True, stop=14e-12), 1e-3).warnings
    assert "μ cannot be told from a wrong thickness" in warning
