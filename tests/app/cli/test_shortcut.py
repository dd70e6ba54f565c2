import configparser
import os
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from app.cli.main import main


@pytest.mark.skipif(sys.platform != "linux", reason="a desktop entry is for Linux")
def test_on_linux_it_starts_this_installation_with_no_terminal(tmp_path, capsys):
    desktop = tmp_path / "デスクトップ 1"
    (desktop / "app").mkdir(parents=True)
    (desktop / "app" / "__init__.py").write_text("raise SystemExit('another program')")
    assert main(["shortcut", "--folder", str(desktop)]) == 0
    path, entries = desktop / "slabscope.desktop", configparser.ConfigParser()
    entries.read(path, encoding="utf-8")
    entry = entries["Desktop Entry"]
    assert str(path) in capsys.readouterr().out and os.access(path, os.X_OK)
    assert entry["Terminal"] == "false" and Path(entry["Icon"]).is_file()
    run = subprocess.run([*shlex.split(entry["Exec"]), "--version"], cwd=desktop, capture_output=True)
    assert (run.returncode, run.stdout.split()[0].rstrip(b",")) == (0, b"slabscope")


@pytest.mark.skipif(sys.platform != "win32", reason="the link is written by the shell of Windows")
def test_on_windows_it_is_a_link_to_the_python_with_no_console(tmp_path):
    desktop = tmp_path / "デスクトップ 1"
    desktop.mkdir()
    assert main(["shortcut", "--folder", str(desktop)]) == 0
    link = (desktop / "slabscope.lnk").read_bytes()
    assert link[:4] == b"L\0\0\0" and "-P -m app".encode("utf-16-le") in link
    assert b"pythonw.exe" in link.replace(b"\0", b"").lower()


def test_a_windows_python_with_no_pythonw_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(
        "app.cli.shortcut.sys", SimpleNamespace(platform="win32", executable=tmp_path / "python")
    )
    assert main(["shortcut", "--folder", str(tmp_path)]) == 2
    assert "pythonw.exe is missing" in capsys.readouterr().err and not any(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "darwin", reason="there is no shortcut on macOS")
def test_a_missing_desktop_is_named(tmp_path, capsys):
    assert main(["shortcut", "--folder", str(tmp_path / "nowhere")]) == 2
    assert "--folder" in capsys.readouterr().err
