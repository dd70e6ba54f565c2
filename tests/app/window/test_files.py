"""Opened files, and through them the plots and controls of a result, which need no analyser."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from app.files import touchstone_text
from app.window import theme
from tests.app.window.user import pause
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene


def saved(path, *sheets, gaps=(), **stated):
    sweep = Scene(E_BAND, noise=3e-4, echo=1e-3).capture(*sheets, gaps=gaps)
    path.write_text(touchstone_text(sweep, **stated), encoding="utf-8")
    return path


def choose_file(user, path):
    user.press("3")
    user.click(user.window.files.file.browse)
    user.give_path(path)
    user.wait(lambda: not user.window.errands.busy)
    return user.window.files


def show(user):
    user.click("Show the curves")
    return user.settled_result()


@pytest.fixture
def sheet(user, tmp_path):
    """The result of a sheet that is a whole number of half waves thick near 88 GHz."""
    files = choose_file(user, saved(tmp_path / "sheet.s2p", POLYCARBONATE, thickness=POLYCARBONATE.thickness))
    user.type(files.sweeps.waist, "none")
    return show(user)


def test_a_stack_from_files_and_known_values_with_the_gaps_fitted(user, tmp_path):
    files = choose_file(user, saved(tmp_path / "stack.s2p", PVC, PAD, POLYCARBONATE, gaps=(50e-6, 30e-6)))
    user.click("Show the curves")
    user.wait(lambda: "thickness" in files.notice.text() and "--" not in files.notice.text())
    user.type(files.stack.tested.thickness, "0.79")
    user.click("+ Front layer")
    user.choose(files.stack.front[0].source, "From a file")
    user.give_path(saved(tmp_path / "front.s2p", PVC, thickness=PVC.thickness))
    user.click("+ Back layer")
    user.type(files.stack.back[0].thickness, "3.08")
    user.type(files.stack.back[0].eps, "2.77-0.02j")
    show(user)
    assert user.reading() != pytest.approx(3.0, rel=0.02)

    user.click("Air gaps")
    assert user.settled_result().gaps == pytest.approx((50e-6, 30e-6), abs=5e-6)
    assert user.reading() == pytest.approx(3.0, rel=0.01)
    user.click("Plain result")
    corrected, plain = user.view.curves.charts[0].traces
    assert np.abs(plain.y - 3).max() > 5 * np.abs(corrected.y - 3).max()


def test_a_resonance_is_flagged_and_the_axis_does_not_follow_it(user, sheet):
    chart = user.view.curves.charts[0]
    assert "Flagged, left out" in [key.text for key in user.view.curves.legend.keys]
    low, high = chart.limits[1]
    assert low < 2.77 < high
    assert high - low < 0.5
    chart.cursor_moved.emit(88.0)
    assert "half-wave resonance" in user.view.curves.readings[0].text()
    (curve, *_) = chart.traces
    chart.cursor_moved.emit(curve.x[curve.flags != ""][0] - 0.15)  # A few pixels beside the first cross.
    assert "half-wave resonance" in user.view.curves.readings[0].text()


def test_zoom_and_cursor_work_by_keys_and_are_shared_by_all_plots(user, sheet):
    curves = user.view.curves
    curves.charts[0].setFocus()
    for key in ("Left", "+", "+"):
        user.press(key)
    assert len({chart.limits[0] for chart in curves.charts}) == 1
    assert np.ptp(curves.charts[3].limits[0]) < 20
    assert curves.readings[0].text().startswith("74.7 GHz: 2.7")
    assert curves.readings[3].text().startswith("74.7 GHz")
    user.press("Home")
    assert np.ptp(curves.charts[3].limits[0]) > 30


def test_method_branch_band_and_tolerances_each_redraw_the_result(user, sheet):
    controls = user.view.controls
    user.choose(controls.method, "ε, with μ = 1")
    user.settled_result()
    assert len(user.view.curves.charts) == 2
    user.type(controls.high, "80")
    assert user.settled_result().frequency[-1] == pytest.approx(80e9, rel=1e-3)
    user.press("Ctrl+5")
    user.type(user.view.tolerances.fields["thickness"], "100")
    user.settled_result()
    assert user.view.budget.table.bars["Thickness of the layer"].value() > 90
    user.type(controls.branch, str(sheet.branch.number + 1))
    user.settled_result()
    assert user.reading() > 5
    user.sees("set by the user")


def test_a_setting_that_gives_no_result_takes_the_curves_away_until_it_is_put_right(user, sheet):
    user.type(user.view.controls.low, "70.01")
    user.type(user.view.controls.high, "70.02")
    user.sees("no point in the band")
    assert not user.view.readouts.isVisible()
    user.type(user.view.controls.high, "")
    user.type(user.view.controls.low, "")
    assert user.settled_result().frequency.size == E_BAND.size


def test_dragging_the_edge_of_the_gate_gates_the_result(user, sheet):
    user.press("Ctrl+3")
    user.click("Add a gate")
    before = user.settled_result().gate
    pause(20)
    chart = user.view.time.pulses.charts[0]
    edge = (before.centre + before.span / 2) * 1e9
    start, *path = (
        chart.mapFromScene(chart.box.mapViewToScene(QPointF(edge + x, -50))) for x in (0, 0.1, 0.3, 0.5)
    )
    QTest.mouseMove(chart.viewport(), start)
    QTest.mousePress(chart.viewport(), Qt.LeftButton, pos=start)
    for point in path:
        pause(20)  # pyqtgraph passes over moves that come faster.
        QTest.mouseMove(chart.viewport(), point)
    QTest.mouseRelease(chart.viewport(), Qt.LeftButton, pos=path[-1])
    assert user.settled_result().gate.span == pytest.approx(before.span + 0.5e-9, abs=0.03e-9)
    gated, ungated = user.view.time.sweeps.charts[0].traces
    assert np.diff(gated.y, 2).std() < np.diff(ungated.y, 2).std() / 5


def test_saving_never_replaces_an_input(user, sheet, tmp_path):
    before = (tmp_path / "sheet.s2p").read_bytes()
    user.press("Ctrl+S")
    user.give_path(tmp_path / "sheet.s2p")
    user.sees("is one of the inputs")
    assert (tmp_path / "sheet.s2p").read_bytes() == before


def test_a_name_is_never_markup_and_the_plots_follow_the_theme(user, tmp_path):
    name = "<h1>試料 &amp; B"
    choose_file(user, saved(tmp_path / "a.s2p", PAD, thickness=PAD.thickness, sample=name, simulated=True))
    show(user)
    user.sees("SIMULATED")
    assert user.window.header.title.text() == name
    assert {each.textFormat() for each in user.window.findChildren(QLabel) if each.text()} == {Qt.PlainText}
    for colours in (theme.DARK, theme.LIGHT):
        user.press("Ctrl+T")
        assert user.view.curves.charts[0].backgroundBrush().color().name() == colours.card


def test_a_terahertz_file_gives_the_refractive_index_and_the_absorption(user, shared_data):
    files = choose_file(user, shared_data / "thz" / "PLA_DR.thz")
    assert files.traces.isVisible()
    assert files.traces.measurement.count() == 3
    show(user)
    user.type(user.view.controls.low, "300")
    user.type(user.view.controls.high, "1 THz")
    user.settled_result()
    assert user.reading() == pytest.approx(2.72, rel=0.02)
    assert user.reading("refractive_index") == pytest.approx(2.72**0.5, rel=0.01)
    assert user.reading("absorption") > 0
