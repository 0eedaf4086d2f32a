"""A Dask cluster on this machine, for the tests and the benchmark."""

from collections.abc import Iterator
from contextlib import contextmanager

from distributed import Client, LocalCluster

LOOPBACK = "127.0.0.1"


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """The scheduler's HTTP port and each dashboard would listen on all interfaces by default."""
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
