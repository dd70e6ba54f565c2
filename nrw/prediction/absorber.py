"""The reflection loss of a stack on metal: its depth, its frequency and its −10 dB band."""

import math
from dataclasses import dataclass

import numpy as np

from nrw.calibration.noise import noise_of
from nrw.values.arrays import RealArray
from nrw.values.beam import TYPICAL_SPREAD
from nrw.values.result import Result
from nrw.waves.scattering import S11

ABSORBS = 10.0
"""In dB: nine tenths of the power."""
DB_PER_NEPER = 20 / math.log(10)
_FAINTEST = 1e-15


@dataclass(frozen=True, eq=False)
class ReflectionLoss:
    """In dB below a bare plate, so positive. Uncertainties are standard."""

    frequency: RealArray
    loss: RealArray
    uncertainty: RealArray

    @property
    def depth(self) -> float:
        return float(self.loss.max())

    @property
    def u_depth(self) -> float:
        return float(self.uncertainty[self.loss.argmax()])

    @property
    def deepest_at(self) -> float:
        return float(self.frequency[self.loss.argmax()])

    @property
    def at_an_end(self) -> bool:
        """Whether the loss is greatest at an end of the sweep, and so may be greater outside it."""
        return self.loss.argmax() in (0, self.loss.size - 1)

    @property
    def band(self) -> tuple[float, float] | None:
        """The unbroken stretch around the deepest point in which the loss is 10 dB or more, if it is."""
        if self.depth < ABSORBS:
            return None
        deepest = int(self.loss.argmax())
        return self._edge(slice(deepest, None, -1)), self._edge(slice(deepest, None))

    @property
    def band_is_cut(self) -> bool:
        """Whether that stretch runs into an end of the sweep."""
        return any(edge in self.frequency[[0, -1]] for edge in self.band or ())

    def _edge(self, outwards: slice) -> float:
        frequency, loss = self.frequency[outwards], self.loss[outwards]
        below = np.flatnonzero(loss < ABSORBS)
        if not below.size:
            return float(frequency[-1])
        pair = [below[0], below[0] - 1]
        return float(np.interp(ABSORBS, loss[pair], frequency[pair]))


def decibels(size: RealArray) -> RealArray:
    """The loss that leaves a wave of this size."""
    return 0.0 - DB_PER_NEPER * np.log(np.maximum(size, _FAINTEST))


def reflection_loss(result: Result) -> ReflectionLoss | None:
    """As measured, of the whole stack on its metal. None where there is no metal."""
    if not result.settings.metal:
        return None
    stated, size = result.settings.tolerances, np.abs(result.stack.s[:, 0, 0])
    # Half of a complex error's variance changes the size, and half the phase.
    scatter = np.hypot(noise_of(result.stack, stated.noise)[S11], stated.ripple) / math.sqrt(2)
    level = stated.magnitude
    if result.settings.real_bench:
        level = math.hypot(level, 2 * stated.cable_level, math.sqrt(2) * stated.tilt**2 / TYPICAL_SPREAD)
    relative = np.hypot(scatter / np.maximum(size, _FAINTEST), level)
    return ReflectionLoss(result.stack.frequency, decibels(size), DB_PER_NEPER * relative)
