"""A sample that cures on the practice bench for as long as it is logged."""

import math
from dataclasses import replace

from app.practice.placements import Placement
from app.session.plan import LayerPlan, Plan

_TIME_CONSTANT = 40.0  # Seconds, where a real adhesive takes an hour.
# As its molecules stop turning, a resin loses some of its ε′ and most of its loss. A paint gets thinner.
_LOST_OF_EPS, _LOST_OF_LOSS, _LOST_OF_THICKNESS = 0.15, 0.7, 0.25


def cured(placement: Placement, plan: Plan, seconds: float) -> Placement:
    """Where ε is given and the thickness is asked for, the layer dries instead."""
    done = 1 - math.exp(-seconds / _TIME_CONSTANT)

    def changed(layer: LayerPlan) -> LayerPlan:
        if layer.id != plan.sample.id:
            return layer
        if layer.source == "known":
            return replace(layer, thickness=layer.thickness * (1 - _LOST_OF_THICKNESS * done))
        real = layer.eps.real - _LOST_OF_EPS * done * min(layer.eps.real, 2 * (layer.eps.real - 1))
        return replace(layer, eps=complex(real, layer.eps.imag * (1 - _LOST_OF_LOSS * done)))

    return replace(placement, holder=tuple(map(changed, placement.holder)))
