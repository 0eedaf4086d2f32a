"""LINE's native simulator, LDES, with its own DPS queue and its default statistics."""

import line_solver as line  # type: ignore[import-not-found, import-untyped, unused-ignore]

from scenario import Classes, Sample

QUEUE_STATION = 1


def simulate(classes: Classes, jobs: int, seed: int) -> Sample:
    # Without it LINE would fetch its Java engine, even under LINE_CLI_DOWNLOAD=0.
    if line.SolverLDES._get_ldes_native_path() is None:
        raise SystemExit("line-solver holds the native LDES engine only for Linux on x86-64")
    model = line.Network("dps")
    source = line.Source(model, "source")
    queue = line.Queue(model, "queue", line.SchedStrategy.DPS)
    sink = line.Sink(model, "sink")
    for c in classes:
        job_class = line.OpenClass(model, c.name)
        source.set_arrival(job_class, line.Exp(c.arrival_rate))
        queue.set_service(job_class, line.Exp(1 / c.mean_size), c.weight)
    model.link(line.Network.serial_routing(source, queue, sink))
    solver = line.SolverLDES(model, samples=jobs, seed=seed, numthreads=1, verbose="silent")
    means = solver.runAnalyzer().RN[QUEUE_STATION]
    return Sample(jobs, tuple(float(mean) for mean in means))
