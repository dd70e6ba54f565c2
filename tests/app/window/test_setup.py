import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from app.files import touchstone_text
from app.session.library import add_to_library, read_library
from app.window.main_window import LEAST_SIZE
from app.workflow.layers import from_file
from tests.scenes import E_BAND, PVC, Scene


@pytest.fixture
def setup(user):
    user.press("4")
    return user.window.setup


@pytest.fixture
def pvc_file(tmp_path):
    path = tmp_path / "塩ビ.s2p"
    path.write_text(touchstone_text(Scene(E_BAND).capture(PVC), thickness=PVC.thickness), encoding="utf-8")
    return path


def forecast_of(user, setup):
    user.wait(lambda: not setup.forecast.errands.busy)
    return float(setup.forecast.figures.values["ε′"].text().split()[1])


def test_the_forecast_follows_the_uncertainty_of_the_thickness(user, setup):
    # On a real bench the fit would find the thickness, however poorly it is known.
    user.type(setup.calibration.waist, "none")
    usual = forecast_of(user, setup)
    user.type(setup.stack.tested.u_thickness, "100")
    assert forecast_of(user, setup) > 3 * usual


def test_whether_the_layer_may_be_magnetic_picks_the_method(user, setup):
    assert setup.plan().analysis.method == "nrw"
    user.click("The layer under test may be magnetic")
    assert setup.plan().analysis.method == "nonmagnetic"


def test_a_band_fills_in_its_ends_and_the_travel_of_the_line(user, setup):
    user.choose(setup.sweep.band, "K band")
    assert (setup.plan().sweep.start, setup.plan().sweep.stop) == (18e9, 26.5e9)
    assert "3.37 mm" in setup.calibration.lines.placeholderText()
    user.type(setup.sweep.stop, "25")
    assert setup.sweep.band.currentText() == "Other"


def test_layers_move_past_the_one_under_test_and_the_drawing_follows(user, setup):
    user.click(setup.stack.front[0].down)
    assert [each.name for each in setup.plan().back] == ["PVC", "Polycarbonate"]
    user.click(setup.stack.back[1].remove)
    assert [each.name for each in setup.stack.drawing.scene.sheets] == ["Mouse pad", "PVC"]


@pytest.mark.parametrize(
    ("typed", "message"), [("thin", "not a length"), ("", "Give its thickness"), ("0", "above zero")]
)
def test_a_bad_thickness_is_explained_and_starts_nothing(user, setup, typed, message):
    user.type(setup.stack.front[0].thickness, typed)
    user.click("Start measuring")
    assert message in setup.notice.text()
    assert "PVC" in setup.notice.text()
    assert not user.window.errands.busy


def test_a_plate_for_which_the_antenna_stays_needs_its_thickness(user, setup):
    user.type(setup.calibration.plate, "")
    assert "thickness of the metal plate" in setup.notice.text()
    user.click("Move the antenna back")
    assert not setup.notice.isVisible()


def test_a_layer_comes_from_a_file_or_the_library(user, setup, pvc_file):
    user.choose(setup.stack.back[0].source, "From a file")
    user.give_path(pvc_file)
    user.sees("塩ビ.s2p")
    assert (setup.plan().back[0].source, setup.plan().back[0].thickness) == ("file", PVC.thickness)

    add_to_library(from_file(pvc_file, "Kept"))
    user.choose(setup.stack.front[0].source, "From the library")
    user.answer("Use this layer")
    assert (setup.plan().front[0].name, setup.plan().front[0].source) == ("Kept", "library")

    user.choose(setup.stack.front[0].source, "From the library")
    user.click("Remove…")
    user.click(user.dialog().yes)
    assert not read_library().layers


def test_what_was_typed_is_there_after_closing_the_window(arrive):
    user = arrive()
    user.press("1")
    user.type(user.window.setup.analyser.address, "vna.lab")
    user.type(user.window.setup.stack.tested.name, "試料")
    user.leave()
    user = arrive()
    user.press("1")
    assert user.window.setup.analyser.address.text() == "vna.lab"
    assert user.window.setup.plan().sample.name == "試料"


def test_tab_reaches_every_control_and_all_fit_the_smallest_window(user, setup):
    user.click("+ Back layer")
    reached = set()
    for _ in range(100):
        user.press("Tab")
        reached.add(QApplication.focusWidget())
    controls = [each for kind in (QAbstractButton, QComboBox, QLineEdit) for each in setup.findChildren(kind)]
    assert {each for each in controls if each.isVisible() and each.isEnabled()} <= reached
    least = user.window.layout().minimumSize()
    assert least.width() <= LEAST_SIZE[0] <= 1366
    assert least.height() <= LEAST_SIZE[1] <= 768
