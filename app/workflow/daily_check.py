"""Whether the calibration of a kept bench still holds, and what is said of that."""

from dataclasses import replace

from app.exports.facts import date_text
from app.session.records import Capture, Conditions
from app.workflow.snapshot import BenchStanding, Step, TimedCheck
from nrw.values.phrases import phrase
from nrw.values.result import Finding


def as_daily_check(step: Step, kept: Capture, *, first: bool) -> Step:
    """`kept` is one of the bench's captures."""
    if not first:
        return replace(step, title=phrase("Daily check"))
    detail = phrase(
        "This shows whether the calibration of the bench “{bench}”, from {date}, still holds. If it does, "
        "the drift since then is taken out.",
        bench=kept.bench,
        date=date_text(kept.taken),
    )
    return replace(step, title=phrase("Daily check"), detail=detail, required=True)


def unconfirmed(kept: Capture | None) -> tuple[Finding, ...]:
    """Of a layer that no good capture of the empty holder vouches for."""
    if kept is None:
        return ()
    message = phrase(
        "The calibration is that of the bench “{bench}”, from {date}, and no daily check has confirmed it. "
        "The result may be wrong. Capture the empty holder, or calibrate again.",
        bench=kept.bench,
        date=date_text(kept.taken),
    )
    return (Finding(("calibration-not-confirmed",), message),)


def standing_of(name: str, kept: Capture | None, checks: tuple[TimedCheck, ...]) -> BenchStanding:
    """Of the bench that the session began with. `kept` is None once its calibration is not in use."""
    passed = bool(checks) and checks[-1].check.passed
    if kept is None and passed:
        message = phrase("The bench “{bench}” still has its old calibration. Save the new one.", bench=name)
        return BenchStanding(name, "renewed", message)
    if kept is None:
        message = phrase(
            "The saved calibration of the bench “{bench}” is no longer used, because a new one was begun, or "
            "the sweep or the analyser has changed. Follow the steps to calibrate.",
            bench=name,
        )
        return BenchStanding(name, "unused", message)
    if not checks:
        return BenchStanding(name, "unchecked")
    if passed:
        message = phrase("The calibration of the bench “{bench}” still holds.", bench=name)
        return BenchStanding(name, "holds", message)
    message = phrase(
        "The check failed, so the calibration of the bench “{bench}” cannot be trusted. Remove the cause "
        "and capture the empty holder again, or calibrate again.",
        bench=name,
    )
    return BenchStanding(name, "fails", message)


def with_one_antenna(name: str) -> BenchStanding:
    message = phrase(
        "The bench “{bench}” has one antenna, so its empty holder cannot show a change. Its daily check is "
        "to capture both standards again.",
        bench=name,
    )
    return BenchStanding(name, "unchecked", message)


def other_analyser(kept: Capture, found: Conditions) -> str:
    return phrase(
        "The bench “{bench}” was calibrated with {own}, but this is {found}. Connect to that analyser, or go "
        "on with this one and calibrate again.",
        bench=kept.bench,
        own=kept.conditions.analyser,
        found=found.analyser,
    )
