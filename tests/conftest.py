import json
import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from hedgeroute.solver.warm_up import warm_up
from tests.support import postgres
from tests.support.audit import audit
from tests.support.desk import Desk
from tests.support.paths import ROOT
from tests.support.server import serving

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# They start browsers, clusters or many processes, or play whole days. `make quick` leaves them out,
# and the searches for counter-examples too.
SLOW_FILES = {
    *("page_requests", "page_studies", "benchmarks", "cluster", "openapi", "commands", "osrm"),
    *("operations", "installing", "whole_days", "kernels", "compiling", "warm_up"),
    *("board", "day_faults", "day_access", "random_days"),
}


def pytest_sessionstart(session):
    warm_up()  # compile once, before parallel test processes and servers start


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """The slow files go first, so that neither process is left with one at the end."""
    for item in items:
        if item.path.stem.removeprefix("test_") in SLOW_FILES or is_hypothesis_test(item.obj):
            item.add_marker("slow")
    items.sort(key=lambda item: item.get_closest_marker("slow") is None)


@pytest.fixture(scope="session")
def server():
    with serving(workers=2) as running:
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """Of an empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/days.sqlite"
    if postgres.VARIABLE not in os.environ:
        pytest.skip(f"{postgres.VARIABLE} is not set; `make test-postgres` starts a server")
    return postgres.new_database(os.environ[postgres.VARIABLE])


@pytest.fixture
def desks():
    """Makes desks, and closes them afterwards."""
    made = []
    yield lambda *args, **settings: made.append(Desk(*args, **settings)) or made[-1]
    for desk in made:
        desk.database.close()


@pytest.fixture
def desk(desks, tmp_path):
    return desks(f"sqlite:///{tmp_path}/days.sqlite")


@pytest.fixture(params=["ortools", "fast"])
def engine(request):
    return request.param


@pytest.fixture
def plan(server, engine):
    """Posts a request under each engine, and audits the plan."""

    def post(request, **options):
        request = request | {"options": {"engine": engine, "scenarios": 8, **options}}
        response = server.client.post("/v1/plan", json=request)
        assert response.status_code == 200, response.text
        if not isinstance(request["now"], str):
            audit(request, response.json())
        return response.json()

    return post


@pytest.fixture
def refused(server):
    """Posts a request that must be refused, and gives the first error."""

    def post(request, status=422, route="/v1/plan"):
        body = request if isinstance(request, bytes) else json.dumps(request)
        response = server.client.post(route, content=body)
        assert response.status_code == status, response.text
        errors = response.json()["errors"]
        assert all(set(error) == {"code", "path", "message"} for error in errors)
        return errors[0]

    return post


@pytest.fixture
def command():
    def run(*words, status=0):
        words = [sys.executable, "-m", "hedgeroute.app.cli", *map(str, words)]
        done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run
