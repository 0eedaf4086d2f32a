"""Ciw's processor-sharing node. It has no weights, so this is the same traffic under PS."""

from statistics import fmean

import ciw  # type: ignore[import-not-found, import-untyped, unused-ignore]

from scenario import Classes, Sample


def simulate(classes: Classes, jobs: int, seed: int) -> Sample:
    network = ciw.create_network(
        arrival_distributions={c.name: [ciw.dists.Exponential(c.arrival_rate)] for c in classes},
        service_distributions={c.name: [ciw.dists.Exponential(1 / c.mean_size)] for c in classes},
        number_of_servers=[float("inf")],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network, node_class=ciw.PSNode)
    simulation.simulate_until_max_customers(jobs)
    records = simulation.get_all_records()
    means = (
        fmean(r.exit_date - r.arrival_date for r in records if r.customer_class == c.name)
        for c in classes
    )
    return Sample(len(records), tuple(means))
