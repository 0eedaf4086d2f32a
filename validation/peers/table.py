"""The table of speeds and of mean sojourn times."""

import math
from statistics import fmean, median, stdev
from typing import NamedTuple

from scenario import QUEUES, Queue, exact_means
from timing import RUNS, Measurement

# Quantiles of Student's t with RUNS - 1 = 7 degrees of freedom, for 95% and for 99.99%.
T_SHOWN, T_WRONG = 2.365, 7.885
# A run from empty is biased unless it is long beside the queue's memory of 1 / (1 - load)^2 jobs.
LEAST_MEMORIES = 200

COLUMNS = "{:<6}{:<9}{:<7}{:<8}{:>11}{:>8}{:>9}  {:>15}{:>9}  {:>15}{:>9}  {}"
HEADER = ("load", "servers", "tool", "policy", "jobs/s", "spread", "fairq is")


class Tool(NamedTuple):
    """A simulator, and the module in drivers/ that runs it."""

    name: str
    driver: str
    weighted: bool = True


class Line(NamedTuple):
    """One tool on one queue."""

    text: str
    is_wrong: bool


def line(queue: Queue, tool: Tool, own: Measurement, fairq: Measurement) -> Line:
    speed = median(own.speeds)
    policy = "ps" if queue.policy == "dps" and not tool.weighted else queue.policy
    cells = [str(queue.load), str(queue.servers), tool.name, policy, f"{speed:,.0f}"]
    cells += [f"{stdev(own.speeds) / speed:.0%}", f"{median(fairq.speeds) / speed:,.1f}x"]
    exacts = exact_means(queue, weighted=tool.weighted)
    agrees = True
    for means, exact in zip(zip(*own.mean_sojourns, strict=True), exacts, strict=True):
        mean, error = fmean(means), stdev(means) / math.sqrt(RUNS)
        cells += [f"{mean:.3f} ± {T_SHOWN * error:.3f}", f"{exact:.3f}"]
        agrees &= abs(mean - exact) <= T_WRONG * error
    is_short = own.jobs < LEAST_MEMORIES / (1 - queue.load) ** 2
    verdict = "too short to judge" if is_short else "agree" if agrees else "WRONG"
    return Line(COLUMNS.format(*cells, verdict), not (is_short or agrees))


def lines(measured: dict[Tool, list[Measurement]], fairq: Tool) -> list[Line]:
    """`measured` has a measurement of each of the queues."""
    means = [heading for c in QUEUES[0].classes for heading in (c.name, "exact")]
    return [Line(COLUMNS.format(*HEADER, *means, "means"), is_wrong=False)] + [
        line(queue, tool, own[i], measured[fairq][i])
        for i, queue in enumerate(QUEUES)
        for tool, own in measured.items()
    ]
