"""LINE's native simulator, LDES, with its own queues and its default statistics."""

import line_solver as line  # type: ignore[import-not-found, import-untyped, unused-ignore]

from scenario import Queue, Sample

QUEUE_STATION = 1


def simulate(queue: Queue, jobs: int, seed: int) -> Sample:
    # Without it LINE would fetch its Java engine, even under LINE_CLI_DOWNLOAD=0.
    if line.SolverLDES._get_ldes_native_path() is None:
        raise SystemExit("line-solver holds the native LDES engine only for Linux on x86-64")
    model = line.Network(queue.policy)
    source = line.Source(model, "source")
    station = line.Queue(model, "queue", getattr(line.SchedStrategy, queue.policy.upper()))
    station.set_number_of_servers(queue.servers)
    sink = line.Sink(model, "sink")
    for c in queue.classes:
        job_class = line.OpenClass(model, c.name)
        source.set_arrival(job_class, line.Exp(c.arrival_rate))
        station.set_service(job_class, line.Exp(1 / c.mean_size), c.weight)
    model.link(line.Network.serial_routing(source, station, sink))
    solver = line.SolverLDES(model, samples=jobs, seed=seed, numthreads=1, verbose="silent")
    means = solver.runAnalyzer().RN[QUEUE_STATION]
    return Sample(jobs, tuple(float(mean) for mean in means))
