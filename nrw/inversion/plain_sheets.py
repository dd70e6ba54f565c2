"""What each captured neighbour is made of. On a real bench, or at an angle, the model needs that.

A beam crosses a sheet at many angles, which its capture alone does not tell apart. And where the capture
shows one plain sheet, the fit can use it as data, and so find that capture's own tilt and cables.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Sweep, prepare_setup, prepare_sweep
from nrw.inversion.branch import BranchRule
from nrw.inversion.objective import Objective
from nrw.inversion.pointwise import solve
from nrw.inversion.smoothness import is_plain, on_band, simplest_fit
from nrw.inversion.starts import started
from nrw.model.assembly import Made, model_of
from nrw.model.material import Shape
from nrw.values.settings import Method, Settings
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import S11, S21, Scattering
from nrw.waves.slab import slab

_POINTS = 50
_OF_THE_BENCH = ("fixture", "tolerances", "waist", "record", "angle", "polarisation")


def rough_sheets(sweep: Sweep, known: Mapping[int, Made] = {}) -> dict[int, Made]:
    """Each as the uniform sheet that passes most nearly the same, unless it is `known`."""
    found = {place: Made(each.eps) for place, each in known.items()}
    for each in (each for each in _captured(sweep) if each.place not in known):
        whole = _alone(sweep, each, "transmission")
        few, stated = whole.thinned(_POINTS), whole.model.parameters.stated
        material = solve(few.embedded(stated), "transmission", BranchRule(), rough=True).material
        eps = on_band(started(few, Shape(False, 2), stated, material), whole.model.wave.frequency)[0]
        # Whatever the capture holds, its stand-in is passive, and no faster than air.
        found[each.place] = Made(np.maximum(np.nan_to_num(eps.real), 1) + 1j * np.fmin(eps.imag, 0))
    return found


def plain_sheets(sweep: Sweep) -> dict[int, Made]:
    """Those that one smooth ε explains."""
    found = {}
    for each in (each for each in _captured(sweep) if not each.one_way):
        whole = _alone(sweep, each, "nonmagnetic")
        offset = whole.model.parameters.of_kind("offset")
        trial = simplest_fit(whole.loosened(offset), "nonmagnetic", BranchRule(), offset)
        if is_plain(trial) and not trial.is_strained:
            found[each.place] = Made(
                on_band(trial, whole.model.wave.frequency)[0],
                trial.shape.order,
                float(trial.values[offset[0]]),
            )
    return found


def prepared(stack: TwoPort, settings: Settings) -> Sweep:
    """A turned neighbour shows no reflection. It is given that of the one sheet which passes the same."""
    sweep = prepare_sweep(stack, prepare_setup(stack, settings))
    neighbours = list(sweep.setup.neighbours)
    for at, each in enumerate(neighbours):
        if each.layer.capture and not each.scattering.s11.any():
            whole = _alone(sweep, each, "transmission")
            layer = whole.embedded(whole.model.parameters.stated)
            eps = solve(layer, "transmission", BranchRule()).eps
            reflection = np.nan_to_num(slab(whole.model.wave, each.layer.thickness, eps).s11)
            neighbours[at] = replace(each, scattering=Scattering.symmetric(reflection, each.scattering.s21))
    return replace(sweep, setup=replace(sweep.setup, neighbours=tuple(neighbours)))


def _captured(sweep: Sweep) -> list[Neighbour]:
    settings = sweep.setup.settings
    return [e for e in sweep.setup.neighbours if e.layer.capture and (settings.real_bench or settings.angle)]


def _alone(sweep: Sweep, each: Neighbour, method: Method) -> Objective:
    """The same model, with this sheet as the layer under test and its capture as the stack's."""
    setup, layer, stated = sweep.setup, each.layer, sweep.setup.settings
    assert layer.capture is not None
    settings = Settings(
        thickness=layer.thickness,
        u_thickness=layer.u_thickness,
        planes=stated.planes_without_metal,
        method=method,
        **{name: getattr(stated, name) for name in _OF_THE_BENCH},
    )
    alone = replace(setup, settings=settings, neighbours=(), further=())
    used = (S11, S21) if each.one_way else (0, 1, 2, 3)
    own = replace(sweep, setup=alone, captured=layer.capture, measured=each.scattering, noise=each.noise)
    own = replace(own, used=used if each.scattering.s11.any() else (S21,))
    return Objective.of(own, model_of(own, centred=False, fits_bench=True))
