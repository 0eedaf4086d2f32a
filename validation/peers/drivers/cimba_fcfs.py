"""A pool under FCFS on Cimba's event calendar. It keeps only sums.

A sojourn is counted when the job starts, so a departure has only to free its server.
"""

# mypy: allow-untyped-decorators, allow-subclassing-any

import cimba as cb  # type: ignore[import-not-found, unused-ignore]

# The waiting line is a ring of this length, far more than wait at the load that is timed.
RING = 1 << 13


class Pool(cb.Model):
    jobs: cb.Param[int]
    servers: cb.Param[int]
    mean_gap: cb.Param[float]
    first_share: cb.Param[float]
    mean_sizes: cb.Array[float]

    arrivals: cb.Array[float] = cb.Array(RING)
    sums: cb.Array[float] = cb.Array(2)
    counts: cb.Array[int] = cb.Array(2)

    first_mean: cb.Output[float]
    second_mean: cb.Output[float]

    arrived: int = 0
    started: int = 0
    busy: int = 0

    @cb.on_start
    def start(self) -> None:
        cb.schedule(self.arrive, 0.0)

    @cb.event
    def arrive(self) -> None:
        self.arrivals[self.arrived % RING] = cb.now()
        self.arrived += 1
        self.start_next()
        if self.arrived < self.jobs:
            cb.schedule(self.arrive, cb.random.exponential(self.mean_gap))

    @cb.event
    def depart(self) -> None:
        self.busy -= 1
        self.start_next()

    @cb.function
    def start_next(self) -> None:
        if self.busy < self.servers and self.started < self.arrived:
            kind = int(cb.random.uniform() >= self.first_share)
            size = cb.random.exponential(self.mean_sizes[kind])
            self.sums[kind] += cb.now() - self.arrivals[self.started % RING] + size
            self.counts[kind] += 1
            self.started += 1
            self.busy += 1
            cb.schedule(self.depart, size)

    @cb.on_end
    def finish(self) -> None:
        self.first_mean = self.sums[0] / self.counts[0]
        self.second_mean = self.sums[1] / self.counts[1]
