"""A real Dask scheduler and two workers, on loopback."""

import json
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from hedgeroute.app.studies.town import Town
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
    monkeypatch.setenv("HEDGEROUTE_DASK_SCHEDULER", cluster[0])
    assert distances() == local


def test_plans_are_the_same_even_when_workers_are_lost(cluster, server):
    address, workers = cluster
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
