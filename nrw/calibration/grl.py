"""Gated reflect line (Bartley and Begley 2005), for fixed horns on a bench calibrated at its cable ends.

In the empty holder each port sees its own antenna first, and the far one only after the plate's place. A gate
parts the two. With each antenna's own reflection known, the thru and the plate give the other error terms.
"""

import numpy as np

from nrw.calibration.correction import Calibration, named_standards
from nrw.calibration.echoes import pulse_time, returned_between
from nrw.calibration.error_terms import ErrorTerms
from nrw.calibration.gating import require_gateable
from nrw.calibration.noise import noise_of
from nrw.calibration.standard_checks import check_plate_thickness, check_reflect, check_thru
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.twoport import Measured, phase_step
from nrw.waves.scattering import S21, Scattering
from nrw.waves.slab import Wave

# The gate opens this many resolutions before the cable's end, since a finite band widens each pulse.
_MARGIN = 12
# An error of this size in a corrected reflection moves μ′ of a sheet of a few millimetres by about 0.5 %.
_MOST_ERROR = 2e-3
_SIGMAS = 2.0  # Of the gate's uncertainty, which has to stay within that.
_ABOVE_NOISE = 3.0  # In a noisy sweep, what the noise itself explains is no fault of the gate.
# Between the thru and the plate each cable turns its antenna's reflection a little, which ripples the plate.
_HANDLING = 0.014  # Radians at the centre of the band, there and back: four times what is usual.
_NEIGHBOURHOOD = 0.01  # Of the band, each way. A point is judged with its neighbours, to average the noise.
_SMOOTH_DEGREE = 4  # Follows what tilt, the beam and the plate's thickness do to its reflection.
_MOST_WEAK = 0.2  # More of the band than this is no matter of its edges.


def grl(thru: Measured, reflect: Measured, *, plate_thickness: float) -> Calibration:
    """Gated reflect line: a full two-port correction for antennas that cannot move.

    The sweeps must be calibrated at the cable ends, and have evenly spaced frequencies. One over their step
    must be several times the round trip between the cable ends: 801 points do for 2–18 GHz and one metre.

    Args:
        thru: The empty holder.
        reflect: A metal plate with its front face on the plane.
        plate_thickness: In metres.
    """
    empty, plate = named_standards(thru, reflect, [], plate_thickness)
    require_gateable(empty)
    if findings := check_reflect(empty, plate):
        cause = (check_thru(empty) + findings)[0].message
        raise InputError(
            phrase("Gated reflect line has no solution for these standards. {cause}", cause=cause)
        )
    if not (empty.measured.all() and plate.measured.diagonal().all()):
        raise InputError(
            phrase(
                "The standards were measured in one direction, and gated reflect line needs both. Measure "
                "all four parameters, or calibrate with thru and plate alone."
            )
        )
    wave = Wave.within(FREE_SPACE, empty.frequency)
    through, mirror = Scattering.from_matrices(empty.s), Scattering.from_matrices(plate.s)
    first, u_first = _own_reflection(through.s11, mirror.s11)
    second, u_second = _own_reflection(through.s22, mirror.s22)
    terms, seen = _solve(through, mirror, (first, second), wave.air(2 * plate_thickness))
    doubt = _SIGMAS * np.maximum(u_first * np.abs(terms.gain.s11), u_second * np.abs(terms.gain.s22))
    # Nothing crosses the plate, so its transmission shows the noise free of echoes.
    limit = np.maximum(_MOST_ERROR, _ABOVE_NOISE * noise_of(plate)[S21] * np.abs(terms.gain.s21))
    own = np.sqrt(np.mean(np.abs([first * terms.gain.s11, second * terms.gain.s22]) ** 2))
    handling = _HANDLING * own * empty.frequency / empty.frequency.mean()
    weak = (doubt > limit) | (_ripple(seen, doubt <= limit) > limit + handling)
    if weak.mean() > _MOST_WEAK:
        message = phrase(
            "Gated reflect line cannot be trusted at {weak:.0%} of the points, because the antennas' echoes "
            "overlap in time. Use more points or a wider band, or set the antennas further from the holder. "
            "Check too that the analyser's calibration at the cable ends is on.",
            weak=weak.mean(),
        )
        findings += (Finding(("echoes-overlap",), message),)
    else:
        trusted = np.flatnonzero(~weak)
        findings += check_plate_thickness(seen[trusted], wave.at(trusted), plate_thickness)
    return Calibration(empty.frequency, findings, False, terms, None, weak, plate_thickness)


def _own_reflection(empty: ComplexArray, plate: ComplexArray) -> tuple[ComplexArray, RealArray]:
    return returned_between(empty, -_MARGIN / empty.size, pulse_time(plate - empty))


def _solve(
    thru: Scattering, plate: Scattering, own: tuple[ComplexArray, ComplexArray], round_trip: ComplexArray
) -> tuple[ErrorTerms, ComplexArray]:
    """The error terms, and the plate's front face as they show it. `round_trip` is through its thickness."""
    far_1, far_2 = thru.s11 - own[0], thru.s22 - own[1]
    bounces = 1 - far_1 * far_2 / (thru.s21 * thru.s12)
    forward, reverse = thru.s21 * bounces, thru.s12 * bounces
    # The thru leaves one factor open, by which S11 may grow as S22 shrinks. These terms just guess it.
    gain = Scattering(1 / forward, 1 / forward, 1 / reverse, 1 / reverse)
    terms = ErrorTerms(own, gain, (far_2 / thru.s12, far_1 / thru.s21))
    # As in TRL, the plate need only be the same from both sides, so that its tilt cancels.
    faces = terms.remove_from(plate)
    factor = np.sqrt(faces.s22 * round_trip / faces.s11)
    factor = np.where((faces.s11 * factor).real > 0, -factor, factor)
    return terms.with_reflections_times(factor, 1 / factor), faces.s11 * factor


def _ripple(plate: ComplexArray, usable: Mask) -> RealArray:
    """How far the corrected plate is from smooth, as when the gate has given an echo to the wrong antenna."""
    along, square = np.linspace(-1, 1, plate.size), plate**2
    # A wrong thickness turns the square evenly, and has a warning of its own.
    square = square * np.exp(1j * phase_step(square) * np.arange(plate.size))
    curve = np.polynomial.polynomial.polyvander(along, _SMOOTH_DEGREE)
    rough = np.abs(square - curve @ np.linalg.lstsq(curve[usable], square[usable])[0]) / 2
    reach = np.ones(2 * max(round(_NEIGHBOURHOOD * plate.size), 2) + 1)
    power = np.convolve(rough**2, reach, "same") / np.convolve(np.ones(plate.size), reach, "same")
    return np.sqrt(power)
