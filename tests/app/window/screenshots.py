"""Makes the pictures of the manual again, by walking through a practice measurement.

python -m tests.app.window.screenshots                      the manual's, into docs/images
python -m tests.app.window.screenshots --all DIR [--dark]   every screen, to look over

`--language ja` gives them in Japanese, and puts those of the manual into docs/images/ja.
With no display, run it under `xvfb-run -a -s "-screen 0 1920x1080x24"`. QT_SCALE_FACTOR=2 gives high DPI.
"""

import argparse
import contextlib
import os
import tempfile
from pathlib import Path

from PIL import Image

from app.language import LANGUAGES, use_language
from app.session.preferences import remember
from app.window.launch import prepare_application
from tests.app.window.tour import PARTS
from tests.app.window.user import User, pause

IN_THE_MANUAL = (
    *("setup", "meter", "mistake", "live", "daily", "verdict", "issue", "chart", "predict"),
    *("absorber", "paint"),
)
IMAGES = Path(__file__).resolve().parents[3] / "docs" / "images"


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
    parser.add_argument("--language", choices=list(LANGUAGES), default="en")
    options = parser.parse_args()
    use_language(options.language)
    folder = (options.all or IMAGES / options.language.removeprefix("en")).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home, contextlib.chdir(home):
        os.environ["SLABSCOPE_HOME"] = home
        remember(sessions_folder=Path("measurements"), window={"theme": "dark" if options.dark else "light"})
        prepare_application()
        user = User(options.size)
        try:
            for part in PARTS:
                for name in part(user):
                    if options.all or name in IN_THE_MANUAL:
                        photograph(user, folder / f"{name}.png")
        finally:
            user.leave()


if __name__ == "__main__":
    main()
