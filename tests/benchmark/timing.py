"""Side-by-side timing."""

import time
import tracemalloc

import numpy as np


def side_by_side(*jobs, rounds):
    """The median milliseconds of each job. They take turns, so that all meet the same load."""
    seconds = np.zeros((rounds + 1, len(jobs)))
    for times in seconds:
        for place, job in enumerate(jobs):
            started = time.perf_counter()
            job()
            times[place] = time.perf_counter() - started
    return 1e3 * np.median(seconds[1:], axis=0)


def peak_megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
