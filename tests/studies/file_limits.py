"""Time and memory of reading up to the size limit, the time to refuse past it, and `extract` as a process."""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from app.files import read_file, touchstone_text
from nrw import InputError
from tests.scenes import PAD, POLYCARBONATE, PVC, Scene

PAIR = " -0.123456789012 0.123456789012"
NAMES = ",".join(f"S{name}({part})" for name in (11, 21, 12, 22) for part in ("REAL", "IMAG"))
LAYOUTS = {
    "two-port": ("# Hz S RI R 50\n", f"{{}}{PAIR * 4}\n"),
    "four-port": ("# Hz S RI R 50\n", "{}" + f"{' -0.12345 0.12345' * 4}\n" * 4),
    "CSV": (f"Freq(Hz),{NAMES}\n", f"{{}}{PAIR * 4}\n".replace(" ", ",")),
}


def write(path: Path, layout: str, points: int) -> None:
    head, point = LAYOUTS[layout]
    path.write_text(head + "".join(point.format(60_000_000_000 + 1000 * n) for n in range(points)))


def seconds_to_read(path: Path) -> float:
    start = time.process_time()
    with contextlib.suppress(InputError):
        read_file(path, ports=(1, 2))
    return time.process_time() - start


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    read_file(path, ports=(1, 2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def whole_process(folder: Path) -> None:
    scene = Scene(np.linspace(60e9, 90e9, 1601))
    for name, layers in {
        "stack": (PVC, PAD, POLYCARBONATE),
        "front": (PVC,),
        "back": (POLYCARBONATE,),
    }.items():
        (folder / f"{name}.s2p").write_text(touchstone_text(scene.capture(*layers)))
    extract = (
        "-m app extract stack.s2p --thickness 0.79mm --front 0.97mm:front.s2p --back 3.08mm:back.s2p -o x.csv"
    )
    runs = {
        "import skrf": ["-c", "import skrf"],
        "extract": extract.split(),
        "extract --fit gaps,offset": [*extract.split(), "--fit", "gaps,offset"],
    }
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(7):
        for name, arguments in runs.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
            times[name].append(time.perf_counter() - start)
    for name, each in times.items():
        ratio = statistics.median(each) / statistics.median(times["import skrf"])
        print(f"{name}: {statistics.median(each):.2f} s, {ratio:.2f}×")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "large.txt"
        for layout in LAYOUTS:
            for points in (20_001, 200_001):
                write(path, layout, points)
                print(
                    f"{layout}, {points} points: {seconds_to_read(path):.2f} s, {peak_megabytes(path):.0f} MB"
                )
            write(path, layout, 340_000)
            print(f"{layout}, {path.stat().st_size / 1e6:.0f} MB: refused in {seconds_to_read(path):.2f} s")
        whole_process(Path(scratch))
