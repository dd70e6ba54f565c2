"""Several references of one measurement: their mean, and how far the timing drifts between traces."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nrw.pulses.response import SIGNAL_TO_NOISE
from nrw.pulses.sweep import USUAL_DRIFT
from nrw.pulses.trace import Trace
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.waves.short_record import arrival

_MOST_DRIFT = 1e-12  # Seconds. A trace that comes later than this has crossed something.
_MOST_CHANGE = 0.2  # Of the spectrum, once the timing is the same.
_POINTS = 64
_STUDENT = (7.0, 2.3, 1.7, 1.4, 1.3)  # How much more 95 % takes, with one to five degrees of freedom.


class Averaged(NamedTuple):
    trace: Trace
    spread: float
    """Between the earliest and the latest."""
    u_delay: float
    """Of a further trace against the mean."""


def averaged(references: Sequence[Trace]) -> Averaged:
    """The mean pulse, at the mean time. Averaging the traces as they stand would blunt it."""
    from scipy.interpolate import CubicSpline  # Slow to load, and seldom needed.

    first, count = references[0], len(references)
    if count == 1:
        return Averaged(first, 0.0, USUAL_DRIFT)
    lags = np.array([0.0, *(_lag(each, first) for each in references[1:])])
    moved = [replace(each, start=each.start - lag) for each, lag in zip(references, lags, strict=True)]
    shared = first.time[np.all([(first.time >= e.start) & (first.time <= e.end) for e in moved], axis=0)]
    field = np.mean([CubicSpline(each.time, each.field)(shared) for each in moved], axis=0)
    mean = Trace(shared[0] + lags.mean(), first.step, field, ", ".join(each.name for each in references))
    # A few references may agree by chance, but that is no reason to doubt them more than a single one.
    seen = float(lags.std(ddof=1)) * math.sqrt(1 + 1 / count)
    cautious = seen * _STUDENT[min(count - 2, len(_STUDENT) - 1)]
    return Averaged(mean, float(np.ptp(lags)), max(seen, min(cautious, USUAL_DRIFT)))


def _lag(trace: Trace, first: Trace) -> float:
    frequency = first.centre_frequency * np.linspace(0.5, 2.5, _POINTS)
    rough, own, other = trace.peak - first.peak, trace.spectrum(frequency), first.spectrum(frequency)
    if np.array_equal(own, other):
        raise InputError(
            phrase("{name} is given twice as the reference. Give each trace once.", name=trace.name)
        )
    crossed = own * other.conj() * (np.abs(other) > SIGNAL_TO_NOISE * first.noise)
    lag = rough + arrival(frequency, crossed * np.exp(2j * np.pi * frequency * rough))
    change = np.linalg.norm(own * np.exp(2j * np.pi * frequency * lag) - other) / np.linalg.norm(other)
    if abs(lag) > _MOST_DRIFT or change > _MOST_CHANGE:
        raise InputError(
            phrase(
                "The references {first} and {other} differ by more than drift can explain. Check that the "
                "same thing was in the beam for both, or give only one.",
                first=first.name,
                other=trace.name,
            )
        )
    return lag
