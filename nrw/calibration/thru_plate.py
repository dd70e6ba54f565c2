"""Thru and plate alone, for antennas that cannot move."""

import numpy as np

from nrw.calibration.correction import Calibration, named_standards
from nrw.calibration.error_terms import ErrorTerms
from nrw.calibration.noise import without_dead_reverse
from nrw.calibration.standard_checks import check_reflect, check_thru
from nrw.values.fixture import FREE_SPACE, Fixture
from nrw.values.twoport import Measured
from nrw.waves.scattering import Scattering, traces_of
from nrw.waves.slab import Wave


def thru_plate(
    thru: Measured, reflect: Measured, *, plate_thickness: float = 0.0, fixture: Fixture = FREE_SPACE
) -> Calibration:
    """For antennas that cannot move. The result needs a time gate; forward-only sweeps will do."""
    empty, plate = named_standards(thru, reflect, [], plate_thickness)
    empty, plate = without_dead_reverse(empty), without_dead_reverse(plate)
    wave = Wave.within(fixture, empty.frequency)
    through, mirror = Scattering.from_matrices(empty.s), Scattering.from_matrices(plate.s)
    # Port 2 sees the plate's back face, which stands its thickness nearer than the plane.
    tracking = np.stack(
        [
            through.s11 - mirror.s11,
            through.s21,
            through.s12,
            (through.s22 - mirror.s22) * wave.air(2 * plate_thickness),
        ]
    )
    # Transmission needs the thru alone. A reflection that either standard lacks cannot be corrected.
    known = traces_of((empty.measured & (plate.measured | ~np.eye(2, dtype=bool)))[None])
    gain = np.divide(1, tracking, out=np.zeros_like(tracking), where=known & (tracking != 0))
    nothing = np.zeros_like(through.s11)
    terms = ErrorTerms((through.s11, through.s22), Scattering(*gain), (nothing, nothing))
    findings = check_thru(empty) + check_reflect(empty, plate)
    return Calibration(empty.frequency, findings, True, terms, _plate=plate_thickness)
