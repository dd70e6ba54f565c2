"""What each captured neighbour is made of. On a real bench the model needs that.

A beam crosses a sheet at many angles, which its capture alone does not tell apart. And where the capture
shows one plain sheet, the fit can use it as data, and so find that capture's own tilt and cables.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Sweep
from nrw.inversion.branch import BranchRule
from nrw.inversion.objective import Objective
from nrw.inversion.pointwise import solve
from nrw.inversion.smoothness import is_plain, on_band, simplest_fit
from nrw.inversion.starts import started
from nrw.model.assembly import Made, model_of
from nrw.model.material import Shape
from nrw.waves.scattering import S11, S21

_POINTS = 50


def rough_sheets(sweep: Sweep, known: Mapping[int, Made] = {}) -> dict[int, Made]:
    """Each as the uniform sheet that passes most nearly the same, unless it is `known`."""
    found = {place: Made(each.eps) for place, each in known.items()}
    for each in (each for each in _captured(sweep) if each.place not in known):
        whole = _alone(sweep, each, "transmission")
        few, stated = whole.thinned(_POINTS), whole.model.parameters.stated
        material = solve(few.embedded(stated), "transmission", BranchRule(), rough=True).material
        eps = on_band(started(few, Shape(False, 2), stated, material), whole)[0]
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
                on_band(trial, whole)[0], trial.shape.order, float(trial.values[offset[0]])
            )
    return found


def _captured(sweep: Sweep) -> list[Neighbour]:
    return [each for each in sweep.setup.neighbours if each.layer.capture and sweep.setup.settings.real_bench]


def _alone(sweep: Sweep, each: Neighbour, method: str) -> Objective:
    """The same model, with this sheet as the layer under test and its capture as the stack's."""
    setup, layer, used = sweep.setup, each.layer, (S11, S21) if each.one_way else (0, 1, 2, 3)
    assert layer.capture is not None
    own = {"thickness": layer.thickness, "u_thickness": layer.u_thickness, "offset": 0.0, "back_offset": 0.0}
    settings = replace(setup.settings, front=(), back=(), method=method, stated=(), **own)  # type: ignore[arg-type]
    alone = replace(sweep, setup=replace(setup, settings=settings, neighbours=()), captured=layer.capture)
    alone = replace(alone, measured=each.scattering, noise=each.noise, used=used)
    return Objective.of(alone, model_of(alone, centred=False, fits_bench=True))
