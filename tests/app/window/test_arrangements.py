"""On metal, and through a watched folder, from the set-up screen to the result."""

from datetime import timedelta

import numpy as np
import pytest

from app.files import touchstone_text
from app.session.records import present_time
from nrw import TwoPort
from simulated_instrument import Bench, Slab, Stack
from simulated_instrument.holder import plane_wave


def test_an_absorber_on_the_real_bench_gives_its_reflection_loss_and_asks_for_an_old_plate_again(
    user, monkeypatch
):
    user.press("4")
    user.choose(user.window.setup.example, "An absorber on metal")
    user.type(user.window.setup.sweep.points, "201")
    user.click("Start measuring")
    user.practise("thru", "reflect")
    user.reach("also")
    with monkeypatch.context() as patch:
        patch.setattr("app.workflow.view.present_time", lambda: present_time() + timedelta(minutes=40))
        user.sees("The bare plate was last captured 40 minutes ago")
        user.click("Bare plate (")
    user.practise("reflect", "also")
    user.reach("stack")
    assert not user.screen.step_page.meter.isVisible()
    user.practise("stack")
    result = user.settled_result()
    assert not (result.findings or user.state.findings)
    for found, truth in ((result.eps_real, 9.0), (result.mu_real, 1.5)):
        assert found.median == pytest.approx(truth, abs=2 * found.u_median)
    tabs = user.view.tabs
    tabs.setCurrentIndex([tabs.tabText(each) for each in range(tabs.count())].index("Reflection loss"))
    user.sees("Greatest reflection loss")
    (curve, *_) = tabs.currentWidget().charts[0].traces
    truth = plane_wave(curve.x * 1e9, Stack([Slab(0.9e-3, 9 - 1.2j, 1.5 - 0.6j)], metal=True), None)
    np.testing.assert_allclose(10 ** (curve.y / 20), np.abs(truth[:, 0, 0]), atol=0.01)

    user.press("Ctrl+K")
    user.practise("reflect")
    user.reach("result")
    assert user.screen.result_page.captured.isChecked()  # The bare plate is no result of the sample.


def test_a_sheet_is_measured_from_the_files_that_are_saved_into_a_folder(user, tmp_path, monkeypatch):
    monkeypatch.setattr("app.workflow.new_files.QUIET_SECONDS", 0.05)
    bench, frequency = Bench(echo=0), np.linspace(60e9, 90e9, 401)
    user.press("1")
    setup = user.window.setup
    user.choose(setup.analyser.model, "Any other")
    user.type(setup.analyser.address, str(tmp_path))
    user.choose(setup.calibration.kind, "The analyser")
    user.type(setup.calibration.waist, "none")
    user.click("Start measuring")
    for kind, content in (("check", None), ("stack", Stack([Slab(1e-3, 2.6 - 0.02j)]))):
        user.reach(kind)
        user.click("Wait for the file")
        user.sees("Sweep now, and save it in")
        bench.place(content)
        text = touchstone_text(TwoPort(frequency, bench.measure(frequency).corrected))
        (tmp_path / f"{kind}.s2p").write_text(text, encoding="utf-8")
    user.reach("result")
    assert not user.settled_result().findings
    assert user.reading() == pytest.approx(2.6, rel=0.002)
