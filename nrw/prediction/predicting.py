"""The public way to predict what a stack will do."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from nrw.prediction import optimum
from nrw.prediction.checks import check_best, check_layers, outside
from nrw.prediction.outcome import Losses, Prediction
from nrw.prediction.plies import Source, plies_of
from nrw.prediction.stack import Stack
from nrw.values.arrays import RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import Polarisation
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import Layer, Tolerances, require_slant

MOST_POINTS = 20_001


def predict(
    layers: Layer | Result | Iterable[Source],
    frequency: ArrayLike,
    *,
    back: Literal["metal"] | None = None,
    angle: float = 0.0,
    polarisation: Polarisation = "te",
    best_thickness: tuple[int, float, float] | None = None,
    tolerances: Tolerances | None = None,
) -> Prediction:
    """The one-way loss and the reflection of a stack in a plane wave. Metres, hertz and radians.

    Args:
        layers: In order from the source of the wave, with no air between them. Each is a `Layer.known`, a
            `Layer.measured` on a free-space bench, the `Result` of any extraction, or such a result and a
            thickness, as a pair, for the same material in another thickness.
        frequency: The rising frequencies of the band. The figures are of the mean over these.
        back: "metal" for a mirror behind the last layer.
        angle: Between the beam and the normal of the layers.
        polarisation: "te" or "tm".
        best_thickness: A layer's number, from 1, and the least and the greatest thickness to try for it.
        tolerances: Its `thickness`, `known_eps` and `known_loss` are the standard uncertainties of what is
            typed.

    Raises:
        InputError: With a message that names the cause and the remedy.
    """
    require_slant(angle, polarisation)
    if back not in (None, "metal"):
        raise InputError(
            phrase("Only 'metal' can be given as the back. Put every other layer among the layers.")
        )
    tolerances, band = tolerances or Tolerances(), _frequencies(frequency)
    plies = plies_of([layers] if isinstance(layers, Layer | Result) else layers, tolerances)
    if not plies:
        raise InputError(phrase("There is no layer to predict. Give at least one."))
    stack = Stack(plies, band, back == "metal", angle, polarisation, tolerances)
    with np.errstate(all="ignore"):
        if not np.isfinite(stack.scattering).all():
            raise InputError(
                phrase("No wave can be worked out in this stack. Check each ε and μ, and the angle.")
            )
        best = optimum.best_thickness(stack, *best_thickness) if best_thickness else None
        return Prediction(
            over_band=Losses.of(stack.means(), metal=stack.metal),
            against_frequency=Losses.of(stack.sizes(), metal=stack.metal),
            least_loss_frequency=None if stack.metal else optimum.least_loss_frequency(stack),
            best=best,
            outside=outside(stack),
            findings=(*check_layers(stack), *check_best(best)),
            stack=stack,
        )


def _frequencies(given: ArrayLike) -> RealArray:
    try:
        frequency = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(phrase("The frequencies are not numbers. Give them in hertz.")) from None
    if frequency.ndim != 1 or not 0 < frequency.size <= MOST_POINTS:
        raise InputError(
            phrase("A prediction needs a list of 1 to {most_points:,} frequencies.", most_points=MOST_POINTS)
        )
    if not (np.isfinite(frequency).all() and frequency[0] > 0 and (np.diff(frequency) > 0).all()):
        raise InputError(phrase("The frequencies must be above zero and must rise. Give the lowest first."))
    return frequency
