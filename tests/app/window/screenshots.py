"""Makes the pictures of the bench guide again, by walking through a practice measurement.

python -m tests.app.window.screenshots                      the guide's, into docs/images
python -m tests.app.window.screenshots --all DIR [--dark]   every screen, to look over

With no display, run it under `xvfb-run -a -s "-screen 0 1920x1080x24"`. QT_SCALE_FACTOR=2 gives high DPI.
"""

import argparse
import contextlib
import os
import tempfile
from pathlib import Path

from PIL import Image

from app.files import touchstone_text
from app.session.preferences import remember
from app.window.launch import prepare_application
from app.window.widgets.fields import Field
from tests.app.window.user import User, pause
from tests.scenes import E_BAND, POLYCARBONATE, Scene

GUIDE = ("start", "setup", "step", "meter", "beam", "mistake", "live", "gate")
IMAGES = Path(__file__).resolve().parents[3] / "docs" / "images"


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
    user.press("F2")
    user.wait(lambda: user.state.live.squareness)
    yield "reflect"
    for _ in range(4):
        user.press("Alt+Right")
    yield "meter"
    user.practise("reflect")
    user.press("F2")
    yield "step"
    user.practise("line")
    user.reach("beam")
    user.press("F2")
    user.wait(lambda: user.state.live.calibrated)
    yield "beam"
    user.practise("beam")
    user.press("F3")
    user.pick(user.screen.practice.menu, "not moved back")
    user.capture("check")
    user.wait(lambda: user.state.step("check").state == "failed")
    yield "mistake"
    user.click("Retake")
    user.practise("check", "front", "back")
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
    user.pick(user.screen.result_page.menu, "library: PVC")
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


def photograph(user, path):
    """From the screen, so that dialogs are in it; in 256 colours, to keep the repository small."""
    pause(700)
    window = user.window
    window.screen().grabWindow(0, window.x(), window.y(), window.width(), window.height()).save(str(path))
    Image.open(path).convert("RGB").quantize(
        256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE
    ).save(path, optimize=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--all", type=Path, metavar="DIR")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument(
        "--size", type=int, nargs=2, default=(1366, 700), help="a 1366×768 screen leaves this"
    )
    options = parser.parse_args()
    folder = (options.all or IMAGES).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home, contextlib.chdir(home):
        os.environ["SLABSCOPE_HOME"] = home
        remember(sessions_folder=Path("measurements"), window={"theme": "dark" if options.dark else "light"})
        prepare_application()
        user = User(options.size)
        try:
            for part in (set_up, take_steps, look_at_result, meet_faults, use_fixed_antennas, open_files):
                for name in part(user):
                    if options.all or name in GUIDE:
                        photograph(user, folder / f"{name}.png")
        finally:
            user.leave()


if __name__ == "__main__":
    main()
