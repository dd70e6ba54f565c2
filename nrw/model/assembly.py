"""Builds the model of a sweep: its sheets, and a parameter for each way in which it may be off."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Setup, Sweep
from nrw.captures.specimens import Mounted
from nrw.model.cables import poor_reflection
from nrw.model.forward import Model, Sheet, Stack
from nrw.model.material import smooth_basis
from nrw.model.parameters import ANGLE, EPS, FOCUS, GAP, OFFSET, PATH, THICKNESS, Parameter, Parameters, gain
from nrw.model.real_bench import real_bench
from nrw.values.arrays import ComplexArray
from nrw.values.errors import InputError
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.history import History
from nrw.values.phrases import phrase
from nrw.values.settings import Layer, Settings, u_layer_thickness, u_neighbour_thickness
from nrw.waves.beam import rays_for
from nrw.waves.planes import air_to_faces
from nrw.waves.scattering import S11
from nrw.waves.slab import Wave

LENGTHS = ("offset", "thickness", "path", "gaps", "neighbours")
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
# For each metre. In measured silicon, an echo that comes 6.7 mm further loses a fifth and turns by 0.7 rad.
_OUT_OF_FOCUS = (35.0, 100.0)
_WRONG_LEVEL = 0.01  # The check of a calibration allows as much.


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
    settings, wave, mounted = setup.settings, setup.wave, sweep.mounted
    stacks = list(_stacks(mounted, settings))
    known = None if settings.eps is None else Layer.known(settings.eps, 1.0).material(wave.frequency)
    sheets, parameters, captures = [Sheet(each.thickness, known) for each in mounted], list[Parameter](), {}
    for one, stack in zip(mounted, stacks, strict=True):
        parameters += _of_a_stack(one, stack, settings, wave.beta0.mean())
        captures[stack.tested] = (one.label, _history(one))
    predicted = list(captures)
    if settings.eps is not None:
        parameters += _of_a_known_eps(phrase("layer"), predicted, settings.eps, settings)
    for each in setup.neighbours:
        sheets.insert(each.place, _sheet(each, wave, made.get(each.place), centred))
        parameters += _of_a_neighbour(each, setup, sheets[each.place], made.get(each.place))
        if each.layer.capture is not None:
            captures[each.place] = (each.label, each.layer.capture.history)
    predicted += [place for place, each in enumerate(sheets) if each.plain]
    parameters += real_bench(setup, captures, predicted) if settings.real_bench else ()
    if fits_bench:
        if settings.method in (phrase("transmission"), "sheet") and S11 in sweep.used:
            parameters += poor_reflection(list(captures))
        if settings.record:
            parameters += _out_of_focus()
        # The cables hold what the path could, and a film's thickness does not show.
        held = ("path",) * (settings.record is None) + ("thickness",) * (settings.method == "sheet")
        parameters = [replace(each, free=each.kind not in held) for each in parameters]
    table = Parameters.of(_as_stated(parameters, settings), wave.frequency.size)
    total = max(sum(sheets[k].thickness for k in each.places) for each in stacks)
    farthest = 2 * (total * (1 + settings.metal) + abs(settings.offset) + abs(settings.back_offset))
    rays, fixed = (
        rays_for(farthest * (setup.spread * wave.k0).max()),
        settings.planes_without_metal == "bench",
    )
    return Model(wave, tuple(sheets), tuple(stacks), table, sweep.used, fixed, sweep.record, rays)


def _stacks(mounted: list[Mounted], settings: Settings) -> Iterator[Stack]:
    first, count, gaps = len(settings.front), len(settings.neighbours), range(0)
    for number, each in enumerate(mounted):
        tested, gaps = count + number if number else first, range(gaps.stop, gaps.stop + count + each.metal)
        places = tuple(tested if place == first else place for place in range(count + 1))
        total = each.thickness + sum(layer.thickness for layer in settings.neighbours)
        air = air_to_faces(each.planes, total, settings.offset, settings.back_offset)
        yield Stack(places, tested, gaps, each.metal, each.planes, air)


def _history(mounted: Mounted) -> History:
    """With the plane on the metal, another's calibration is a ratio to the front face of the bare plate."""
    history = mounted.captured.history
    as_ratio = mounted.planes == "metal" and history.plate is None
    return replace(history, plate=0.0, against_plate=True) if as_ratio else history


def _sheet(each: Neighbour, wave: Wave, made: Made | None, centred: bool) -> Sheet:
    layer, material = each.layer, each.layer.material(wave.frequency)
    if layer.capture is None:
        return Sheet(layer.thickness, material, delay_is_known=layer.table is not None, same=layer.same)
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
            raise InputError(
                phrase(
                    "The {name} cannot be {value:g}. Check its sign and its unit.",
                    name=each.name,
                    value=value,
                )
            )
        yield replace(each, value=value, prior=min(prior, each.reach), free=each.free or prior == math.inf)
    if stated:
        names = "; ".join(each.name for each in parameters)
        raise InputError(
            phrase(
                "'{name}' is no parameter of this measurement. Choose from: {names}.",
                name=next(iter(stated)),
                names=names,
            )
        )


def _of_a_stack(mounted: Mounted, stack: Stack, settings: Settings, beta: float) -> _Effects:
    tolerances, place, first = settings.tolerances, stack.tested, stack.tested == len(settings.front)
    placement, of = tolerances.placement, "" if first else phrase(" of {label}", label=mounted.label)
    yield _length(
        phrase("offset{of}", of=of),
        {(OFFSET, place): 1},
        placement,
        phrase("placement"),
        "offset",
        mistake="off-plane",
    )
    doubt = u_layer_thickness(replace(settings, thickness=mounted.thickness, u_thickness=mounted.u_thickness))
    own = _thickness(phrase("layer"), place, mounted.thickness, doubt)
    # Only the product of a film's thickness and conductivity shows.
    mistake = "" if settings.method == "sheet" else "wrong-thickness"
    yield replace(own, name=phrase("thickness{of}", of=of), kind="thickness", mistake=mistake)
    # The calibration's phase is in the budget already. A plane at the back face is one more thing to place.
    prior = math.hypot(tolerances.phase / beta, placement * (stack.planes == "faces"))
    mistake = "" if stack.metal else "extra-path"
    if settings.record:
        yield _timing(phrase("path"), place, settings.record.drift)
    else:
        yield _length(
            phrase("path{of}", of=of),
            {(PATH, place): 1},
            prior * (not stack.metal),
            "",
            "path",
            mistake=mistake,
        )
    # A film is deposited on its substrate, so no air lies between the two.
    budget = "" if settings.method == "sheet" and len(stack.gaps) == 1 else phrase("air gaps")
    for number, k in enumerate(stack.gaps, 1):
        name = phrase("gap") if len(stack.gaps) == 1 else phrase("gap {number}", number=number)
        yield _length(
            phrase("{name}{of}", name=name, of=of),
            {(GAP, k): 1},
            tolerances.gap,
            budget,
            "gaps",
            mistake="air-gaps",
        )
    yield from _of_a_capture(
        phrase("stack") if first else mounted.label, place, phrase("calibration"), settings
    )


def _of_a_neighbour(each: Neighbour, setup: Setup, sheet: Sheet, made: Made | None) -> _Effects:
    layer, label, place, settings = each.layer, each.label, each.place, setup.settings
    tolerances, budget = settings.tolerances, phrase("capture of the {label}", label=label)
    offset = partial(_length, phrase("offset of the {label}'s capture", label=label), {(OFFSET, place): 1})
    thickness = _thickness(label, place, layer.thickness, u_neighbour_thickness(layer, tolerances))
    asked = "neighbours" in settings.fit and not (layer.capture or layer.table or layer.same)
    yield replace(thickness, kind="neighbours") if asked else thickness
    if sheet.plain and made and made.order:
        yield offset(_LOOSE_OFFSET, phrase("placement"), CENTRED, made.offset)
        for order, along in enumerate(smooth_basis(setup.wave.frequency, made.order).T):
            for part, weight in (("ε′", 1), ("ε″", -1j)):
                name, prior = (
                    phrase("term {order} of {part} of the {label}", order=order, part=part, label=label),
                    _LOOSE_EPS * abs(made.eps.mean()),
                )
                yield Parameter(name, {(EPS, place): weight}, prior, budget, "sheet", along=along, reach=1e3)
    elif sheet.centred and each.stood:
        # A beam falls behind in the sheet's own thickness, which its symmetry takes for an offset.
        lag = settings.real_bench * layer.thickness * float(np.median(setup.spread))
        yield offset(math.hypot(each.stood[1], lag), phrase("placement"), CENTRED, each.stood[0])
    elif layer.capture is not None:
        yield offset(tolerances.placement, phrase("placement"), "sheet")
    elif layer.table is not None and settings.record:
        yield replace(
            _timing(phrase("path of the {label}", label=label), place, settings.record.layers_drift),
            kind="sheet",
        )
    elif not layer.same:
        yield from _of_a_known_eps(label, [place], layer.eps, settings)
    if layer.capture or layer.table:
        yield from _of_a_capture(label, place, budget, settings)


def _of_a_known_eps(label: str, places: list[int], eps: complex, settings: Settings) -> _Effects:
    # A thickness that is found from a typed ε is only as right as that is.
    mistake = "wrong-eps" if settings.leans_on_eps else ""
    for part, weight, prior in zip(
        ("ε′", "ε″"), (1, -1j), settings.tolerances.of_typed(complex(eps)), strict=True
    ):
        name = phrase("change of {what}", what=phrase("{part} of the {label}", part=part, label=label))
        moves = dict.fromkeys(((EPS, place) for place in places), weight)
        yield Parameter(
            name, moves, prior, phrase("ε of the {label}", label=label), "sheet", reach=1e3, mistake=mistake
        )


def _timing(name: str, place: int, drift: float) -> Parameter:
    """A drift between a trace and its reference looks like so much more air."""
    return _length(name, {(PATH, place): 1}, SPEED_OF_LIGHT * drift, phrase("timing between traces"), "path")


def _out_of_focus() -> _Effects:
    """Without this, an echo that is weak because it has come further would be read as a lower index."""
    names = (phrase("loss of the echoes"), phrase("phase of the echoes"))
    for name, weight, prior in zip(names, (1, 1j), _OUT_OF_FOCUS, strict=True):
        yield Parameter(
            name, {(FOCUS, 0): weight}, prior, phrase("focus of the echoes"), FOCUS, reach=10 * prior
        )


def _thickness(label: str, place: int, value: float, prior: float) -> Parameter:
    name, bounds = phrase("thickness of the {label}", label=label), (_THINNEST * value, math.inf)
    return _length(name, {(THICKNESS, place): 1}, prior, name, "sheet", value, bounds=bounds)


def _of_a_capture(label: str, place: int, budget: str, settings: Settings) -> _Effects:
    level, phase = settings.tolerances.magnitude, settings.tolerances.phase
    name, whole = phrase("level of the {label}'s capture", label=label), gain([place], (1, 1, 1, 1))
    mistake = "" if settings.record else "level"
    yield Parameter(
        name, whole, _SOURCE_LEVEL * level, budget, "tracking", mistake=mistake, alarm=_WRONG_LEVEL
    )
    if settings.angle:
        prior, turned = (
            settings.tolerances.tilt,
            partial(Parameter, unit="rad", reach=0.5, mistake="wrong-angle"),
        )
        yield turned(angle_of(label), {(ANGLE, place): 1}, prior, phrase("angle"), ANGLE, alarm=4 * prior)
    if settings.real_bench:
        return  # There the cables make these errors.
    for part, rows in (("S11", (1, 0, 0, 0)), ("S22", (0, 0, 0, 1)), (phrase("transmission"), (0, 1, 1, 0))):
        of = phrase("the {label}'s {part}", label=label, part=part)
        yield Parameter(phrase("level of {what}", what=of), gain([place], rows), level, budget, "tracking")
        yield Parameter(
            phrase("phase of {what}", what=of), gain([place], rows, 1j), phase, budget, "tracking", unit="rad"
        )


def angle_of(label: str) -> str:
    return phrase("change of the {what}", what=phrase("angle in the {label}'s capture", label=label))
