"""The time and the memory of each stage, at 1,601 points and at ten times as many."""

import numpy as np

from nrw.pipeline import analyse, follow
from tests.benchmark.measurement import Measurement
from tests.benchmark.rows import profile_of, report
from tests.benchmark.timing import peak_megabytes, side_by_side

MOST_GROWTH = 12


def stages(points):
    measured = Measurement(points)
    first, corrected, raw = measured.result(), measured.corrected, measured.next_sweep
    assert not follow(corrected(raw), first).provisional
    return {
        "a live sweep": lambda: follow(corrected(raw), first),
        "a live sweep of a sample that moves": lambda: follow(corrected(measured.moved), first),
        "fit, checks and budget from the last answer": lambda: analyse(corrected(raw), first.settings, first),
        "all from nothing": lambda: analyse(corrected(raw), first.settings),
    }


def main():
    usual, large, growth = stages(1601), stages(16001), {}
    for name in usual:
        times = side_by_side(usual[name], large[name], rounds=5)
        sizes = [peak_megabytes(each[name]) for each in (usual, large)]
        slower, larger = growth[name] = times[1] / times[0], sizes[1] / sizes[0]
        print(
            f"{name}: {times[0]:.0f} ms, {sizes[0]:.1f} MB; at 16,001 points {slower:.1f}× and {larger:.1f}×"
        )
    slower, larger = np.max(list(growth.values()), axis=0)
    report(
        "Ten times the points, the worst stage",
        f"{slower:.1f}× the time, {larger:.1f}× the memory",
        f"at most {MOST_GROWTH}×",
        max(slower, larger) <= MOST_GROWTH,
        lambda: profile_of(large[max(growth, key=lambda name: max(growth[name]))]),
    )


if __name__ == "__main__":
    main()
