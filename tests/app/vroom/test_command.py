"""`hedgeroute vroom`, run in this process."""

import json

import pytest
from typer.testing import CliRunner

import hedgeroute
from hedgeroute.app.cli.commands import cli
from tests.support.vroom_check import check_answer
from tests.support.vroom_requests import changed


def run(*words, stdin=None, **settings):
    variables = {f"HEDGEROUTE_{name.upper()}": str(value) for name, value in settings.items()}
    return CliRunner().invoke(cli, ["vroom", *map(str, words)], stdin, variables)


def test_it_plans_from_one_file_to_another(small, tmp_path):
    source, target = tmp_path / "in.json", tmp_path / "out.json"
    source.write_text(json.dumps(small))
    done = run("-i", source, "-o", target, "-x", 1, "-l", 2, "-t", 4, "--workers", 1)
    assert (done.exit_code, done.stdout) == (0, "")
    check_answer(small, json.loads(target.read_text()))


def test_the_request_may_be_a_file_an_argument_or_piped(small, tmp_path):
    text = json.dumps(changed(small, "vehicles.0.steps", [{"type": "job", "id": 7}]))
    (path := tmp_path / "in.json").write_text(text)
    for done in (
        run("-c", path),
        run("-c", text),
        run("-c", stdin=text),
        run("-c", "-", stdin=text),
    ):
        assert json.loads(done.stdout)["summary"]["cost"] == 210


def test_flags_replace_the_requests_options(small):
    text = json.dumps(small | {"options": {"l": 4, "x": 0}})
    own, flagged = (json.loads(run("--convert", text, *f).stdout) for f in ([], ["-l1", "-x5"]))
    assert flagged["options"]["time_limit"] <= 1 < own["options"]["time_limit"] <= 4
    assert flagged["options"]["effort"] > own["options"]["effort"]
    assert hedgeroute.plan(own)["unserved"] == []


@pytest.mark.parametrize(
    ("words", "settings", "code", "error"),
    [
        (["-x", 9], {}, 2, "options.x is 9"),
        (["-i", "other.json"], {}, 2, "given twice"),
        (["-c", "-o", "no/such/folder.json", "--convert"], {}, 2, "Cannot write"),
        (["-c"], {}, 3, "no OSRM server"),
        ([], {"max_customers": 1}, 4, "HEDGEROUTE_MAX_CUSTOMERS"),
    ],
)
def test_the_exit_status_is_the_code(words, settings, code, error):
    jobs = [{"id": name, "location": [2, 49]} for name in (1, 2)]
    request = {"vehicles": [{"id": 1, "start": [2, 48]}], "jobs": jobs}
    done = run(json.dumps(request), *words, **settings)
    assert done.exit_code == json.loads(done.stdout)["code"] == code
    assert error in json.loads(done.stdout)["error"] and error in done.stderr
