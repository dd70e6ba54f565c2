"""The check of a calibration: the empty holder, corrected, must be a perfect thru."""

from dataclasses import dataclass

import numpy as np

from nrw.calibration import gating
from nrw.values.arrays import RealArray
from nrw.values.fixture import FREE_SPACE
from nrw.values.result import Finding
from nrw.values.twoport import TwoPort
from nrw.values.wording import length_text
from nrw.waves.planes import delay_length
from nrw.waves.slab import Wave

# What a good free-space TRL reaches. At these limits ε′ of a 1 mm sheet in E band moves by about 1 %.
_LIMIT_DB = 0.1
_LIMIT_DEG = 1.0
_LIMIT_REFLECTION_DB = -40.0
# The figures hold for this share of the points, so that one noisy point does not fail a calibration.
_SHARE = 0.95
# Warm cables drift by some degrees. An antenna left at the line's place gives about 90°.
_BEYOND_DRIFT_DEG = 15.0


@dataclass(frozen=True)
class CalibrationCheck:
    """How far the empty holder is from 0 dB and 0°, and how much it reflects."""

    transmission_db: float
    transmission_deg: float
    reflection_db: float
    findings: tuple[Finding, ...] = ()
    limit_db: float = _LIMIT_DB
    limit_deg: float = _LIMIT_DEG
    limit_reflection_db: float = _LIMIT_REFLECTION_DB

    @property
    def passed(self) -> bool:
        return (
            self.transmission_db <= self.limit_db
            and self.transmission_deg <= self.limit_deg
            and self.reflection_db <= self.limit_reflection_db
        )

    @property
    def summary(self) -> str:
        return (
            f"{'Pass' if self.passed else 'Fail'}: transmission within {self.transmission_db:.3f} dB "
            f"(limit {self.limit_db:g}) and {self.transmission_deg:.2f}° (limit {self.limit_deg:g}), "
            f"reflection {self.reflection_db:.0f} dB (limit {self.limit_reflection_db:g})."
        )


def check_calibration(empty: TwoPort, *, gated: bool = False) -> CalibrationCheck:
    """`empty` is a corrected sweep of the empty holder; `gated` judges it as it is after a time gate."""
    weak = empty.weak_calibration
    if gated and gating.can_gate(empty.frequency):
        empty = gating.apply_gate(empty, gating.automatic_gate([empty]))
    if weak is not None and not weak.all():
        empty = empty.at(~weak)
    through = empty.s[:, [1, 0], [0, 1]] if empty.has_reverse else empty.s[:, 1:, 0]
    figures = (
        _most(np.abs(20 * np.log10(np.abs(through) + 1e-15))),
        _most(np.abs(np.angle(through, deg=True))),
        _most(20 * np.log10(np.abs(empty.s[:, [0, 1], [0, 1]]) + 1e-15)),
    )
    check = CalibrationCheck(*figures)
    return check if check.passed else CalibrationCheck(*figures, (_cause(empty, check),))


def _most(values: RealArray) -> float:
    return float(np.quantile(values, _SHARE, axis=0).max())


def _cause(empty: TwoPort, check: CalibrationCheck) -> Finding:
    through = empty.s[:, 1, 0]
    if np.median(np.abs(through)) < 0.1:
        message = "No signal crosses: the plate is still in the holder. Take it out, and check again."
        return Finding(("plate-left-in",), message)
    wave = Wave.within(FREE_SPACE, empty.frequency)
    travel = delay_length(through, wave)
    # Air alone delays the wave and leaves its level; an antenna out of place also leaves some reflection.
    if check.transmission_deg > _BEYOND_DRIFT_DEG and np.median(np.abs(through - wave.air(travel))) < 0.03:
        message = (
            f"The path is {length_text(abs(travel))} {'longer' if travel > 0 else 'shorter'} than in the "
            "thru: the port 2 antenna was not moved back after the line. Return it to its place, and check "
            "again."
        )
        return Finding(("antenna-not-back",), message)
    if check.reflection_db > -25 or check.transmission_deg > _BEYOND_DRIFT_DEG:
        message = (
            f"Calibration check. {check.summary} Something is in the holder, or the calibration is not of "
            "this bench. Empty the holder and check again; if it fails again, calibrate again."
        )
        return Finding(("holder-not-empty", "uncalibrated"), message)
    message = (
        f"Calibration check. {check.summary} The bench has drifted, or the sweep is noisy. Let the analyser "
        "warm up, keep the cables still, lower the IF bandwidth, and calibrate again."
    )
    return Finding(("drift",), message)
