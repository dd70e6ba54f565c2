"""A SCPI server with a free-space bench behind it."""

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
