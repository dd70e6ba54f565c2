"""Memory over 10,000 live sweeps of the three-layer stack, at 1,601 points. Linux only."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from app.practice.bench import paper_plan, start_practice

_SWEEPS, _WARM_UP = 10_000, 200


def _megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _follow(workflow, count):
    number = 0
    for _ in range(count):
        number = workflow.wait_for(
            lambda now, last=number: now.live and now.live.result and now.live.number > last, 120
        ).live.number


if __name__ == "__main__":
    plan = replace(paper_plan(), sweep=replace(paper_plan().sweep, points=1601))
    with (
        tempfile.TemporaryDirectory() as scratch,
        start_practice(Path(scratch), plan, autoplay=True, sweep_time=0.02, pace=0.0) as workflow,
    ):
        workflow.wait_for(lambda now: now.report, 300)
        _follow(workflow, _WARM_UP)
        before, started = _megabytes(), time.perf_counter()
        _follow(workflow, _SWEEPS)
        after, seconds = _megabytes(), time.perf_counter() - started
    print(f"{_SWEEPS} results in {seconds:.0f} s: {before:.1f} to {after:.1f} MB, {after / before - 1:+.1%}")
