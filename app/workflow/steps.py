"""The steps that a plan needs, each with its instruction."""

from collections.abc import Sequence

from app.session.plan import SIDES, CalibrationPlan, LayerPlan, Plan, Side
from app.workflow.snapshot import Step
from nrw.calibration.trl import line_lengths_for
from nrw.calibration.waist import beam_distance_for
from nrw.values.wording import length_text

CONNECT = Step("connect", "connect", "Connect", "Switch the analyser on and connect to it.")
SET_UP = Step(
    "setup",
    "setup",
    "Set up the sweep",
    "Wait while the sweep is set up.",
    "The analyser's own traces and settings are put back at the end.",
)
_RESULT = Step(
    "result",
    "result",
    "Result",
    "Read the result and its warnings.",
    "The next sample keeps the calibration and the front and back layers.",
)
_STAND_CLEAR = "Keep hands out of the beam, and leave the cables still."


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
    return " + ".join(layer.name or "unnamed layer" for layer in group)


def steps_for(plan: Plan, lengths: tuple[float, ...], distance: float = 0.0) -> tuple[Step, ...]:
    """`lengths` are those of the lines, and `distance` is that for the beam."""
    neighbours = [
        _neighbour(side, group)
        for side in SIDES
        for group in plan.groups(side)
        if group[0].source == "measure"
    ]
    calibration = plan.calibration
    return (
        CONNECT,
        SET_UP,
        *_standards(calibration, lengths),
        *([_beam(calibration, distance)] if plan.measures_beam else []),
        _check(plan),
        *neighbours,
        _stack(plan),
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
    note = "Note where the port 2 antenna stands: it must come back there. " if lengths else ""
    if calibration.kind == "grl":
        note = "The analyser must be calibrated at the ends of its cables, with that switched on. "
    thru = Step("thru", "thru", "Thru", "Leave the holder empty.", note + _STAND_CLEAR)
    lines = [
        Step(
            f"line-{number}",
            "line",
            "Line" if len(lengths) == 1 else f"Line {number}",
            f"Empty the holder. Move the port 2 antenna back {length_text(length)} from its thru position.",
            "Back is away from the holder, along the beam.",
            travel=length,
        )
        for number, length in enumerate(lengths, 1)
    ]
    return [thru, _reflect(calibration), *lines]


def _reflect(calibration: CalibrationPlan) -> Step:
    thickness = length_text(calibration.plate_thickness) if calibration.plate_thickness else ""
    instruction = f"Put the {thickness} metal plate in the holder.".replace("  ", " ")
    if calibration.makes_room_for_plate:
        instruction += f" Move the port 2 antenna back {thickness or 'by the thickness of the plate'}."
    detail = "Its face towards port 1 sets the reference plane, so press it flat against the holder."
    return Step("reflect", "reflect", "Reflect", instruction, detail, travel=calibration.plate_travel)


def _beam(calibration: CalibrationPlan, distance: float) -> Step:
    far, title = length_text(distance), "Measure the beam"
    why = "This finds the beam's waist, once for this analyser and band. The distance need not be exact."
    if calibration.kind == "trl":
        instruction = f"Empty the holder. Move the port 2 antenna back {far} from its thru position."
        return Step(
            "beam", "beam", title, instruction, f"{why} Keep the antenna on its axis.", travel=distance
        )
    instruction = f"Put the metal plate {far} behind its usual place, towards port 2."
    return Step(
        "beam", "beam", title, instruction, f"{why} Square the plate with the meter.", setback=distance
    )


def _check(plan: Plan) -> Step:
    detail = "It shows how far the bench has drifted, and that is taken out. Repeat it at any time."
    if plan.calibration.kind == "analyser":
        detail = f"The analyser's own calibration must be switched on. {detail}"
    return Step("check", "check", "Check the calibration", "Empty the holder.", detail)


def _neighbour(side: Side, group: tuple[LayerPlan, ...]) -> Step:
    if len(group) == 1:
        instruction = f"Put {_sheet(group[0])} in the holder, alone."
    else:
        instruction = f"Put in these together, from port 1: {', '.join(map(_sheet, group))}."
    detail = "Turn it as it will stand in the stack, with its port 1 face on the reference plane."
    return Step(
        layer_key(group), side, f"{side.capitalize()}: {group_name(group)}", instruction, detail, group
    )


def _stack(plan: Plan) -> Step:
    if len(plan.layers) == 1:
        title, instruction = "Sample", f"Put {_sheet(plan.sample)} in the holder."
        detail = f"Its port 1 face goes on the reference plane. {_STAND_CLEAR}"
    else:
        title = "Full stack"
        instruction = f"Put in the stack, from port 1: {', '.join(map(_sheet, plan.layers))}."
        detail = "Press the sheets flat together, with the first face on the reference plane."
    return Step("stack", "stack", title, instruction, detail, plan.layers)


def _sheet(layer: LayerPlan) -> str:
    return f"{group_name((layer,))} ({length_text(layer.thickness)})"
