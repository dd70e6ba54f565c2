"""The beam, the empty holder and the meter, by keys and clicks."""

import pytest

from app.practice.bench import start_practice
from tests.app.cli.test_real_bench import save_files
from tests.app.window.test_files import choose_file, show
from tests.app.workflow.rig import real_plan


def test_squaring_the_beam_and_an_empty_holder_that_is_asked_for_beside_the_live_result(user, tmp_path):
    user.window.show_workflow(start_practice(tmp_path, real_plan(front=(), back=()), sweep_time=0.05))
    meter = user.screen.step_page.meter
    user.reach("thru")
    assert not meter.isVisible()
    user.practise("thru")
    user.reach("reflect")
    user.press("F2")
    user.sees("0.00 dB")
    for _ in range(8):
        user.press("Alt+Right")
    user.wait(lambda: meter.bar.reading and meter.bar.reading.decibels < -0.5)
    user.press("F5")
    user.sees("0.00 dB")
    user.practise("reflect", "line", "beam")
    user.sees("The waist is 1")
    user.practise("check", "stack")
    user.sees("Drift: +1.")

    user.sees("The bench is drifting")
    user.settled_result()
    assert user.screen.result_page.live.isChecked() and user.view.curves.isVisible()
    user.press("Ctrl+K")
    user.practise("check")
    user.settled_result()
    assert user.screen.result_page.captured.isChecked() and not user.screen.empty_wanted.isVisible()
    assert user.reading() == pytest.approx(3.0, rel=0.005)
    user.press("Ctrl+4")
    user.sees("005-check.s2p, 007-check.s2p")
    user.sees("Waist of the beam")


def test_the_set_up_offers_gated_reflect_line_and_refuses_a_waist_in_a_guide(user):
    user.press("4")
    form = user.window.setup.calibration
    user.type(form.waist, "12,5 mm; 8")
    user.choose(form.kind, "The analyser's own")
    user.type(form.fixture, "WR12")
    user.sees("WR12 guides its wave, so it has no beam")
    user.choose(form.kind, "GRL")
    plan = user.window.setup.plan()
    assert (plan.calibration.kind, plan.analysis.waist) == ("grl", (0.0125, 0.008))


def test_files_take_a_waist_the_empty_holder_and_gated_reflect_line(user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files("corrected", cable_ends=True)
    files = choose_file(user, tmp_path / "front.s2p")
    form = files.sweeps
    user.click("Calibrate it")
    user.choose(form.calibration, "Gated")
    typed = {files.stack.tested.thickness: "0.97", form.waist: "10", form.plate: "6.35"}
    typed |= {
        form.thru.field: "thru.s2p",
        form.reflect.field: "plate.s2p",
        form.empties[1].field: "after.s2p",
    }
    for field, text in typed.items():
        user.type(field, text)
    assert show(user).eps_real.median == pytest.approx(2.85, rel=0.005)
    record = user.view.record
    assert (record.beam_source, record.empties[0].name, record.status) == ("stated", "after.s2p", "ok")
