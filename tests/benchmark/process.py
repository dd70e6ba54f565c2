"""`extract` as a whole process, against importing scikit-rf."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from app.files import touchstone_text
from tests.benchmark.timing import side_by_side
from tests.scenes import PAD, POLYCARBONATE, PVC, Scene

EXTRACT = "-m app extract stack.s2p --thickness 0.79mm --front 0.97mm:front.s2p --back 3.08mm:back.s2p --json"


def compare(folder, points):
    scene = Scene(np.linspace(60e9, 90e9, points))
    for name, sheets in {"front": [PVC], "back": [POLYCARBONATE], "stack": [PVC, PAD, POLYCARBONATE]}.items():
        (folder / f"{name}.s2p").write_text(touchstone_text(scene.capture(*sheets)), encoding="utf-8")

    def run(*arguments):
        return subprocess.run(
            [sys.executable, *arguments], cwd=folder, capture_output=True, check=True
        ).stdout

    def extract(*more):
        found = json.loads(run(*EXTRACT.split(), "-o", "result.csv", *more))
        np.testing.assert_allclose(found["eps_real"], PAD.eps.real, rtol=0.005)

    jobs = (
        lambda: run("-c", "import skrf"),
        extract,
        lambda: extract("--fit", "gaps,offset", "--gate", "auto"),
    )
    imported, plain, fitted = side_by_side(*jobs, rounds=7)
    print(
        f"{points} points: import skrf {imported:.0f} ms; extract {plain:.0f} ms, {plain / imported:.1f} "
        f"times that; with fit and gate {fitted:.0f} ms, {fitted / imported:.1f} times"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for count in (1601, 16001):
            compare(Path(scratch), count)
