"""Campaigns on a real cluster of two worker processes, all on the loopback address."""

import hashlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import dask
import pytest
from distributed import Client

import fairq
from fairq import _dask
from loopback import LOOPBACK, local_client
from support import command, reports, saved

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")

POINTS = 12


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    # The workers start in an empty folder, so they cannot find a test's data files.
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("workers"))
        with local_client(2) as client:
            yield client


@pytest.fixture
def fragile():
    """One worker, whose scheduler gives a task up at the first death."""
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_client(1) as client:
        yield client


@pytest.fixture
def sweep(scenario):
    Path("sizes.txt").write_text("0.25\n0.5\n2.25\n")
    scenario["class"][1]["size"] = {"dist": "empirical", "samples": "sizes.txt"}
    loads = {"from": 0.2, "to": 0.7, "points": POINTS // 2}
    return scenario | {"run": {"jobs": 1e6}, "sweep": {"load": loads, "policy": ["dros", "gps"]}}


def local(scenario):
    fairq.campaign(scenario, "local")
    return reports("local")


def stored(file):
    return command("campaign", file, "--out=out", "--dry-run", "--format=csv").count(",stored")


def wait_until_idle(client):
    deadline = time.monotonic() + 60
    while client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def count_tasks(client):
    """Have each worker count the tasks that it finishes from now on."""

    def start():
        from fairq import _native

        real = _native.__dict__.setdefault("real", _native.execute)
        finished = _native.finished = []
        _native.execute = lambda task: (real(task), finished.append(1))[0]

    client.wait_for_workers(2)
    wait_until_idle(client)
    client.run(start)
    return lambda: list(client.run(lambda: len(sys.modules["fairq._native"].finished)).values())


def test_nothing_listens_beyond_loopback(client):
    psutil = pytest.importorskip("psutil")
    processes = [psutil.Process(), *map(psutil.Process, client.run(os.getpid).values())]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {LOOPBACK}


def test_one_long_point_is_shared_among_the_workers(client, scenario):
    scenario["run"] = {"jobs": 1.2e7, "replications": 8}
    finished = count_tasks(client)
    fairq.campaign(scenario, "out", client=client)
    # One task finds the point too long, and two share its replications.
    assert sorted(finished()) == [1, 2]
    assert reports("out") == local(scenario)


def test_a_stopped_client_is_resumed(client, sweep):
    script = """
import os, signal, sys, distributed, fairq
def stop(fraction):
    if fraction > 0:
        os.kill(os.getpid(), signal.SIGKILL)
fairq.campaign(sys.argv[1], "out", client=distributed.Client(sys.argv[2]), progress=stop)
"""
    file = saved(sweep)
    first = subprocess.run([sys.executable, "-c", script, file, client.scheduler.address])
    assert first.returncode == -signal.SIGKILL
    kept = stored(file)
    assert 0 < kept < POINTS

    finished = count_tasks(client)
    fairq.campaign(file, "out", client=client)
    assert 0 < sum(finished()) <= POINTS - kept
    assert reports("out") == local(sweep)


def test_ctrl_c_withdraws_the_tasks(client, sweep):
    def interrupt(fraction):
        if fraction > 0:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        fairq.campaign(sweep, "out", client=client, progress=interrupt)
    assert 0 < stored(saved(sweep)) < POINTS
    wait_until_idle(client)


def test_a_closed_client_is_an_error_and_not_a_hang(client, sweep):
    with (
        Client(client.scheduler.address, set_as_default=False) as other,
        pytest.raises(fairq.Error, match="run it again"),
    ):
        fairq.campaign(sweep, "out", client=other, progress=lambda _: other.close())


def test_a_worker_of_another_version_is_refused(client, sweep):
    def pretend():
        from fairq import _native

        real = _native.execute

        # To a worker of another version, a task is one whose version is not its own.
        def execute(task):
            body = b"9.9.9 " + task.rstrip().split(b" ", 2)[2]
            return real(hashlib.sha256(body).hexdigest().encode() + b" " + body)

        _native.execute = execute

    count_tasks(client)
    client.run(pretend)
    try:
        with pytest.raises(fairq.Error, match=r"(?s)worker at tcp.*9\.9\.9.*same version"):
            fairq.campaign(sweep, "out", client=client)
    finally:
        count_tasks(client)
    assert stored(saved(sweep)) == 0


def test_a_worker_killed_in_mid_campaign_changes_no_byte(client, sweep):
    victims, killed_at = list(client.run(os.getpid).values()), []

    def kill(fraction):
        if fraction > 0 and not killed_at:
            os.kill(victims[0], signal.SIGKILL)
            killed_at.append(fraction)

    fairq.campaign(sweep, "out", client=client, progress=kill)
    assert killed_at[0] < 1
    assert victims[0] not in client.run(os.getpid).values()
    assert reports("out") == local(sweep)


def die_in_tasks(monkeypatch, times):
    """Have the worker kill itself in its first tasks. Returns the folder that counts them."""
    execute, deaths = _dask._executor(), Path("deaths").resolve()
    deaths.mkdir()

    def fatal(task):
        if len(os.listdir(deaths)) < times:
            (deaths / str(os.getpid())).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return execute(task)

    monkeypatch.setattr(_dask, "_executor", lambda: fatal)
    return deaths


def test_the_loss_of_all_workers_changes_no_byte(fragile, sweep, monkeypatch):
    deaths = die_in_tasks(monkeypatch, 1)
    fairq.campaign(sweep, "out", client=fragile)
    assert len(os.listdir(deaths)) == 1
    assert reports("out") == local(sweep)


def test_a_task_that_kills_every_worker_is_given_up(fragile, scenario, monkeypatch):
    monkeypatch.setattr(_dask, "MAX_SUBMISSIONS", 2)
    deaths = die_in_tasks(monkeypatch, 100)
    with pytest.raises(fairq.Error, match=r"(?s)gave up a task 2 times.*run it again"):
        fairq.campaign(scenario, "out", client=fragile)
    assert len(os.listdir(deaths)) == 2


def test_workers_that_never_come_back_are_an_error_and_not_a_hang(fragile, sweep):
    def expire(fraction):
        if fraction > 0:
            fragile.cluster.scale(0)

    with pytest.raises(fairq.Error, match=r"(?s)all Dask workers have gone.*run it again"):
        fairq.campaign(sweep, "out", client=fragile, jobs=5e6, progress=expire, worker_timeout=0)


def test_a_trace_in_memory_travels_to_the_workers(client):
    jobs = {"arrival": list(range(100)), "size": [0.2, 1.3] * 50}
    scenario = {"policy": "ps", "trace": {"files": jobs}, "sweep": {"traffic": [1, 1.3]}}
    assert fairq.campaign(scenario, client=client).rows == fairq.campaign(scenario).rows
