"""One way of timing for every tool."""

import resource
import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

from scenario import Queue, Sample

RUNS = 8
# A run this short is all start-up.
FEW_JOBS = 100

Simulate = Callable[[Queue, int, int], Sample]
"""From the queue, about how many jobs, and a seed."""


class Measurement(NamedTuple):
    """Independent runs of one length."""

    jobs: int
    speeds: list[float]
    mean_sojourns: list[tuple[float, ...]]


def cpu_seconds() -> float:
    """Of this process and its children, over all their threads."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(simulate: Simulate, queue: Queue, seconds: float) -> Measurement:
    """Jobs per CPU second in runs of about `seconds` in all, less the cost of starting each."""

    def timed(jobs: int, seed: int) -> tuple[float, Sample]:
        start = cpu_seconds()
        sample = simulate(queue, jobs, seed)
        return cpu_seconds() - start, sample

    # The first call also imports and compiles, and the median leaves it out.
    start_up = statistics.median(timed(FEW_JOBS, 0)[0] for _ in range(5))
    each, jobs, spent = seconds / RUNS, FEW_JOBS, 0.0
    while spent < each / 8:
        jobs *= 3
        # The lesser of two, so that one garbage collection does not cut the runs short.
        spent = min(timed(jobs, 0)[0] for _ in range(2)) - start_up
    jobs = max(round(jobs * each / spent), 10 * FEW_JOBS)
    runs = [timed(jobs, seed) for seed in range(1, RUNS + 1)]
    speeds = [(sample.jobs - FEW_JOBS) / (cpu - start_up) for cpu, sample in runs]
    return Measurement(jobs, speeds, [sample.mean_sojourns for _, sample in runs])
