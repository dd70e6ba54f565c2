import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.exports.job import Job
from app.session.folder import read_session
from app.session.home import usual_sessions_folder
from app.session.issued import issued_reports
from app.session.register import remembered_laboratory
from nrw.values.result import Finding
from tests.app.history.past import JOB, LABORATORY, saved

LOOSE = Finding(("unsettled",), "The cable was loose.")


def test_measurements_of_two_searches_are_laid_over_each_other_and_a_sheet_is_charted(user, tmp_path):
    shelf = usual_sessions_folder()
    for week, eps in enumerate([3.0, 3.003, 2.998, 3.002, 3.2]):
        saved(shelf / f"week-{week}", day=7 * week, eps=eps - 0.03j, job=Job())
    saved(shelf / "foam", "Foam", 1, 1.5 - 0.01j, band=(75e9, 110e9), findings=(LOOSE,))
    (shelf / "cut").mkdir()
    (shelf / "cut" / "session.json").write_text("{")
    user.press("Ctrl+F")
    user.sees("6 found, 0 chosen")
    user.sees("1 measurement cannot be read")
    history = user.window.history
    finder = history.finder
    user.type(finder.customer, "山田")
    user.click("Choose all")
    user.type(finder.customer, "")
    user.type(finder.since, "2026-04-29")
    finder.table.selectRow(0)
    QTest.keyClick(finder.table, Qt.Key_Space)
    user.wait(lambda: len(history.compared) == 2)
    user.sees(f"Foam (2026-04-02 09:30): {LOOSE.message}")
    chart = history.overlay.plots.charts[0]
    assert [each.y.mean() for each in chart.traces] == pytest.approx([1.5, 3.2], abs=0.01)
    assert all(each.uncertainty is not None for each in chart.traces)
    assert chart.limits[0] == pytest.approx((60, 110), abs=0.5)
    user.press("Ctrl+S")
    user.give_path(tmp_path / "both.csv")
    user.sees("Saved")
    with (tmp_path / "both.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert [row["sample"] for row in csv.DictReader(stream)] == ["Foam", "Reference"]

    user.type(finder.since, "")
    user.type(finder.name, "reference")
    user.press("Ctrl+2")
    user.click("Choose all")
    user.sees("Out of control: 1 measurement of 5")
    user.sees("3σ")
    assert [each.alarm for each in history.control.table.rows] == [True] + [False] * 4


def test_a_report_is_issued_from_the_window_and_then_found_by_its_number(user):
    folder = saved(usual_sessions_folder() / "one", job=Job())
    user.window.resume(folder)
    user.reach("result")
    user.settled_result()
    user.press("Ctrl+I")
    dialog = user.dialog()
    user.click(dialog.yes)
    user.sees("cannot be issued yet")
    for field, text in (
        (dialog.customer, JOB.customer),
        (dialog.received, "2026/3/30"),
        (dialog.authoriser, JOB.authoriser),
        (dialog.laboratory, LABORATORY.name),
        (dialog.place, LABORATORY.place),
    ):
        user.type(field, text)
    user.click(dialog.yes)
    user.sees("is issued")
    (report,) = issued_reports(folder)
    assert report.is_intact and remembered_laboratory() == LABORATORY
    assert read_session(folder)[0].sample.job == replace(JOB, contact="", item="", deviations="")

    user.activate()
    user.press("Ctrl+I")
    user.sees(f"Report {report.issue.number} was issued")
    user.click(user.dialog().yes)
    user.sees("Nothing has changed")
    user.activate()
    user.press("Ctrl+F")
    user.type(user.window.history.finder.name, report.issue.number)
    user.sees("1 found")
    user.press("Esc")
    assert user.screen.isVisible()
