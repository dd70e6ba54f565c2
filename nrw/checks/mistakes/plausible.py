"""Which materials are too strange to be believed without good cause."""

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray

# Against the logarithm of frequency, no sum of relaxations lets ε′ fall more steeply than ε″ (Debye's
# formula). The rest is room for the tail of a resonance, and for the ripple.
_SLOPE_PER_LOSS, _SLOPE_OF_A_TAIL = 1.5, 0.004
_LEAST_EPS_MU = 0.8


def changes_without_loss(frequency: RealArray, eps: ComplexArray) -> bool:
    """Whether ε′ changes over the band by more than its loss allows (Kramers-Kronig)."""
    sound = np.isfinite(eps)
    if np.count_nonzero(sound) < 3:
        return False
    along, eps = np.log(frequency[sound] / frequency.mean()), eps[sound]
    bend, slope, middle = np.polyfit(along, eps, 2)
    steepest = abs(slope.real) + abs(bend.real) * np.ptp(along) / 2
    return bool(steepest > _SLOPE_PER_LOSS * max(-middle.imag, 0.0) + _SLOPE_OF_A_TAIL * abs(middle))


def is_faster_than_light(material: ComplexArray) -> bool:
    return bool(np.median(np.abs(material.prod(axis=0))) < _LEAST_EPS_MU)
