"""From the user's layers to a prediction: the one way for `predict` and for the window."""

from app.prediction.request import Predictor, Request, StackLayer, parse_best_thickness, parse_stack_layer

__all__ = ["Predictor", "Request", "StackLayer", "parse_best_thickness", "parse_stack_layer"]
