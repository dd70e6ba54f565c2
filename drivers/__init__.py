"""Vector network analysers behind one small interface."""

from drivers.analyser import NO_SWITCH_TERMS, Analyser
from drivers.connecting import MODELS, connect
from drivers.errors import AddressError, Cancelled, InstrumentError, LinkError, Rejected, SettingsChanged
from drivers.sweep import Sweep, SweepSettings

__all__ = [
    "MODELS",
    "NO_SWITCH_TERMS",
    "AddressError",
    "Analyser",
    "Cancelled",
    "InstrumentError",
    "LinkError",
    "Rejected",
    "SettingsChanged",
    "Sweep",
    "SweepSettings",
    "connect",
]
