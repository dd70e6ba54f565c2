"""Every way in which a measurement differs from what was stated, each as a parameter of the model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Sweep
from nrw.model.forward import Model, Sheet
from nrw.model.parameters import EPS, GAINS, GAP, OFFSET, PATH, THICKNESS, Parameter, Parameters, Term
from nrw.values.errors import InputError
from nrw.values.settings import Settings, u_layer_thickness, u_neighbour_thickness

LENGTHS = ("offset", "thickness", "path", "gaps")
"""The kinds of parameter that say where the stack's faces are."""
CENTRED = "centred"
"""The kind of a capture's offset that was found from its sheet's symmetry."""

_Effects = Iterator[Parameter]
# The reach only keeps a length that the data do not see from running away.
_length = partial(Parameter, unit="m", reach=0.02)
_THINNEST = 0.01  # Of the stated thickness.
_SOURCE_LEVEL = 0.2  # Of the error in level. An analyser measures ratios, so little of it is common to all.
_LOSS_IS_KNOWN = 0.1  # ε″ of a layer that is given by its ε, against the doubt of its ε′.


def model_of(sweep: Sweep, *, centred: bool) -> Model:
    """`centred` sets each single sheet where its symmetry shows that its capture stood."""
    setup = sweep.setup
    settings, wave, tested = setup.settings, setup.wave, len(setup.settings.front)
    sheets, parameters = [Sheet(settings.thickness)], list(_of_the_stack(settings, wave.beta0.mean()))
    for each in setup.neighbours:
        layer, stood = each.layer, each.stood if centred else None
        known = Sheet(layer.thickness, layer.material(wave.frequency), delay_is_known=layer.table is not None)
        captured = Sheet(layer.thickness, None, each.scattering, each.one_way, stood is not None)
        sheets.insert(each.place, known if layer.capture is None else captured)
        parameters += _of_a_neighbour(each, settings, stood)
    table = Parameters.of(_as_stated(parameters, settings), wave.frequency.size)
    return Model(wave, tuple(sheets), tested, table, sweep.used, settings.convention == "bench", sweep.record)


def gain(place: int, weights: Sequence[float], times: complex = 1) -> dict[Term, complex]:
    return {(name, place): times * weight for name, weight in zip(GAINS, weights, strict=True) if weight}


def _as_stated(parameters: list[Parameter], settings: Settings) -> _Effects:
    stated = {name: rest for name, *rest in settings.stated}
    for each in parameters:
        value, prior = stated.pop(each.name, (each.value, each.prior))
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


def _of_a_neighbour(each: Neighbour, settings: Settings, stood: tuple[float, float] | None) -> _Effects:
    layer, label, place, tolerances = each.layer, each.label, each.place, settings.tolerances
    yield _thickness(label, place, layer.thickness, u_neighbour_thickness(layer, tolerances))
    if layer.capture is not None:
        (value, prior), kind = stood or (0.0, tolerances.placement), CENTRED if stood else "sheet"
        name = f"offset of the {label}'s capture"
        yield _length(name, {(OFFSET, place): 1}, prior, "placement", kind, value)
    elif layer.table is None:
        for part, weight, share in (("ε′", 1, 1.0), ("ε″", -1j, _LOSS_IS_KNOWN)):
            name, prior = f"change of {part} of the {label}", share * tolerances.known_eps * abs(layer.eps)
            yield Parameter(name, {(EPS, place): weight}, prior, f"ε of the {label}", "sheet", reach=1e3)
    if layer.capture or layer.table:
        yield from _of_a_capture(label, place, f"capture of the {label}", settings)


def _thickness(label: str, place: int, value: float, prior: float) -> Parameter:
    name, bounds = f"thickness of the {label}", (_THINNEST * value, math.inf)
    return _length(name, {(THICKNESS, place): 1}, prior, name, "sheet", value, bounds=bounds)


def _of_a_capture(label: str, place: int, budget: str, settings: Settings) -> _Effects:
    level, phase = settings.tolerances.magnitude, settings.tolerances.phase
    name, whole = f"level of the {label}'s capture", gain(place, (1, 1, 1, 1))
    mistake = "" if settings.record else "level"
    yield Parameter(name, whole, _SOURCE_LEVEL * level, budget, "tracking", mistake=mistake)
    for part, rows in (("S11", (1, 0, 0, 0)), ("S22", (0, 0, 0, 1)), ("transmission", (0, 1, 1, 0))):
        of = f"of the {label}'s {part}"
        yield Parameter(f"level {of}", gain(place, rows), level, budget, "tracking")
        yield Parameter(f"phase {of}", gain(place, rows, 1j), phase, budget, "tracking", unit="rad")
