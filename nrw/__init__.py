"""The numbers of slabscope. The names in `__all__` are the public API; modules below it are not."""

from nrw.api import extract
from nrw.calibration.correction import Calibration
from nrw.calibration.grl import grl
from nrw.calibration.noise import average
from nrw.calibration.thru_plate import thru_plate
from nrw.calibration.trl import trl
from nrw.calibration.waist import measure_beam
from nrw.conformity.judging import judge
from nrw.conformity.reading import value_at
from nrw.prediction.outcome import Prediction
from nrw.prediction.predicting import predict
from nrw.values.beam import Beam
from nrw.values.criteria import Limit
from nrw.values.errors import InputError
from nrw.values.fixture import COAX, FREE_SPACE, waveguide
from nrw.values.result import Result
from nrw.values.settings import Gate, Layer, Specimen, Tolerances
from nrw.values.twoport import TwoPort

__all__ = [
    "COAX",
    "FREE_SPACE",
    "Beam",
    "Calibration",
    "Gate",
    "InputError",
    "Layer",
    "Limit",
    "Prediction",
    "Result",
    "Specimen",
    "Tolerances",
    "TwoPort",
    "average",
    "extract",
    "grl",
    "judge",
    "measure_beam",
    "predict",
    "thru_plate",
    "trl",
    "value_at",
    "waveguide",
]
