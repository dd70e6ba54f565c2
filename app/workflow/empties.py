"""The captures of the empty holder: which of them take a capture's drift out, and when another is wanted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeAlias

from app.workflow.guide import Guide
from app.workflow.snapshot import TimedCheck
from nrw import TwoPort
from nrw.calibration.drift import Drift, without_drift
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase

Shares: TypeAlias = tuple[tuple[TimedCheck, float], ...]
"""Checks, each with its weight."""

FRESH_SECONDS = 600.0
"""After this another is asked for: a room's air conditioning takes about twice as long for one cycle."""
_STALE_SECONDS = 3 * FRESH_SECONDS
# About three times what two captures of a still bench differ by: of the path, and of one cable.
_MOVED_DEGREES = 0.7
_MOVED_PHASE = math.radians(0.5)
_MOVED_LEVEL = 1.5e-3
_AS_CALIBRATED = Drift((0.0, 0.0), (0.0, 0.0), 0.0, True, 0.0)


def shares_for(number: float, taken: datetime, checks: Sequence[TimedCheck], guide: Guide) -> Shares:
    """The good checks just before and after the capture of this number, weighed by their nearness in time."""
    usable = _of_same_calibration(number, checks, guide)
    before = [each for each in usable if each.number < number][-1:]
    after = [each for each in usable if each.number > number][:1]
    if not (before and after):
        return tuple((each, 1.0) for each in before + after)
    since, until = (
        max(each, 0.0) for each in (_seconds(before[0].taken, taken), _seconds(taken, after[0].taken))
    )
    # Times are whole seconds, so each is half a second off on average.
    later = (since + 0.5) / (since + until + 1)
    return (before[0], 1 - later), (after[0], later)


def is_stale(taken: datetime, shares: Shares) -> bool:
    return bool(shares) and all(abs(_seconds(each.taken, taken)) > _STALE_SECONDS for each, _ in shares)


def less_drift(trace: TwoPort, shares: Shares, fixture: Fixture, stale: bool) -> TwoPort:
    """A `stale` empty holder is still the best guess, but is not allowed to shrink the uncertainty."""
    steady = without_drift(trace, [each.trace for each, _ in shares], [share for _, share in shares], fixture)
    return replace(steady, history=replace(steady.history, emptied=None)) if stale else steady


def why_wanted(guide: Guide, checks: Sequence[TimedCheck], now: datetime) -> str:
    """Why the empty holder should be captured now; empty if it need not be."""
    step, usable = guide.current, _of_same_calibration(math.inf, checks, guide)
    if not (step.holder or step.kind == "result") or guide.plan.analysis.waist == "none":
        return ""
    if guide.plan.one_antenna:
        return _why_bare_plate(guide, now)
    if checks and not checks[-1].check.passed:
        return ""  # Its own warning says what to do.
    stack = guide.last_of_the_stack if step.kind == "result" else None
    if stack and (
        _seconds(stack.taken, now) > FRESH_SECONDS or any(each.number > stack.number for each in usable)
    ):
        return ""
    if not usable:
        return phrase(
            "The empty holder has not been captured since the calibration, so the drift is not taken out."
        )
    age = _seconds(usable[-1].taken, stack.taken if stack else now)
    if age > FRESH_SECONDS:
        when = phrase("before the sample") if stack else phrase("ago")
        return phrase(
            "The empty holder was last captured {age:.0f} minutes {when}. Capture it again.",
            age=age / 60,
            when=when,
        )
    # What a kept bench has drifted overnight does not show that it is drifting now.
    drifts = [] if guide.kept else [_AS_CALIBRATED]
    drifts += [each.check.drift for each in usable if each.check.drift]
    if stack and len(drifts) > 1 and has_moved(drifts[-1], drifts[-2]):
        return phrase(
            "The bench is drifting. Capture the empty holder again, to know the drift after the sample too."
        )
    return ""


def _why_bare_plate(guide: Guide, now: datetime) -> str:
    """One antenna sees nothing of an empty holder. A sample's specimens must all share one plate."""
    plate, begun = guide.taken.get("reflect"), any(each.is_of_the_material for each in guide.taken.values())
    if plate is None or begun or (age := _seconds(plate.taken, now)) <= FRESH_SECONDS:
        return ""
    return phrase(
        "The bare plate was last captured {minutes:.0f} minutes ago, and the cable may have drifted since. "
        "Capture it again before this sample.",
        minutes=age / 60,
    )


def _of_same_calibration(number: float, checks: Sequence[TimedCheck], guide: Guide) -> list[TimedCheck]:
    """Those that passed, with no new thru in between: cables are often moved when calibrating again."""
    thrus = [each.number for each in guide.session.in_force(guide.session.sample) if each.step == "thru"]
    return [
        each
        for each in checks
        if each.check.passed
        and each.check.drift
        and not any(min(each.number, number) < thru < max(each.number, number) for thru in thrus)
    ]


def has_moved(second: Drift, first: Drift = _AS_CALIBRATED) -> bool:
    if abs(second.degrees - first.degrees) > _MOVED_DEGREES:
        return True
    phases = (abs(a - b) > _MOVED_PHASE for a, b in zip(first.phases, second.phases, strict=True))
    return any(phases) or any(
        abs(a - b) > _MOVED_LEVEL for a, b in zip(first.levels, second.levels, strict=True)
    )


def _seconds(start: datetime, end: datetime) -> float:
    return end.timestamp() - start.timestamp()
