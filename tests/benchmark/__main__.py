"""The figures of docs/speed.md. Run on an idle machine: python -m tests.benchmark [PART ...]

With no part named, it measures every target in under five minutes, and exits with 1 if one is missed.
"""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmark.rows import ROWS_FILE, Row

WITH_TARGETS = ("window", "gate", "rexolite", "batch", "scaling")
FURTHER = ("solver", "reading", "process", "memory")


def run(part, rows_file):
    """A process each, so that no part inherits another's memory, threads or warm caches."""
    command, settings = [sys.executable, "-m", f"tests.benchmark.{part}"], {ROWS_FILE: str(rows_file)}
    has_display = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if part in ("window", "memory") and not has_display:
        if shutil.which("xvfb-run"):
            command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", *command]
        settings["QT_QPA_PLATFORM"] = "xcb" if command[0] == "xvfb-run" else "offscreen"
    return subprocess.run(command, env=os.environ | settings, check=False).returncode


def print_rows(rows):
    cells = [(each.what, each.measured, each.target, "met" if each.met else "MISSED") for each in rows]
    cells.insert(0, ("What", "Measured", "Target", ""))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    print()
    for line in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
    for each in (each for each in rows if not each.met):
        print(f"\nProfile of the miss: {each.what}", *each.profile, sep="\n  ")


def main(asked):
    if unknown := set(asked) - {*WITH_TARGETS, *FURTHER}:
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from: {', '.join(WITH_TARGETS + FURTHER)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    failed, started = [], time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        (rows_file := Path(scratch) / "rows").touch()
        for part in asked or WITH_TARGETS:
            print(f"\n== {part}", flush=True)
            failed += [part] if run(part, rows_file) else []
        rows = [Row(*json.loads(line)) for line in rows_file.read_text(encoding="utf-8").splitlines()]
    if rows:
        print_rows(rows)
    if failed:
        print(f"\nNot measured, for the reason given above: {', '.join(failed)}")
    print(f"\nIt took {time.perf_counter() - started:.0f} s.")
    return int(bool(failed) or not all(each.met for each in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
