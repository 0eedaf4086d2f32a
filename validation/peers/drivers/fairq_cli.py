"""`fairq run` with its default statistics: quantiles, variances and intervals for every metric."""

import json
import os
import subprocess

from scenario import Queue, Sample


def simulate(queue: Queue, jobs: int, seed: int) -> Sample:
    tables = [
        {
            "name": c.name,
            "weight": c.weight,
            "arrival_rate": c.arrival_rate,
            "size": {"dist": "exponential", "mean": c.mean_size},
        }
        for c in queue.classes
    ]
    run = {"jobs": jobs, "seed": seed}
    scenario = {"policy": queue.policy, "servers": queue.servers, "class": tables, "run": run}
    command = [os.environ["FAIRQ"], "run", "-", "--threads", "1", "--format", "json"]
    done = subprocess.run(
        command, input=json.dumps(scenario), capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    results = json.loads(done.stdout)
    means = {r["class"]: r["value"] for r in results["rows"] if r["metric"] == "mean_sojourn"}
    return Sample(results["jobs"], tuple(means[c.name] for c in queue.classes))
