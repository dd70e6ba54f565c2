"""Which captures of the empty holder are used, and when one is asked for. No analyser and no clock."""

from dataclasses import replace
from datetime import timedelta

import pytest

from app.practice.bench import paper_plan
from app.workflow.empties import is_stale, shares_for, why_wanted
from app.workflow.snapshot import TimedCheck
from nrw.calibration.drift import Drift
from nrw.checks.holder import CalibrationCheck
from nrw.values.result import Finding
from tests.app.session.sessions import WHEN, captured, finished, new_guide, random_sweep

PLAN = replace(paper_plan(), analysis=replace(paper_plan().analysis, waist=10e-3))
# Thru, reflect, line, check, front, back and stack are captures 1 to 7, all at WHEN.
DONE = finished(new_guide(PLAN))
AT_STACK = captured(new_guide(PLAN), 6)


def minutes(count):
    return WHEN + timedelta(minutes=count)


def check(number, minute=0, degrees=0.0, phases=(0.0, 0.0), failed=False):
    findings = (Finding(("drift",), "Far too much."),) * failed
    drift = Drift(phases, (0.0, 0.0), 0.0, True, degrees)
    judged = CalibrationCheck(0.0, 0.0, -60.0, findings, drift=drift)
    return TimedCheck(minutes(minute), judged, number, random_sweep(0))


def used(number, checks, guide=DONE):
    return {each.number: share for each, share in shares_for(number, WHEN, checks, guide)}


def test_the_nearest_before_and_after_are_weighed_by_time():
    checks = [check(3.5, -9), check(4, -1), check(8, 3), check(9, 4)]
    assert used(7, checks) == pytest.approx({4: 0.75, 8: 0.25}, abs=0.002)
    assert used(7, checks[:2]) == {4: 1.0} and used(7, checks[2:]) == {8: 1.0}


def test_captures_within_one_second_and_a_clock_that_was_put_back_still_get_fair_weights():
    assert used(7, [check(4), check(8)]) == {4: 0.5, 8: 0.5}
    assert used(7, [check(4, 60), check(8, -60)]) == {4: 0.5, 8: 0.5}


def test_a_failed_check_is_never_used():
    assert used(7, [check(4, -5), check(6, -1, failed=True), check(8, 1, failed=True)]) == {4: 1.0}


def test_a_check_is_not_used_across_a_new_calibration():
    again = captured(DONE.gone_to("thru"))
    assert used(7, [check(4), check(9)], again) == {4: 1.0}
    assert used(10, [check(4)], again) == {}


def test_only_a_capture_with_no_empty_holder_near_it_is_stale():
    far, near = check(4, -45), check(8, 2)
    assert is_stale(WHEN, ((far, 1.0),)) and not is_stale(WHEN, ((far, 0.1), (near, 0.9)))


@pytest.mark.parametrize(
    ("guide", "checks", "minute", "words"),
    [
        (AT_STACK, [], 0, "since the calibration"),
        (AT_STACK, [check(4, degrees=3)], 5, ""),
        (AT_STACK, [check(4)], 12, "12 minutes ago"),
        (AT_STACK, [check(4, -20), check(5, failed=True)], 0, ""),
        (captured(new_guide(PLAN), 2), [], 0, ""),
        (DONE, [check(4, degrees=0.2)], 1, ""),
        (DONE, [check(4, degrees=2)], 1, "drifting"),
        (DONE, [check(4, phases=(0.02, -0.02))], 1, "drifting"),
        (DONE, [check(4, degrees=2), check(6, degrees=2.1)], 1, ""),
        (DONE, [check(4, degrees=2), check(8, degrees=4)], 1, ""),
        (DONE, [check(4, -15)], 1, "15 minutes before the sample"),
        (DONE, [check(4, degrees=2)], 600, ""),
        (captured(DONE.gone_to("thru")).gone_to("stack"), [check(4)], 1, "since the calibration"),
        (finished(new_guide()), [], 0, ""),
    ],
    ids=[
        *(
            "none yet",
            "fresh",
            "old",
            "the last one failed",
            "while calibrating",
            "a still bench",
            "a moving one",
        ),
        *("cables that cancel", "one that has come to rest", "one on each side", "long before the stack"),
        *("too late to help", "calibrated again", "an ideal bench"),
    ],
)
def test_the_empty_holder_is_asked_for_when_time_or_the_data_call_for_it(guide, checks, minute, words):
    reason = why_wanted(guide, checks, minutes(minute))
    assert words in reason and bool(reason) == bool(words)
