"""Requests on the made-up map, its real servers, and a fake one for faults."""

import json
import tempfile
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import EvaluateRequest, PlanRequest
from hedgeroute.app.settings import Settings
from tests.support import osrm_server
from tests.support.builders import request
from tests.support.street_maps import corner, street_map

TABLE_SIDE, ROUTE_POINTS = 8, 12  # small, so that small requests have to be split


@contextmanager
def prepared_map(streets, profile="car"):
    if osrm_server.installed() is None:
        pytest.skip("`make osrm` has not run, or found no osrm-bindings wheel for this platform")
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "grid.osm")).write_text(streets)
        with osrm_server.preparing(source, profile) as prepared:
            yield prepared


@contextmanager
def street_server(profile="car"):
    with (
        prepared_map(street_map(), profile) as prepared,
        osrm_server.routing(prepared, TABLE_SIDE, ROUTE_POINTS) as url,
    ):
        yield url


def on_roads(places, depot=(2, 0), **fields):
    customers = [{"id": name, "location": corner(*place)} for name, place in places.items()]
    base = {"depot": {"location": corner(*depot), "window": [0, 10_000]}, "travel": {"roads": True}}
    return request(customers, **base | fields)


def service_on(url, **settings):
    settings = {"osrm_url": url, "osrm_table_side": TABLE_SIDE, **settings}
    return closing(PlanningService(Settings(**settings)))


def planned(url, document, **settings):
    """Or evaluated, if it has routes."""
    with service_on(url, **settings) as service:
        if "routes" in document:
            return service.evaluate(service.read(EvaluateRequest, document))
        return service.plan(service.read(PlanRequest, document))


class _Faulty(BaseHTTPRequestHandler):
    def do_GET(self):
        fault = self.server.fault
        self.server.calls += 1
        self.server.paths.append(self.path)
        if fault in ("slow", "silent"):
            return time.sleep(0.5) if fault == "slow" else self.server.closing.wait()
        answer = fault if isinstance(fault, dict) else {"code": "NoTable"}
        body = b"<html>" if fault == "html" else json.dumps(answer).encode()
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body) + 99 * (fault == "cut off")))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(body)
        return None

    def log_message(self, *_):
        pass


@contextmanager
def faulty(fault):
    """A server that always fails in that way, answers with that status, or gives that answer."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Faulty) as fake:
        fake.fault, fake.calls, fake.paths, fake.closing = fault, 0, [], threading.Event()
        fake.url = f"http://127.0.0.1:{fake.server_port}"
        threading.Thread(target=fake.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield fake
        finally:
            fake.closing.set()
            fake.shutdown()
