"""Checks of each calibration standard as it is captured, on raw data."""

import numpy as np

from nrw.calibration.noise import noise_of
from nrw.values.arrays import ComplexArray
from nrw.values.fixture import FREE_SPACE, Fixture
from nrw.values.phrases import phrase, sentences
from nrw.values.result import Finding
from nrw.values.twoport import TwoPort
from nrw.values.wording import length_text
from nrw.waves.planes import delay_length
from nrw.waves.scattering import S11, S21
from nrw.waves.slab import Wave

# A thru less than 30 dB above the noise puts 3 % of noise into every later sweep.
_LEAST_THRU_TO_NOISE = 30.0
# A plate wide enough for the beam leaks under −40 dB; a tenth of the thru is far beyond any doubt.
_MOST_LEAK = 0.1
_SWAPPED = 1.5  # With a poorly matched antenna, the plate need not raise the reflection much.
# Antenna echoes ripple the ratio of line to thru by some per cent; a sample changes it by more.
_MOST_LEVEL_CHANGE = 0.2
# TRL does not need the travel exactly. A third off means that another step was done than the one asked for.
_MOST_TRAVEL_ERROR = 1 / 3
# A plate that is 0.1 mm off moves the plane by 50 µm, which is beyond what placement allows for.
_MOST_PLATE_ERROR = 0.1e-3
# A beam makes the plate look thinner by 1/(k0·w0)²: this much for a waist of one wavelength, the tightest.
_MOST_BEAM_SHORTFALL = 0.025


def check_thru(thru: TwoPort) -> tuple[Finding, ...]:
    if not thru.measured[1, 0]:
        return ()  # One antenna alone has nothing to judge the empty holder by, until it has seen the plate.
    if np.median(np.abs(thru.s[:, 1, 0])) > _LEAST_THRU_TO_NOISE * np.median(noise_of(thru)[S21]):
        return ()
    message = phrase(
        "Almost no signal crosses the bench in the thru. Take everything out of the holder, the plate too, "
        "and check that the antennas face each other and that the source is on."
    )
    return (Finding(("plate-left-in", "no-signal"), message),)


def check_reflect(thru: TwoPort, reflect: TwoPort) -> tuple[Finding, ...]:
    if not thru.measured[1, 0]:
        return _check_one_antenna(thru, reflect)
    leak = np.median(np.abs(reflect.s[:, 1, 0])) / (np.median(np.abs(thru.s[:, 1, 0])) + 1e-300)
    if leak < _MOST_LEAK:
        return ()
    message = phrase(
        "The reflect lets {leak:.0%} of the thru's signal pass, so the metal plate is missing or does not "
        "cover the beam. Put it in the middle of the holder, and capture the reflect again.",
        leak=min(leak, 1),
    )
    return (Finding(("no-plate",), message),)


def _check_one_antenna(empty: TwoPort, plate: TwoPort) -> tuple[Finding, ...]:
    without, with_plate = (float(np.median(np.abs(each.s[:, 0, 0]))) for each in (empty, plate))
    echo = float(np.median(np.abs(plate.s[:, 0, 0] - empty.s[:, 0, 0])))
    if echo < max(_LEAST_THRU_TO_NOISE * float(np.median(noise_of(plate)[S11])), _MOST_LEAK * without):
        message = phrase(
            "The captures with the plate and without it are the same. Set the plate square to the beam for "
            "the one, take it out for the other, and capture both again."
        )
        return (Finding(("no-plate", "plate-left-in"), message),)
    if without > _SWAPPED * with_plate:
        message = phrase(
            "More is reflected without the plate than with it, so the two captures seem to be swapped. "
            "Capture both again."
        )
        return (Finding(("plate-left-in",), message),)
    return ()


def check_line(
    thru: TwoPort, line: TwoPort, length: float, fixture: Fixture = FREE_SPACE
) -> tuple[Finding, ...]:
    empty, moved = thru.s[:, 1, 0], line.s[:, 1, 0]
    level = np.median(np.abs(moved)) / (np.median(np.abs(empty)) + 1e-300)
    if level < _MOST_LEAK:
        message = phrase(
            "No signal crosses in the line: the plate is still in. Take it out, and capture the line again."
        )
        return (Finding(("plate-left-in",), message),)
    travel = delay_length(moved * empty.conj(), Wave.within(fixture, thru.frequency), around=length)
    asked = phrase(
        "Move the port 2 antenna back {length} from where it stood for the thru, and capture the line again.",
        length=length_text(length),
    )
    if abs(travel) < 0.15 * length:
        message = phrase(
            "The line is the same as the thru: the antenna was not moved. {remedy}", remedy=asked
        )
        return (Finding(("antenna-not-moved",), message),)
    if abs(travel - length) > _MOST_TRAVEL_ERROR * length or abs(level - 1) > _MOST_LEVEL_CHANGE:
        message = sentences(
            phrase(
                "The line is {length} longer than the thru, at {level:.0%} of its level.",
                length=length_text(abs(travel)),
                level=level,
            )
            if travel > 0
            else phrase(
                "The line is {length} shorter than the thru, at {level:.0%} of its level.",
                length=length_text(abs(travel)),
                level=level,
            ),
            phrase("Empty the holder. {remedy}", remedy=asked),
        )
        return (Finding(("wrong-travel",), message),)
    return ()


def check_plate_thickness(reflection: ComplexArray, wave: Wave, stated: float) -> tuple[Finding, ...]:
    """`reflection` is the plate after TRL: ±1 if its stated thickness is right, and turned by any error."""
    error = -delay_length(reflection**2, wave, farthest=0.1) / 2
    if -_MOST_PLATE_ERROR - _MOST_BEAM_SHORTFALL * stated < error < _MOST_PLATE_ERROR:
        return ()
    message = phrase(
        "The reflect shows a plate of {found}, not {stated}, which puts the plane in the wrong place. Give "
        "the plate's true thickness if the port 2 antenna stayed where it was, and zero if it was moved "
        "back by that thickness.",
        found=length_text(stated + error),
        stated=length_text(stated),
    )
    return (Finding(("plate-thickness",), message),)
