"""Repeats and the log against time, by keys and clicks."""

import pytest

from app.practice.bench import start_practice
from tests.app.window.user import pause
from tests.app.workflow.rig import sheet_plan


def test_repeating_leaving_out_rotating_and_logging(user, tmp_path):
    user.window.show_workflow(start_practice(tmp_path / "session", sheet_plan(), sweep_time=0.05))
    page = user.screen.result_page
    user.practise("check", "stack")
    for choice in ("Place it again", "Rotate it"):
        user.reach("result")
        user.settled_result()
        user.press("Ctrl+D")
        user.pick(page.repeat_menu, choice)
        user.practise("stack")
    user.sees("The data show anisotropy")
    assert page.captured.isChecked() and len(user.view.record.repeats.averaged) == 2
    user.click(page.repeats.counts[2])
    user.sees("Left out.")
    user.click(page.repeats.counts[1])
    user.sees("At least one repeat in the first direction must count")
    assert page.repeats.counts[1].isChecked()

    user.press("F6")
    user.type(user.dialog().interval, "0")
    user.click("Start")
    user.sees("from 1 s to 24 h")
    user.type(user.dialog().interval, "1")
    user.answer("Start")
    user.sees("Change of ε′")
    user.window.setFixedHeight(520)  # As short as several notices leave it.
    pause(100)
    assert page.log.plots.geometry().bottom() < page.log.facts[0].y()
    user.press("F6")
    user.sees("The log is not running")
    assert page.log.plots.charts[0].traces[0].y[0] == pytest.approx(3.09, rel=0.05)
    user.click(page.log.save)
    user.give_path(tmp_path / "copy.csv")
    user.sees("Saved")
    assert (tmp_path / "copy.csv").read_bytes() == page.log.log.path.read_bytes()
