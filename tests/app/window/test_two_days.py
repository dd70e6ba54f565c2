"""A technician's two days at the window, on the standard real bench, which drifts overnight."""

import csv
from datetime import date

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.session.issued import issued_reports
from app.session.shelves import BENCHES, RECIPES
from simulated_instrument import Bench, Plate, RealBench, Simulator, Slab, Stack
from tests.app.window.test_criteria import set_limits
from tests.scenes import POLYCARBONATE, PVC

THICKNESS = 0.79e-3
LOTS = {"Lot 1": 3.0, "Lot 2": 2.9, "Lot 3": 3.5, "Lot 4": 3.1, "Lot 5": 2.5}
VERDICTS = ["PASS", "PASS", "FAIL", "PASS", "FAIL"]


class Hands(QObject):
    """Counts each key and click that reaches the program."""

    def __init__(self):
        super().__init__()
        self.presses, self._down = 0, False

    def eventFilter(self, _, event):
        # One press is shown to many objects, so it is counted once until it is released.
        if event.type() in (QEvent.ShortcutOverride, QEvent.KeyPress, QEvent.MouseButtonPress):
            self.presses, self._down = self.presses + (not self._down), True
        elif event.type() in (QEvent.KeyRelease, QEvent.MouseButtonRelease):
            self._down = False
        return False


def stack_of(eps):
    return Stack([PVC, Slab(THICKNESS, eps * (1 - 0.03j)), POLYCARBONATE], (50e-6, 30e-6))


def capture(user, bench, kind, content=None):
    user.reach(kind)
    bench.place(content, user.state.current.travel)
    user.capture(kind)


def name_it(user, name):
    user.wait(lambda: QApplication.focusWidget() and QApplication.focusWidget().window() is user.dialog())
    QTest.keyClicks(QApplication.focusWidget(), name)
    user.press("Return")
    user.activate()


def save(user):
    """The dialog stays until all is on disk."""
    user.click(user.dialog().yes)
    user.wait(lambda: QApplication.activeModalWidget() is None)
    user.activate()


def verdict(user, name):
    user.reach("result")
    user.wait(lambda: user.state.plan.sample.name == name and user.state.result and not user.state.busy)
    user.settled_result()
    user.wait(lambda: user.view.banner.isVisible() and not user.view.banner.caution.isVisible())
    return user.view.banner.word.text()


def first_day(user, bench, address):
    user.press("1")
    setup = user.window.setup
    for field, text in (
        (setup.analyser.address, address),
        (setup.sweep.points, "101"),
        (setup.calibration.plate, "6.35"),
    ):
        user.type(field, text)
    for words in ("Move the antenna back", "+ Front layer", "+ Back layer"):
        user.click(words)
    for row, name, sheet in zip(setup.stack.rows, ("PVC", "Pad", "PC"), stack_of(3).layers, strict=True):
        user.type(row.name, name)
        user.type(row.thickness, f"{sheet.thickness * 1e3:.2f}")
    user.press("Ctrl+Return")
    steps = {"thru": None, "reflect": Plate(6.35e-3), "line": None, "beam": None, "check": None}
    steps |= {"front": Stack([PVC]), "back": Stack([POLYCARBONATE]), "stack": stack_of(3.0)}
    for kind, content in steps.items():
        capture(user, bench, kind, content)
    user.settled_result()
    user.type(user.view.controls.markers, "76-81")
    set_limits(user, eps_real=("2.7", "3.3"))
    user.activate()
    user.press("Ctrl+B")
    user.type(user.dialog().bench, "E band")
    user.type(user.dialog().recipe, "Pad in PVC")
    save(user)
    user.sees("The recipe “Pad in PVC” is saved")
    user.leave()


def issue(user):
    user.press("Ctrl+I")
    dialog = user.dialog()
    typed = {dialog.customer: "Customer <A>", dialog.received: date.today().isoformat()}
    typed |= {
        dialog.authoriser: "Head of the laboratory",
        dialog.laboratory: "Test centre",
        dialog.place: "Room 2",
    }
    for field, text in typed.items():
        user.type(field, text)
    count = len(issued_reports(user.state.folder))
    user.click(dialog.yes)
    user.wait(lambda: len(issued_reports(user.state.folder)) > count)
    user.wait(lambda: QApplication.activeModalWidget() is None)
    user.sees("is issued")
    user.activate()


def test_from_calibrating_on_one_day_to_signed_reports_on_the_next(arrive, tmp_path, monkeypatch):
    # The running reports take a second each. Those that are issued are made in full.
    monkeypatch.setattr("app.workflow.archive.write_outputs", lambda *_, **__: ())
    bench = Bench(seed=5, real=RealBench(75e9))
    with Simulator(bench, sweep_time=0.15) as simulator:
        first_day(arrive(), bench, simulator.resource)
        bench.age(2.0)
        simulator.front_panel(points=51)  # Someone else has used the analyser.

        hands = Hands()
        QApplication.instance().installEventFilter(hands)
        user = arrive()
        user.press("D")
        name_it(user, "Lot 1")
        capture(user, bench, "check")
        user.sees("The calibration of the bench “E band” still holds")
        capture(user, bench, "stack", stack_of(LOTS["Lot 1"]))
        verdicts = [verdict(user, "Lot 1")]
        QApplication.instance().removeEventFilter(hands)
        assert hands.presses - len("Lot 1") == 4  # At most five are allowed.

        for name, eps in list(LOTS.items())[1:]:
            user.press("Ctrl+N")
            name_it(user, name)
            capture(user, bench, "stack", stack_of(eps))
            verdicts.append(verdict(user, name))
            if name == "Lot 2":
                user.press("Ctrl+D")
                user.pick(user.screen.result_page.repeat_menu, "Place it again")
                capture(user, bench, "stack", stack_of(eps))
                user.wait(lambda: user.view.record and user.view.record.repeats and not user.state.busy)
                assert verdict(user, name) == "PASS"
            if name in ("Lot 2", "Lot 3"):
                issue(user)
        assert verdicts == VERDICTS
        session, reports = user.screen.workflow.session, issued_reports(user.state.folder)
        assert len([each for each in session.captures if not each.bench]) == 7
        assert len({each.issue.number for each in reports}) == 2
        for each in reports:
            assert each.pdf.read_bytes().startswith(b"%PDF") and "E band" in each.html.read_text("utf-8")

        user.press("Ctrl+F")
        history = user.window.history
        user.type(history.finder.name, "Lot")
        user.wait(lambda: len(history.finder.found) == 5)
        user.click("Choose all")
        user.wait(lambda: len(history.compared) == 5 and not history.busy)
        shown = {each.record.sample: each.record.result.eps_real for each in history.compared}
        user.click(history.save)
        user.give_path(table := tmp_path / "lots.csv")
        user.wait(table.exists)
        user.leave()
    lines = (each for each in table.read_text("utf-8-sig").splitlines() if not each.startswith("#"))
    found = {row["sample"]: float(row["eps_real"]) for row in csv.DictReader(lines)}
    assert found == pytest.approx({name: each.median for name, each in shown.items()}, rel=1e-4)
    for name, eps in LOTS.items():
        assert abs(found[name] - eps) < 3 * shown[name].u_median < 0.015 * eps


def test_a_new_user_tries_the_daily_check_loses_the_calibration_and_saves_a_new_one(user, monkeypatch):
    monkeypatch.setattr("app.workflow.archive.write_outputs", lambda *_, **__: ())
    user.press("D")
    name_it(user, "Trial")
    user.reach("check")
    user.press("F3")
    user.pick(user.screen.practice.menu, "pulls at a cable")
    user.practise("check")
    user.sees("“Practice bench” cannot be trusted")
    user.click("Calibrate again")
    user.practise("thru", "reflect", "line", "beam", "check")
    user.click("Save it")
    user.type(user.dialog().recipe, "Pad")
    save(user)
    user.sees("is saved")
    assert BENCHES.named("Practice bench").practice

    user.press("Ctrl+B")
    user.type(user.dialog().recipe, "PAD")
    user.click(user.dialog().yes)
    user.sees("This replaces what is saved already: the recipe “PAD”")
    assert RECIPES.listed()[0].name == "Pad"
    save(user)
    assert RECIPES.listed()[0].name == "PAD"

    user.press("Ctrl+W")
    user.press("D")
    name_it(user, "Next day")
    user.practise("check")
    user.sees("“Practice bench” still holds")

    user.press("Ctrl+W")
    user.press("D")
    user.choose(user.dialog().recipe, "None: one sheet")
    user.click(user.dialog().yes)
    user.sees("Thickness: give a value")
    user.choose(user.dialog().bench, "None: calibrate now")
    user.answer(user.dialog().yes)
    user.wait(user.window.setup.isVisible)
    assert [each.name for each in user.window.setup.plan().front] == ["PVC"]

    user.press("Ctrl+W")
    user.click("Benches and recipes")
    user.click(user.dialog().benches.delete)
    user.click(user.dialog().yes)
    assert not BENCHES.listed() and RECIPES.listed()
