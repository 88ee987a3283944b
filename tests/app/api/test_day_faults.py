"""Kept days when the service is killed, the disk is full, or the database is lost."""

import os
import sys

import psutil
import pytest

from tests.support import postgres
from tests.support.builders import customer, request
from tests.support.desk import event, opening_of
from tests.support.kills import logged, survive_kills
from tests.support.server import free_port, serving

DAY = "/v1/days/day"


def tell(server, *names):
    events = [event("ordered", 0, id=name, order=customer(name, 1000)) for name in names]
    return server.client.post(f"{DAY}/events", json={"events": events})


def require_refused_but_planning(server, answer):
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "1")
    assert answer.json()["errors"][0]["code"] == "database_unavailable"
    assert server.client.post("/v1/plan", json=request()).is_success
    assert server.client.get("/health").is_success


def require_whole(server, *names):
    assert [message["data"]["id"] for message in logged(server, "day")] == [*names]
    assert [order["id"] for order in server.client.get(DAY).json()["orders"]] == [*names]


def test_what_was_answered_survives_a_kill(database_url):
    tally = survive_kills(database_url, kills=2)
    assert tally.pop("acknowledged") > 0
    assert not any(tally[fault] for fault in ("lost", "twice", "half-written", "wrong state"))


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of a process's files")
def test_a_full_disk_stores_nothing_by_halves():
    with serving(workers=1) as server:
        server.client.put(DAY, json=opening_of(request())).raise_for_status()
        tell(server, "before")
        usual = server.process.rlimit(psutil.RLIMIT_FSIZE)
        server.process.rlimit(psutil.RLIMIT_FSIZE, (200_000, usual[1]))
        require_refused_but_planning(server, tell(server, *(f"{n}" * 40 for n in range(2000))))
        require_whole(server, "before")
        server.process.rlimit(psutil.RLIMIT_FSIZE, usual)
        assert tell(server, "after").json() == {"version": 2}
        require_whole(server, "before", "after")


def test_it_starts_without_its_database_and_keeps_the_password_to_itself():
    url = f"postgresql://me:sesame@127.0.0.1:{free_port()}/none"
    with serving(workers=1, database_url=url) as server:
        answer = server.client.put(DAY, json=opening_of(request()))
        require_refused_but_planning(server, answer)
        assert "the database failed" in server.log.read_text()
        assert "sesame" not in answer.text + server.log.read_text()


@pytest.mark.skipif(postgres.VARIABLE not in os.environ, reason="`make test-postgres` runs it")
def test_it_recovers_by_itself_from_a_lost_database():
    with postgres.cluster() as cluster, serving(workers=1, database_url=cluster.url) as server:
        server.client.put(DAY, json=opening_of(request())).raise_for_status()
        tell(server, "before")
        cluster.crash()
        require_refused_but_planning(server, tell(server, "during"))
        require_refused_but_planning(server, server.client.post(f"{DAY}/plan", json={"now": 0}))
        cluster.start()
        assert tell(server, "after").json() == {"version": 2}
        require_whole(server, "before", "after")
