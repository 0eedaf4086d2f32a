"""Runs the Cimba model that suits a queue."""

import cimba as cb  # type: ignore[import-not-found, unused-ignore]

from drivers.cimba_dps import Server
from drivers.cimba_fcfs import Pool
from scenario import Queue, Sample


def simulate(queue: Queue, jobs: int, seed: int) -> Sample:
    classes = queue.classes
    model: Server | Pool
    if queue.policy == "dps":
        model = Server()
        model.weights = cb.Array([c.weight for c in classes])
    else:
        model = Pool()
        model.servers = queue.servers
    rate = sum(c.arrival_rate for c in classes)
    model.jobs, model.mean_gap = jobs, 1 / rate
    model.first_share = classes[0].arrival_rate / rate
    model.mean_sizes = cb.Array([c.mean_size for c in classes])
    results = cb.Experiment(model, seed=seed).run(workers=1, on_failure="raise")[model]
    means = (results.first_mean, results.second_mean)
    return Sample(jobs, tuple(float(mean.values[0, 0]) for mean in means))
