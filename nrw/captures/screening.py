"""Takes the spoilt points out of a capture, before they can reach the gate, the fit or the branch."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration.gating import continue_beyond
from nrw.calibration.noise import noise_of, without_dead_reverse
from nrw.captures.verdicts import KEPT_SIDE, OTHER_SIDE, SOUND, find_spoilt
from nrw.values.arrays import ComplexArray, Indices, RealArray, runs_of
from nrw.values.phrases import phrase
from nrw.values.settings import Settings
from nrw.values.twoport import TwoPort, evenly_spaced, within
from nrw.waves.scattering import Scattering, traces_of

_ENOUGH_TO_PREDICT = 16


@dataclass(frozen=True, eq=False)
class Damage:
    """What is wrong with one capture."""

    name: str
    frequency: RealArray
    verdict: Indices

    def on(self, frequency: RealArray) -> Indices:
        """The worse verdict of the two points on either side of each frequency."""
        places = np.interp(frequency, self.frequency, np.arange(self.frequency.size)).round(2)
        return np.maximum(*(self.verdict[each(places).astype(int)] for each in (np.floor, np.ceil)))


def screened(capture: TwoPort, label: str, settings: Settings) -> tuple[TwoPort, tuple[Damage, ...]]:
    """Points that are set aside count as weak, and are bridged, so that phase and gate carry across them."""
    if settings.record:
        return capture, ()  # A pulse's spectrum is made in one piece.
    verdict = _verdict(without_dead_reverse(capture), settings)
    if not verdict.any():
        return capture, ()
    aside, damage = (
        verdict >= OTHER_SIDE,
        Damage(capture.name or phrase("The {label}'s capture", label=label), capture.frequency, verdict),
    )
    if aside.all() or not aside.any():
        return replace(capture, weak_calibration=capture.weak_points | aside), (damage,)
    sound, measured, traces = runs_of(~aside), traces_of(capture.s).any(axis=1), traces_of(capture.s).copy()
    for run in runs_of(aside):
        below = next((each for each in sound if each.stop == run.start), None)
        above = next((each for each in sound if each.start == run.stop), None)
        traces[measured, run] = _bridge(capture.frequency, traces[measured], run, below, above)
    # A bridge has no noise, and would make the sweep seem quieter than it is.
    longest = capture.at(max(sound, key=lambda each: each.stop - each.start))
    noise = np.maximum(
        np.median(noise_of(longest)[measured]), 0.0 if capture.noise is None else capture.noise
    )
    s = Scattering(*traces).matrices()
    return replace(capture, s=s, noise=noise, weak_calibration=capture.weak_points | aside), (damage,)


def _verdict(capture: TwoPort, settings: Settings) -> Indices:
    verdict, inside = find_spoilt(capture), within(capture.frequency, settings.band)
    if (
        (verdict == KEPT_SIDE).any()
        and len(sides := np.unique(verdict[inside])) == 1
        and sides[0] <= OTHER_SIDE
    ):
        # The user has chosen one side of the step.
        return np.where(verdict == sides[0], SOUND, np.maximum(verdict, OTHER_SIDE))
    return verdict


def _bridge(
    frequency: RealArray, traces: ComplexArray, run: slice, below: slice | None, above: slice | None
) -> ComplexArray:
    """The sound parts on either side, each carried on, and faded into each other."""
    carried = [_carried_on(frequency, traces, side, run) for side in (below, above) if side]
    share = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, run.stop - run.start + 2)[1:-1])
    return carried[0] * (1 - share) + carried[-1] * share


def _carried_on(frequency: RealArray, traces: ComplexArray, side: slice, run: slice) -> ComplexArray:
    known, upwards = traces[:, side], side.start < run.start
    if known.shape[1] >= _ENOUGH_TO_PREDICT and evenly_spaced(frequency):
        down, up = continue_beyond(known, run.stop - run.start)
        return up if upwards else down[:, ::-1]
    turns = np.angle(known[:, 1:] * known[:, :-1].conj()) / np.diff(frequency[side])
    rate, end = (
        np.median(turns, axis=1, keepdims=True) if turns.size else 0.0,
        side.stop - 1 if upwards else side.start,
    )
    return np.asarray(traces[:, [end]] * np.exp(1j * rate * (frequency[run] - frequency[end])))
