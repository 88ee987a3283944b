"""The manual's examples and lists are true."""

import json
import re
import shutil
import subprocess
import sys

import pytest

import hedgeroute
from hedgeroute.app.settings import Settings
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "".join(page.read_text() for page in PAGES)
INTEGRATION = (ROOT / "docs/integration.md").read_text()
FIRST, PLAN, REFUSAL = map(json.loads, re.findall(r"```json\n(.*?)```", INTEGRATION, re.S))
# These never reach a caller of the service: they end a command, or the caller has gone.
NOT_OVER_HTTP = {"bad_setting", "hung_up", "unwritable_file"}


def test_the_first_request_gets_the_plan_that_is_shown():
    plan = hedgeroute.plan(FIRST)
    plan["diagnostics"] |= {key: PLAN["diagnostics"][key] for key in ("seconds", "solves")}
    assert plan == PLAN


def test_the_quotes_are_as_shown():
    blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs/quotes.md").read_text(), re.S)
    plain, answer, valued, shown, declined = map(json.loads, blocks)
    assert hedgeroute.quote(FIRST | plain) == answer
    assert shown.items() <= hedgeroute.quote(FIRST | valued).items()
    farm = {"id": "farm", "location": {"x": 0, "y": 20_000}, "value": 8000}
    with_farm = FIRST | {"customers": [*FIRST["customers"], farm]}
    assert hedgeroute.plan(with_farm)["unserved"] == [declined]


def test_the_refusal_is_as_shown():
    with pytest.raises(hedgeroute.RequestError) as caught:
        hedgeroute.plan(FIRST | {"customers": [FIRST["customers"][0] | {"demand": -20}]})
    assert caught.value.errors == REFUSAL["errors"]


def test_the_priced_request_gets_the_route_that_is_shown():
    page = (ROOT / "docs/costs.md").read_text()
    priced, shown = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.S))
    assert shown.items() <= hedgeroute.plan(priced)["routes"][0].items()
    promised = [customer | {"promised": True} for customer in priced["customers"]]
    [entry] = hedgeroute.plan(priced | {"max_late": 0, "customers": promised})["unserved"]
    assert entry["detail"].endswith(re.search("`(At best.*)`", page)[1])


def test_the_mixed_request_gets_the_stops_that_are_shown():
    page = (ROOT / "docs/goods.md").read_text()
    mixed, shown = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.S))
    [route] = hedgeroute.plan(mixed)["routes"]
    assert route["next_state"] == shown.pop("next_state")
    for part, stops in shown.items():
        assert all(a.items() <= b.items() for a, b in zip(stops, route[part], strict=True))


def blocks_of(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


def table_lines(text):
    """The manual leaves out the rule under the header, and the padding."""
    return [line.rstrip() for line in text.splitlines() if line.strip(" ─")]


def test_the_request_with_depots_gets_the_run_sheet_that_is_shown(command):
    path = ROOT / "examples/depots_request.json"
    asked, state = map(json.loads, blocks_of("depots.md", "json"))
    assert asked == json.loads(path.read_text())
    assert hedgeroute.plan(asked)["routes"][1]["next_state"] == state
    [sheet] = blocks_of("depots.md", "text")
    assert table_lines(command("plan", path, "--format", "table").stdout) == table_lines(sheet)


def test_the_slots_and_the_change_are_as_shown(command, tmp_path):
    asked, shown, moved, changes = map(json.loads, blocks_of("promises.md", "json"))
    [route, _] = hedgeroute.plan(asked)["routes"]
    stops = route["locked"] + route["tentative"]
    assert all(a.items() <= b.items() for a, b in zip(shown, stops, strict=True))
    assert hedgeroute.plan(asked | moved)["changes"] == changes


def test_the_flats_share_their_set_up_as_shown():
    asked, shown = map(json.loads, blocks_of("set-up.md", "json"))
    [route] = hedgeroute.plan(asked)["routes"]
    assert all(a.items() <= b.items() for a, b in zip(shown, route["locked"], strict=True))


@pytest.mark.parametrize("page", ["breaks.md", "related-orders.md"])
def test_the_route_is_as_shown(page):
    asked, shown = map(json.loads, blocks_of(page, "json"))
    [route] = hedgeroute.plan(asked)["routes"]
    assert shown.pop("next_state").items() <= route["next_state"].items()
    for part, entries in shown.items():
        assert all(a.items() <= b.items() for a, b in zip(entries, route[part], strict=True))


def test_the_evaluation_and_the_broken_pin_are_as_shown(command, tmp_path):
    asked, violations, state, warning = map(json.loads, blocks_of("evaluating.md", "json"))
    assert hedgeroute.evaluate(asked)["violations"] == violations
    (path := tmp_path / "mine.json").write_text(json.dumps(asked))
    [sheet] = blocks_of("evaluating.md", "text")
    assert table_lines(command("evaluate", path, "--format", "table").stdout) == table_lines(sheet)
    del asked["routes"]
    asked["vehicles"][0]["state"] = state
    plan = hedgeroute.plan(asked)
    assert warning in plan["warnings"]
    assert [entry["customer"] for entry in plan["unserved"]] == ["bakery"]


def test_the_table_is_read_as_shown(command, tmp_path):
    page = (ROOT / "docs/tables.md").read_text()
    table, clean, account, *_ = re.findall(r"```text\n(.*?)```", page, re.S)
    (tmp_path / "trips.csv").write_text(table)
    done = command("read", tmp_path / "trips.csv")
    assert (done.stdout, done.stderr) == (clean, account)


def run_shell(script, server):
    """Each command's output."""
    script = script.replace("http://127.0.0.1:8000", server.url).replace(
        "\ncurl", "\necho ---; curl"
    )
    script = "curl() { command curl --noproxy '*' -sS --fail-with-body \"$@\"; }\n" + script
    done = subprocess.run(
        ["bash", "-ec", script], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split("---\n")[1:]


@pytest.mark.skipif(not shutil.which("curl"), reason="it runs the manual's curl lines")
def test_the_kept_day_goes_as_shown(server):
    _, first, _, _, day, booking, log = run_shell("".join(blocks_of("days.md", "sh")[:-1]), server)
    shown, refusal = map(json.loads, blocks_of("days.md", "json"))
    day, [van, _] = json.loads(day), json.loads(first)["routes"]
    assert [stop["kind"] for stop in van["locked"]] == ["depot", "visit"]
    assert day["version"] == shown["version"] and json.loads(booking)["booked"]
    assert all(a.items() <= b.items() for a, b in zip(shown["orders"], day["orders"], strict=True))
    assert day["plan"]["routes"][1]["locked"][0]["kind"] == "collect"
    assert blocks_of("days.md", "text")[0] in log
    typo = {"id": "3", "type": "cancelled", "at": 29800, "customer": "bakry"}
    assert server.client.post("/v1/days/monday/events", json={"events": [typo]}).json() == refusal


@pytest.mark.skipif(not shutil.which("curl"), reason="it runs the README's curl lines")
def test_the_readmes_day_and_its_program_run(server):
    script = blocks_of("../README.md", "sh")[1]
    program = f"echo ---; {sys.executable} examples/kept_day.py {server.url}"
    *_, mended, printed = run_shell(
        script.replace(".venv/bin/python examples/kept_day.py", program), server
    )
    assert json.loads(mended)["routes"][1]["locked"][0]["kind"] == "collect"
    assert printed.count(" served by ") == 3


def test_every_error_and_warning_code_is_documented():
    source = "".join(
        path.read_text() for top in ("app", "solver") for path in (ROOT / top).rglob("*.py")
    )
    codes = set(re.findall(r'(?:refusal\(|fault\(|wrong\(|Notice\(|code=)\s*"(\w+)"', source))
    assert len(codes) > 40
    assert {code for code in codes if f"`{code}`" not in MANUAL} == NOT_OVER_HTTP


def anchor_of(heading):
    """Markdown renderers drop a heading's punctuation."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for name, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert heading in map(anchor_of, headings), name
    paths = re.findall(r"\b(?:app|solver|tests|install)/[\w/]+\.py", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_setting_is_documented():
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in MANUAL] == []


def test_the_code_that_the_manual_quotes_is_the_products():
    folders = (ROOT / "solver", ROOT / "tests/solver")
    source = " ".join(" ".join(p.read_text().split()) for top in folders for p in top.rglob("*.py"))
    quoted = [" ".join(block.split()) for block in blocks_of("adding-a-constraint.md", "python")]
    assert quoted and [block for block in quoted if block not in source] == []
