import subprocess
import sys

import yaml

from hedgeroute.app.settings import Settings
from tests.support.paths import ROOT

COMPOSE = ROOT / "docker-compose.yml"


def test_the_compose_file_matches_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, COMPOSE], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_only_the_service_is_published_and_on_loopback():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"hedgeroute": ["127.0.0.1:8000:8000"]}


def test_every_setting_is_documented():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in manual] == []
