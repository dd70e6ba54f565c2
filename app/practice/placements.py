"""What a technician might put in the holder at each step, rightly or not."""

from dataclasses import dataclass, replace
from itertools import pairwise

from app.session.plan import LayerPlan, Plan
from app.workflow.layers import material_of
from app.workflow.snapshot import Step
from app.workflow.steps import group_name
from nrw.values.wording import length_text
from simulated_instrument import Film, Plate, Scene, Slab, Stack

GAPS = (50e-6, 30e-6)
"""The air before and behind the layer under test, as when sheets are simply laid together."""
_USUAL_PLATE = 6.35e-3
_FILM_OHMS = 200.0


@dataclass(frozen=True)
class Placement:
    label: str
    mistake: bool = False
    holder: tuple[LayerPlan, ...] = ()
    plate: bool = False
    travel: float = 0.0
    offset: float = 0.0


EMPTY = Placement("Empty holder")


def placements_for(step: Step, plan: Plan, line_length: float) -> tuple[Placement, ...]:
    """The right one first."""
    plate_left = Placement("The plate left in", True, plate=True)
    forgotten = Placement("Nothing put in", True)
    if step.kind == "thru":
        return EMPTY, plate_left
    if step.kind == "reflect":
        return Placement("The metal plate", plate=True, travel=_plate_travel(plan)), forgotten
    if step.kind == "line" or (step.kind == "beam" and step.travel):
        moved = Placement(f"Empty, antenna back {length_text(step.travel)}", travel=step.travel)
        return moved, Placement("The antenna not moved", True), replace(plate_left, travel=step.travel)
    if step.kind == "beam" and step.setback:
        set_back = Placement(f"The plate, {length_text(step.setback)} back", plate=True, offset=step.setback)
        return set_back, Placement("The plate not set back", True, plate=True), forgotten
    if step.kind == "check":
        not_back = (Placement("The antenna not moved back", True, travel=line_length),) if line_length else ()
        return EMPTY, *not_back, plate_left
    if step.kind in ("front", "back"):
        others = [each for each in plan.layers if each not in step.holder]
        wrong = [Placement(f"The wrong sheet: {each.name}", True, (each,)) for each in others]
        return Placement(group_name(step.holder), holder=step.holder), *wrong, forgotten, plate_left
    if step.kind in ("stack", "result"):
        return *_stacks(plan), forgotten, plate_left
    return (EMPTY,)


def _stacks(plan: Plan) -> list[Placement]:
    front, sample, back = plan.front, plan.sample, plan.back
    fitted = "offset" in plan.analysis.fit
    thicker = replace(sample, thickness=1.15 * sample.thickness)
    stacks = [
        Placement(group_name(plan.layers), holder=plan.layers),
        Placement(f"{sample.name} 15 % thicker than stated", True, (*front, thicker, *back)),
        Placement(
            f"Set down 0.50 mm behind the plane{' (the fit finds it)' * fitted}",
            not fitted,
            plan.layers,
            offset=0.5e-3,
        ),
    ]
    if front or back:
        stacks.append(Placement("Front and back swapped", True, plan.layers[::-1]))
    for missing in (*front, *back):
        others = tuple(each for each in plan.layers if each is not missing)
        stacks.append(Placement(f"{missing.name} left out", True, others))
    return stacks


def scene_of(placement: Placement, plan: Plan) -> Scene:
    if placement.plate:
        return Scene(Plate(_plate_thickness(plan), placement.offset), placement.travel)
    if not placement.holder:
        return Scene(None, placement.travel)
    sheets = [_sheet(layer, plan) for layer in placement.holder]
    gaps = [_gap(before, after, plan) for before, after in pairwise(placement.holder)]
    return Scene(Stack(sheets, gaps, placement.offset), placement.travel)


def _gap(before: LayerPlan, after: LayerPlan, plan: Plan) -> float:
    """Only the layer under test lies loose, and a film does not."""
    if plan.analysis.method == "sheet" or plan.sample.id not in (before.id, after.id):
        return 0.0
    return GAPS[0] if after.id == plan.sample.id else GAPS[1]


def _sheet(layer: LayerPlan, plan: Plan) -> Slab | Film:
    if layer.id == plan.sample.id and plan.analysis.method == "sheet":
        return Film(_FILM_OHMS)
    return Slab(layer.thickness, *material_of(layer, plan))


def _plate_thickness(plan: Plan) -> float:
    """Where the antenna makes room for the plate, the plan need not state its thickness."""
    calibration = plan.calibration
    return calibration.plate_thickness or (_USUAL_PLATE if calibration.makes_room_for_plate else 0.0)


def _plate_travel(plan: Plan) -> float:
    return _plate_thickness(plan) if plan.calibration.makes_room_for_plate else 0.0
