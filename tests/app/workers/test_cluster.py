"""A real Dask scheduler and two workers, on loopback."""

import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import distributed
import psutil
import pytest

from hedgeroute.app.studies.town import Town
from hedgeroute.app.workers import cluster as cluster_module
from tests.support.dask_cluster import dask_cluster
from tests.support.server import serving
from tests.support.town_requests import at_boundary
from tests.support.waiting import until

REQUEST = at_boundary(60, history_days=5, time_limit=100)


@pytest.fixture(scope="module")
def cluster():
    with dask_cluster(2) as running:
        yield running


def test_simulations_give_the_same_days(cluster, command, tmp_path, monkeypatch):
    def distances():
        command(
            "simulate",
            tmp_path / "days.json",
            "--effort",
            0.02,
            "--scenarios",
            3,
            "--json",
            tmp_path / "out.json",
        )
        return [day["km"] for day in json.loads((tmp_path / "out.json").read_text())["days"]]

    (tmp_path / "days.json").write_text(json.dumps(Town(orders_a_day=15).day_file(2)))
    local = distances()
    monkeypatch.setenv("HEDGEROUTE_DASK_SCHEDULER", cluster.address)
    assert distances() == local


def test_plans_are_the_same_even_when_workers_are_lost(cluster, server):
    address, workers = cluster.address, cluster.workers
    expected = server.client.post("/v1/plan", json=REQUEST).json()["routes"]
    with serving(dask_scheduler=address) as remote, ThreadPoolExecutor(1) as thread:
        assert (remote.client.get("/health").json()["workers"], remote.workers()) == (2, [])
        assert remote.client.post("/v1/plan", json=REQUEST).json()["routes"] == expected
        victim = psutil.Process(workers[0].pid)
        idle = victim.cpu_times().user
        call = thread.submit(remote.client.post, "/v1/plan", json=REQUEST)
        until(lambda: victim.cpu_times().user > idle + 0.1)
        victim.kill()
        assert not call.done()
        assert call.result().json()["routes"] == expected
        workers[1].kill()
        until(lambda: remote.client.get("/health").status_code == 503)
        assert remote.client.post("/v1/plan", json=REQUEST).json()["routes"] == expected


@pytest.fixture(scope="module")
def expected(server):
    return server.client.post("/v1/plan", json=REQUEST).json()


def assert_planned_locally(plan, expected):
    assert (plan["routes"], plan["diagnostics"]["scenarios"]) == (expected["routes"], 30)
    assert [(w["code"], "made locally" in w["message"]) for w in plan["warnings"]] == [
        ("workers_lost", True)
    ]


@pytest.mark.parametrize("harm", [signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP], ids=repr)
def test_calls_are_planned_locally_until_the_scheduler_is_back(expected, harm):
    with (
        dask_cluster(1) as private,
        serving(dask_scheduler=private.address) as remote,
        ThreadPoolExecutor(1) as thread,
    ):
        worker = psutil.Process(private.workers[0].pid)
        idle = worker.cpu_times().user
        call = thread.submit(remote.client.post, "/v1/plan", json=REQUEST)
        until(lambda: worker.cpu_times().user > idle + 0.1)
        private.scheduler.send_signal(harm)
        assert_planned_locally(call.result().json(), expected)
        until(lambda: "scheduler is away" in remote.log.read_text())
        assert remote.client.get("/health").status_code == 503
        assert_planned_locally(remote.client.post("/v1/plan", json=REQUEST).json(), expected)
        for process in (private.scheduler, *private.workers):
            process.kill()
            process.wait()
        private.start(1)
        until(lambda: remote.client.get("/health").is_success)
        plan = remote.client.post("/v1/plan", json=REQUEST).json()
        assert (plan["routes"], plan["warnings"]) == (expected["routes"], [])
        assert all(json.loads(line) for line in remote.log.read_text().splitlines())


def test_a_worker_that_cannot_work_does_not_count():
    with (
        dask_cluster(1) as private,
        closing(cluster_module.Cluster(private.address)) as backend,
        distributed.Client(private.address) as client,
    ):
        assert backend.workers().count == 1
        for share, count in ((1e-9, 0), (0.8, 1)):  # of its memory, at which it pauses
            client.run(
                lambda dask_worker, share=share: setattr(
                    dask_worker.memory_manager, "memory_pause_fraction", share
                )
            )
            until(lambda count=count: backend.workers().count == count)
        assert backend.submit(abs, -1).result() == 1


def test_a_worker_counts_only_once_it_has_compiled():
    worker = {"status": "running", "nthreads": 1, "resources": {}}
    assert cluster_module._threads_at_work(worker) == 0


def test_trying_to_reconnect_leaks_no_thread(monkeypatch):
    monkeypatch.setattr(cluster_module, "_RETRY_SECONDS", 0.01)
    with dask_cluster(0) as private, closing(cluster_module.Cluster(private.address)) as backend:
        attempts, connect = [], backend._connect
        backend._connect = lambda _: attempts.append(threading.active_count()) or connect(0.05)
        private.scheduler.kill()
        until(lambda: len(attempts) >= 12)
    assert attempts[11] - attempts[1] < 5


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_the_log_says_that_hedgeroute_is_missing(expected, lacking):
    with (
        dask_cluster(1, lacking) as private,
        serving(healthy=False, dask_scheduler=private.address) as remote,
    ):
        assert_planned_locally(remote.client.post("/v1/plan", json=REQUEST).json(), expected)
        [error] = [line for line in remote.log.read_text().splitlines() if "our tasks" in line]
    assert "ModuleNotFoundError" in error and "hedgeroute" in error
