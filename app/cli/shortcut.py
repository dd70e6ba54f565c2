"""`slabscope shortcut`: an icon on the desktop that opens the window, with no console."""

import re
import sys
from pathlib import Path

import click
import platformdirs

from app.cli.windows_link import write_link
from app.files.atomic import storage_error, write_atomically
from app.session.home import settings_folder
from app.window.icon import ICON, save_icon
from nrw import InputError

# With -P, a folder named "app" in the working folder cannot be taken for the program.
_ARGUMENTS = "-P -m app"
_PURPOSE = "Permittivity and permeability on the free-space bench"


@click.command(short_help="Put a shortcut to the window on the desktop.")
@click.option("--folder", type=Path, metavar="DIR", help="Where to put it [the desktop].")
def command(folder: Path | None) -> None:
    """Put a shortcut on the desktop, which opens the window with no console.

    It starts this installation of slabscope. Run the command again if you move or replace Python.
    """
    if sys.platform == "darwin":
        raise InputError(
            "A shortcut can be made on Windows and Linux. On macOS, run 'slabscope' in a terminal."
        )
    folder = (folder or platformdirs.user_desktop_path()).absolute()
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Name one for the shortcut with --folder.")
    path = _on_windows(folder) if sys.platform == "win32" else _on_linux(folder)
    click.echo(f"The shortcut is {path}")


def _on_linux(folder: Path) -> Path:
    path = folder / "slabscope.desktop"
    entries = {
        "Type": "Application",
        "Name": "slabscope",
        "Comment": _PURPOSE,
        "Exec": f"{_quoted(sys.executable)} {_ARGUMENTS}",
        "Icon": str(ICON),
        "Terminal": "false",
        "Categories": "Science;",
    }
    lines = [f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in entries.items()]
    write_atomically(path, "\n".join(["[Desktop Entry]", *lines, ""]).encode(errors="surrogateescape"))
    try:
        path.chmod(0o755)
    except OSError as error:
        raise storage_error(path, error) from error
    return path


def _quoted(argument: str) -> str:
    """As the Desktop Entry Specification asks of an argument in Exec."""
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", argument).replace("%", "%%") + '"'


def _on_windows(folder: Path) -> Path:
    path, program = folder / "slabscope.lnk", Path(sys.executable).with_name("pythonw.exe")
    if not program.is_file():
        raise InputError(f"{program} is missing, which starts Python with no console. Repair that Python.")
    icon = settings_folder() / "slabscope.ico"
    try:
        write_link(path, program, _ARGUMENTS, Path.home(), _PURPOSE, icon if save_icon(icon) else None)
    except OSError as error:
        raise storage_error(path, error) from error
    return path
