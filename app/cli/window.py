"""Opens the window, after finding out whether it can be opened."""

import ctypes
import io
import os
import subprocess
import sys
from typing import TYPE_CHECKING, TextIO

import click

from app.session.home import settings_folder

if TYPE_CHECKING:
    from app.workflow.workflow import Workflow

# What Qt and its X11 plug-in load from the system, with the Debian and Ubuntu package that holds each.
SYSTEM_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}

# Qt aborts the process in which it cannot start, so the trial has a process of its own. Leaving at
# the fatal message spares the user a core dump and a crash reporter.
_TRIAL = """
import os
from PySide6.QtCore import QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

def relay(kind, context, text):
    os.write(2, text.encode() + b"\\n")
    if kind == QtMsgType.QtFatalMsg:
        os._exit(1)

qInstallMessageHandler(relay)
QApplication([])
os._exit(0)
"""
_TRIAL_SECONDS = 30


def why_no_window() -> str | None:
    """The cause and the remedy, or None if the window can open."""
    if sys.platform in ("win32", "darwin"):
        return None  # There is always a display, and Qt's wheels bring all that they need.
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return "There is no display to open the window on."
    complaint = _try_qt()
    if complaint is None:
        return None
    if missing := [package for library, package in SYSTEM_LIBRARIES.items() if not _loads(library)]:
        return (
            "The window needs system libraries that are missing. On Debian or Ubuntu, install them with: "
            f"sudo apt-get install {' '.join(missing)}"
        )
    return f"The window cannot open ({complaint}). Check DISPLAY and QT_QPA_PLATFORM."


def open_start_screen() -> None:
    has_console = sys.stderr is not None and sys.stderr.isatty()
    _replace_missing_streams()
    if reason := why_no_window():
        raise click.UsageError(
            f"{reason}\nThe commands 'demo', 'measure' and 'extract' work in the terminal.",
            click.get_current_context(silent=True),
        )
    from app.window.launch import run

    run(has_console=has_console)


def open_workflow(workflow: "Workflow") -> None:
    """Show a measurement until the window is closed. Ask `why_no_window` first."""
    from app.window.launch import run

    run(workflow)


def _replace_missing_streams() -> None:
    """Started from a shortcut on Windows, Python has none. What it prints goes into window.log."""
    if sys.stdout is not None and sys.stderr is not None:
        return
    log: TextIO
    try:
        settings_folder().mkdir(parents=True, exist_ok=True)
        log = (settings_folder() / "window.log").open("w", encoding="utf-8", errors="replace", buffering=1)
    except OSError:
        log = io.StringIO()
    sys.stdout, sys.stderr = sys.stdout or log, sys.stderr or log


def _try_qt() -> str | None:
    """What Qt says when it cannot start."""
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL], capture_output=True, timeout=_TRIAL_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return "the display does not answer"
    if trial.returncode == 0:
        return None
    lines = trial.stderr.decode(errors="replace").strip().splitlines() or ["Qt gave no reason"]
    return (lines[-1] if lines[0].startswith("Traceback") else lines[0]).strip()


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
