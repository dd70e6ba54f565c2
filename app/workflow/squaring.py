"""The meter for squaring what stands in the holder: its reflection, with peak hold."""

import numpy as np

from app.workflow.snapshot import Squareness
from nrw import TwoPort
from nrw.values.arrays import ComplexArray

# Drift leaves about a hundredth in the empty holder, which is nothing to square.
_LEAST_REFLECTION = 0.03
# Turning a sheet by some degrees changes its transmission by less. Another sheet, or a hand, by more.
_OTHER_OBJECT = 0.1


class PeakHold:
    def __init__(self) -> None:
        self._basis: object = None
        self._peak = 0.0
        self._through: ComplexArray | None = None

    def read(self, trace: TwoPort, basis: object, *, settled: bool) -> Squareness | None:
        """The peak starts afresh with another `basis`, or once another object has come to rest."""
        if not trace.has_reflection:
            return None
        ports = [0, 1] if trace.has_reverse else [0]
        level, through = float(np.abs(trace.s[:, ports, ports]).mean()), trace.s[:, 1, 0]
        if basis != self._basis or self._through is None or self._through.shape != through.shape:
            self._basis, self._peak, self._through = basis, level, through
        elif np.abs(through - self._through).mean() < _OTHER_OBJECT:
            self._peak = max(self._peak, level)
        elif settled:
            self._peak, self._through = level, through
        else:
            return None
        return Squareness(level, self._peak) if level > _LEAST_REFLECTION else None


def against_thru(raw: TwoPort, thru: TwoPort) -> TwoPort:
    """A rough correction, for the plate before there is a calibration: less the antennas' own reflections."""
    return raw.with_s((raw.s - thru.s * np.eye(2)) / (np.abs(thru.s[:, 1, 0]).mean() or 1.0))
