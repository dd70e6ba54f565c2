from dataclasses import replace

import numpy as np
import pytest

from app.practice.replay import start_replay
from app.session.repeats import RepeatPlan, placed_again
from app.workflow.workflow import Workflow
from tests.app.workflow.rig import DEADLINE, capture, codes, idle, measure, practice, ready, sheet_plan


@pytest.fixture
def measured(tmp_path):
    plan = sheet_plan("thru-plate")
    plan = replace(plan, analysis=replace(plan.analysis, method="nonmagnetic"))
    with practice(tmp_path / "session", plan) as workflow:
        measure(workflow)
        yield workflow


def repeat(workflow, plan=None, label=None):
    workflow.add_repeat(plan or placed_again(workflow.session.sample.repeats))
    return capture(workflow, label)


def record_codes(workflow):
    return {code for each in workflow.record().all_findings for code in each.codes}


def test_a_wrong_repeat_is_named_left_out_kept_and_replayed(measured, tmp_path):
    repeat(measured, RepeatPlan(1.2e-3))
    snapshot = repeat(measured, label="another material")
    assert snapshot.current.kind == "result"
    assert "Repeat 3 is the furthest" in snapshot.step("result").findings[-1].message
    each = [one.result.eps for one in measured.record().repeats.each]
    assert np.allclose(snapshot.result.eps, np.mean(each, axis=0))

    measured.leave_out([3])
    mean = idle(measured).result
    assert mean.eps_real.median == pytest.approx(3.0, abs=0.01)
    assert not record_codes(measured)
    measured.leave_out([1, 2, 3])
    assert "must count" in idle(measured).problems[0].message
    measured.close()

    with start_replay(tmp_path / "session", tmp_path / "replay", sweep_time=0.01, pace=0.0) as replay:
        replay.wait_for(lambda now: replay.session.sample.left_out and not now.busy, DEADLINE)
        assert np.allclose(idle(replay).result.eps, mean.eps)
    with Workflow.open(tmp_path / "session") as again:
        assert np.array_equal(idle(again).result.eps, mean.eps)
        again.leave_out([])
        assert np.array_equal(idle(again).result.eps, snapshot.result.eps)


def test_a_sample_that_was_not_moved_holds_the_step_and_its_warning_reaches_the_mean(measured):
    measured.add_repeat(RepeatPlan())
    ready(measured)
    measured.capture()
    snapshot = idle(measured)
    assert snapshot.held
    assert codes(snapshot.current) == {"not-moved"}
    assert measured.record().all_findings[0].message.startswith("Repeat 2: This capture differs")
    measured.leave_out([2])
    idle(measured)
    assert not record_codes(measured)


def test_rotating_shows_a_grain_and_leaves_the_result_that_of_the_first_direction(measured):
    alone = measured.snapshot.result.eps_real.median
    snapshot = repeat(measured, placed_again((), rotating=True))
    difference = measured.record().repeats.anisotropy.difference["eps_real"]
    assert difference.median == pytest.approx(0.09, abs=3 * difference.u_median)
    assert record_codes(measured) == {"anisotropic"}
    assert snapshot.result.eps_real.median == alone

    measured.go_to(measured.session.sample.repeats[0].step)
    capture(measured, "alike in both")
    assert not record_codes(measured)
    measured.next_sample("Next", 1e-3)
    assert [each.key for each in idle(measured).steps if each.kind == "stack"] == ["stack"]


def test_a_repeat_can_be_given_up_and_live_curves_never_take_the_wrong_thickness(measured):
    measured.add_repeat(RepeatPlan(2e-3))
    ready(measured)
    measured.practice.place(measured.practice.choices()[0])
    seen = measured.wait_for(lambda now: now.live, DEADLINE).live.number
    assert measured.wait_for(lambda now: now.live.number > seen + 3, DEADLINE).live.result is None
    measured.skip()
    assert idle(measured).current.kind == "result"
    assert measured.session.sample.repeats == ()
