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
# For a turned stack: in the plane of turning, where the angle changes to first order, and across it.
_ALONG, _ACROSS = np.polynomial.hermite_e.hermegauss(9), np.polynomial.hermite_e.hermegauss(4)
_GRAZING = 1e-3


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


def turned_beam(
    frequency: RealArray, stack: Stack, waist: RealArray, tilt: tuple[float, float], *, spread: bool
) -> Waves:
    """Each wave meets a turned stack at its own angle, and with its own mix of TE and TM.

    The stack is turned about y, to which `tilt` adds about x and y. Without `spread` there is one wave.
    """
    (along, along_shares), (across, across_shares) = (_ALONG, _ACROSS) if spread else [([0.0], [1.0])] * 2
    k0 = propagation(frequency).real
    x, y = (each.reshape(-1, 1) / (k0 * waist) for each in np.meshgrid(along, across))
    travels = x**2 + y**2 < 1
    weights = np.outer(across_shares, along_shares).reshape(-1, 1) * np.maximum(travels, 1e-300)
    x, y = x * travels, y * travels
    z = np.sqrt(1 - x**2 - y**2)
    direction = np.stack([x, y, z], axis=-1)
    # The antenna's field, carried from the axis to each direction by the least rotation.
    axis = 1 if stack.polarisation == "te" else 0
    field = np.eye(3)[axis] - (direction[..., axis] / (1 + z))[..., None] * (direction + np.eye(3)[2])
    about_x, about_y = tilt[0], stack.angle + tilt[1]
    normal = np.array([np.sin(about_y), 0, np.cos(about_y)]) * np.cos(about_x) - [0, np.sin(about_x), 0]
    sideways = np.cross(direction, normal)
    sine = np.linalg.norm(sideways, axis=-1)
    te_share = ((field * sideways).sum(axis=-1) / np.maximum(sine, 1e-12)).reshape(-1, 1, 1) ** 2
    transverse = (k0 * np.minimum(sine, np.cos(_GRAZING))).ravel()
    frequencies, waists = np.tile(frequency, len(x)), np.tile(waist, len(x))
    te = _over_footprint(frequencies, stack, Mode(transverse, "te"), waists)
    tm = _over_footprint(frequencies, stack, Mode(transverse, "tm"), waists)
    mixed = (te_share * te + (1 - te_share) * tm).reshape(*x.shape, 2, 2)
    return Waves(k0 * z, mixed * (weights / weights.sum(axis=0))[:, :, None, None])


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
    reach, erf = content.width / (np.sqrt(2) * waist), np.vectorize(math.erf)
    hits = (erf(reach) * erf(reach * math.cos(content.angle)))[:, None, None]
    return hits * s + (1 - hits) * matrices(0, 1, 1, 0)


def _across_wedge(frequency: RealArray, stack: Stack, mode: Mode, waist: RealArray) -> ComplexArray:
    total = np.zeros((frequency.size, 2, 2), dtype=complex)
    for place, share in zip(_PLACES, _SHARES / _SHARES.sum(), strict=True):
        # The spot's size changes over the band, so here each gap is an array over frequency.
        gaps: list[Any] = [gap + stack.wedge * place * waist / 2 for gap in stack.gaps]
        total += share * response(frequency, replace(stack, gaps=gaps), mode)
    return total
