import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hedgeroute.app.schemas.response import NextState
from tests.support.paths import ROOT
from tests.support.server import serving


@pytest.fixture(scope="module")
def schema(server):
    return server.client.get("/openapi.json").json()


def test_the_committed_schema_is_current(schema):
    assert json.loads((ROOT / "docs/openapi.json").read_text()) == schema, "run `make schema`"


def test_every_field_has_a_description(schema):
    fields = {
        f"{name}.{key}": field
        for name, model in schema["components"]["schemas"].items()
        for key, field in model.get("properties", {}).items()
    }
    assert [name for name, field in fields.items() if not field.get("description")] == []


def test_a_next_state_is_of_the_type_of_a_state(schema):
    models = schema["components"]["schemas"]
    sent = models["Vehicle"]["properties"]["state"]["anyOf"][0]["$ref"]
    assert models["Route"]["properties"]["next_state"]["$ref"] == sent
    assert NextState.__annotations__.keys() == models["VehicleState"]["properties"].keys()


@pytest.mark.parametrize("route", ["/v1/plan", "/v1/quote", "/v1/forecast"])
def test_the_examples_work(server, schema, route):
    example = schema["paths"][route]["post"]["requestBody"]["content"]["application/json"][
        "example"
    ]
    assert server.client.post(route, json=example).status_code == 200


def test_the_demo_streams_what_the_schema_says(server, schema):
    documented = schema["paths"]["/v1/demo"]["post"]["responses"]
    with server.client.stream("POST", "/v1/demo") as response:
        first = json.loads(next(response.iter_lines()))
    assert response.status_code == 200
    assert [response.headers["content-type"]] == list(documented["200"]["content"])
    assert 0 <= first["progress"] < 1


def test_schemathesis_finds_nothing(tmp_path):
    with serving(workers=1, api_key="sesame") as server:
        tool = [
            Path(sys.executable).parent / "schemathesis",
            "--config-file",
            ROOT / "tests/support/schemathesis.toml",
        ]
        run = [
            *tool,
            "run",
            f"{server.url}/openapi.json",
            "--checks",
            "all",
            "-H",
            "X-API-Key: sesame",
        ]
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_PROXY": "127.0.0.1"}
        done = subprocess.run(
            run, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout[-8000:]
        plans = 'hedgeroute_request_seconds_count{route="/v1/plan"'
        solved, everything = server.metric(plans + ',status="200"'), server.metric(plans)
    print(f"{solved:.0f} of {everything:.0f} plan requests reached the solver")
    assert solved >= 30
