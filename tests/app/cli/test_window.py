import subprocess
import sys

import pytest

from app.cli import window
from app.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="there is always a display")


@pytest.fixture
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def test_with_no_display_the_command_says_so_and_points_to_the_terminal(no_display, capsys):
    assert main([]) == 2
    message = capsys.readouterr().err
    assert "no display" in message
    assert "'measure'" in message


def test_a_platform_that_qt_can_start_gives_no_reason():
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    assert window.why_no_window() is None


def test_where_qt_would_abort_its_complaint_is_passed_on(monkeypatch):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    monkeypatch.setattr(window, "SYSTEM_LIBRARIES", {})
    assert 'plugin "absent"' in window.why_no_window()


def test_only_the_packages_of_missing_libraries_are_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    monkeypatch.setattr(window, "SYSTEM_LIBRARIES", {"libabsent.so.4": "libabsent4", "libc.so.6": "libc6"})
    assert window.why_no_window().endswith("sudo apt-get install libabsent4")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_the_window_closes_in_good_order_when_it_is_told_to_end(name):
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    script = f"""
import signal
from PySide6.QtCore import QTimer
from app.window.launch import prepare_application, run
application = prepare_application()
QTimer.singleShot(0, lambda: signal.raise_signal(signal.{name}))
run()
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120, check=False).returncode == 0
