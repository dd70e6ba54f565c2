"""The beam's waist, from how the beam spreads over a known distance.

Over a distance d it keeps about 1/(1 − j·a) of a plane wave's transmission, with a = d/(k0·w0²). The level
gives a. So does the part of the phase that is no delay, which an error in d cannot imitate.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from nrw.calibration.drift import without_drift
from nrw.calibration.empty_holder import trusted_part
from nrw.calibration.plate import plate_factors, spreading
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.beam import Beam
from nrw.values.errors import InputError
from nrw.values.fixture import SPEED_OF_LIGHT, wavenumber
from nrw.values.phrases import phrase, sentences
from nrw.values.settings import Tolerances
from nrw.values.twoport import Measured, TwoPort, as_two_port
from nrw.values.wording import length_text

# A waist of 2.5 wavelengths loses 7 % over this many. Less drowns in drift; more outruns most rails.
_WAVELENGTHS = 16
# The wave goes there and back, but the plate's tilt takes from the level too, so the beam has to lose more.
_PLATE_WAVELENGTHS = 12
_ROUND_LENGTHS = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_FEWEST_POINTS = 21
# The fit sees this many of the slowest ripples each way. The antennas' echoes are quicker, and drop out.
_RIPPLES = 5
_RIPPLE_OVERLAP = 1.94  # How many of them share their noise, under a Hann window.
_HANDLING = 5e-4  # Of one cable's level, from one capture to the next.
# The sweep itself gives the distance. Further than this from the stated one, another step was done.
_MOST_DISTANCE_ERROR = 0.1
_LEAST_SIGNAL = 0.1  # A plate leaks, and an empty holder reflects, less than this.
_MOST_MISFIT = 0.01  # In nepers. A sample in the holder leaves more; noise and echoes a tenth of it.
_MOST_SIGMAS = 8.0  # For the level and the tilt, whose square has a long tail.
_MOST_UNCERTAINTY = 0.15  # A typical waist can be guessed about as well.
_LEAST_UNCERTAINTY = 2e-3  # No beam is so exactly Gaussian that it has a waist to better than this.
_ROUNDS, _STEP, _LONGEST_STEP = 12, 1e-6, 0.5


def beam_distance_for(start: float, stop: float, *, plate: bool = False) -> float:
    """A round distance, in metres, by which to move the port 2 antenna back, or else the plate."""
    wanted = (_PLATE_WAVELENGTHS if plate else _WAVELENGTHS) * SPEED_OF_LIGHT / ((start + stop) / 2)
    lengths = _ROUND_LENGTHS * 10.0 ** math.floor(math.log10(wanted))
    return round(float(lengths[np.argmin(np.abs(np.log(lengths / wanted)))]), 9)


def measure_beam(
    sweep: Measured, distance: float, *, plate: bool = False, empty: "Measured | Sequence[Measured]" = ()
) -> Beam:
    """The waist at both ends of the band, with its relative standard uncertainty.

    Args:
        sweep: The empty holder with the port 2 antenna moved back, corrected but not gated.
        distance: How far it was moved, in metres. About 16 wavelengths is good, or 12 for a plate.
        plate: The antennas stayed, and the metal plate stood `distance` behind its place instead.
        empty: One or more corrected sweeps of the empty holder, near in time, to take drift out.

    Raises:
        InputError: If the sweep shows no beam. The message names the cause and the remedy.
    """
    if not 0 < distance < 5:
        raise InputError(
            phrase(
                "The beam cannot be measured over {distance:g} m. Give a length such as 60mm.",
                distance=distance,
            )
        )
    empties = [as_two_port(each) for each in (empty if isinstance(empty, list | tuple) else [empty])]
    whole = without_drift(as_two_port(sweep), empties)
    sweep = trusted_part(whole)
    if sweep.frequency.size < _FEWEST_POINTS or whole.frequency[0] <= 0:
        raise InputError(
            phrase(
                "Measuring the beam needs {fewest_points} points or more, all above 0 Hz.",
                fewest_points=_FEWEST_POINTS,
            )
        )
    asked = (
        phrase(
            "Set the plate {length} behind its place, square to the beam, and capture it again.",
            length=length_text(distance),
        )
        if plate
        else phrase(
            "Empty the holder, move the port 2 antenna back {length}, and capture it again.",
            length=length_text(distance),
        )
    )
    path, trace = _shortfall(sweep, distance, plate, asked)
    ends = (float(whole.frequency[0]), float(whole.frequency[-1]))
    logs, covariance, fits = _fit(sweep, ends, path, trace, plate)
    uncertainty = float(np.sqrt(np.trace(covariance[:2, :2]) / 2))
    if not fits:
        raise InputError(
            sentences(
                phrase("The sweep is not that of a beam that spreads."),
                phrase("Something else is in the holder, or the plate is askew.")
                if plate
                else phrase("Something else is in the holder, or the antenna has left the axis."),
                asked,
            )
        )
    if not uncertainty < _MOST_UNCERTAINTY:
        raise InputError(
            phrase(
                "The beam spreads too little over {length} to show its waist. Use twice the distance or "
                "more, and capture the empty holder just before.",
                length=length_text(distance),
            )
        )
    first, last = np.exp(logs).tolist()
    return Beam((first, last), ends, max(uncertainty, _LEAST_UNCERTAINTY))


def _shortfall(sweep: TwoPort, distance: float, plate: bool, asked: str) -> tuple[float, ComplexArray]:
    """The path that the delay shows, and the logarithm of the trace over a plane wave's along that path."""
    through = np.median(np.abs(sweep.s[:, 1, 0]))
    if not plate and through < _LEAST_SIGNAL:
        raise InputError(
            phrase("No signal crosses the bench: the plate is still in the holder. {remedy}", remedy=asked)
        )
    if plate and not sweep.has_reflection:
        raise InputError(phrase("The sweep has no S11, which shows the beam at a plate. Measure S11 too."))
    if plate and through > _LEAST_SIGNAL:
        raise InputError(
            phrase("The signal crosses the bench: the plate is missing, or too small. {remedy}", remedy=asked)
        )
    trace, passes = (-sweep.s[:, 0, 0], 2) if plate else (sweep.s[:, 1, 0], 1)
    k0 = wavenumber(sweep.frequency)
    phase = np.unwrap(np.angle(trace * np.exp(1j * k0 * passes * distance)))
    slope, intercept = np.polyfit(k0, phase, 1)
    found = distance - slope / passes
    if abs(found / distance - 1) > _MOST_DISTANCE_ERROR:
        is_still = abs(found) < _MOST_DISTANCE_ERROR * distance
        what, far = phrase("The plate") if plate else phrase("The antenna"), length_text(abs(found))
        moved = (
            phrase("{what} was moved {length} back.", what=what, length=far)
            if found > 0
            else phrase("{what} was moved {length} forward.", what=what, length=far)
        )
        raise InputError(sentences(phrase("{what} was not moved.", what=what) if is_still else moved, asked))
    # The beam's own phase is under a quarter turn, so whole turns belong to the path.
    phase = phase - slope * k0 - 2 * np.pi * round(intercept / (2 * np.pi))
    return passes * found, np.log(np.abs(trace) + 1e-15) + 1j * phase


def _fit(
    sweep: TwoPort, ends: tuple[float, float], path: float, trace: ComplexArray, plate: bool
) -> tuple[RealArray, RealArray, bool]:
    """The logarithms of the two waists, the covariance that starts with them, and whether the model fits."""
    frequency, k0 = sweep.frequency, wavenumber(sweep.frequency)
    along = (frequency - frequency[0]) / np.ptp(frequency)
    window = np.sin(np.pi * along) ** 2
    ripples = (
        np.exp(-2j * np.pi * np.outer(np.arange(-_RIPPLES, _RIPPLES + 1), along)) * window / window.sum()
    )
    rise = np.log(frequency / ends[0]) / math.log(ends[1] / ends[0])
    level, (usual_tilt, tilt) = _level_uncertainty(sweep, plate), _tilt_squared(sweep, plate)

    def misfit(unknowns: RealArray) -> RealArray:
        """The unknowns: both waists, the lag of more path, and the level and the tilt in their sigmas."""
        waist = np.exp(unknowns[0] * (1 - rise) + unknowns[1] * rise)
        more = unknowns[2] / k0.mean()
        seen = spreading(frequency, waist, path + more) / (plate_factors(sweep, waist)[0] if plate else 1)
        lost = (usual_tilt + tilt * unknowns[4]) * (k0 * waist) ** 2 / 2
        return (ripples @ (np.log(seen) - 1j * k0 * more + level * unknowns[3] - lost - trace)).view(float)

    spread = math.sqrt(max(math.expm1(-2 * float(np.mean(trace.real))), 1e-3))
    start = math.log(path / (k0.mean() * spread)) / 2
    unknowns, covariance, scatter = _least_squares(misfit, np.array([start, start, 0, 0, 0]))
    fits = scatter < _MOST_MISFIT / math.sqrt(2 * len(ripples)) and np.abs(unknowns[3:]).max() < _MOST_SIGMAS
    return unknowns[:2], covariance, bool(fits)


def _least_squares(
    misfit: Callable[[RealArray], RealArray], start: RealArray
) -> tuple[RealArray, RealArray, float]:
    """Gauss-Newton, with the data's scatter taken from what is left. A sigma of 3 holds next to nothing."""
    unknowns, prior = start, 1 / np.array([3.0, 3.0, 3.0, 1.0, 1.0]) ** 2
    for _ in range(_ROUNDS):
        left = misfit(unknowns)
        slopes = np.array([misfit(unknowns + _STEP * each) - left for each in np.eye(start.size)]) / _STEP
        unexplained = left - np.linalg.lstsq(slopes[:3].T, left)[0] @ slopes[:3]
        variance = (
            _RIPPLE_OVERLAP * (unexplained @ unexplained) / (left.size - 3 * _RIPPLE_OVERLAP) + _STEP**2
        )
        covariance = np.linalg.inv(slopes @ slopes.T / variance + np.diag(prior))
        step = -covariance @ (slopes @ left / variance + prior * (unknowns - start))
        unknowns = unknowns + step / max(1.0, np.abs(step[:3]).max() / _LONGEST_STEP)
    return unknowns, covariance, float(np.sqrt(np.mean(left**2)))


def _level_uncertainty(sweep: TwoPort, plate: bool) -> float:
    """A reflection passes one cable twice, and a transmission each cable once."""
    emptied, drift = sweep.history.emptied, Tolerances().cable_level
    if emptied is None:
        return drift * (2 if plate else math.sqrt(2))
    cable = math.hypot(_HANDLING * math.sqrt(1 + 1 / emptied.sweeps), emptied.level)
    if plate:
        return 2 * math.hypot(cable, 0.0 if emptied.each_cable else drift / math.sqrt(2))
    return math.sqrt(2) * cable


def _tilt_squared(sweep: TwoPort, plate: bool) -> tuple[float, float]:
    """Its mean and its standard deviation, less that of the calibration's plate where that is in the data."""
    mean = 2 * Tolerances().tilt ** 2 * plate
    return (0.0, math.sqrt(2) * mean) if sweep.history.against_plate else (mean, mean)
