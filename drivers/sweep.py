"""What an analyser reports: its settings, and one sweep."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from drivers.calibration import Calibration
from drivers.wiring import Paths

RealArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]


@dataclass(frozen=True)
class SweepSettings:
    """As read back from the analyser, which rounds and clamps what it is given. Frequencies are in hertz."""

    start: float
    stop: float
    points: int
    if_bandwidth: float
    averages: int
    power: float | None
    """In dBm at the front port, or None where the analyser does not tell."""
    corrected: bool
    """Whether the analyser's own calibration is applied to the data."""
    linear: bool = True
    """False for a logarithmic or segmented sweep."""
    paths: Paths = "both"
    """What is swept. The other S-parameters are exact zeros."""
    calibration: Calibration | None = None
    """What corrects the data. None if they are raw, and until the analyser has been configured."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Read-only S-parameters, averaged as the settings say: `s[:, 1, 0]` is S21, from front to back."""

    frequency: RealArray
    s: ComplexArray
    settings: SweepSettings
    started: float
    """`time.perf_counter()` just before the first trigger."""
    finished: float
    """`time.perf_counter()` when the analyser reported the end of the last sweep, before the transfer."""
