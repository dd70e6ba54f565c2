"""The predict screen: typed and measured layers, faults, and saving."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import nrw
from app.files import touchstone_text
from app.window.errands import Errands
from app.window.predict.screen import PredictScreen
from tests.scenes import PVC, Scene

RADAR = np.linspace(76e9, 81e9, 201)


@pytest.fixture
def screen(qtbot):
    errands = Errands()
    qtbot.addWidget(made := PredictScreen(errands))
    made.show()
    made.begin()
    yield made
    made.finish()
    errands.finish()


@pytest.fixture
def enter(qtbot, screen):
    """Types into a field, and waits for the answer."""

    def typing(field, text):
        field.selectAll()
        QTest.keyClick(field, Qt.Key_Delete)
        QTest.keyClicks(field, text)
        field.editingFinished.emit()
        qtbot.waitUntil(lambda: not screen.busy, timeout=120_000)

    return typing


def test_each_change_gives_the_new_figures_and_a_fault_greys_the_old_ones(screen, enter):
    enter(screen.layers.rows[1].source, "9-0.3j")
    screen.layers.rows[1].up.click()
    screen.searched.show_value(2)
    enter(screen.angle, "30")
    layers = [nrw.Layer.known(9 - 0.3j, 50e-6), nrw.Layer.known(2.6 - 0.01j, 3e-3)]
    expected = nrw.predict(layers, RADAR, angle=np.radians(30), best_thickness=(2, 2.5e-3, 3.9e-3))
    loss, best = (screen.view.figures[each].text() for each in ("One-way loss", "Best thickness of layer 2"))
    assert float(loss.split()[0]) == pytest.approx(expected.one_way_loss_db, abs=0.006)
    assert float(best.split()[0]) == pytest.approx(expected.best_thickness * 1e3, abs=0.001)
    assert screen.view.frequency.charts[1].traces[0].y == pytest.approx(
        -expected.against_frequency.reflection.db
    )

    enter(screen.layers.rows[0].thickness, "thin")
    assert screen.view.verdict.text().startswith("Layer 1. Thickness") and not screen.save.isEnabled()
    assert screen.view.figures["One-way loss"].property("tone") == "stale"
    screen.layers.rows[0].remove.click()
    screen.metal.click()
    enter(screen.name, "On steel")
    assert "One-way loss" not in screen.view.figures and len(screen.view.frequency.charts) == 1
    assert screen.save.isEnabled() and not screen.layers.rows[0].remove.isEnabled()


def test_a_measured_sheet_keeps_its_own_thickness_while_that_of_the_layer_is_changed(
    qtbot, screen, enter, tmp_path
):
    path, layer = tmp_path / "pvc.s2p", screen.layers.rows[0]
    path.write_text(touchstone_text(Scene(np.linspace(60e9, 80e9, 41), echo=0.0).capture(PVC)))
    enter(layer.source, str(path))
    assert "The sheet that was measured" in screen.view.verdict.text()
    enter(layer.thickness, "0.97")
    enter(layer.thickness, "2")
    assert layer.sheet.text() == "0.97 mm" and "60–80 GHz" in screen.view.verdict.text()
    assert screen.record.prediction.stack.materials[0].mean() == pytest.approx(PVC.eps, abs=0.01)

    screen.save.click()
    (dialog,) = screen.findChildren(QFileDialog)
    with qtbot.waitSignal(screen.notified, check_params_cb=lambda _, sign: sign == "good", timeout=120_000):
        dialog.fileSelected.emit(str(tmp_path / "stack.csv"))
    dialog.reject()
    assert "outside-band" in (tmp_path / "stack.csv").read_text()
