"""Whether a corrected sweep is of the empty holder, and if it is not, why."""

import numpy as np

from nrw.values.errors import InputError
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase, sentences
from nrw.values.twoport import TwoPort
from nrw.values.wording import length_text
from nrw.waves.planes import delay_length
from nrw.waves.scattering import S11, S21, traces_of
from nrw.waves.slab import Wave

_LEAST_SIGNAL = 0.1  # A plate leaks under −40 dB.
# Cables drift by some degrees and some hundredths of a dB. An antenna left at the line's place gives 90°.
_MOST_PHASE = np.radians(45)
_MOST_LEVEL = 0.1
# Of the reflection from the plane itself, where drift makes none. 25 µm of plastic gives it in K band.
_MOST_AT_PLANE = 0.01
# Of the usual distance from a perfect thru, once drift is out. Noise and the antennas' echoes stay below.
_MOST_LEFT = 0.1
_FARTHEST_TRAVEL = 0.3  # Metres, as for measuring the beam.


class NotEmptyError(InputError):
    """`codes` are the causes that would explain it, as in a `Finding`."""

    def __init__(self, message: str, codes: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.codes = codes


def trusted_part(sweep: TwoPort) -> TwoPort:
    weak = sweep.weak_points
    return sweep.at(~weak) if weak.any() and not weak.all() else sweep


def could_be_drift(sweep: TwoPort) -> bool:
    through = sweep.s[:, 1, 0]
    level = np.median(np.abs(through))
    return bool(abs(level - 1) < _MOST_LEVEL and abs(np.angle(through.mean())) < _MOST_PHASE)


def is_thru(sweep: TwoPort) -> bool:
    """For a sweep that has had its drift taken out."""
    left = np.abs(sweep.s - np.array([[0, 1], [1, 0]]) * sweep.measured)
    return bool(np.median(left, axis=0).max() < _MOST_LEFT) and not _reflects_at_plane(sweep)


def why_not_empty(sweep: TwoPort, fixture: Fixture) -> NotEmptyError:
    name, through = sweep.name or phrase("the sweep of the empty holder"), traces_of(sweep.s)[S21]
    level = np.median(np.abs(through))
    if level < _LEAST_SIGNAL:
        if sweep.has_reflection and np.median(np.abs(sweep.s[:, 0, 0])) < 0.5:
            message = phrase(
                "Empty the holder, check the cables and that the source is on, and capture it again."
            )
            return NotEmptyError(
                phrase("No signal crosses in {name}. {remedy}", name=name, remedy=message),
                ("no-signal", "holder-not-empty"),
            )
        message = phrase(
            "No signal crosses in {name}: the plate is still in the holder. Take it out, and capture the "
            "empty holder again.",
            name=name,
        )
        return NotEmptyError(message, ("plate-left-in",))
    wave = Wave.within(fixture, sweep.frequency)
    # Air alone delays the wave evenly and reflects nothing. Over a long way the beam takes a little too.
    travel = delay_length(through, wave, farthest=_FARTHEST_TRAVEL)
    rest = through * wave.air(-travel)
    is_air = np.median(np.abs(rest - rest.mean())) < _MOST_LEFT * level and not _reflects_at_plane(sweep)
    if is_air and abs(travel) * wave.beta0.mean() > _MOST_PHASE:
        message = sentences(
            phrase(
                "In {name} the path is {length} longer than in the thru: the port 2 antenna was not returned "
                "to its place.",
                name=name,
                length=length_text(abs(travel)),
            )
            if travel > 0
            else phrase(
                "In {name} the path is {length} shorter than in the thru: the port 2 antenna was not "
                "returned to its place.",
                name=name,
                length=length_text(abs(travel)),
            ),
            phrase("Return it, and capture the empty holder again."),
        )
        return NotEmptyError(message, ("antenna-not-back",))
    message = phrase(
        "Drift does not explain {name}. Something is in the holder, or the calibration is not of this "
        "bench. Empty the holder and capture it again; if that does not help, calibrate again.",
        name=name,
    )
    return NotEmptyError(message, ("holder-not-empty", "uncalibrated"))


def _reflects_at_plane(sweep: TwoPort) -> bool:
    """A mean over the band keeps what returns from the plane, and drops the antennas' echoes and noise."""
    window = np.hanning(sweep.frequency.size + 2)[1:-1]
    return bool(abs(np.average(traces_of(sweep.s)[S11], weights=window)) > _MOST_AT_PLANE)
