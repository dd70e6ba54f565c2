"""Faults that a search for jumps would miss: stray points that crowd each other, and values that freeze."""

import numpy as np

from nrw.captures.jumps import HARMLESS, carrier_of
from nrw.values.arrays import ComplexArray, Mask, RealArray, running_median, runs_of

_LONGEST_SPIKE = 3
_BESIDE = 4  # Sound points to each side, which show what the curve does there.
_LEAST_SPIKE, _STANDS_OUT = 0.05, 4.0  # In S, and times the usual change from one point to the next.
# Of a spike. The skirts of a resonance a third of a step wide leave over twice as much beside it.
_NO_SKIRTS = 0.03
_FEWEST_FROZEN = 3  # Steps with no change.
_ROUNDED = 0.02  # Where more of the other steps show no change, the file has too few digits to tell.


def without_spikes(frequency: RealArray, traces: ComplexArray) -> tuple[ComplexArray, Mask]:
    """The traces with each stray point put back on the curve, and which points those are."""
    spikes = np.zeros(frequency.size, dtype=bool)
    if np.abs(np.diff(traces, 2)).max(initial=0.0) < _LEAST_SPIKE:
        return traces, spikes
    slow = traces * (carrier := carrier_of(frequency, traces)).conj()
    apart, mended = _far_from_their_neighbours(slow), traces.copy()
    sound = np.flatnonzero(~apart)
    for run in runs_of(apart):
        place = int(np.searchsorted(sound, run.start))
        if run.stop - run.start > _LONGEST_SPIKE or min(place, sound.size - place) < _BESIDE // 2:
            continue
        beside = sound[max(place - _BESIDE, 0) : place + _BESIDE]
        powers = np.vander(
            (frequency[np.r_[run, beside]] - frequency[run.start]) / np.ptp(frequency[beside]), 4
        )
        own = run.stop - run.start
        curve = (powers @ np.linalg.lstsq(powers[own:], slow[:, beside].T)[0]).T
        missed = np.linalg.norm(slow[:, np.r_[run, beside]] - curve, axis=0)
        if missed[own:].max() < _NO_SKIRTS * missed[:own].min():
            spikes[run], mended[:, run] = True, curve[:, :own] * carrier[:, run]
    return mended, spikes


def _far_from_their_neighbours(slow: ComplexArray) -> Mask:
    usual = running_median(slow, _LONGEST_SPIKE)
    step = np.median(np.abs(np.diff(slow)), axis=1, keepdims=True)
    return np.asarray((np.abs(slow - usual) > np.maximum(_LEAST_SPIKE, _STANDS_OUT * step)).any(axis=0))


def frozen(traces: ComplexArray) -> Mask:
    """Runs that repeat one value exactly, as when a stalled sweep leaves its last reading in every row."""
    found = np.zeros(traces.shape[1], dtype=bool)
    for trace in traces[(traces[:, 1:] == traces[:, :-1]).any(axis=1)]:
        steps = np.abs(np.diff(trace))
        runs = [each for each in runs_of(steps == 0) if each.stop - each.start >= _FEWEST_FROZEN]
        others = np.delete(steps, np.r_[(*runs, 0)])
        if others.size < 2 * _BESIDE or np.mean(others == 0) > _ROUNDED:
            continue
        for run in runs:
            # An opaque sample's curves also come to rest, but slowly.
            beside = np.r_[steps[max(run.start - _BESIDE, 0) : run.start], steps[run.stop :][:_BESIDE]]
            if trace[run.start] and np.median(beside) * (run.stop - run.start) > HARMLESS:
                found[run.start : run.stop + 1] = True
    return found
