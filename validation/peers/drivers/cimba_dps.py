"""A virtual-time DPS server on Cimba, which has none of its own. It keeps only sums.

A job's tag is the virtual time at which it will leave, and the tags are in a binary heap. The two
arrival streams are merged, and only the next event is scheduled, so none is ever cancelled.
Events are quicker here than processes, as they switch no context.
"""

# mypy: allow-untyped-decorators, allow-subclassing-any

import cimba as cb  # type: ignore[import-not-found, unused-ignore]

# Cimba fails the run if more jobs than this are ever present.
MOST_PRESENT = 1 << 13


class Server(cb.Model):
    jobs: cb.Param[int]
    mean_gap: cb.Param[float]
    first_share: cb.Param[float]
    weights: cb.Array[float]
    mean_sizes: cb.Array[float]

    tags: cb.Array[float] = cb.Array(MOST_PRESENT)
    arrivals: cb.Array[float] = cb.Array(MOST_PRESENT)
    kinds: cb.Array[int] = cb.Array(MOST_PRESENT)
    sums: cb.Array[float] = cb.Array(2)
    counts: cb.Array[int] = cb.Array(2)

    first_mean: cb.Output[float]
    second_mean: cb.Output[float]

    present: int = 0
    arrived: int = 0
    weight: float = 0.0
    virtual_time: float = 0.0
    until_arrival: float = 0.0

    @cb.on_start
    def start(self) -> None:
        cb.schedule(self.arrive, 0.0)

    @cb.event
    def arrive(self) -> None:
        kind = int(cb.random.uniform() >= self.first_share)
        size = cb.random.exponential(self.mean_sizes[kind])
        self.push(self.present, self.virtual_time + size / self.weights[kind], cb.now(), kind)
        self.present += 1
        self.weight += self.weights[kind]
        self.arrived += 1
        self.until_arrival = cb.random.exponential(self.mean_gap)
        if self.arrived < self.jobs:
            self.schedule_next()

    @cb.event
    def depart(self) -> None:
        kind = self.kinds[0]
        self.sums[kind] += cb.now() - self.arrivals[0]
        self.counts[kind] += 1
        self.virtual_time = self.tags[0]
        self.weight -= self.weights[kind]
        self.present -= 1
        self.pop(self.present)
        self.schedule_next()

    @cb.function
    def schedule_next(self) -> None:
        if self.present > 0:
            left = max(self.tags[0] - self.virtual_time, 0.0) * self.weight
            if left <= self.until_arrival:
                self.until_arrival -= left
                cb.schedule(self.depart, left)
                return
            self.virtual_time += self.until_arrival / self.weight
        cb.schedule(self.arrive, self.until_arrival)

    @cb.on_end
    def finish(self) -> None:
        self.first_mean = self.sums[0] / self.counts[0]
        self.second_mean = self.sums[1] / self.counts[1]

    @cb.function
    def push(self, hole: int, tag: float, arrival: float, kind: int) -> None:
        """Puts a job at `hole`, or as far above it as its tag belongs."""
        while hole > 0 and tag < self.tags[(hole - 1) // 2]:
            parent = (hole - 1) // 2
            self.tags[hole] = self.tags[parent]
            self.arrivals[hole], self.kinds[hole] = self.arrivals[parent], self.kinds[parent]
            hole = parent
        self.tags[hole], self.arrivals[hole], self.kinds[hole] = tag, arrival, kind

    @cb.function
    def pop(self, last: int) -> None:
        """Sinks the hole at the root to a leaf, and fills it with the `last` job."""
        hole = 0
        while 2 * hole + 1 < last:
            child = 2 * hole + 1
            child += int(child + 1 < last and self.tags[child + 1] < self.tags[child])
            self.tags[hole] = self.tags[child]
            self.arrivals[hole], self.kinds[hole] = self.arrivals[child], self.kinds[child]
            hole = child
        self.push(hole, self.tags[last], self.arrivals[last], self.kinds[last])
