"""How often layers that were measured one by one predict their stack within the k = 2 interval.

Run: python -m tests.studies.predictions [TRIALS]
"""

import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import nrw
from app.exports import Record
from app.formats import export
from app.prediction import Predictor, Request, StackLayer
from simulated_instrument.physics import Mode, Slab, Stack, mode_response
from tests import real_bench
from tests.scenes import Scene
from tests.studies.coverage import STATED, as_really_made

FIRST_SEED = 1000
SWEPT = real_bench.E_BAND
IN_BAND = (SWEPT >= 76e9) & (SWEPT <= 81e9)
RADAR = SWEPT[IN_BAND]


def losses(s):
    """One-way and reflection, in dB."""
    return -20 * np.log10(np.abs(s[:, [1, 0], 0]).mean(axis=0))


def true_losses(sheets, angle=0.0, polarisation="te"):
    across = 2 * np.pi * RADAR / 299_792_458.0 * np.sin(angle)
    return losses(mode_response(RADAR, Stack(sheets), Mode(across, polarisation), 0.0))


def measured_one_by_one(bench, seed):
    """The true sheets, the result of each, and a capture of their stack."""
    random = np.random.default_rng([seed, 3])
    stated = [
        Slab(random.uniform(*span), random.uniform(2.3, 5) * (1 - 1j * random.uniform(0.003, 0.03)))
        for span in ((0.7e-3, 1.2e-3), (2.5e-3, 3.5e-3), (0.5e-3, 1e-3))
    ]
    sheets = [replace(each, thickness=random.normal(each.thickness, STATED.thickness)) for each in stated]
    if bench != "clean":
        lab = real_bench.Lab(SWEPT, seed)
        capture = lab.capture
        told = {"waist": lab.waist, "empty": lab.empty(), "fit": "offset"} if bench == "real" else {}
    else:
        scene, told = Scene(SWEPT, seed), {"waist": "none"}

        def capture(*layers):
            return as_really_made(scene, *layers)

    results = [
        nrw.extract(capture(sheet), each.thickness, method="nonmagnetic", **told)
        for sheet, each in zip(sheets, stated, strict=True)
    ]
    return sheets, results, capture(*sheets)


def through_csv(results):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.csv") for number in range(len(results))]
        for result, path in zip(results, paths, strict=True):
            export(Record(result), path)
        layers = tuple(StackLayer(None, path) for path in paths)
        request = Request(layers=layers, band=(RADAR[0], RADAR[-1]), points=RADAR.size)
        return Predictor().record(request).prediction


def trial(bench, seed):
    """For each case, the errors of the figures and their standard uncertainties."""
    sheets, results, stack = measured_one_by_one(bench, seed)

    def against(prediction, truth, doubt=0.0):
        both = (prediction.over_band.one_way, prediction.over_band.reflection)
        return [x.db for x in both] - truth, np.hypot([x.uncertainty for x in both], doubt)

    square, slant = nrw.predict(results, RADAR), {"angle": np.radians(45), "polarisation": "tm"}
    thicker = replace(sheets[1], thickness=np.random.default_rng([seed, 4]).normal(4e-3, STATED.thickness))
    # The capture of the stack has errors of its own: its level and, on the real bench, drift and tilt.
    level = np.hypot(STATED.magnitude, np.array([4.2e-3, 9e-3]) * (bench != "clean"))
    yield "square on", against(square, true_losses(sheets))
    yield "its capture", against(square, losses(stack.s[IN_BAND]), 8.686 * level)
    yield "45°, TM", against(nrw.predict(results, RADAR, **slant), true_losses(sheets, **slant))
    other = nrw.predict([results[0], (results[1], 4e-3), results[2]], RADAR)
    yield "another thickness", against(other, true_losses([sheets[0], thicker, sheets[2]]))
    yield "from CSV", against(through_csv(results), true_losses(sheets))


if __name__ == "__main__":
    for bench in ("clean", "real", "not told"):
        cases = defaultdict(list)
        for seed in range(FIRST_SEED, FIRST_SEED + (int(sys.argv[1]) if sys.argv[1:] else 200)):
            for case, found in trial(bench, seed):
                cases[case].append(found)
        for case, found in cases.items():
            errors, doubts = np.moveaxis(found, 1, 0)
            held, usual = np.mean(np.abs(errors) <= 2 * doubts, axis=0), np.median(2 * doubts, axis=0)
            columns = zip(("loss", "reflection"), np.median(np.abs(errors), axis=0), held, usual, strict=True)
            figures = (
                f"{x} off by {off:.4f} dB, {share:.1%} within ±{u:.4f}" for x, off, share, u in columns
            )
            print(f"{bench:8} {case:18} {'; '.join(figures)}", flush=True)
