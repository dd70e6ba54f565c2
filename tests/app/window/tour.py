"""A walk through every screen and dialog, in either language. Each part yields the name of what it shows."""

from datetime import date
from pathlib import Path

from app.exports.job import Job
from app.files import touchstone_text
from app.session.preferences import load_preferences
from app.window.widgets.fields import Field
from nrw.values.result import Finding
from tests.app.history.past import saved
from tests.app.terahertz.files import plates
from tests.scenes import E_BAND, POLYCARBONATE, Scene


def set_up(user):
    yield "start"
    user.press("1")
    user.sees("Largest part")
    yield "setup-new"
    user.press("Esc")
    user.press("4")
    user.sees("Largest part")
    yield "setup"
    user.click("Start measuring")
    user.reach("thru")
    user.sees("Signal settled")
    yield "thru"


def take_steps(user):
    user.practise("thru")
    user.reach("reflect")
    user.press("F2")
    user.wait(lambda: user.state.live.squareness)
    yield "reflect"
    for _ in range(4):
        user.press("Alt+Right")
    yield "meter"
    user.practise("reflect")
    user.reach("line")
    user.press("F2")
    yield "step"
    user.practise("line")
    user.reach("beam")
    user.press("F2")
    user.wait(lambda: user.state.live.calibrated)
    yield "beam"
    user.practise("beam")
    user.reach("check")
    user.press("F3")
    yield "mistakes"
    user.pick(user.screen.practice.menu, "not returned")
    user.capture("check")
    user.wait(lambda: user.state.step("check").state == "failed")
    yield "mistake"
    user.practise("check", "front", "back")
    user.reach("stack")
    user.press("F2")
    user.wait(lambda: user.state.live.result and not user.state.live.result.provisional)
    yield "stack"
    user.practise("stack")
    user.settled_result()
    yield "live"
    user.click("Empty holder")
    user.practise("check")
    user.settled_result()
    yield "emptied"


def look_at_result(user):
    user.press("Ctrl+2")
    yield "s-parameters"
    user.press("Ctrl+3")
    user.click("Add a gate")
    user.wait(lambda: user.settled_result().gate)
    yield "gate"
    for keys, name in (("Ctrl+4", "checks"), ("Ctrl+5", "budget")):
        user.press(keys)
        yield name
    user.press("Ctrl+1")
    user.click("More")
    yield "more"
    user.pick(user.screen.result_page.menu, "Keep in the library")
    user.press("Ctrl+N")
    user.type(user.dialog().findChildren(Field)[0], "マウスパッド <b>2</b>")
    user.type(user.dialog().findChildren(Field)[1], "0.82")
    yield "next-sample"
    user.answer("Go on")
    user.practise("stack")
    user.settled_result()
    user.view.curves.charts[0].cursor_moved.emit(75.0)
    yield "overlays"


def meet_faults(user):
    user.press("Ctrl+T")
    user.press("F3")
    yield "other-theme"
    user.pick(user.screen.practice.menu, "swapped")
    user.press("Ctrl+T")
    user.wait(lambda: user.settled_result().findings)
    yield "warned"
    user.press("F3")
    user.pick(user.screen.practice.menu, "changes the sweep")
    user.wait(lambda: user.state.problems)
    yield "front-panel"
    user.press("Ctrl+E")
    user.click("+ Back layer")
    user.choose(user.window.setup.stack.back[-1].source, "From the library")
    yield "library"
    user.answer("Use this layer")
    user.type(user.window.setup.stack.tested.thickness, "thin")
    yield "setup-fault"
    user.press("Ctrl+W")
    user.press("F1")
    yield "keys"
    user.answer("Close")
    user.press("1")
    user.type(user.window.setup.analyser.address, "not an address::")
    user.click("Start measuring")
    user.wait(lambda: user.screen and user.state.problems)
    yield "no-analyser"
    user.press("Ctrl+W")
    yield "start-again"


def use_fixed_antennas(user):
    user.press("4")
    user.choose(user.window.setup.calibration.kind, "GRL")
    user.sees("Largest part")
    yield "setup-grl"
    user.click("Start measuring")
    user.reach("thru")
    yield "thru-grl"
    user.practise("thru", "reflect")
    user.reach("beam")
    user.press("F2")
    yield "beam-plate"
    user.press("Ctrl+W")


def open_files(user):
    sweep = Scene(E_BAND, noise=5e-4, echo=1e-3).capture(POLYCARBONATE)
    text = touchstone_text(sweep, thickness=POLYCARBONATE.thickness, simulated=True)
    Path("polycarbonate.s2p").write_text(text, encoding="utf-8")
    user.press("3")
    user.type(user.window.files.file.field, "polycarbonate.s2p")
    user.click("Calibrate it")
    yield "files"
    user.click("Calibrate it")
    user.click("Show the curves")
    user.settled_result()
    yield "files-result"
    user.press("Ctrl+S")
    yield "save-as"
    user.dialog().reject()
    user.activate()
    user.press("Ctrl+W")


def open_traces(user):
    user.press("3")
    user.type(user.window.files.file.field, str(plates(Path("plates.thz"), 1.0, 2.0)))
    user.wait(lambda: user.window.files.traces.isVisible() and not user.window.errands.busy)
    user.type(user.window.files.stack.tested.thickness, "1.06")
    yield "terahertz"
    user.click("Show the curves")
    user.wait(lambda: user.view.record and user.view.record.terahertz)
    user.settled_result()
    yield "terahertz-result"
    user.press("Ctrl+4")
    yield "terahertz-checks"
    user.press("Ctrl+1")
    user.press("Ctrl+W")


def work_a_day(user):
    user.press("D")
    yield "day"
    user.answer(user.dialog().yes)
    user.reach("check")
    yield "daily-check"
    user.practise("check")
    user.reach("stack")
    yield "daily"
    user.practise("stack")
    user.settled_result()
    user.wait(user.view.banner.isVisible)
    yield "verdict"
    user.press("Ctrl+7")
    yield "markers"
    user.click(user.view.controls.limits)
    yield "limits"
    user.answer("Cancel")
    user.press("Ctrl+B")
    user.type(user.dialog().recipe, "R1")
    yield "save-bench"
    user.click(user.dialog().yes)
    user.sees("is saved")
    user.activate()


def repeat_and_issue(user):
    menu = user.screen.result_page.repeat_menu
    user.press("Ctrl+D")
    yield "repeat"
    user.pick(menu, "Another specimen")
    yield "specimen"
    user.answer("Cancel")
    for choice in ("Place it again", "Rotate it"):
        user.press("Ctrl+D")
        user.pick(menu, choice)
        user.practise("stack")
        user.reach("result")
        user.settled_result()
    yield "repeats"
    user.press("Ctrl+I")
    dialog = user.dialog()
    yield "issue"
    user.click(dialog.yes)
    yield "issue-refused"
    user.type(dialog.received, date.today().isoformat())
    for field in (dialog.customer, dialog.authoriser, dialog.laboratory, dialog.place):
        user.type(field, f"({field.accessibleName()})")
    user.click(dialog.yes)
    user.sees("is issued")
    user.activate()
    user.press("Ctrl+I")
    yield "revise"
    user.answer("Cancel")


def log_and_leave(user):
    user.press("F6")
    yield "log-start"
    user.type(user.dialog().interval, "1")
    user.answer("Start")
    user.sees("Change of")
    yield "log"
    user.press("Ctrl+W")
    yield "log-running"
    user.answer("Stop the log")
    user.wait(user.window.start.isVisible)
    user.click("Benches and recipes")
    yield "benches"
    lists = user.dialog()
    user.click(lists.recipes.delete)
    yield "delete"
    user.dialog().reject()
    user.answer(lists.yes)


def look_back(user):
    shelf = load_preferences().sessions_folder
    for week, eps in enumerate([3.0, 3.003, 2.998, 3.002, 3.2]):
        saved(shelf / f"week-{week}", "PC-1", day=7 * week, eps=eps - 0.03j, job=Job())
    stored = Finding(
        ("same-object",), "The sample and the reference are the same trace. Give the one that is missing."
    )
    saved(shelf / "foam", "PC-2", 1, 1.5 - 0.01j, job=Job(), findings=(stored,))
    (shelf / "cut").mkdir()
    (shelf / "cut" / "session.json").write_text("{")
    user.press("Ctrl+F")
    user.sees("measurement cannot be read")
    history = user.window.history
    yield "find"
    user.click("Read all")
    yield "unreadable"
    user.answer("Close")
    user.type(history.finder.name, "PC-")
    user.click("Choose all")
    user.wait(lambda: len(history.compared) == 6 and not history.busy)
    yield "compare"
    user.press("Ctrl+2")
    user.sees("3σ")
    yield "chart"
    user.press("Ctrl+W")


def predict(user):
    user.press("5")
    screen = user.window.prediction
    screen.searched.show_value(1)
    user.type(screen.angle, "30")
    user.wait(lambda: screen.record and not screen.busy)
    for tab in range(screen.view.tabs.count()):
        screen.view.tabs.setCurrentIndex(tab)
        yield f"predict-{tab + 1}" if tab else "predict"
    user.press("Ctrl+W")


def measure_on_metal(user):
    user.press("4")
    user.choose(user.window.setup.example, "An absorber on metal")
    user.type(user.window.setup.sweep.points, "201")
    yield "setup-metal"
    user.click("Start measuring")
    user.practise("thru", "reflect")
    user.reach("also")
    yield "step-metal"
    user.practise("also", "stack")
    user.settled_result()
    user.press("Ctrl+6")
    yield "absorber"
    user.press("Ctrl+W")


def measure_paint(user):
    user.press("4")
    user.choose(user.window.setup.example, "The thickness of a known paint")
    user.click("Start measuring")
    user.practise("thru", "reflect", "line", "beam", "check", "back", "stack")
    user.settled_result()
    yield "paint"
    user.press("Ctrl+W")


PARTS = (
    *(set_up, take_steps, look_at_result, meet_faults, use_fixed_antennas, open_files, open_traces),
    *(work_a_day, repeat_and_issue, log_and_leave, look_back, predict, measure_on_metal, measure_paint),
)
