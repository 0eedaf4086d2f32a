"""Times one campaign on two local threads and on two Dask workers, and finds the cost of a task."""

import argparse
import sys
import tempfile
import time
import warnings
from pathlib import Path
from unittest.mock import patch

from distributed import Client

import fairq
from fairq._dask import Cluster

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from loopback import local_client

WORKERS = 2


def sweep(points: int, jobs: float) -> dict[str, object]:
    loads = {"from": 0.3, "to": 0.9, "points": points // 2}
    swept = {"load": loads, "policy": ["dps", "dros"]}
    return fairq.example("two-classes") | {"run": {"jobs": jobs}, "sweep": swept}


def timed(scenario: dict[str, object], client: Client | None) -> tuple[float, bytes]:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        fairq.campaign(scenario, out, client=client, threads=WORKERS)
        return time.perf_counter() - start, Path(out, "results.json").read_bytes()


def idle_share(seconds: float = 10) -> float:
    """The part of a core that Dask takes in this process while it has nothing to do."""
    start = time.process_time()
    time.sleep(seconds)
    return (time.process_time() - start) / seconds


def compare(scenario: dict[str, object], client: Client) -> None:
    exchange = Cluster.exchange
    sent: list[int] = []
    received: list[int] = []

    def counting(cluster: Cluster, tasks: list[bytes]) -> list[bytes]:
        results = exchange(cluster, tasks)
        sent.extend(map(len, tasks))
        received.extend(map(len, results))
        return results

    local, expected = timed(scenario, None)
    start = time.process_time()
    with patch.object(Cluster, "exchange", counting):
        remote, found = timed(scenario, client)
    # This process is the client and the scheduler, whose work no more workers can share.
    central = time.process_time() - start
    idle = idle_share()
    central -= idle * remote
    if found != expected:
        raise SystemExit("the cluster's results differ from the local ones")

    tasks = len(sent)
    print(f"{WORKERS} local threads  {local:.2f} s")
    print(f"{WORKERS} Dask workers   {remote:.2f} s, {remote / local:.3f} times as long")
    print(f"client and scheduler, when idle: {idle:.1%} of a core")
    print(f"for each of {tasks} tasks:")
    print(f"  work                        {1e3 * WORKERS * local / tasks:.0f} ms")
    print(f"  added by Dask, in all       {1e3 * WORKERS * (remote - local) / tasks:.1f} ms")
    print(f"  client and scheduler's CPU  {1e3 * central / tasks:.1f} ms, beyond that")
    print(f"  sent, received              {sum(sent) // tasks:,} B, {sum(received) // tasks:,} B")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100, help="default: %(default)s")
    parser.add_argument("--jobs", type=float, default=2e7, help="a point; default: %(default)g")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", fairq.ResultWarning)

    with local_client(WORKERS) as client:
        timed(sweep(4, 1e3), client)
        compare(sweep(arguments.points, arguments.jobs), client)


if __name__ == "__main__":
    main()
