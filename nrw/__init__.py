"""The numbers of slabscope. The names in `__all__` are the public API; modules below it are not."""

from nrw.api import extract
from nrw.calibration import Calibration, thru_plate, trl
from nrw.errors import InputError
from nrw.fixture import COAX, FREE_SPACE, waveguide
from nrw.noise import average
from nrw.result import Result
from nrw.settings import Gate, Layer, Tolerances
from nrw.twoport import TwoPort

__all__ = [
    "COAX",
    "FREE_SPACE",
    "Calibration",
    "Gate",
    "InputError",
    "Layer",
    "Result",
    "Tolerances",
    "TwoPort",
    "average",
    "extract",
    "thru_plate",
    "trl",
    "waveguide",
]
