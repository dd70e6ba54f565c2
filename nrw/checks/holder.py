"""The check of a calibration: the empty holder, corrected, must be a perfect thru but for some drift."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration import gating
from nrw.calibration.drift import Drift, drift_of, without_drift
from nrw.calibration.empty_holder import NotEmptyError, trusted_part
from nrw.values.arrays import RealArray
from nrw.values.fixture import FREE_SPACE, Fixture, wavenumber
from nrw.values.phrases import phrase, sentences
from nrw.values.result import Finding
from nrw.values.twoport import TwoPort
from nrw.values.wording import length_text

# Five times the ordinary drift of two cables (0.3 % and 1° each), and twice that of the antennas' distance.
_LIMIT_DB = 0.2
_CABLES_DEG = 7.0
_DISTANCE = 40e-6
# What a good free-space TRL leaves once the drift is out. Here ε′ of 1 mm in E band moves by about 1 %.
_LEFT_DB = 0.1
_LEFT_DEG = 1.0
_LIMIT_REFLECTION_DB = -40.0
# Where the cables cannot be told apart, ordinary drift leaves this much of the antennas' own reflections.
_LIMIT_REFLECTION_WITH_DRIFT_DB = -28.0
# The figures hold for this share of the points, so that one noisy point does not fail a calibration.
_SHARE = 0.95
# The share of the drift's phase that one cause must explain before it is named alone.
_SINGLED_OUT = 2 / 3


@dataclass(frozen=True)
class CalibrationCheck:
    """How far the empty holder is from 0 dB and 0°, and how much it reflects once the drift is out."""

    transmission_db: float
    transmission_deg: float
    reflection_db: float
    findings: tuple[Finding, ...] = ()
    limit_db: float = _LIMIT_DB
    limit_deg: float = _CABLES_DEG
    limit_reflection_db: float = _LIMIT_REFLECTION_DB
    drift: Drift | None = None
    """None where the sweep is not of the empty holder, and so cannot be used to take drift out."""

    @property
    def passed(self) -> bool:
        return (
            not self.findings
            and self.transmission_db <= self.limit_db
            and self.transmission_deg <= self.limit_deg
            and self.reflection_db <= self.limit_reflection_db
        )

    @property
    def summary(self) -> str:
        return sentences(
            phrase("Pass:") if self.passed else phrase("Fail:"),
            phrase(
                "transmission off by {transmission_db:.3f} dB (limit {limit_db:g}) and "
                "{transmission_deg:.2f}° (limit {limit_deg:g}), reflection {reflection_db:.0f} dB (limit "
                "{limit_reflection_db:g}).",
                transmission_db=self.transmission_db,
                limit_db=self.limit_db,
                transmission_deg=self.transmission_deg,
                limit_deg=self.limit_deg,
                reflection_db=self.reflection_db,
                limit_reflection_db=self.limit_reflection_db,
            ),
            phrase("Drift: {summary}.", summary=self.drift.summary) if self.drift else "",
        )


def check_calibration(
    empty: TwoPort, *, gated: bool = False, fixture: Fixture = FREE_SPACE
) -> CalibrationCheck:
    """`empty` is a corrected sweep of the empty holder; `gated` judges it as it is after a time gate."""
    top, centre = empty.frequency[-1:], empty.frequency[[0, -1]].mean()
    limit_deg = float(np.ceil(_CABLES_DEG * top / centre + np.degrees(wavenumber(top) * _DISTANCE))[0])
    decibels, degrees, reflection = _figures(empty, gated)
    try:
        drift = drift_of(empty, fixture)
    except NotEmptyError as error:
        finding = Finding(error.codes, str(error))
        return CalibrationCheck(decibels, degrees, reflection, (finding,), limit_deg=limit_deg)
    left_db, left_deg, reflection = _figures(without_drift(empty, [empty], fixture=fixture), gated)
    limit = _LIMIT_REFLECTION_DB if drift.each_cable else _LIMIT_REFLECTION_WITH_DRIFT_DB
    check = CalibrationCheck(decibels, degrees, reflection, (), _LIMIT_DB, limit_deg, limit, drift)
    is_clean = left_db <= _LEFT_DB and left_deg <= _LEFT_DEG
    if is_clean and (decibels > _LIMIT_DB or degrees > limit_deg):
        return replace(check, findings=(_far_beyond(check, drift),))
    if is_clean and check.passed:
        return check
    message = phrase(
        "With its drift taken out, the empty holder is still {left_db:.2f} dB and {left_deg:.1f}° from a "
        "thru, and reflects {reflection:.0f} dB. The sweep is noisy, or something on the bench has moved. "
        "Lower the IF bandwidth, tighten the connectors, clear the holder, and calibrate again.",
        left_db=left_db,
        left_deg=left_deg,
        reflection=reflection,
    )
    return replace(check, findings=(Finding(("drift", "holder-not-empty"), message),))


def _figures(empty: TwoPort, gated: bool) -> tuple[float, float, float]:
    if gated and gating.can_gate(empty.frequency):
        empty = gating.apply_gate(empty, gating.automatic_gate([empty]))
    s = trusted_part(empty).s
    through = s[:, [1, 0], [0, 1]] if empty.has_reverse else s[:, 1:, 0]
    return (
        _most(np.abs(20 * np.log10(np.abs(through) + 1e-15))),
        _most(np.abs(np.angle(through, deg=True))),
        _most(20 * np.log10(np.abs(s[:, [0, 1], [0, 1]]) + 1e-15)),
    )


def _most(values: RealArray) -> float:
    return float(np.quantile(values, _SHARE, axis=0).max())


def _far_beyond(check: CalibrationCheck, drift: Drift) -> Finding:
    seen = phrase(
        "The bench has drifted by {summary}, which is far more than is usual.", summary=drift.in_short
    )
    cables = phrase("Let the analyser warm up, keep the cables still, and calibrate again.")
    if check.transmission_deg <= check.limit_deg:
        return Finding(("drift",), sentences(seen, cables))
    of_cables = math.degrees(sum(drift.phases)) / (drift.degrees or math.inf)
    if drift.each_cable and of_cables > _SINGLED_OUT:
        return Finding(("drift",), sentences(seen, cables))
    if drift.each_cable and 1 - of_cables > _SINGLED_OUT:
        message = sentences(
            phrase(
                "The antennas are {length} further apart than in the thru.",
                length=length_text(abs(drift.distance)),
            )
            if drift.distance > 0
            else phrase(
                "The antennas are {length} closer than in the thru.", length=length_text(abs(drift.distance))
            ),
            phrase("Return the port 2 antenna to its place and check again, or calibrate again."),
        )
        return Finding(("antenna-not-back",), message)
    return Finding(
        ("drift", "antenna-not-back"),
        phrase("{seen} A cable or an antenna has moved. {remedy}", seen=seen, remedy=cables),
    )
