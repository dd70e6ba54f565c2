"""From the captures of a sample's repeats to their mean."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from app.session.records import Capture, Sample
from app.session.repeats import RepeatPlan
from app.workflow.guide import Guide
from app.workflow.holder_checks import reflection_change
from app.workflow.repeat_steps import repeat_keys
from app.workflow.snapshot import Step
from nrw import InputError, Result, TwoPort
from nrw.repeats.combining import combined
from nrw.values.phrases import phrase
from nrw.values.repeats import Repeat, Repeats
from nrw.values.result import Finding
from nrw.values.settings import Settings

Captured = Mapping[str, tuple[TwoPort, tuple[Finding, ...]]]
"""By step: the corrected sweep, and the warnings of its capture."""

_NOISE_ALONE = 1.6  # In variance. The estimate of the noise is no surer than this.
_MOST_NOISE = 1.5e-3  # In more noise than this, a good placement could pass for none.


def repeats_of(
    sample: Sample, captured: Captured, settings: Settings, extract: Callable[[TwoPort, Settings], Result]
) -> Repeats:
    """Each is analysed alone, with the calibration and the other layers that all share."""
    repeats = []
    plans = zip(repeat_keys(sample), (RepeatPlan(), *sample.repeats), strict=True)
    for number, (key, plan) in enumerate(plans, 1):
        if key not in captured:
            continue
        (trace, findings), piece, result = captured[key], plan.piece(sample.plan.sample), None
        try:
            # A branch that was chosen for one thickness does not hold for another.
            own = replace(settings, thickness=piece.thickness, u_thickness=piece.u_thickness)
            result = extract(
                trace, own if piece.thickness == settings.thickness else replace(own, branch=None)
            )
        except InputError as error:
            message = phrase("It gave no result, and is not in the mean. {cause}", cause=error)
            findings += (Finding(("repeat-failed",), message),)
            if key == "stack" and not sample.left_out:
                raise
        repeats.append(
            Repeat(number, piece.thickness, result, findings, plan.rotated, key in sample.left_out)
        )
    return combined(repeats)


def not_moved(step: Step, guide: Guide) -> tuple[Finding, ...]:
    """Such a capture would hide the scatter, and make the errors of a placement seem to average out."""
    keys, own = repeat_keys(guide.session.sample), guide.taken[step.key]
    # Only a reflection shows where a sheet stands, and a turned one gives none.
    if step.key not in keys or step.slant:
        return ()
    for number, key in enumerate(keys, 1):
        if (other := guide.taken.get(key)) and other.number < own.number and _is_same(own, other):
            message = phrase(
                "This capture differs from repeat {number} only by noise, so the sample seems not to have "
                "been moved. Take it out, put it in as the step says, and capture again.",
                number=number,
            )
            return (Finding(("not-moved",), message),)
    return ()


def _is_same(one: Capture, other: Capture) -> bool:
    """Noise differs at each point, and anything that moved changes the reflection smoothly."""
    change, noise = reflection_change(one, other)
    return change <= _NOISE_ALONE * noise and noise <= _MOST_NOISE**2
