"""Thru and plate alone, for antennas that cannot move."""

from dataclasses import replace

import numpy as np

from nrw.calibration import gating
from nrw.calibration.correction import Calibration, named_standards
from nrw.calibration.error_terms import ErrorTerms
from nrw.calibration.noise import without_dead_reverse
from nrw.calibration.standard_checks import check_reflect, check_thru
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.fixture import FREE_SPACE, Fixture
from nrw.values.settings import Gate
from nrw.values.twoport import Measured
from nrw.waves.scattering import S11, S22, Scattering, traces_of
from nrw.waves.slab import Wave

_GATE_SPAN = 12.0  # In resolutions, 1/bandwidth: that of the automatic gate for a thin sheet.
_CUTS = (0.08, 0.12, 0.16)  # Shares of the band that are held back at each end, to try the gate on the rest.
_EDGE_REACH = 0.03  # The share of the band over which the gate's error at an edge falls to 1/e.
# Of the gate's error, times the highest frequency over this one. Then μ′ of a thin sheet is about 1 % off.
_MOST_EDGE_ERROR = 0.01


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
    echoes = (np.array(through) * gain)[[S11, S22]]
    weak = _weak_edges(empty.frequency, echoes[echoes.any(axis=1)])
    return Calibration(empty.frequency, findings, True, terms, None, weak, plate_thickness)


def _weak_edges(frequency: RealArray, echoes: ComplexArray) -> Mask | None:
    """The ends of the band, as far as the gate will fail there to remove the antennas' echoes.

    It has to guess the echoes beyond the band. To see how well it does, the band is cut short, and the gated
    echoes at the new ends are compared with those from the whole band.
    """
    size = frequency.size
    if (
        not len(echoes)
        or not gating.can_gate(frequency)
        or size * (1 - 2 * max(_CUTS)) < gating.FEWEST_POINTS
    ):
        return None
    gate = Gate(_GATE_SPAN / float(np.ptp(frequency)))
    usual, errors = gating.Filter.of(gate, frequency), []
    time = np.fft.fftfreq(usual.window.size, np.ptp(frequency) / (size - 1))
    for cut in (round(each * size) for each in _CUTS):
        part = gating.Filter.of(gate, frequency[cut:-cut]).apply(1 + echoes[:, cut:-cut])
        # A narrower band has a gate with softer sides, which must not count as an error.
        whole = replace(usual, window=gating.gate_window(frequency[cut:-cut], gate, time)).apply(1 + echoes)
        errors.append(np.abs(part - whole[:, cut:-cut])[:, [0, -1]])
    low, high = np.sqrt(np.mean(np.square(errors), axis=(0, 1)))
    falling = np.exp(-np.linspace(0, 1 / _EDGE_REACH, size))
    # A sheet shows less of itself the longer the wave, so the same error weighs more at the lower edge.
    return (low * falling + high * falling[::-1]) * frequency[-1] > _MOST_EDGE_ERROR * frequency
