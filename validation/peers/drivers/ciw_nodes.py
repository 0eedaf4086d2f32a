"""Ciw's own nodes. Its processor sharing has no weights, so it serves that traffic under PS."""

from statistics import fmean

import ciw  # type: ignore[import-not-found, import-untyped, unused-ignore]

from scenario import Queue, Sample


def simulate(queue: Queue, jobs: int, seed: int) -> Sample:
    classes, shares = queue.classes, queue.policy == "dps"
    network = ciw.create_network(
        arrival_distributions={c.name: [ciw.dists.Exponential(c.arrival_rate)] for c in classes},
        service_distributions={c.name: [ciw.dists.Exponential(1 / c.mean_size)] for c in classes},
        number_of_servers=[float("inf") if shares else queue.servers],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network, node_class=ciw.PSNode if shares else ciw.Node)
    simulation.simulate_until_max_customers(jobs)
    records = simulation.get_all_records()
    means = (
        fmean(r.exit_date - r.arrival_date for r in records if r.customer_class == c.name)
        for c in classes
    )
    return Sample(len(records), tuple(means))
