"""A Gaussian beam as a sum of plane waves, and what stands in the holder as that beam sees it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simulated_instrument.holder import Content, response
from simulated_instrument.physics import ComplexArray, Mode, RealArray, Stack, matrices, propagation

# The beam's power falls as exp(−u), with u = (kt·w0)²/2. Sixteen nodes follow it for three Rayleigh lengths.
# The last six hold a hundred-millionth of the power, and are not worth their time.
_NODES, _WEIGHTS = (each[:10] for each in np.polynomial.laguerre.laggauss(16))
# Across a wedge. Twelve follow it until the reflection from behind it has all but left the beam.
_PLACES, _SHARES = np.polynomial.hermite_e.hermegauss(12)


@dataclass(frozen=True, eq=False)
class Waves:
    """The waves that make up the beam, as [wave, frequency], and what each meets at the shared plane."""

    beta: ComplexArray
    weighted: ComplexArray
    """S-parameters, times the wave's share of the power."""

    def summed(self, travel: float) -> ComplexArray:
        """What the antennas take up, with that of port 2 moved back by `travel`."""
        line = np.exp(-1j * self.beta * travel)
        return (self.weighted * matrices(1, line, line, line**2).reshape(self.weighted.shape)).sum(axis=0)


def one_wave(frequency: RealArray, content: Content, mode: Mode, waist: RealArray | None) -> Waves:
    """A guided wave, or a plane wave that lights a spot of this waist."""
    return Waves(mode.beta(frequency)[None], _over_footprint(frequency, content, mode, waist)[None])


def gaussian_beam(frequency: RealArray, content: Content, waist: RealArray) -> Waves:
    transverse = np.sqrt(2 * _NODES)[:, None] / waist
    travels = transverse < propagation(frequency).real
    # A waist far below the wavelength leaves no node; the first then stands for a wave along the axis.
    transverse, weights = transverse * travels, _WEIGHTS[:, None] * travels
    weights[0] = _WEIGHTS[0]
    each = [
        _over_footprint(frequency, content, Mode(row, "te"), waist)
        + _over_footprint(frequency, content, Mode(row, "tm"), waist)
        for row in transverse
    ]
    shares = weights / weights.sum(axis=0) / 2
    return Waves(Mode(transverse).beta(frequency), np.array(each) * shares[:, :, None, None])


def tilt_loss(frequency: RealArray, waist: RealArray, tilt: tuple[float, float]) -> ComplexArray:
    """A tilted face turns its reflection aside, and leaves the transmission."""
    kept = np.exp(-((math.hypot(*tilt) * propagation(frequency) * waist) ** 2) / 2)
    return matrices(kept, 1, 1, kept)


def _over_footprint(
    frequency: RealArray, content: Content, mode: Mode, waist: RealArray | None
) -> ComplexArray:
    """The mean over the lit spot, whose power is a normal distribution of half the waist each way."""
    if waist is None or not isinstance(content, Stack):
        return response(frequency, content, mode)
    s = (
        _across_wedge(frequency, content, mode, waist)
        if content.wedge
        else response(frequency, content, mode)
    )
    if content.width is None:
        return s
    hits = np.vectorize(math.erf)(content.width / (np.sqrt(2) * waist))[:, None, None] ** 2
    return hits * s + (1 - hits) * matrices(0, 1, 1, 0)


def _across_wedge(frequency: RealArray, stack: Stack, mode: Mode, waist: RealArray) -> ComplexArray:
    total = np.zeros((frequency.size, 2, 2), dtype=complex)
    for place, share in zip(_PLACES, _SHARES / _SHARES.sum(), strict=True):
        # The spot's size changes over the band, so here each gap is an array over frequency.
        gaps: list[Any] = [gap + stack.wedge * place * waist / 2 for gap in stack.gaps]
        total += share * response(frequency, replace(stack, gaps=gaps), mode)
    return total
