"""Vector network analysers behind one small interface."""

from drivers.analyser import NO_SWITCH_TERMS, Analyser
from drivers.calibration import Calibration
from drivers.connecting import MODELS, connect
from drivers.errors import (
    AddressError,
    Cancelled,
    InstrumentError,
    InsufficientCalibration,
    LinkError,
    Rejected,
    SettingsChanged,
)
from drivers.sweep import Sweep, SweepSettings
from drivers.wiring import Paths

__all__ = [
    "MODELS",
    "NO_SWITCH_TERMS",
    "AddressError",
    "Analyser",
    "Calibration",
    "Cancelled",
    "InstrumentError",
    "InsufficientCalibration",
    "LinkError",
    "Paths",
    "Rejected",
    "SettingsChanged",
    "Sweep",
    "SweepSettings",
    "connect",
]
