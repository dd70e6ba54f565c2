"""Whole measurements by keys and clicks, against a simulator that the window knows only by its address."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices

from app.errors import StorageError
from app.files import read_file
from app.practice.bench import paper_plan, start_practice
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, SweepPlan
from app.session.preferences import load_preferences
from app.session.store import Store
from app.window.measuring.result_page import following_name
from app.window.widgets.fields import Field
from app.workflow.workflow import Workflow
from simulated_instrument import Bench, MeasuredSample, Plate, Simulator, Slab, Stack
from tests.scenes import PAD, POLYCARBONATE, PVC

SWEEP_TIME = 0.05
RUBBER = Slab(0.6e-3, 4.2 - 0.2j)
ONE_SHEET = Plan(
    sample=LayerPlan("Pad", PAD.thickness, eps=PAD.eps),
    sweep=SweepPlan(start=60e9, stop=90e9, points=101),
    calibration=CalibrationPlan(kind="analyser"),
    analysis=Analysis(waist="none"),
)


def describe_three_layers(user, address):
    user.press("1")
    setup = user.window.setup
    user.type(setup.analyser.address, address)
    user.type(setup.sweep.points, "101")
    user.type(setup.calibration.plate, "6.35")
    user.click("Move the antenna back")
    user.type(setup.calibration.waist, "none")
    user.type(setup.operator, "第2ベンチ")
    user.click("+ Front layer")
    user.click("+ Back layer")
    for row, name, sheet in zip(
        setup.stack.rows, ("PVC", "パッド", "PC"), (PVC, PAD, POLYCARBONATE), strict=True
    ):
        user.type(row.name, name)
        user.type(row.thickness, f"{sheet.thickness * 1e3:.2f} mm")
    user.press("Ctrl+Return")


def practise_one_sheet(user, folder):
    user.window.show_workflow(start_practice(folder, ONE_SHEET, sweep_time=SWEEP_TIME))
    user.practise("check", "stack")
    return user.settled_result()


def test_three_layers_with_a_retake_a_lost_link_a_restart_and_a_second_sample(arrive):
    bench, user = Bench(), arrive()
    with Simulator(bench, sweep_time=SWEEP_TIME) as simulator:
        describe_three_layers(user, simulator.resource)
        user.capture("thru")
        bench.place(Plate(6.35e-3))
        user.capture("reflect", "PgDown")

        bench.place(None)
        user.sees("Move the port 2 antenna back 1.00 mm")
        user.capture("line")
        user.wait(lambda: user.state.step("line-1").state == "warned")
        assert "antenna" in user.screen.step_page.verdict.text()
        bench.place(None, travel=1e-3)
        user.capture("line")
        bench.place(None)
        user.capture("check", "F9")
        user.wait(lambda: user.state.step("check").state == "done")

        simulator.set_link("closed")
        user.sees("No signal")
        assert not user.screen.step_page.capture.isEnabled()
        simulator.set_link("up")
        bench.place(Stack([PVC]))
        user.capture("front")

        user.leave()
        user = arrive()
        user.window.start.recent.setFocus()
        user.press("Return")
        bench.place(Stack([POLYCARBONATE]))
        user.capture("back")
        bench.place(Stack([PVC, PAD, POLYCARBONATE], (50e-6, 30e-6)))
        user.capture("stack")
        assert not user.settled_result().findings
        assert user.reading() == pytest.approx(3.0, rel=0.01)
        assert user.reading("mu_real") == pytest.approx(1.0, rel=0.01)
        user.sees("パッド, 0.79 mm, layer 2 of 3")
        user.sees("Fitted: gaps ")

        user.press("Ctrl+N")
        name, thickness, _ = user.dialog().findChildren(Field)
        user.type(name, "Rubber")
        user.type(thickness, "600um")
        user.answer("Go on")
        bench.place(Stack([PVC, RUBBER, POLYCARBONATE], (20e-6, 60e-6)))
        user.capture("stack")
        user.settled_result()
        assert user.reading() == pytest.approx(4.2, rel=0.01)
        now, earlier = user.view.curves.charts[0].traces
        assert (np.median(now.y), np.median(earlier.y)) == pytest.approx((4.2, 3.0), rel=0.01)
        assert "パッド" in [key.text for key in user.view.curves.legend.keys]
        user.choose(user.screen.samples, "パッド")
        user.settled_result()
        assert user.reading() == pytest.approx(3.0, rel=0.01)
        folder = user.state.folder
        assert len(user.screen.workflow.session.captures) == 9
        user.leave()

    assert "パッド" in folder.name
    assert "第2ベンチ" in (folder / "report.html").read_text(encoding="utf-8")
    assert load_preferences().address == simulator.resource


def test_the_real_acrylic_file_in_the_holder_shows_2_78_on_the_live_plot(user, shared_data):
    path = shared_data / "mck" / "Acrylic_19052022_1.s2p"
    acrylic, bench = read_file(path).capture, Bench()
    bench.place(MeasuredSample(acrylic.frequency, acrylic.s))
    with Simulator(bench, sweep_time=SWEEP_TIME, calibrated=True, frequency=acrylic.frequency) as simulator:
        user.press("1")
        setup = user.window.setup
        user.type(setup.analyser.address, simulator.resource)
        user.choose(setup.sweep.band, "The analyser's current")
        user.choose(setup.calibration.kind, "The analyser's own")
        user.choose(setup.calibration.planes, "One plane at each face")
        user.type(setup.stack.tested.thickness, "2.00")
        user.click("Start measuring")
        user.click("Skip")
        user.capture("stack")
        user.settled_result()
        user.choose(user.view.controls.method, "ε from S21")
        user.wait(
            lambda: (
                user.settled_result().settings.method == "transmission"
                and user.screen.result_page.live.isChecked()
            )
        )
        assert f"{user.reading():.2f}" == "2.78"
        first = user.view.curves.charts[0].traces[0]
        user.wait(lambda: not np.array_equal(user.view.curves.charts[0].traces[0].y, first.y))
        assert np.median(user.view.curves.charts[0].traces[0].y) == pytest.approx(2.78, abs=0.005)
        user.leave()


def test_practice_plays_by_itself_and_catches_a_mistake_made_by_hand(user, tmp_path):
    plan = replace(paper_plan(), sweep=ONE_SHEET.sweep)
    user.window.show_workflow(start_practice(tmp_path / "s", plan, sweep_time=SWEEP_TIME, pace=0))
    user.sees("SIMULATED")
    user.press("F4")
    user.wait(lambda: len(user.state.checks) == 2 and user.state.current.kind == "result")  # Its last move.
    user.sees("No check raised a warning")
    user.press("F3")
    user.pick(user.screen.practice.menu, "swapped")
    user.wait(lambda: "swapped" in user.view.verdict.text())
    user.press("Ctrl+L")
    user.sees("No check raised a warning")
    assert user.reading() == pytest.approx(3.0, rel=0.01)


def test_a_good_live_sweep_does_not_hide_a_bad_capture(user, tmp_path):
    user.window.show_workflow(start_practice(tmp_path / "s", ONE_SHEET, sweep_time=SWEEP_TIME))
    user.practise("check")
    user.reach("stack")
    user.wait(lambda: "empty" in user.screen.step_page.doubt.text())
    user.capture("stack")
    user.reach("result")
    user.press("F2")
    user.wait(lambda: "Of the saved capture" in user.view.verdict.text())


def test_each_live_sweep_is_announced_once_when_painted(user, tmp_path):
    practise_one_sheet(user, tmp_path / "s")
    painted = []
    user.window.sweep_painted.connect(lambda live: painted.append(live.number))
    user.wait(lambda: len(painted) > 3)
    assert painted == sorted(set(painted))


def test_a_sweep_changed_at_the_analyser_is_put_back_with_one_click(user, tmp_path):
    practise_one_sheet(user, tmp_path / "s")
    user.screen.workflow.practice.change_front_panel()
    user.click("Put our sweep back")
    user.wait(lambda: not user.state.problems and user.state.live and user.state.live.result)
    assert user.state.live.trace.frequency.size == 101


def test_a_finished_measurement_opens_with_no_analyser_and_can_be_changed(arrive, tmp_path, monkeypatch):
    bench, user = Bench(), arrive()
    bench.place(Stack([PAD]))
    with Simulator(bench, sweep_time=SWEEP_TIME, calibrated=True) as simulator:
        workflow = Workflow.create(tmp_path / "s", ONE_SHEET)
        workflow.connect(simulator.resource)
        user.window.show_workflow(workflow)
        user.click("Skip")
        user.capture("stack")
        user.press("Ctrl+W")
        user.wait(lambda: not user.window.errands.busy)
    user.press("2")
    user.give_path(tmp_path / "s")
    user.reach("result")
    user.settled_result()
    assert user.reading("mu_real") == pytest.approx(1, abs=0.01)
    assert user.state.link.state == "offline"

    user.type(user.view.controls.thickness, "0.9")
    assert user.settled_result().thickness == 0.9e-3
    assert user.reading("mu_real") < 0.95
    user.type(user.view.controls.thickness, "-1")
    user.sees("must be above zero")

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    user.press("Ctrl+P")
    user.wait(lambda: opened)
    assert Path(opened[0]).samefile(tmp_path / "s" / "report.html")
    user.press("Ctrl+S")
    user.give_path(tmp_path / "結果.json")
    user.sees("Saved ")
    assert json.loads((tmp_path / "結果.json").read_text(encoding="utf-8"))["thickness_m"] == 0.9e-3


def test_a_wrong_address_is_explained_and_can_be_put_right(user):
    user.press("1")
    user.click("Start measuring")
    user.sees("Give the analyser's address")
    user.type(user.window.setup.analyser.address, "not an address::")
    user.click("Start measuring")
    user.sees("is not the address of an analyser")
    with Simulator(Bench(), sweep_time=SWEEP_TIME) as simulator:
        user.click("Set-up")
        user.type(user.window.setup.analyser.address, simulator.resource)
        user.click("Apply")
        user.sees("Signal settled")
        user.leave()


def test_a_folder_that_holds_no_measurement_is_refused_in_the_window(user, tmp_path):
    user.press("2")
    user.give_path(tmp_path)
    user.wait(lambda: tmp_path.name in user.window.notice.text())
    assert user.window.start.isVisible()
    assert user.window.start.isEnabled()


def test_closing_asks_first_while_the_disk_refuses_a_capture(user, tmp_path, monkeypatch):
    def refuse(*_):
        raise StorageError("The disk is full.")

    user.window.show_workflow(start_practice(tmp_path / "s", ONE_SHEET, sweep_time=SWEEP_TIME))
    user.reach("check")
    with monkeypatch.context() as patch:
        patch.setattr(Store, "write", refuse)
        user.click("Capture")
        user.sees("The disk is full")
        assert not user.window.close()
        user.answer("Stay")
    user.click("Save elsewhere")
    user.give_path(tmp_path / "other")
    user.wait(lambda: not user.state.problems)
    assert user.window.close()
    assert list((tmp_path / "other").rglob("*.s2p"))


@pytest.mark.parametrize(
    ("name", "following"), [("Pad", "Pad 2"), ("Lot 009", "Lot 010"), ("試料9", "試料10")]
)
def test_the_next_sample_is_numbered_on(name, following):
    assert following_name(name) == following


def test_a_finished_measurement_opens_at_its_capture_and_not_at_the_empty_holder(user):
    user.press("D")
    user.answer(user.dialog().yes)
    user.practise("check", "stack")
    user.settled_result()
    folder = user.state.folder
    user.press("Ctrl+W")
    user.wait(lambda: not user.window.errands.busy)
    user.window.resume(folder)
    user.wait(lambda: user.screen and user.state.result and user.state.live and user.state.live.result)
    assert user.screen.result_page.captured.isChecked()
    assert user.view.record.result is user.state.result
