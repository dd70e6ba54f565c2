"""Thru, reflect, line: the calibration for a bench whose port 2 antenna can move."""

import warnings
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from nrw.calibration.correction import Calibration, named_standards
from nrw.calibration.error_terms import ErrorTerms, SwitchTerms, without_switch
from nrw.calibration.standard_checks import check_line, check_plate_thickness, check_reflect, check_thru
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, SPEED_OF_LIGHT, Fixture
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.twoport import Measured, TwoPort, as_two_port, same_grid
from nrw.waves.scattering import Scattering
from nrw.waves.slab import Wave

_WEAK_LINE = np.sin(np.radians(20))  # The customary limit: errors grow as 1/sin of the line's phase.
_BAND_OF_ONE_LINE = 4.0  # From 36° to 144°, which leaves room for a travel that is not quite as asked.


def trl(
    thru: Measured,
    reflect: Measured,
    lines: "Measured | Sequence[Measured]",
    line_lengths: float | Sequence[float],
    *,
    plate_thickness: float = 0.0,
    switch_terms: "tuple[ArrayLike, ArrayLike] | None" = None,
    fixture: Fixture = FREE_SPACE,
) -> Calibration:
    """Thru, reflect, line, from raw sweeps.

    Args:
        thru: The empty holder.
        reflect: A metal plate with its front face on the plane.
        lines: The empty holder with the port 2 antenna moved back; one sweep or several.
        line_lengths: How far it was moved for each, in metres.
        plate_thickness: Zero if the port 2 antenna was moved back by the plate's thickness.
        switch_terms: Forward (a2/b2) and reverse (a1/b1), as arrays or one-port networks.
        fixture: What the wave travels in.
    """
    moved = [as_two_port(each) for each in (lines if isinstance(lines, list | tuple) else [lines])]
    lengths = [float(each) for each in np.atleast_1d(line_lengths)]
    if not moved or len(moved) != len(lengths) or not all(0 < each < 2 for each in lengths):
        raise InputError(
            phrase("Each line needs its own length, above zero. Give one length for every line.")
        )
    empty, plate = named_standards(thru, reflect, moved, plate_thickness)
    if not (plate.s[:, 1, 1].any() and all(each.s[:, 0, 1].any() for each in (empty, *moved))):
        raise InputError(
            phrase(
                "The standards were measured in one direction, and TRL needs both. Measure all four "
                "parameters, or calibrate with thru and plate alone."
            )
        )
    findings = check_thru(empty) + check_reflect(empty, plate)
    for line, length in zip(moved, lengths, strict=True):
        findings += check_line(empty, line, length, fixture)

    wave, switch = Wave.within(fixture, empty.frequency), _switch(switch_terms, empty.frequency)
    plate_s, *lines_s = (
        without_switch(Scattering.from_matrices(e.s), switch) for e in (plate, empty, *moved)
    )
    terms = _solve_trl(wave, plate_s, lines_s, lengths, findings)
    # TRL puts the plane where both ports see the same reflection: in the middle of the plate.
    terms = terms.with_plane_moved(wave.air(-plate_thickness / 2))
    seen = terms.remove_from(plate_s).s11
    # It leaves the sign of every reflection open, and a plate reflects −1.
    terms = terms.with_plane_moved(np.where(seen.real > 0, 1j, 1 + 0j))
    weak = _weak_points([terms.remove_from(each).s21 for each in lines_s])
    if fixture == FREE_SPACE and not findings and not weak.all():
        trusted = np.flatnonzero(~weak)
        findings += check_plate_thickness(seen[trusted], wave.at(trusted), plate_thickness)
    return Calibration(empty.frequency, findings, False, terms, switch, weak, plate_thickness, _gated=False)


def line_lengths_for(start: float, stop: float) -> tuple[float, ...]:
    """Quarter waves at the centres of as few parts of the band as keep each line useful, shortest first."""
    count = max(int(np.ceil(np.log(stop / start) / np.log(_BAND_OF_ONE_LINE))), 1)
    edges = np.geomspace(stop, start, count + 1)
    return tuple(float(SPEED_OF_LIGHT / (2 * each)) for each in edges[:-1] + edges[1:])


def _switch(terms: "tuple[ArrayLike, ArrayLike] | None", frequency: RealArray) -> SwitchTerms | None:
    if terms is None:
        return None
    forward, reverse = (np.array(getattr(each, "s", each), dtype=complex).ravel() for each in terms)
    on_grid = all(same_grid(np.asarray(getattr(each, "f", frequency)), frequency) for each in terms)
    if not (on_grid and forward.size == reverse.size == frequency.size):
        raise InputError(
            phrase("The switch terms are not on the thru's frequencies. Measure them with the same sweep.")
        )
    return forward, reverse


def _solve_trl(
    wave: Wave,
    plate: Scattering,
    lines: list[Scattering],
    lengths: list[float],
    findings: tuple[Finding, ...],
) -> ErrorTerms:
    """Multiline TRL after Hatab et al. (2022). scikit-rf's plain `TRL` takes the wrong root near 90°."""
    from skrf.calibration import TUGMultilineTRL  # Slow to load.

    def network(s: Scattering) -> object:
        return TwoPort(wave.frequency, s.matrices()).to_network()

    # It warns of the missing switch terms, which have been removed already.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            found = TUGMultilineTRL(
                line_meas=[network(each) for each in lines],
                line_lengths=[0.0, *lengths],
                er_est=complex((wave.beta0[0] / wave.k0[0]) ** 2),
                reflect_meas=[network(plate)],
                reflect_est=[-1],
            ).coefs
        except (np.linalg.LinAlgError, ValueError):
            found = {}
        if found:
            first, second = found["forward reflection tracking"], found["reverse reflection tracking"]
            gain = 1 / np.stack([first, second * found["k"], first / found["k"], second])
            terms = ErrorTerms(
                (found["forward directivity"], found["reverse directivity"]),
                Scattering(*gain),
                (found["forward source match"], found["reverse source match"]),
            )
            if np.isfinite(np.concatenate([gain, terms.directivity, terms.match])).all():
                return terms
    cause = (
        findings[0].message
        if findings
        else phrase("Check that each file holds the standard that it is given as.")
    )
    raise InputError(phrase("TRL has no solution for these standards. {cause}", cause=cause))


def _weak_points(transmissions: list[ComplexArray]) -> Mask:
    """Where no two of the thru and the lines differ enough, going by the travel that the data show."""
    apart = [np.abs(np.sin(np.angle(one * other.conj()))) for one, other in combinations(transmissions, 2)]
    return np.max(apart, axis=0) < _WEAK_LINE
