"""The calibration plate as a focused beam sees it."""

from dataclasses import replace

import numpy as np

from nrw.calibration.error_terms import ErrorTerms
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.beam import Beam
from nrw.values.fixture import FREE_SPACE
from nrw.values.twoport import TwoPort
from nrw.waves.beam import Rays, spread_of
from nrw.waves.slab import Wave

_RAYS = 32  # Enough for the long way over which a beam is measured.


def spreading(frequency: RealArray, waist: RealArray, distance: float) -> ComplexArray:
    """The transmission of a beam over this distance, as a share of that of a plane wave."""
    wave = Wave.within(FREE_SPACE, frequency)
    rays = Rays.of(wave, spread_of(wave.k0, waist), _RAYS)
    return rays.mean(rays.air(0.0, taken_away=distance)).ravel()


def plate_factors(capture: TwoPort, waist: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """What puts S11 and S22 right, where the calibration took the plate's back face to see a plane wave."""
    back_face = spreading(capture.frequency, waist, -2 * (capture.history.plate or 0.0))
    if capture.history.against_plate:
        return np.ones_like(back_face), back_face
    # Taking the two faces as equal has shared the error out between the ports.
    return 1 / np.sqrt(back_face), np.sqrt(back_face)


def allow_for_beam(capture: TwoPort, beam: Beam) -> TwoPort:
    """The corrected capture as it would be, had the calibration known of the beam."""
    history = capture.history
    if not history.plate:
        return capture
    first, second = plate_factors(capture, beam.waist_at(capture.frequency))
    s, rows = capture.s.copy(), history.error_terms
    s[:, 0, 0] *= first
    s[:, 1, 1] *= second
    if rows is not None:
        rows = ErrorTerms.from_rows(rows).with_reflections_times(first, second).rows()
    return replace(capture, s=s, history=replace(history, error_terms=rows, plate=0.0))
