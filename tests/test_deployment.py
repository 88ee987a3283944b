import json
import os
import re
import subprocess
import sys

import yaml

from hedgeroute.app.settings import Settings
from tests.support.paths import ROOT
from tests.support.server import free_port

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_matches_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, COMPOSE], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_only_the_service_is_published_and_on_loopback():
    port = SERVICES["hedgeroute"]["environment"]["HEDGEROUTE_PORT"]
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"hedgeroute": [f"127.0.0.1:{port}:{port}"]}


def test_compose_passes_on_every_setting():
    names = [f"HEDGEROUTE_{name.upper()}" for name in Settings.model_fields]
    assert SERVICES["hedgeroute"]["environment"] == {name: f"${{{name}:-}}" for name in names} | {
        "HEDGEROUTE_HOST": "0.0.0.0",
        "HEDGEROUTE_TRUSTED_NETWORK": "${HEDGEROUTE_TRUSTED_NETWORK:-true}",
        "HEDGEROUTE_PORT": "${HEDGEROUTE_PORT:-8000}",
    }


def test_kept_days_lie_in_volumes():
    folder = re.search(r"XDG_DATA_HOME=(\S+)", (ROOT / "Dockerfile").read_text())[1]
    mounts = dict(SERVICES[name]["volumes"][0].split(":") for name in ("hedgeroute", "postgres"))
    assert mounts["days"] == folder
    assert mounts.keys() == yaml.safe_load(COMPOSE.read_text())["volumes"].keys()


def test_the_longest_call_can_finish_on_stop():
    grace = int(SERVICES["hedgeroute"]["stop_grace_period"].removesuffix("s"))
    assert grace > 1.2 * Settings().max_time_limit + 1


def test_the_osrm_image_is_the_tested_version_and_logs_no_places():
    tested = re.search(r"osrm-bindings==([\d.]+)", (ROOT / "Makefile").read_text())[1]
    assert f"/project-osrm/osrm-backend:v{tested}-" in SERVICES["osrm"]["image"]
    assert SERVICES["osrm"]["environment"]["DISABLE_ACCESS_LOGGING"]


def test_the_health_check_takes_no_proxy(server):
    _, *words = json.loads(
        re.search(r"HEALTHCHECK.* CMD (.*)", (ROOT / "Dockerfile").read_text())[1]
    )

    def status(port):
        proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
        environment = os.environ | proxy | {"HEDGEROUTE_PORT": str(port)}
        return subprocess.run([sys.executable, *words], env=environment, check=False).returncode

    assert (status(server.url.rpartition(":")[2]), status(free_port())) == (0, 1)
