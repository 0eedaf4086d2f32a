"""The queues that are timed, and their exact mean sojourn times."""

from typing import NamedTuple


class JobClass(NamedTuple):
    """Poisson arrivals of exponential sizes."""

    name: str
    weight: float
    arrival_rate: float
    mean_size: float


class Queue(NamedTuple):
    """One server under DPS, or a pool under FCFS."""

    load: float
    servers: int
    classes: tuple[JobClass, JobClass]

    @property
    def policy(self) -> str:
        return "dps" if self.servers == 1 else "fcfs"


class Sample(NamedTuple):
    """What one simulation gives."""

    jobs: int
    mean_sojourns: tuple[float, ...]


def one_server(load: float) -> Queue:
    """That of configs/two-classes.toml. Each class brings half of the load."""
    batch, web = JobClass("batch", 1.0, load / 4, 2.0), JobClass("web", 3.0, load / 2, 1.0)
    return Queue(load, 1, (batch, web))


def pool(load: float, servers: int) -> Queue:
    """The classes have one mean size, so that Erlang's C formula gives their means."""
    rate = load * servers / 3
    batch, web = JobClass("batch", 1.0, rate, 1.0), JobClass("web", 1.0, 2 * rate, 1.0)
    return Queue(load, servers, (batch, web))


QUEUES = (one_server(0.5), one_server(0.8), one_server(0.99), pool(0.8, 8))


def exact_means(queue: Queue, *, weighted: bool) -> tuple[float, float]:
    """Under DPS (Fayolle, Mitrani and Iasnogorodski 1980), PS if not `weighted`, or on a pool."""
    load, servers, (first, second) = queue
    if servers > 1:
        blocking = 1.0
        for count in range(1, servers + 1):
            blocking = load * servers * blocking / (count + load * servers * blocking)
        waits = blocking / (1 - load * (1 - blocking))
        sojourn = first.mean_size * (1 + waits / (servers * (1 - load)))
        return sojourn, sojourn
    drift = sum(c.weight * (1 / c.mean_size - c.arrival_rate) for c in queue.classes)

    def mean(own: JobClass, other: JobClass) -> float:
        other_load = other.arrival_rate * other.mean_size
        skew = other_load * (other.weight - own.weight) / (own.mean_size * drift)
        return own.mean_size / (1 - load) * (1 + skew if weighted else 1)

    return mean(first, second), mean(second, first)
