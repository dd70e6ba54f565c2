"""What a technician might put in the holder at each step, rightly or not."""

import math
import random
from dataclasses import dataclass, replace
from itertools import pairwise

from app.session.arrangement import Slant, slant_text
from app.session.plan import LayerPlan, Plan
from app.workflow.layers import material_of, stated_slant
from app.workflow.snapshot import Step
from app.workflow.steps import group_name
from nrw.values.phrases import phrase
from nrw.values.wording import length_text
from simulated_instrument import Film, Plate, Scene, Slab, Stack, debye

GAPS = (50e-6, 30e-6)
"""The air before and behind the layer under test, as when sheets are simply laid together."""
_USUAL_PLATE = 6.35e-3
_FILM_OHMS = 200.0
_USUAL_CENTRE = 75e9
_THICKER = 1.15
_REPEAT_OFFSETS = (-30e-6, 30e-6)
_ANGLE_MISSED = math.radians(10)


@dataclass(frozen=True)
class Placement:
    label: str
    mistake: bool = False
    holder: tuple[LayerPlan, ...] = ()
    plate: bool = False
    travel: float = 0.0
    offset: float = 0.0
    metal: bool = False
    """The plate stands behind the sheets."""
    slant: Slant | None = None
    relaxes: bool = False
    """The layer under test has a Debye relaxation, and its planned ε only at the centre of the band."""


EMPTY = Placement(phrase("Empty holder"))


def placements_for(step: Step, plan: Plan, line_length: float) -> tuple[Placement, ...]:
    """The right one first."""
    plate_left = Placement(
        phrase("The bare plate") if plan.one_antenna and step.kind != "thru" else phrase("The plate left in"),
        True,
        plate=True,
    )
    forgotten = Placement(phrase("Nothing put in"), True)
    if step.kind == "thru":
        return EMPTY, plate_left
    if step.kind == "reflect":
        return Placement(phrase("The metal plate"), plate=True, travel=_plate_travel(plan)), forgotten
    if step.kind == "line" or (step.kind == "beam" and step.travel):
        moved = Placement(
            phrase("Empty, antenna back {length}", length=length_text(step.travel)), travel=step.travel
        )
        return (
            moved,
            Placement(phrase("The antenna not moved"), True),
            replace(plate_left, travel=step.travel),
        )
    if step.kind == "beam" and step.setback:
        set_back = Placement(
            phrase("The plate, {length} back", length=length_text(step.setback)),
            plate=True,
            offset=step.setback,
        )
        return set_back, Placement(phrase("The plate not set back"), True, plate=True), forgotten
    if step.kind == "check":
        not_back = (
            (Placement(phrase("The antenna not returned"), True, travel=line_length),) if line_length else ()
        )
        return EMPTY, *not_back, plate_left
    if step.kind in ("front", "back"):
        others = [each for each in plan.layers if each not in step.holder]
        right = Placement(group_name(step.holder), holder=step.holder, slant=step.slant)
        wrong = [
            replace(
                right, label=phrase("The wrong sheet: {name}", name=each.name), mistake=True, holder=(each,)
            )
            for each in others
        ]
        return right, *wrong, *_wrongly_mounted(right, plan), forgotten, plate_left
    if step.kind == "also":
        right = _rightly(step.holder, plan, metal=step.metal)
        other = replace(right, label=phrase("The other thickness"), mistake=True, holder=plan.layers)
        return (
            right,
            *([other] if step.holder != plan.layers else []),
            *_wrongly_mounted(right, plan),
            forgotten,
            plate_left,
        )
    if step.is_repeat:
        return *_repeats(step, plan), forgotten, plate_left
    if step.kind in ("stack", "result"):
        return *_stacks(plan), forgotten, plate_left
    return (EMPTY,)


def _rightly(layers: tuple[LayerPlan, ...], plan: Plan, *, metal: bool) -> Placement:
    """A thickness that is asked for is not quite the one that was guessed."""
    label, relaxes = group_name(layers) + phrase(" on metal") * metal, plan.analysis.dispersion is not None
    if plan.sample.source == "known":
        layers = tuple(_thicker(each) if each.id == plan.sample.id else each for each in layers)
        label += phrase(
            ", {name} truly {length}",
            name=plan.sample.name,
            length=length_text(layers[len(plan.front)].thickness),
        )
    label += ", " + slant_text(plan.slant) if plan.slant else ""
    return Placement(
        label + phrase(", with a relaxation") * relaxes,
        False,
        layers,
        metal=metal,
        slant=plan.slant,
        relaxes=relaxes,
    )


def _repeats(step: Step, plan: Plan) -> list[Placement]:
    """No two placements stand quite alike, even on the ideal bench."""
    offset = 0.0 if plan.planes == "metal" else random.Random(step.title).uniform(*_REPEAT_OFFSETS)
    right = replace(_rightly(step.holder, plan, metal=step.metal), offset=offset)

    def changed(label: str, *, eps: float = 1.0, thickness: float = 1.0) -> Placement:
        holder = tuple(
            replace(each, eps=each.eps * eps, thickness=each.thickness * thickness)
            if each.id == plan.sample.id
            else each
            for each in right.holder
        )
        return replace(right, label=label, holder=holder)

    if step.rotated:
        grain = changed(phrase("Rotated: a sheet with a grain, whose ε is now 3 % higher"), eps=1.03)
        return [grain, changed(phrase("Rotated: a sheet that is alike in both directions"))]
    return [
        changed(phrase("Placed again")),
        changed(phrase("Placed again, at a spot that is 3 % thicker"), thickness=1.03),
        replace(changed(phrase("A specimen of another material"), eps=1.2), mistake=True),
    ]


def _thicker(layer: LayerPlan) -> LayerPlan:
    return replace(layer, thickness=_THICKER * layer.thickness)


def _wrongly_mounted(right: Placement, plan: Plan) -> list[Placement]:
    wrong = replace(right, mistake=True)
    if right.slant:
        angle, polarisation = right.slant.angle, right.slant.polarisation
        missed = Slant(angle + _ANGLE_MISSED * (1 if angle < math.pi / 4 else -1), polarisation)
        crossed = Slant(angle, "tm" if polarisation == "te" else "te")
        return [
            replace(wrong, label=phrase("Not turned"), slant=None),
            replace(wrong, label=phrase("Turned {degrees}", degrees=missed.degrees), slant=missed),
            replace(wrong, label=phrase("Turned about the other axis"), slant=crossed),
        ]
    if right.metal:
        return [replace(wrong, label=phrase("No metal behind it"), metal=False)]
    return [replace(wrong, label=phrase("The metal left behind it"), metal=True)] if plan.metal else []


def _stacks(plan: Plan) -> list[Placement]:
    front, sample, back = plan.front, plan.sample, plan.back
    right, fitted = _rightly(plan.layers, plan, metal=plan.metal), "offset" in plan.analysis.fit

    def wrong(label: str, holder: tuple[LayerPlan, ...]) -> Placement:
        return replace(right, label=label, mistake=True, holder=holder)

    stacks = [right]
    if sample.source != "known":
        stacks.append(
            wrong(
                phrase("{name} 15 % thicker than stated", name=sample.name), (*front, _thicker(sample), *back)
            )
        )
    if not plan.slant:
        label = (
            phrase("Set down 0.50 mm behind the plane (the fit finds it)")
            if fitted
            else phrase("Set down 0.50 mm behind the plane")
        )
        stacks.append(replace(right, label=label, mistake=not fitted, offset=0.5e-3))
    if front or back:
        stacks.append(wrong(phrase("Front and back swapped"), right.holder[::-1]))
    for missing in (*front, *back):
        stacks.append(
            wrong(
                phrase("{name} left out", name=missing.name),
                tuple(each for each in right.holder if each is not missing),
            )
        )
    return stacks + _wrongly_mounted(right, plan)


def scene_of(placement: Placement, plan: Plan) -> Scene:
    if placement.plate:
        return Scene(Plate(_plate_thickness(plan), placement.offset), placement.travel)
    if not placement.holder:
        return Scene(None, placement.travel)
    sheets = [_sheet(layer, plan, relaxes=placement.relaxes) for layer in placement.holder]
    gaps = [_gap(before, after, plan) for before, after in pairwise(placement.holder)]
    stack = Stack(sheets, gaps, placement.offset, metal=placement.metal, **stated_slant(placement.slant))
    if plan.planes == "metal":
        stack = replace(stack, offset=placement.offset - stack.thickness)
    return Scene(stack, placement.travel)


def true_stack(plan: Plan) -> Stack:
    """What stands in the holder when the stack is put in as told."""
    stack = scene_of(_stacks(plan)[0], plan).content
    assert isinstance(stack, Stack)
    return stack


def _gap(before: LayerPlan, after: LayerPlan, plan: Plan) -> float:
    """Only the layer under test lies loose, and a film or a coat does not."""
    is_coat = plan.analysis.method == "sheet" or plan.sample.source == "known" or plan.metal
    if is_coat or plan.sample.id not in (before.id, after.id):
        return 0.0
    return GAPS[0] if after.id == plan.sample.id else GAPS[1]


def _sheet(layer: LayerPlan, plan: Plan, *, relaxes: bool) -> Slab | Film:
    if layer.id == plan.sample.id and plan.analysis.method == "sheet":
        return Film(_FILM_OHMS)
    eps, mu = material_of(layer, plan)
    if not (relaxes and layer.id == plan.sample.id):
        return Slab(layer.thickness, eps, mu)
    start, stop = plan.sweep.start, plan.sweep.stop
    centre = (start + stop) / 2 if start and stop else _USUAL_CENTRE
    return Slab(layer.thickness, debye(eps.real - eps.imag, eps.real + eps.imag, centre), mu)


def _plate_thickness(plan: Plan) -> float:
    """Where the antenna makes room for the plate, the plan need not state its thickness."""
    calibration = plan.calibration
    return calibration.plate_thickness or (_USUAL_PLATE if calibration.makes_room_for_plate else 0.0)


def _plate_travel(plan: Plan) -> float:
    return _plate_thickness(plan) if plan.calibration.makes_room_for_plate else 0.0
