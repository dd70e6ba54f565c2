"""Builds the model of a sweep: its sheets, and a parameter for each way in which it may be off."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Setup, Sweep
from nrw.model.cables import poor_reflection
from nrw.model.forward import Model, Sheet
from nrw.model.material import smooth_basis
from nrw.model.parameters import EPS, GAP, OFFSET, PATH, THICKNESS, Parameter, Parameters, gain
from nrw.model.real_bench import real_bench
from nrw.values.arrays import ComplexArray
from nrw.values.errors import InputError
from nrw.values.settings import Settings, u_layer_thickness, u_neighbour_thickness
from nrw.waves.beam import rays_for
from nrw.waves.slab import Wave

LENGTHS = ("offset", "thickness", "path", "gaps")
"""The kinds of parameter that say where the stack's faces are."""
CENTRED = "centred"
"""The kind of a capture's offset that was found from its sheet's symmetry."""

_Effects = Iterator[Parameter]
# The reach only keeps a length that the data do not see from running away.
_length = partial(Parameter, unit="m", reach=0.02)
_THINNEST = 0.01  # Of the stated thickness.
_SOURCE_LEVEL = 0.2  # Of the error in level. An analyser measures ratios, so little of it is common to all.
# A plain sheet's offset and relative ε are tied far more loosely than its own fit leaves them.
_LOOSE_OFFSET, _LOOSE_EPS = 1e-3, 0.3
_WRONG_LEVEL = 0.01  # The check of a calibration allows as much.
_LOSS_IS_KNOWN = 0.1  # ε″ of a layer that is given by its ε, against the doubt of its ε′.


class Made(NamedTuple):
    """What a captured neighbour is made of."""

    eps: ComplexArray
    order: int | None = None
    """Of the polynomial that explains its capture, if one does."""
    offset: float = 0.0


def model_of(
    sweep: Sweep, made: Mapping[int, Made] = {}, *, centred: bool, fits_bench: bool = False
) -> Model:
    """`centred` sets each single sheet where its symmetry shows that its capture stood.

    `fits_bench` frees, under its prior, all that a real bench and its user leave in doubt.
    """
    setup = sweep.setup
    settings, wave, tested = setup.settings, setup.wave, len(setup.settings.front)
    sheets, parameters = [Sheet(settings.thickness)], list(_of_the_stack(settings, wave.beta0.mean()))
    captures = {tested: ("stack" if setup.neighbours else "sample", sweep.captured.history)}
    for each in setup.neighbours:
        sheets.insert(each.place, _sheet(each, wave, made.get(each.place), centred))
        parameters += _of_a_neighbour(each, setup, sheets[each.place], made.get(each.place))
        if each.layer.capture is not None:
            captures[each.place] = (each.label, each.layer.capture.history)
    predicted = [place for place, each in enumerate(sheets) if each.plain or place == tested]
    parameters += real_bench(setup, captures, predicted) if settings.real_bench else ()
    if fits_bench:
        if settings.method in ("transmission", "sheet"):
            parameters += poor_reflection(list(captures))
        # The cables hold what the path could, and a film's thickness does not show.
        held = ("path", "thickness") if settings.method == "sheet" else ("path",)
        parameters = [replace(each, free=each.kind not in held) for each in parameters]
    table = Parameters.of(_as_stated(parameters, settings), wave.frequency.size)
    total, fixed = sum(each.thickness for each in sheets), settings.convention == "bench"
    air = (settings.offset, -(settings.offset + total) if fixed else settings.back_offset)
    farthest = 2 * (total + abs(air[0]) + abs(settings.back_offset))
    rays = rays_for(farthest * (setup.spread * wave.k0).max())
    return Model(wave, tuple(sheets), tested, table, sweep.used, fixed, sweep.record, air, rays)


def _sheet(each: Neighbour, wave: Wave, made: Made | None, centred: bool) -> Sheet:
    layer, material = each.layer, each.layer.material(wave.frequency)
    if layer.capture is None:
        return Sheet(layer.thickness, material, delay_is_known=layer.table is not None)
    if made is not None:
        material[0] = made.eps
    plane_wave = layer.capture.history.plane_wave
    plain = made is not None and made.order is not None and not plane_wave
    centred = centred and each.stood is not None and not plain
    return Sheet(layer.thickness, material, each.scattering, each.one_way, centred, plain, plane_wave)


def _as_stated(parameters: list[Parameter], settings: Settings) -> _Effects:
    stated = {name: rest for name, *rest in settings.stated}
    for each in parameters:
        value, prior = stated.pop(each.name, (each.value, each.prior))
        if not each.bounds[0] <= value <= each.bounds[1]:
            raise InputError(f"The {each.name} cannot be {value:g}. Check its sign and its unit.")
        yield replace(each, value=value, prior=min(prior, each.reach), free=each.free or prior == math.inf)
    if stated:
        names = "; ".join(each.name for each in parameters)
        raise InputError(f"'{next(iter(stated))}' is no parameter of this measurement. Choose from: {names}.")


def _of_the_stack(settings: Settings, beta: float) -> _Effects:
    tolerances, place, count = settings.tolerances, len(settings.front), len(settings.neighbours)
    placement = tolerances.placement
    yield _length("offset", {(OFFSET, place): 1}, placement, "placement", "offset", mistake="off-plane")
    own = _thickness("layer", place, settings.thickness, u_layer_thickness(settings))
    # Only the product of a film's thickness and conductivity shows.
    mistake = "" if settings.method == "sheet" else "wrong-thickness"
    yield replace(own, name="thickness", kind="thickness", mistake=mistake)
    # The calibration's phase is in the budget already. A plane at the back face is one more thing to place.
    prior = math.hypot(tolerances.phase / beta, placement * (settings.convention == "faces"))
    mistake = "" if settings.record else "extra-path"  # A spectrometer has no antenna to leave out of place.
    yield _length("path", {(PATH, place): 1}, prior, "", "path", mistake=mistake)
    # A film is deposited on its substrate, so no air lies between the two.
    budget = "" if settings.method == "sheet" and count == 1 else "air gaps"
    for k in range(count):
        name = "gap" if count == 1 else f"gap {k + 1}"
        yield _length(name, {(GAP, k): 1}, tolerances.gap, budget, "gaps", mistake="air-gaps")
    yield from _of_a_capture("stack", place, "calibration", settings)


def _of_a_neighbour(each: Neighbour, setup: Setup, sheet: Sheet, made: Made | None) -> _Effects:
    layer, label, place, settings = each.layer, each.label, each.place, setup.settings
    tolerances, budget = settings.tolerances, f"capture of the {label}"
    offset = partial(_length, f"offset of the {label}'s capture", {(OFFSET, place): 1})
    yield _thickness(label, place, layer.thickness, u_neighbour_thickness(layer, tolerances))
    if sheet.plain and made and made.order:
        yield offset(_LOOSE_OFFSET, "placement", CENTRED, made.offset)
        for order, along in enumerate(smooth_basis(setup.wave.frequency, made.order).T):
            for part, weight in (("ε′", 1), ("ε″", -1j)):
                name, prior = f"term {order} of {part} of the {label}", _LOOSE_EPS * abs(made.eps.mean())
                yield Parameter(name, {(EPS, place): weight}, prior, budget, "sheet", along=along, reach=1e3)
    elif sheet.centred and each.stood:
        # A beam falls behind in the sheet's own thickness, which its symmetry takes for an offset.
        lag = settings.real_bench * layer.thickness * float(np.median(setup.spread))
        yield offset(math.hypot(each.stood[1], lag), "placement", CENTRED, each.stood[0])
    elif layer.capture is not None:
        yield offset(tolerances.placement, "placement", "sheet")
    elif layer.table is None:
        for part, weight, share in (("ε′", 1, 1.0), ("ε″", -1j, _LOSS_IS_KNOWN)):
            name, prior = f"change of {part} of the {label}", share * tolerances.known_eps * abs(layer.eps)
            yield Parameter(name, {(EPS, place): weight}, prior, f"ε of the {label}", "sheet", reach=1e3)
    if layer.capture or layer.table:
        yield from _of_a_capture(label, place, budget, settings)


def _thickness(label: str, place: int, value: float, prior: float) -> Parameter:
    name, bounds = f"thickness of the {label}", (_THINNEST * value, math.inf)
    return _length(name, {(THICKNESS, place): 1}, prior, name, "sheet", value, bounds=bounds)


def _of_a_capture(label: str, place: int, budget: str, settings: Settings) -> _Effects:
    level, phase = settings.tolerances.magnitude, settings.tolerances.phase
    name, whole = f"level of the {label}'s capture", gain([place], (1, 1, 1, 1))
    mistake = "" if settings.record else "level"
    yield Parameter(
        name, whole, _SOURCE_LEVEL * level, budget, "tracking", mistake=mistake, alarm=_WRONG_LEVEL
    )
    if settings.real_bench:
        return  # There the cables make these errors.
    for part, rows in (("S11", (1, 0, 0, 0)), ("S22", (0, 0, 0, 1)), ("transmission", (0, 1, 1, 0))):
        of = f"of the {label}'s {part}"
        yield Parameter(f"level {of}", gain([place], rows), level, budget, "tracking")
        yield Parameter(f"phase {of}", gain([place], rows, 1j), phase, budget, "tracking", unit="rad")
