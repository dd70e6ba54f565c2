"""The uncertainty that a stack can reach in a band, before anything is measured."""

import math
from dataclasses import replace

from nrw.captures.specimens import counted
from nrw.pipeline import analyse
from nrw.values.arrays import RealArray
from nrw.values.beam import TYPICAL_SPREAD, beam_of
from nrw.values.fixture import FREE_SPACE_IMPEDANCE, Planes
from nrw.values.history import Emptied, History
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort
from nrw.waves.beam import Rays, spread_of
from nrw.waves.planes import air_to_faces
from nrw.waves.scattering import Scattering, cascade
from nrw.waves.slab import Wave, slab

_USUAL_NOISE = 1e-3
_RAYS = 4
_USUAL_FILM_OHMS = 200.0


def forecast(
    frequency: RealArray, settings: Settings, eps: complex = 3 - 0.03j, *, one_antenna: bool = False
) -> Result:
    """The result for a layer of permittivity `eps`, with each neighbour captured as its ε and μ predict.

    On a real bench the beam is taken as known, and the drift as taken out. With `one_antenna`, no
    capture can measure either.
    """
    wave = Wave.of(settings, frequency)
    if settings.method == "sheet" and abs(eps) < 100:
        eps = 1 - 1j * FREE_SPACE_IMPEDANCE / (_USUAL_FILM_OHMS * wave.k0.mean() * settings.thickness)

    beam = beam_of(settings.waist, frequency)
    if settings.real_bench and beam is None:
        # The guided measurement finds the waist, so a typical one stands in for it.
        first, last = 1 / (wave.k0[[0, -1]] * math.sqrt(TYPICAL_SPREAD))
        beam = beam_of((first, last), frequency)
    rays = Rays.of(wave, spread_of(wave.k0, beam.waist_at(frequency)) if beam else 0.0, _RAYS)
    history = History(plate=0.0, emptied=None if one_antenna else Emptied(1.0))

    def capture(layers: list[Layer], metal: bool, planes: Planes) -> TwoPort:
        parts = [slab(rays.wave, each.thickness, each.eps, each.mu) for each in layers]
        whole = cascade(*parts, *[Scattering.mirror(parts[0].s21)] * metal)
        airs = air_to_faces(planes, sum(each.thickness for each in layers), 0.0, 0.0)
        s = rays.means(whole.extended(*map(rays.air, airs))).matrices()
        return counted(TwoPort(frequency, s, noise=_USUAL_NOISE, history=history), settings, metal)

    def stack(thickness: float, metal: bool) -> TwoPort:
        layers = [*settings.front, Layer.known(settings.eps or eps, thickness), *settings.back]
        return capture(layers, metal, settings.convention if metal else settings.planes_without_metal)

    def alone(layer: Layer) -> Layer:
        typed = layer.capture is None and "neighbours" in settings.fit
        return (
            layer if typed else replace(layer, capture=capture([layer], False, settings.planes_without_metal))
        )

    measured = replace(
        settings,
        front=tuple(map(alone, settings.front)),
        back=tuple(map(alone, settings.back)),
        also=tuple(replace(e, capture=stack(e.thickness, bool(e.metal))) for e in settings.also),
        offset=0.0,
        back_offset=0.0,
        gate=None,
        waist=settings.waist if one_antenna else beam or settings.waist,
        dispersion=None,
    )
    return analyse(stack(settings.thickness, settings.metal), measured)
