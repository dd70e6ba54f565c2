"""The steps of a sample's repeats, and the changes that the user can make to them."""

from collections.abc import Sequence
from dataclasses import replace

from app.session.records import Sample
from app.session.repeats import RepeatPlan
from app.workflow.snapshot import Step
from app.workflow.steps import stack_step
from nrw import FREE_SPACE, InputError
from nrw.values.phrases import phrase, sentences
from nrw.values.wording import length_text

MOST_REPEATS = 30


def with_repeat_steps(steps: tuple[Step, ...], sample: Sample) -> tuple[Step, ...]:
    """They come between the stack, which is then repeat 1, and the result."""
    if not sample.repeats:
        return steps
    *before, stack, result = steps
    pairs = zip((RepeatPlan(), *sample.repeats), sample.repeats, strict=False)
    repeats = [_step(sample, number, last, each) for number, (last, each) in enumerate(pairs, 2)]
    return (*before, replace(stack, title=phrase("Repeat {number}", number=1)), *repeats, result)


def repeat_keys(sample: Sample) -> tuple[str, ...]:
    """The step of each repeat, from repeat 1."""
    return ("stack", *(each.step for each in sample.repeats))


def left_out_numbers(sample: Sample) -> list[int]:
    return [number for number, key in enumerate(repeat_keys(sample), 1) if key in sample.left_out]


def with_repeats(sample: Sample, repeats: Sequence[RepeatPlan]) -> Sample:
    if len(repeats) >= MOST_REPEATS:
        raise InputError(
            phrase("A sample can have {most} repeats at most. Go on with the next sample.", most=MOST_REPEATS)
        )
    if any(each.rotated for each in repeats):
        _require_rotation(sample)
    changed = replace(sample, repeats=tuple(repeats))
    return replace(changed, left_out=tuple(key for key in sample.left_out if key in repeat_keys(changed)))


def with_left_out(sample: Sample, numbers: Sequence[int]) -> Sample:
    """Just these are left out. They are counted from 1."""
    keys = repeat_keys(sample)
    for number in numbers:
        if not 1 <= number <= len(keys):
            raise InputError(
                phrase("There is no repeat {number}. Choose 1 to {last}.", number=number, last=len(keys))
            )
    left_out = tuple(key for number, key in enumerate(keys, 1) if number in numbers)
    if {"stack", *(each.step for each in sample.repeats if not each.rotated)} <= set(left_out):
        raise InputError(
            phrase("At least one repeat in the first direction must count. Capture another one first.")
        )
    return replace(sample, left_out=left_out)


def _require_rotation(sample: Sample) -> None:
    plan = sample.plan
    if plan.also:
        raise InputError(
            phrase(
                "This result is fitted to several specimens together, so one of them cannot be rotated "
                "alone. Measure the other direction as the next sample."
            )
        )
    if plan.sample.source == "known":
        raise InputError(
            phrase("The ε of this sample is given, so it cannot differ by direction. Measure its ε instead.")
        )
    if plan.analysis.fixture != FREE_SPACE and plan.analysis.fixture.broad_wall is None:
        raise InputError(
            phrase("In a coaxial line the field points every way, so rotating shows nothing. Use free space.")
        )


def _step(sample: Sample, number: int, last: RepeatPlan, repeat: RepeatPlan) -> Step:
    plan, piece = sample.plan, repeat.piece(sample.plan.sample)
    step = stack_step(plan, (*plan.front, piece, *plan.back), metal=plan.metal)
    thickness, title = length_text(piece.thickness), phrase("Repeat {number}", number=number)
    instruction = step.instruction
    if repeat.thickness != last.thickness:
        title = phrase("Repeat {number}: {thickness}", number=number, thickness=thickness)
        detail = phrase("This is another specimen. Stand it in the same direction as the first one.")
    elif repeat.rotated != last.rotated:
        instruction = (
            phrase("Rotate {name} by 90° in its own plane, and put it back.", name=piece.name)
            if repeat.rotated
            else phrase("Rotate {name} back to its first direction, and put it back.", name=piece.name)
        )
        detail = phrase(
            "Keep the same face towards port 1, and the same spot in the beam. Do not rotate any other layer."
        )
    else:
        instruction = phrase("Take {name} out of the holder, and put it back.", name=piece.name)
        detail = phrase("Keep its direction. Another spot in the beam also shows how even the sheet is.")
    if repeat.rotated:
        title = phrase("Repeat {number}: rotated", number=number)
    if repeat.rotated and repeat.thickness != last.thickness:
        detail = sentences(phrase("This is another specimen."), phrase("Rotate it by 90° in its own plane."))
    return replace(
        step, key=repeat.step, title=title, instruction=instruction, detail=detail, rotated=repeat.rotated
    )
