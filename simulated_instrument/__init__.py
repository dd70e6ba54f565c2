"""A SCPI server with a free-space bench behind it.

The ideal bench has plane waves through layers, gaps and films. Its antennas have loss, delay and mismatch,
and its ports have switch terms; TRL removes these. Noise, drift and one stray echo from a stack remain.
`RealBench` adds a beam, tilt and cables. Diffraction at edges is left out. The analyser's own calibration is
perfect for the parameters that it covers, even with one path. A response calibration leaves the data raw.

`Bench.measure` gives raw and corrected data with no socket. `Simulator` serves them, and stages faults. A
sweep shows what stood in the holder when it was triggered.
"""

from simulated_instrument.bench import Bench, Reading
from simulated_instrument.dialects import DIALECTS
from simulated_instrument.dialects.common import is_simulated
from simulated_instrument.holder import MeasuredSample, Plate, Recording, Scene
from simulated_instrument.physics import Film, Slab, Stack, debye, lorentz, stack_response
from simulated_instrument.real import RealBench
from simulated_instrument.simulator import Simulator

MODELS = tuple(DIALECTS)

__all__ = [
    "MODELS",
    "Bench",
    "Film",
    "MeasuredSample",
    "Plate",
    "Reading",
    "RealBench",
    "Recording",
    "Scene",
    "Simulator",
    "Slab",
    "Stack",
    "debye",
    "is_simulated",
    "lorentz",
    "stack_response",
]
