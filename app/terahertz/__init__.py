"""Terahertz time-domain traces, from their files to a record."""

from app.terahertz.choices import REFERENCES, TraceChoices
from app.terahertz.extraction import record_from_traces
from app.terahertz.measurement import Measurement
from app.terahertz.sources import is_trace, measurements_in
from app.terahertz.time_units import TIME_UNITS
from nrw.pulses.analysis import TOLERANCES

__all__ = [
    "REFERENCES",
    "TIME_UNITS",
    "TOLERANCES",
    "Measurement",
    "TraceChoices",
    "is_trace",
    "measurements_in",
    "record_from_traces",
]
