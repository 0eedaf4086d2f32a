"""Carrying a campaign's tasks to Dask workers, and their results back. Both are opaque bytes."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from ._errors import Error

# How often, in seconds, to look for workers that have come or gone.
PATIENCE = 1.0


class Cluster:
    """The workers of a `distributed.Client`, as the native coordinator uses them."""

    def __init__(self, client: Any) -> None:
        if not hasattr(client, "nthreads") or client.asynchronous:
            raise TypeError("`client` must be a distributed.Client that is not asynchronous")
        self._client = client
        self._execute = _executor()
        self._pending: set[Any] = set()
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._threads, self._counted = 0, -math.inf

    def threads(self) -> int:
        """How many tasks can run at once."""
        self._check_connection()
        if time.monotonic() - self._counted >= PATIENCE:
            self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads

    def exchange(self, tasks: list[bytes]) -> list[bytes]:
        """Submit `tasks`, and return the results that come within a short while.

        Dask itself runs again what a lost worker held.
        """
        for task in tasks:
            future = self._client.submit(self._execute, task, key=f"fairq-{uuid4().hex}")
            future.add_done_callback(self._done.put)
            self._pending.add(future)
        done = []
        with suppress(Empty):
            done.append(self._done.get(timeout=PATIENCE))
            while True:
                done.append(self._done.get_nowait())
        try:
            results: list[bytes] = self._client.gather(done)
        except CancelledError as error:
            raise _stopped("Dask has cancelled the campaign's tasks") from error
        self._release(done)
        return results

    def close(self) -> None:
        """Withdraw the tasks that are left."""
        self._release(list(self._pending))

    def _release(self, futures: list[Any]) -> None:
        for future in futures:
            self._pending.remove(future)
            future.release()

    def _check_connection(self) -> None:
        if self._client.status in ("closing", "closed"):
            raise _stopped("the Dask client is closed")


def _stopped(cause: str) -> Error:
    return Error(cause, "finished points are stored in `out`: run it again to carry on")


def _executor() -> Callable[[bytes], bytes]:
    # A local function is pickled whole. One that was sent by name would need fairq on the
    # scheduler, and would fail to load, with no clear message, on a worker that lacks it.
    def execute(task: bytes) -> bytes:
        from distributed import get_worker

        import fairq._native

        try:
            return fairq._native.execute(task)
        except fairq.Error as error:
            place = f"the worker at {get_worker().address}"
            raise fairq.Error(f"{place}: {error.message}", error.remedy) from None

    return execute
