"""Whether the holder had in it what a step asked for."""

import numpy as np

from app.session.plan import LayerPlan, Plan
from app.session.records import Capture
from app.workflow.guide import Guide
from app.workflow.snapshot import Step
from app.workflow.steps import group_name
from nrw import TwoPort
from nrw.calibration.noise import noise_of
from nrw.checks.captures import check_neighbour
from nrw.values.phrases import phrase, recalled
from nrw.values.result import Finding
from nrw.values.twoport import same_grid
from nrw.waves.scattering import S11

_MOST_LEAK = 0.1
_LIKE_THE_PLATE = 0.01
_NOTHING_PASSES = 0.01
_SENDS_ALL_AWAY = np.radians(15)  # A beam of 2.5 wavelengths then gets back under 0.1 %.
_SEEN_SQUARE = 0.08
_MOVED = 0.005  # About 5 µm in E band. The cables of a bench that nobody touches change S11 by less.


def received(trace: TwoPort, turned: bool) -> TwoPort:
    """What comes back from a turned sample is the room's echo, and must not pass for its reflection."""
    return trace.with_s(trace.s * (1 - np.eye(2))) if turned else trace


def telling_part(trace: TwoPort, *, metal: bool) -> TwoPort:
    """Nothing passes metal, so there the reflection tells one object from another."""
    return trace.with_s(trace.s * np.array([[1, 0], [0, 0]])) if metal else trace


def nothing_on_metal(trace: TwoPort) -> tuple[Finding, ...]:
    """What shows with no model: the metal is missing, or the sample is."""
    reflected, passed = trace.s[:, 0, 0], trace.s[:, 1, 0]
    if np.median(np.abs(passed)) > _MOST_LEAK:
        message = phrase("The signal passes, so no metal stands behind the sample. Put the plate behind it.")
        return (Finding(("no-plate",), message),)
    if np.quantile(np.abs(reflected + 1), 0.9) < _LIKE_THE_PLATE:
        return (Finding(("empty-holder",), phrase("The plate looks bare. Lay the sample on it.")),)
    return ()


def what_is_amiss(trace: TwoPort, step: Step, plan: Plan) -> tuple[Finding, ...]:
    """Of the stack, only what the engine cannot see or cannot name."""
    mounting = _metal_left(trace, step, plan) or _not_turned(trace, step)
    if step.kind == "stack":
        return mounting
    return nothing_on_metal(trace) if step.metal else check_neighbour(trace) or mounting


def _metal_left(trace: TwoPort, step: Step, plan: Plan) -> tuple[Finding, ...]:
    uses_metal = plan.metal or any(each.metal for each in plan.also)
    if step.metal or not uses_metal or np.median(np.abs(trace.s[:, 1, 0])) > _NOTHING_PASSES:
        return ()
    message = phrase(
        "Almost nothing passes, but '{step}' is to have no metal behind it. Take the plate out, and capture "
        "again. If it is out, the sample lets too little through: use two thicknesses on metal instead.",
        step=step.title,
    )
    return (Finding(("plate-left-in",), message),)


def _not_turned(trace: TwoPort, step: Step) -> tuple[Finding, ...]:
    """The mean over the band keeps what comes back from the holder's plane, and drops the later echoes."""
    if step.slant is None or step.slant.angle < _SENDS_ALL_AWAY:
        return ()
    if abs(np.average(trace.s[:, 0, 0], weights=np.hanning(trace.frequency.size + 2)[1:-1])) < _SEEN_SQUARE:
        return ()
    message = phrase(
        "In '{step}' the reflection comes back to the antenna, so the sample stands square to the beam. Turn "
        "it by {angle}, and capture again.",
        step=step.title,
        angle=step.slant.degrees,
    )
    return (Finding(("wrong-angle",), message),)


def unlike_before(step: Step, guide: Guide) -> dict[str, Capture]:
    """The earlier captures of what should have been another object, by a name for each."""
    session, own = guide.session, guide.taken[step.key]
    # The engine itself compares the stack with its further specimens.
    passed_over = ("stack", "also") if step.kind == "stack" else ()
    others = [
        (_label(each), each.holder, capture)
        for each in guide.steps
        if each.holder and each.kind not in passed_over and (capture := guide.taken.get(each.key))
    ]
    if (session.current and not step.is_repeat) and (
        capture := session.taken(last := session.samples[session.current - 1]).get("stack")
    ):
        # The samples of a lot pass the wave alike. That one was taken out shows in the reflection.
        alike = last.plan.sample.thickness == guide.plan.sample.thickness
        if not (alike and _stands_elsewhere(own, capture)):
            label = phrase("last sample ({name})", name=last.plan.sample.name)
            others.append((label, last.plan.layers, capture))
    return {
        label: capture
        for label, holder, capture in others
        if capture.number < own.number
        and capture.serves(guide.plan)
        and capture.metal == own.metal
        and capture.goes_with(own.conditions, own.sweep)
        and _described(holder) != _described(step.holder)
    }


def _stands_elsewhere(one: Capture, other: Capture) -> bool:
    """S21 gives the scale, since the sweeps may be raw. Where nothing passes, there is no telling."""
    if one.metal or not same_grid(one.sweep.frequency, other.sweep.frequency):
        return False
    change, noise = reflection_change(one, other)
    return bool(change - 2 * noise > _MOVED**2 * np.mean(np.abs(one.sweep.s[:, 1, 0]) ** 2))


def reflection_change(one: Capture, other: Capture) -> tuple[float, float]:
    """The mean square of the change in S11 between two captures, and that of its noise."""
    change = one.sweep.with_s(one.sweep.s - other.sweep.s)
    return float(np.mean(np.abs(change.s[:, 0, 0]) ** 2)), float(np.mean(noise_of(change)[S11] ** 2))


def _described(holder: tuple[LayerPlan, ...]) -> list[tuple[str, float]]:
    return [(layer.name, layer.thickness) for layer in holder]


def _label(step: Step) -> str:
    if step.kind == "also":
        return phrase("further specimen ({name})", name=recalled(step.title.partition(": ")[2]))
    return (
        phrase("stack")
        if step.kind == "stack"
        else (
            phrase("front layer ({name})", name=group_name(step.holder))
            if step.kind == "front"
            else phrase("back layer ({name})", name=group_name(step.holder))
        )
    )
