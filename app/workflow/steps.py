"""The steps that a plan needs, each with its instruction."""

from collections.abc import Sequence
from dataclasses import replace

from app.session.arrangement import Slant, SpecimenPlan
from app.session.plan import SIDES, CalibrationPlan, LayerPlan, Plan, Side
from app.workflow.snapshot import Step
from nrw.calibration.trl import line_lengths_for
from nrw.calibration.waist import beam_distance_for
from nrw.values.phrases import joined, listed, phrase, sentences
from nrw.values.wording import length_text

CONNECT = Step("connect", "connect", phrase("Connect"), phrase("Switch the analyser on and connect to it."))
SET_UP = Step(
    "setup",
    "setup",
    phrase("Set up the sweep"),
    phrase("Wait while the sweep is set up."),
    phrase("The analyser's own traces and settings are put back at the end."),
)
_RESULT = Step(
    "result",
    "result",
    phrase("Result"),
    phrase("Read the result and its warnings."),
    phrase("The next sample keeps the calibration and the front and back layers."),
)
_STAND_CLEAR = phrase("Keep hands out of the beam, and leave the cables still.")


def line_lengths(calibration: CalibrationPlan, band: tuple[float, float]) -> tuple[float, ...]:
    """The antenna's travel for each line. Chosen ones are rounded, to be just what the instruction says."""
    if calibration.kind != "trl":
        return ()
    return calibration.line_lengths or tuple(
        round(length, 5 if length >= 0.2e-3 else 6) for length in line_lengths_for(*band)
    )


def beam_distance(calibration: CalibrationPlan, band: tuple[float, float]) -> float:
    """How far back the antenna or the plate goes."""
    return calibration.beam_distance or beam_distance_for(*band, plate=calibration.kind != "trl")


def layer_key(group: tuple[LayerPlan, ...]) -> str:
    return "layer-" + "-".join(layer.id for layer in group)


def group_name(group: tuple[LayerPlan, ...]) -> str:
    return joined(" + ", (layer.name or phrase("unnamed layer") for layer in group))


def steps_for(plan: Plan, lengths: tuple[float, ...], distance: float = 0.0) -> tuple[Step, ...]:
    """`lengths` are those of the lines, and `distance` is that for the beam."""
    neighbours = [
        _turned(_neighbour(side, group), plan.slant)
        for side in SIDES
        for group in plan.groups(side)
        if group[0].source == "measure"
    ]
    calibration = plan.calibration
    return (
        CONNECT,
        SET_UP,
        *(_one_antenna(calibration) if plan.one_antenna else _standards(calibration, lengths)),
        *([_beam(calibration, distance)] if plan.measures_beam else []),
        *([] if plan.one_antenna else [_check(plan)]),
        *neighbours,
        *(_further(plan, each, number) for number, each in enumerate(plan.also, 2)),
        stack_step(plan, plan.layers, metal=plan.metal),
        _RESULT,
    )


def by_short_name(steps: Sequence[Step]) -> dict[str, Step]:
    """Each by its kind, and numbered where there are several: thru, line-1, line-2, front, stack."""
    named, kinds = {}, [step.kind for step in steps]
    for place, step in enumerate(steps):
        number = f"-{kinds[: place + 1].count(step.kind)}" if kinds.count(step.kind) > 1 else ""
        named[step.kind + number] = step
    return named


def _standards(calibration: CalibrationPlan, lengths: tuple[float, ...]) -> list[Step]:
    if calibration.kind == "analyser":
        return []
    note = phrase("Note where the port 2 antenna stands: it must come back there.") if lengths else ""
    if calibration.kind == "grl":
        note = phrase("The analyser must be calibrated at the ends of its cables, with that switched on.")
    thru = Step(
        "thru", "thru", phrase("Thru"), phrase("Leave the holder empty."), sentences(note, _STAND_CLEAR)
    )
    lines = [
        Step(
            f"line-{number}",
            "line",
            phrase("Line") if len(lengths) == 1 else phrase("Line {number}", number=number),
            phrase(
                "Empty the holder. Move the port 2 antenna back {length} from its thru position.",
                length=length_text(length),
            ),
            phrase("Back is away from the holder, along the beam."),
            travel=length,
        )
        for number, length in enumerate(lengths, 1)
    ]
    return [thru, _reflect(calibration), *lines]


def _one_antenna(calibration: CalibrationPlan) -> list[Step]:
    """The plate comes second, so that it stays where it is for the sample."""
    if calibration.kind == "analyser":
        return []
    nothing = phrase("Nothing may reflect the beam back: let it run into an absorber, or far into the room.")
    plane = phrase(
        "Its face is the reference plane. Fix it well: it must not move until the last sample is done."
    )
    return [
        Step(
            "thru",
            "thru",
            phrase("No plate"),
            phrase("Leave the holder empty, with no plate."),
            sentences(nothing, _STAND_CLEAR),
        ),
        Step(
            "reflect",
            "reflect",
            phrase("Bare plate"),
            phrase("Put the bare metal plate in the holder."),
            plane,
        ),
    ]


def _reflect(calibration: CalibrationPlan) -> Step:
    thickness = length_text(calibration.plate_thickness) if calibration.plate_thickness else ""
    instruction = (
        phrase("Put the {thickness} metal plate in the holder.", thickness=thickness)
        if thickness
        else phrase("Put the metal plate in the holder.")
    )
    if calibration.makes_room_for_plate:
        instruction = sentences(
            instruction,
            phrase("Move the port 2 antenna back {thickness}.", thickness=thickness)
            if thickness
            else phrase("Move the port 2 antenna back by the thickness of the plate."),
        )
    detail = phrase("Its face towards port 1 sets the reference plane, so press it flat against the holder.")
    return Step("reflect", "reflect", phrase("Reflect"), instruction, detail, travel=calibration.plate_travel)


def _beam(calibration: CalibrationPlan, distance: float) -> Step:
    far, title = length_text(distance), phrase("Measure the beam")
    why = phrase(
        "This finds the beam's waist, once for this analyser and band. The distance need not be exact."
    )
    if calibration.kind == "trl":
        instruction = phrase(
            "Empty the holder. Move the port 2 antenna back {length} from its thru position.", length=far
        )
        return Step(
            "beam",
            "beam",
            title,
            instruction,
            phrase("{why} Keep the antenna on its axis.", why=why),
            travel=distance,
        )
    instruction = phrase("Put the metal plate {far} behind its usual place, towards port 2.", far=far)
    return Step(
        "beam",
        "beam",
        title,
        instruction,
        phrase("{why} Square the plate with the meter.", why=why),
        setback=distance,
    )


def _check(plan: Plan) -> Step:
    detail = phrase("It shows how far the bench has drifted, and that is taken out. Repeat it at any time.")
    if plan.calibration.kind == "analyser":
        detail = phrase("The analyser's own calibration must be switched on. {detail}", detail=detail)
    return Step("check", "check", phrase("Check the calibration"), phrase("Empty the holder."), detail)


def _neighbour(side: Side, group: tuple[LayerPlan, ...]) -> Step:
    if len(group) == 1:
        instruction = phrase("Put {sheet} in the holder, alone.", sheet=_sheet(group[0]))
    else:
        instruction = phrase(
            "Put in these together, from port 1: {sheets}.", sheets=listed(map(_sheet, group))
        )
    detail = phrase("Turn it as it will stand in the stack, with its port 1 face on the reference plane.")
    title = (
        phrase("Front: {name}", name=group_name(group))
        if side == "front"
        else phrase("Back: {name}", name=group_name(group))
    )
    return Step(layer_key(group), side, title, instruction, detail, group)


def stack_step(plan: Plan, layers: tuple[LayerPlan, ...], *, metal: bool) -> Step:
    sheets, alone = listed(map(_sheet, layers)), len(layers) == 1
    if plan.planes == "metal":
        instruction = (
            phrase("Lay {sheets} on the plate.", sheets=sheets)
            if alone
            else phrase("Lay on the plate, from the antenna: {sheets}.", sheets=sheets)
        )
        detail = phrase("Press it flat, with no air under it. Do not move the plate.")
    elif alone:
        instruction = phrase("Put {sheets} in the holder.", sheets=sheets)
        detail = phrase(
            "Its port 1 face goes on the reference plane. {stand_clear}", stand_clear=_STAND_CLEAR
        )
    else:
        instruction = phrase("Put in the stack, from port 1: {sheets}.", sheets=sheets)
        detail = phrase("Press the sheets flat together, with the first face on the reference plane.")
    if metal and plan.planes != "metal":
        instruction += phrase(" Press the metal plate flat against its back.")
    elif not metal and (plan.metal or any(each.metal for each in plan.also)):
        instruction += phrase(" No metal stands behind it.")
    title = (phrase("Sample") if alone else phrase("Full stack")) + phrase(" on metal") * metal
    return _turned(Step("stack", "stack", title, instruction, detail, layers, metal=metal), plan.slant)


def _further(plan: Plan, specimen: SpecimenPlan, number: int) -> Step:
    piece = plan.piece(specimen)
    step = stack_step(plan, (*plan.front, piece, *plan.back), metal=specimen.metal)
    unlike = length_text(piece.thickness)
    if specimen.metal != plan.metal:
        unlike = phrase("on metal") if specimen.metal else phrase("no metal")
    return replace(
        step,
        key=specimen.step,
        kind="also",
        title=phrase("Specimen {number}: {unlike}", number=number, unlike=unlike),
    )


def _turned(step: Step, slant: Slant | None) -> Step:
    if slant is None:
        return step
    detail = sentences(
        phrase(
            "For {polarisation}, turn it about an axis that lies along the electric field.",
            polarisation=slant.polarisation.upper(),
        )
        if slant.polarisation == "te"
        else phrase(
            "For {polarisation}, turn it about an axis that lies across the electric field.",
            polarisation=slant.polarisation.upper(),
        ),
        phrase("It must still cover the whole beam, and its reflection must not find a way back."),
    )
    return replace(
        step,
        instruction=phrase(
            "{instruction} Turn it {degrees} from square.",
            instruction=step.instruction,
            degrees=slant.degrees,
        ),
        detail=detail,
        slant=slant,
    )


def _sheet(layer: LayerPlan) -> str:
    return group_name((layer,)) + f" ({length_text(layer.thickness)})"
