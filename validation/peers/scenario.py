"""The two-class scenario of configs/two-classes.toml, and its exact mean sojourn times."""

from typing import NamedTuple

LOADS = (0.5, 0.8, 0.99)


class JobClass(NamedTuple):
    """Poisson arrivals of exponential sizes."""

    name: str
    weight: float
    arrival_rate: float
    mean_size: float


class Sample(NamedTuple):
    """What one simulation gives."""

    jobs: int
    mean_sojourns: tuple[float, ...]


Classes = tuple[JobClass, JobClass]


def classes_at(load: float) -> Classes:
    """Each class brings half of the load."""
    return JobClass("batch", 1.0, load / 4, 2.0), JobClass("web", 3.0, load / 2, 1.0)


def exact_means(classes: Classes, *, weighted: bool) -> tuple[float, float]:
    """Under DPS (Fayolle, Mitrani and Iasnogorodski 1980), or else under PS."""
    load = sum(c.arrival_rate * c.mean_size for c in classes)
    drift = sum(c.weight * (1 / c.mean_size - c.arrival_rate) for c in classes)

    def mean(own: JobClass, other: JobClass) -> float:
        other_load = other.arrival_rate * other.mean_size
        skew = other_load * (other.weight - own.weight) / (own.mean_size * drift)
        return own.mean_size / (1 - load) * (1 + skew if weighted else 1)

    first, second = classes
    return mean(first, second), mean(second, first)
