"""What a log against time costs, and what drift or a changing thickness does to its rows.

Run: python -m tests.studies.logs [TRIALS]
"""

import sys
import tempfile
import tracemalloc
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import nrw
from app.exports import Record
from app.workflow.log_recording import Recording
from app.workflow.time_log import result_for_row
from nrw.calibration.drift import without_drift
from nrw.values.settings import Settings
from simulated_instrument import Slab, Stack
from tests.real_bench import E_BAND, K_BAND, Lab

SHEET = Slab(1e-3, 3 - 0.06j)


def size_and_memory(hours=(1, 2)):
    """Rows of one result at one a second, through the real writer."""
    lab = Lab(E_BAND, 1000)
    record = Record(nrw.extract(lab.capture(SHEET), SHEET.thickness, empty=lab.empty(), waist=lab.waist))
    with tempfile.TemporaryDirectory() as folder:
        recording, start = Recording(Path(folder), record, 0), datetime.now().astimezone()
        tracemalloc.start()
        for second in range(1, 3600 * hours[-1] + 1):
            recording.add_result(start + timedelta(seconds=second), record, None, second)
            if second / 3600 in hours:
                size, (_, peak) = recording.log.path.stat().st_size, tracemalloc.get_traced_memory()
                print(f"{second} rows: {size / second:.0f} bytes a row, peak memory {peak / 1e3:.0f} kB")
                tracemalloc.reset_peak()
        tracemalloc.stop()


def changes(seed, frequency, method):
    """Of ε′, from the first row to a later one, while the sample is not touched."""
    lab = Lab(frequency, seed)
    settings = Settings(thickness=SHEET.thickness, method=method, fit=("offset",), waist=lab.waist)
    empty = lab.empty()

    def row():
        raw = nrw.TwoPort(frequency, lab.bench.measure(frequency).raw)
        return result_for_row(
            without_drift(lab.calibration.correct(raw), [empty], [1.0], lab.fixture), settings
        )

    lab.bench.place(Stack([SHEET]))
    first, later = row(), [row()]
    for age in (2.0, 6.0):
        lab.bench.age(age)
        later.append(row())
    lab.bench.age(1.0)
    for share in (0.99, 0.95):
        lab.bench.alter(Stack([Slab(SHEET.thickness * share, SHEET.eps)]))
        later.append(row())
    return [(each.eps_real.median / first.eps_real.median - 1, bool(each.findings)) for each in later]


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 10
    causes = ("nothing", "the standard drift once more", "five times that", "1 % thinner", "5 % thinner")
    for name, *cell in (("E, μ = 1", E_BAND, "nonmagnetic"), ("K, ε and μ", K_BAND, "nrw")):
        found = np.array([changes(seed, *cell) for seed in range(1000, 1000 + trials)])
        for cause, (change, warned) in zip(causes, found.transpose(1, 2, 0), strict=True):
            print(
                f"{name:11} {cause:29} ε′ mean {change.mean():+.3%}  rms {np.sqrt(np.mean(change**2)):.3%}  "
                f"warned {warned.mean():.0%}",
                flush=True,
            )
    size_and_memory()
