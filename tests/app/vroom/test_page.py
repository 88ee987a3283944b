"""The manual's page is true."""

import json
import shutil
import sys

import pytest

from tests.support.paths import ROOT
from tests.test_manual import blocks_of, run_shell

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("curl", "jq"))), reason="it runs the page's curl and jq lines"
)


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_the_example_gets_the_answer_that_is_shown(server):
    asked, shown = map(json.loads, blocks_of("vroom.md", "json"))
    assert asked == json.loads((ROOT / "examples/vroom_request.json").read_text())
    [answer] = run_shell("\n" + blocks_of("vroom.md", "sh")[0], server)
    assert holds(json.loads(answer), shown)


def test_the_converted_day_is_planned_with_its_forecast(server):
    command = f"{sys.executable} -m hedgeroute.app.cli "
    [answer] = run_shell(blocks_of("vroom.md", "sh")[1].replace("hedgeroute ", command), server)
    plan = json.loads(answer)
    assert (plan["diagnostics"]["policy"], plan["unserved"]) == ("hedge", [])
