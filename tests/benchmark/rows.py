"""The rows of the closing table, and the profile that goes with a miss."""

import cProfile
import json
import os
import pstats
from pathlib import Path
from typing import NamedTuple

ROWS_FILE = "SLABSCOPE_BENCHMARK_ROWS"
ROOT = Path(__file__).resolve().parents[2]
_LINES = 14
_NEARLY_ALL = 0.9


class Row(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool
    profile: list[str]


def report(what, measured, target, met, profile):
    """`profile` gives lines of text, and is called only for a miss."""
    row = Row(what, measured, target, bool(met), [] if met else list(profile()))
    if ROWS_FILE not in os.environ:
        print(f"{what}: {measured}, against {target}", *row.profile, sep="\n  ")
        return
    with Path(os.environ[ROWS_FILE]).open("a", encoding="utf-8") as file:
        print(json.dumps(row), file=file)


def own_name(file, function):
    """None for what is not the product's own."""
    path = Path(file)
    if not path.is_relative_to(ROOT) or path.relative_to(ROOT).parts[0] in ("tests", ".venv"):
        return None
    return None if function.startswith("<") else f"{path.relative_to(ROOT).as_posix()} {function}"


def profile_of(job, repeats=1):
    """The product's functions that take the most time, with all that they call."""
    profiler = cProfile.Profile()
    for _ in range(repeats):
        profiler.runcall(job)
    stats = pstats.Stats(profiler)
    found = [
        (seconds / stats.total_tt, calls / repeats, name)
        for (file, _, function), (_, calls, _, seconds, _) in stats.stats.items()
        if (name := own_name(file, function))
    ]
    # One that holds nearly all says nothing of where the time goes.
    parts = sorted((each for each in found if each[0] < _NEARLY_ALL), reverse=True)[:_LINES]
    return [f"{share:4.0%} in {calls:5.0f} calls  {name}" for share, calls, name in parts]
