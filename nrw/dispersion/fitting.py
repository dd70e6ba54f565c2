"""From the curves and their errors to a model, with its warnings."""

import math

import numpy as np

from nrw.dispersion.estimates import models_of
from nrw.dispersion.points import Points
from nrw.dispersion.search import fewest_terms
from nrw.dispersion.verdict import TOO_FEW_POINTS, check_dispersion
from nrw.uncertainty.budget import Spread
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.dispersion import FORMS, Dispersion
from nrw.values.result import Finding

_FEWEST_POINTS = 5
_WORST_FIT = 1.5  # Times the uncertainty, in rms.


@np.errstate(all="ignore")
def fit_dispersion(
    frequency: RealArray, material: ComplexArray, spread: Spread, good: Mask, choice: str
) -> tuple[Dispersion | None, tuple[Finding, ...]]:
    """The fewest terms of the chosen kind that fit the good points. With "auto", they may be of any kind."""
    points = Points.of(frequency, material, spread, good) if good.any() else None
    if points is None or points.frequency.size < _FEWEST_POINTS:
        return None, (TOO_FEW_POINTS,)
    best = fewest_terms(points, [kind for kind in FORMS if choice in (kind, "auto")])
    misfit = math.sqrt(best.chi_square / points.expected)
    # Few points scatter more about their expected χ².
    fits = misfit**2 <= max(_WORST_FIT**2, 1 + 4 * math.sqrt(2 / points.expected))
    eps, *mu = models_of(best, fits=fits)
    found = Dispersion(eps, mu[0] if mu else None, misfit, fits)
    return found, check_dispersion(found, choice, frequency[good])
