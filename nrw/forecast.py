"""The uncertainty that a stack can reach in a band, before anything is measured."""

import math
from dataclasses import replace

from nrw.pipeline import analyse
from nrw.values.arrays import RealArray
from nrw.values.beam import TYPICAL_SPREAD, beam_of
from nrw.values.fixture import FREE_SPACE_IMPEDANCE
from nrw.values.history import Emptied, History
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort
from nrw.waves.beam import Rays, spread_of
from nrw.waves.scattering import cascade
from nrw.waves.slab import Wave, slab

_USUAL_NOISE = 1e-3
_RAYS = 4
_USUAL_FILM_OHMS = 200.0


def forecast(frequency: RealArray, settings: Settings, eps: complex = 3 - 0.03j) -> Result:
    """The result for a layer of permittivity `eps`, with each neighbour captured as its ε and μ predict.

    On a real bench the beam is taken as known, and the drift as taken out.
    """
    wave = Wave.within(settings.fixture, frequency)
    if settings.method == "sheet" and abs(eps) < 100:
        eps = 1 - 1j * FREE_SPACE_IMPEDANCE / (_USUAL_FILM_OHMS * wave.k0.mean() * settings.thickness)

    beam = beam_of(settings.waist, frequency)
    if settings.real_bench and beam is None:
        # The guided measurement finds the waist, so a typical one stands in for it.
        first, last = 1 / (wave.k0[[0, -1]] * math.sqrt(TYPICAL_SPREAD))
        beam = beam_of((first, last), frequency)
    rays = Rays.of(wave, spread_of(wave.k0, beam.waist_at(frequency)) if beam else 0.0, _RAYS)
    history = History(plate=0.0, emptied=Emptied(1.0))

    def capture(*layers: Layer) -> TwoPort:
        whole = cascade(*(slab(rays.wave, each.thickness, each.eps, each.mu) for each in layers))
        if settings.convention == "bench":
            whole = whole.extended(1.0, rays.air(-sum(each.thickness for each in layers)))
        return TwoPort(frequency, rays.means(whole).matrices(), noise=_USUAL_NOISE, history=history)

    stack = capture(*settings.front, Layer.known(eps, settings.thickness), *settings.back)
    measured = replace(
        settings,
        front=tuple(replace(each, capture=capture(each)) for each in settings.front),
        back=tuple(replace(each, capture=capture(each)) for each in settings.back),
        offset=0.0,
        back_offset=0.0,
        gate=None,
        waist=beam or settings.waist,
    )
    return analyse(stack, measured)
