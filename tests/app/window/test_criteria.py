"""Markers, limits and the band beside a result, and fields that a refresh must leave alone."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.session.folder import read_session
from app.window.widgets.fields import Choice
from app.window.widgets.parts import column, panel
from app.window.widgets.quantities import quantity_field
from nrw.values.criteria import Criteria, Limit, Marker
from tests.app.window.test_files import choose_file, saved, show
from tests.app.window.test_measuring import practise_one_sheet
from tests.app.window.user import pause
from tests.scenes import PAD


def set_limits(user, **ends):
    user.click(user.view.controls.limits)
    dialog = user.dialog()
    for name, texts in ends.items():
        for field, text in zip(dialog.ends[name], texts, strict=True):
            user.type(field, text)
    user.click(dialog.yes)
    return dialog


def keys(text):
    QTest.keyClicks(QApplication.focusWidget(), text)


@pytest.fixture
def pad(user, tmp_path):
    files = choose_file(user, saved(tmp_path / "pad.s2p", PAD, thickness=PAD.thickness))
    user.type(files.sweeps.waist, "none")
    return show(user)


def test_markers_and_limits_give_a_verdict_that_a_warning_takes_the_green_from(user, pad):
    view, banner = user.view, user.view.banner
    user.type(view.controls.markers, "77; 76-81")
    assert view.record.result is pad and view.readouts.place.text() == "at 77 GHz"
    assert [each.marker for each in view.curves.charts[0].marks.points] == [
        Marker(77e9, 77e9),
        Marker(76e9, 81e9),
    ]
    user.type(view.controls.markers, "95")
    user.sees("There is no value at 95 GHz")
    assert len(view.record.readings) == 2 and not banner.isVisible()

    dialog = set_limits(user, eps_real=("3.3", "2.7"))
    assert "below its highest" in dialog.notice.text()
    user.answer("Cancel")
    for ends, word, sign in (
        (("3.2", ""), "FAIL", "fault"),
        (("2.99", "3.3"), "UNDECIDED", "warning"),
        (("2", "4"), "PASS", "good"),
    ):
        set_limits(user, eps_real=ends)
        user.activate()
        assert (banner.word.text(), banner.mark.sign) == (word, sign) and banner.isVisible()

    user.type(view.controls.thickness, "0.7")
    assert banner.mark.sign == "warning" and banner.caution.text() == "Not yet checked"
    assert user.settled_result().warnings
    assert (banner.word.text(), banner.mark.sign, banner.caution.text()) == (
        "PASS",
        "warning",
        "With a warning",
    )


def test_a_band_is_typed_across_a_refresh_says_its_cost_and_is_refused_outside_the_sweep(user, pad):
    controls = user.view.controls
    user.type(controls.low, "76")
    user.type(controls.high, "81")
    user.settled_result()
    controls.low.setFocus(Qt.TabFocusReason)
    keys("70\t")
    user.settled_result()
    keys("80\r")
    assert user.settled_result().settings.band == (70e9, 80e9) and controls.high.text() == "80 GHz"

    keys("8081\r")
    user.sees("8081 GHz is outside the sweep")
    assert user.settled_result().settings.band == (70e9, 80e9)
    keys("80\r")
    user.settled_result()
    assert "of 60–90 GHz is fitted" in user.view.verdict.text() and user.view.verdict.mark.sign != "good"
    controls.band_to_marker()
    assert user.settled_result().frequency.size == pad.frequency.size
    assert user.view.record.criteria.markers == (Marker(70e9, 80e9),)


def test_a_refresh_keeps_the_selection_the_cursor_the_typing_and_an_open_list(qtbot):
    field, choice = quantity_field("Span", "ns"), Choice("Sample", {1: "one", 2: "two"})
    page = panel(column(field, choice))
    qtbot.addWidget(page)
    page.show()
    field.show_value(2e-9)
    field.setFocus()
    field.selectAll()
    field.show_value(3e-9)
    assert field.selectedText() == "3 ns"
    field.setCursorPosition(1)
    field.show_value(4e-9)
    assert (field.text(), field.cursorPosition()) == ("4 ns", 1)
    QApplication.sendEvent(field, QInputMethodEvent("５", []))
    field.show_value(6e-9)
    assert field.text() == "4 ns"
    QApplication.sendEvent(field, QInputMethodEvent())
    QTest.keyClicks(field, "5")
    field.show_value(7e-9)
    assert field.value() == pytest.approx(45e-9)

    choice.showPopup()
    choice.offer({0: "none", 1: "one", 2: "two"})
    assert choice.count() == 2
    choice.hidePopup()
    pause(0)
    assert (choice.count(), choice.value()) == (3, 1)


def test_a_measurement_keeps_its_markers_and_limits_for_the_next_sample_and_on_disk(user, tmp_path):
    practise_one_sheet(user, tmp_path / "s")
    user.type(user.view.controls.markers, "77")
    set_limits(user, eps_real=("1.5", "9"))
    user.activate()
    user.wait(lambda: user.view.banner.mark.sign == "good")
    user.screen.workflow.next_sample("Second", user.state.plan.sample.thickness)
    user.leave()
    kept = Criteria((Marker(77e9, 77e9),), (Limit("eps_real", 1.5, 9),))
    assert [each.plan.criteria for each in read_session(tmp_path / "s")[0].samples] == [kept, kept]
    assert "Verdict: PASS<" in (tmp_path / "s" / "report.html").read_text(encoding="utf-8")
