"""A solved calibration of any kind, and its use on a sweep."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nrw.calibration.error_terms import ErrorTerms, SwitchTerms, without_switch
from nrw.calibration.noise import without_dead_reverse
from nrw.values.arrays import Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.history import History
from nrw.values.phrases import joined, phrase
from nrw.values.result import Finding
from nrw.values.twoport import Measured, TwoPort, as_two_port, same_grid
from nrw.values.wording import band_text
from nrw.waves.scattering import Scattering


@dataclass(frozen=True, eq=False)
class Calibration:
    """Made by `trl`, `grl` or `thru_plate`. `findings` says what looked wrong in the standards."""

    frequency: RealArray
    findings: tuple[Finding, ...]
    needs_gate: bool
    """True where the antennas' echoes stay in the corrected data, for a time gate to remove."""
    _terms: ErrorTerms
    _switch: SwitchTerms | None = None
    _weak: Mask | None = None
    _plate: float = 0.0
    _gated: bool = True

    @property
    def wants_gate(self) -> bool:
        """True for gated reflect line too, where a gate removes the ripple that a moved cable leaves."""
        return self._gated

    @cached_property
    def _history(self) -> History:
        # Only thru and plate alone take the plate to reflect all; the others need just equal faces.
        return History(
            error_terms=self._terms.rows(),
            plate=self._plate,
            against_plate=self.needs_gate,
            gated=self._gated,
        )

    def correct(self, raw: Measured) -> TwoPort:
        """The S-parameters at the plane of the plate's front face."""
        raw = as_two_port(raw)
        require_grid(raw, self.frequency, phrase("the calibration"))
        if self.needs_gate:
            raw = without_dead_reverse(raw)
        elif not raw.measured.all():
            missing = joined(phrase(" and "), (f"S{a + 1}{b + 1}" for a, b in np.argwhere(~raw.measured)))
            raise InputError(
                phrase(
                    "{name} has no {missing}, which this calibration needs. Measure all four parameters, or "
                    "calibrate with thru and plate alone.",
                    name=raw.name or phrase("The sweep"),
                    missing=missing,
                )
            )
        s = self._terms.remove_from(without_switch(Scattering.from_matrices(raw.s), self._switch))
        noise = None if raw.noise is None else raw.noise * np.abs(self._terms.gain.s21)
        history = replace(self._history, errors=raw.history.errors)
        return TwoPort(raw.frequency, s.matrices() * raw.measured, raw.name, noise, self._weak, history)


def named_standards(
    thru: Measured, reflect: Measured, lines: list[TwoPort], plate_thickness: float
) -> tuple[TwoPort, TwoPort]:
    if not 0 <= plate_thickness < 1:
        raise InputError(
            phrase(
                "A plate cannot be {plate_thickness:g} m thick. Give a length such as 6.35mm.",
                plate_thickness=plate_thickness,
            )
        )
    empty, plate = (
        replace(each, name=each.name or name)
        for each, name in (
            (as_two_port(thru), phrase("The thru")),
            (as_two_port(reflect), phrase("The reflect")),
        )
    )
    for each in (plate, *lines):
        require_grid(each, empty.frequency, phrase("the thru"))
    return empty, plate


def require_grid(sweep: TwoPort, frequency: RealArray, of: str, unnamed: str = phrase("The sweep")) -> None:
    if not same_grid(sweep.frequency, frequency):
        raise InputError(
            phrase(
                "{name} has {points} points over {band}, but {other} has {other_points} over {other_band}. "
                "A calibration holds only for its own frequencies: measure both with the same sweep.",
                name=sweep.name or unnamed,
                points=sweep.frequency.size,
                band=band_text(sweep.frequency),
                other=of,
                other_points=frequency.size,
                other_band=band_text(frequency),
            )
        )
