"""The meter for squaring what stands in the holder: its reflection, with peak hold."""

import numpy as np

from app.workflow.snapshot import Squareness
from nrw import TwoPort
from nrw.values.fixture import wavenumber
from nrw.values.twoport import phase_step

# Drift leaves about a hundredth in the empty holder, which is nothing to square.
_LEAST_REFLECTION = 0.03
# Turning a sheet by some degrees changes its transmission by less. Another sheet, or a hand, by more.
_OTHER_OBJECT = 0.1
_OTHER_PLACE = 3e-3  # Metres along the beam. A plate that is set back reflects less, however square it is.


class PeakHold:
    def __init__(self) -> None:
        self._basis: object = None
        self._peak = 0.0
        self._first: TwoPort | None = None

    def read(self, trace: TwoPort, basis: object, *, settled: bool) -> Squareness | None:
        """The peak starts afresh with another `basis`, or once another object has come to rest."""
        if not trace.has_reflection:
            return None
        ports = [0, 1] if trace.has_reverse else [0]
        level = float(np.abs(trace.s[:, ports, ports]).mean())
        if basis != self._basis or self._first is None or self._first.s.shape != trace.s.shape:
            self._basis, self._peak, self._first = basis, level, trace
        elif _same_object(trace, self._first):
            self._peak = max(self._peak, level)
        elif settled:
            self._peak, self._first = level, trace
        else:
            return None
        return Squareness(level, self._peak) if level > _LEAST_REFLECTION else None


def _same_object(one: TwoPort, other: TwoPort) -> bool:
    turn = phase_step(one.s[:, 0, 0] * other.s[:, 0, 0].conj())
    moved = abs(turn) / (2 * np.diff(wavenumber(one.frequency)).mean())
    return bool(moved < _OTHER_PLACE and np.abs(one.s[:, 1, 0] - other.s[:, 1, 0]).mean() < _OTHER_OBJECT)


def against_thru(raw: TwoPort, thru: TwoPort) -> TwoPort:
    """A rough correction, for the plate before there is a calibration: less the antennas' own reflections."""
    return raw.with_s((raw.s - thru.s * np.eye(2)) / (np.abs(thru.s[:, 1, 0]).mean() or 1.0))
