"""`extract` on 100 raw files at once, against one run for each."""

import contextlib
import io
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from app.cli.main import main as slabscope
from app.files import touchstone_text
from simulated_instrument import Stack
from tests.benchmark.measurement import SHEETS, Measurement
from tests.benchmark.rows import profile_of, report
from tests.real_bench import PLATE
from tests.scenes import PAD, POLYCARBONATE, PVC

FILES = 100
SINGLE_RUNS = 10  # All hundred would take half of the benchmark's time, and tell no more.
LEAST_GAIN = 5


def write_files(folder):
    """The samples' files, and the options that go with them."""
    measured = Measurement(201)
    lab = measured.lab

    def saved(name, sweep):
        (path := folder / f"{name}.s2p").write_text(touchstone_text(sweep, raw=True), encoding="utf-8")
        return str(path)

    switch = np.zeros_like(lab.thru.s)
    switch[:, 1, 0], switch[:, 0, 1] = measured.switch
    options = {
        "thickness": f"{PAD.thickness}m",
        "front": f"{PVC.thickness}m:{saved('front', measured.front)}",
        "back": f"{POLYCARBONATE.thickness}m:{saved('back', measured.back)}",
        "thru": saved("thru", lab.thru),
        "reflect": saved("reflect", lab.reflect),
        "line": saved("line", measured.line),
        "switch-terms": saved("switch", lab.thru.with_s(switch)),
        "switch-columns": "S21,S12",
        "line-length": f"{measured.line_length}m",
        "plate-thickness": f"{PLATE}m",
        "empty": saved("empty", measured.empty),
        "waist": ",".join(f"{each}m" for each in lab.waist),
        "fit": "gaps,offset",
        "gate": "auto",
        "output": folder / "results.csv",
    }
    stacks = (Stack(SHEETS, tuple(gaps)) for gaps in lab.random.uniform(0, 100e-6, (FILES, 2)))
    files = [saved(f"sample-{number}", lab.raw(each)) for number, each in enumerate(stacks)]
    return files, ["--json", *(f"--{name}={value}" for name, value in options.items())]


def extract(files, options):
    started = time.perf_counter()
    command = [sys.executable, "-m", "app", "extract", *files, *options]
    done = subprocess.run(command, capture_output=True, check=False, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - started, json.loads(done.stdout), done.stderr


def main(folder):
    files, options = write_files(folder)
    alone = [extract([each], options) for each in files[: SINGLE_RUNS // 2]]
    together, found, progress = extract(files, options)
    alone += [extract([each], options) for each in files[SINGLE_RUNS // 2 : SINGLE_RUNS]]
    values = [each["eps_real"] for each in found["results"]]
    np.testing.assert_allclose(values[:SINGLE_RUNS], [each[1]["eps_real"] for each in alone], rtol=1e-6)
    np.testing.assert_allclose(values, PAD.eps.real, rtol=0.01)
    assert f"[{FILES}/{FILES}]" in progress
    single = float(np.median([each[0] for each in alone]))
    print(f"One file of 201 points: {single:.2f} s, the median of {SINGLE_RUNS}. {FILES}: {together:.1f} s.")

    def few_files():
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            slabscope(["extract", *files[:3], *options])

    gain = FILES * single / together
    what = f"extract on {FILES} files, against {FILES} runs on one"
    report(what, f"{gain:.1f}× as fast", f"{LEAST_GAIN}×", gain >= LEAST_GAIN, lambda: profile_of(few_files))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
