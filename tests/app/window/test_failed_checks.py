import numpy as np
import pytest

from app.practice.bench import start_practice
from tests.app.workflow.rig import measure, quick_plan


def test_an_antenna_left_back_shows_in_the_live_phase_and_its_capture_holds_the_step(user, tmp_path):
    workflow = start_practice(tmp_path / "s", quick_plan(), sweep_time=0.02, pace=0.0)
    measure(workflow, "check")
    workflow.practice.place(
        next(each for each in workflow.practice.choices() if "not returned" in each.label)
    )
    user.window.show_workflow(workflow)
    user.sees("Live phase of S21: −90")
    level, phase = (chart.traces[0].y for chart in user.screen.step_page.trace.charts)
    assert (np.mean(level), np.mean(phase)) == pytest.approx((0, -90), abs=1)

    for _ in range(2):  # The key takes this step again, and not the next.
        user.capture("check")
        user.sees("has failed its check")
        assert user.screen.step_page.instruction.text() == "Empty the holder."
    assert [each.step for each in workflow.session.captures[3:]] == ["check", "check"]
    user.click("Accept")
    user.reach("front")
    assert user.state.step("check").state == "failed"
