"""The uncertainty that a stack can reach in a band, before anything is measured."""

from dataclasses import replace

from nrw.pipeline import analyse
from nrw.values.arrays import RealArray
from nrw.values.fixture import FREE_SPACE_IMPEDANCE
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import cascade
from nrw.waves.slab import Wave, slab

_USUAL_NOISE = 1e-3
_USUAL_FILM_OHMS = 200.0


def forecast(frequency: RealArray, settings: Settings, eps: complex = 3 - 0.03j) -> Result:
    """The result for a layer of permittivity `eps`, with each neighbour captured as its ε and μ predict."""
    wave = Wave.within(settings.fixture, frequency)
    if settings.method == "sheet" and abs(eps) < 100:
        eps = 1 - 1j * FREE_SPACE_IMPEDANCE / (_USUAL_FILM_OHMS * wave.k0.mean() * settings.thickness)

    def capture(*layers: Layer) -> TwoPort:
        whole = cascade(*(slab(wave, each.thickness, each.eps, each.mu) for each in layers))
        if settings.convention == "bench":
            whole = whole.extended(1.0, wave.air(-sum(each.thickness for each in layers)))
        return TwoPort(frequency, whole.matrices(), noise=_USUAL_NOISE)

    stack = capture(*settings.front, Layer.known(eps, settings.thickness), *settings.back)
    measured = replace(
        settings,
        front=tuple(replace(each, capture=capture(each)) for each in settings.front),
        back=tuple(replace(each, capture=capture(each)) for each in settings.back),
        offset=0.0,
        back_offset=0.0,
        gate=None,
    )
    return analyse(stack, measured)
