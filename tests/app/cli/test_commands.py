import csv
import json
import subprocess
import sys

import pytest

from hedgeroute.app.studies.town import Town
from tests.support.builders import customer, problem_of, request
from tests.support.paths import EXAMPLES
from tests.support.tables import two_towns

NASTY = ["<script>alert(1)</script>", "=1+1", "[bold]\x1b[2J"]
LITTLE = ["--effort", 0.02, "--scenarios", 3]


@pytest.fixture
def nasty_request(tmp_path):
    customers = [customer(name, 100 * (n + 1)) for n, name in enumerate(NASTY)]
    path = tmp_path / "request.json"
    path.write_text(json.dumps(request([*customers, customer("heavy", 5, demand=999)])), "utf-16")
    return path


def test_help_loads_no_heavy_library():
    script = "import sys, hedgeroute.app.cli.commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "numba", "ortools", "fastapi"}.intersection(loaded)


def test_plan_reproduces_the_services_answer(command, server):
    served = server.client.post("/v1/plan", content=(EXAMPLES / "request.json").read_bytes()).json()
    printed = json.loads(command("plan", EXAMPLES / "request.json", "--workers", 1).stdout)
    assert printed["routes"] == served["routes"]
    assert not served["unserved"]


def test_the_run_sheet_keeps_text_as_text(command, nasty_request):
    rows = list(
        csv.DictReader(command("plan", nasty_request, "--format", "csv").stdout.splitlines())
    )
    assert {row["customer"] for row in rows} == {NASTY[0], "'=1+1", NASTY[2], "", "heavy"}
    assert [row["status"] for row in rows] == ["locked"] * 3 + ["tentative", "unserved"]
    table = command("plan", nasty_request, "--format", "table").stdout
    assert "[bold]\\x1b[2J" in table


def test_geojson_has_every_customer(command, nasty_request):
    features = json.loads(command("plan", nasty_request, "--format", "geojson").stdout)["features"]
    points = {f["properties"].get("customer"): f["geometry"]["coordinates"] for f in features}
    assert (points["=1+1"], points["heavy"]) == ([200, 0], [5, 0])
    assert sum(feature["geometry"]["type"] == "LineString" for feature in features) == 4


def test_evaluate_shows_the_services_violations_in_every_format(command, server, tmp_path):
    routes = [{"vehicle": "v1", "stops": ["late"]}]
    document = request([customer("late", 1000, window=[0, 40])], routes=routes)
    (path := tmp_path / "routes.json").write_text(json.dumps(document))
    served = server.client.post("/v1/evaluate", json=document).json()
    printed = json.loads(command("evaluate", path).stdout)
    assert printed | {"diagnostics": None} == served | {"diagnostics": None}
    [violation] = printed["violations"]
    assert (violation["code"], violation["amount"]) == ("time_window", 60)
    for output in ("table", "csv", "geojson"):
        done = command("evaluate", path, "--format", output)
        assert violation["message"] in done.stdout
        assert done.stderr.endswith("The routes cost 53,500, and have 1 violation.\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plan", "missing.json"], "Cannot read missing.json"),
        (["plan", "README.md"], "not valid JSON"),
        (["evaluate", EXAMPLES / "request.json"], "routes is required"),
        (["simulate", EXAMPLES / "request.json"], "not a known key"),
        (["simulate", "--scenarios", 0], "--scenarios is 0"),
        (["simulate", "--per-hour", -35], "--per-hour is -35"),
        (["simulate", "--roughness", "nan"], "--roughness is"),
        (["fit", EXAMPLES / "orders.csv", "--weekday", "sunday"], "no orders on a sunday"),
        (["backtest", EXAMPLES / "orders.csv", "--depot", "here"], "--depot"),
        (["backtest", EXAMPLES / "orders.csv", "--max-wait", "long"], '--max-wait is "long"'),
        (["backtest", EXAMPLES / "orders.csv", "--slot-width", "30"], '--slot-width is "30"'),
        (["backtest", EXAMPLES / "orders.csv", "--balance", "km"], '--balance is "km"'),
        (["read", "docs/page.png"], "This is a picture"),
    ],
)
def test_a_mistake_gets_a_message(command, words, message):
    assert message in command(*words, status=1).stderr


def test_simulate_compares_policies_with_hindsight(command, tmp_path):
    (tmp_path / "days.json").write_text(json.dumps(Town(orders_a_day=15).day_file(3)))
    done = command(
        "simulate", tmp_path / "days.json", "--days", 2, *LITTLE, "--json", tmp_path / "out.json"
    )
    summary = {
        row["policy"]: row for row in json.loads((tmp_path / "out.json").read_text())["summary"]
    }
    assert list(summary) == ["myopic", "paper", "hedge", "hindsight"]
    assert summary["hindsight"]["km"] < summary["myopic"]["km"]
    assert str(summary["hedge"]["km"]) in done.stdout


def test_simulate_takes_prices_and_roughness(command, tmp_path):
    file = Town(orders_a_day=15).day_file(2)
    file["common"]["vehicles"] = [v | {"fixed_cost": 20_000} for v in file["common"]["vehicles"]]
    (tmp_path / "days.json").write_text(json.dumps(file))

    def run(*flags):
        prices = ("--per-km", 0.5, "--per-hour", 30, "--max-late", 900)
        out = ("--json", tmp_path / "out.json", "--report", tmp_path / "report.html")
        done = command("simulate", tmp_path / "days.json", *prices, *LITTLE, *out, *flags)
        assert "costs 0.5 a km, 30 an hour and 10 to start" in done.stderr
        assert "Money by day" in (tmp_path / "report.html").read_text()
        return json.loads((tmp_path / "out.json").read_text())

    rough, exact = run(), run("--roughness", 0)
    money = {row["policy"]: row["money"] for row in rough["summary"]}
    assert rough["money_saving"]["baseline"] == min(("myopic", "waiting"), key=money.get)
    for row in exact["days"]:
        bill = 0.5 * row["km"] + 30 * row["hours"] + 10 * row["vehicles"] + 95 * row["unserved"]
        assert row["late"] or row["money"] == pytest.approx(bill, abs=0.2)
    for one, other in zip(rough["days"], exact["days"], strict=True):
        assert (one["hours"] == other["hours"]) == (one["policy"] == "hindsight")


def test_fit_prints_a_forecast_that_a_request_takes(command):
    done = command("fit", EXAMPLES / "orders.csv", "--weekday", "Mon")
    depot = {"location": {"lat": 52.09, "lon": 5.12}, "window": [28_800, 57_600]}
    problem = problem_of(request(now=28_800, depot=depot, forecast=json.loads(done.stdout)))
    assert 55 < problem.expected_calls < 77
    assert "first 3 days and tested on the last 1" in done.stderr


def test_read_prints_a_clean_table_that_reads_back_the_same(command, tmp_path):
    rows = ["Client;Order Date;Order Time;Pickup Date;Location;Service (min)"]
    rows += ["=1+1;25.09.;16:00;26.09.;POINT (-73.95 40.7);2,5", "b;26.09.;9:05;;POINT (-74 40.8);"]
    (tmp_path / "orders.csv").write_text("\n".join(rows))
    done = command("read", tmp_path / "orders.csv", "--year", 2026)
    assert done.stdout.splitlines() == [
        "called_at,lat,lon,customer,service,day",
        "2026-09-25T16:00:00,40.7,-73.95,'=1+1,150,2026-09-26",
        "2026-09-26T09:05:00,40.8,-74,b,,2026-09-26",
    ]
    assert '(service): column "Service (min)", in minutes' in done.stderr
    (tmp_path / "clean.csv").write_text(done.stdout)
    again = command("read", tmp_path / "clean.csv", "--weekday", "sat", "--offset", "+02:00")
    assert again.stdout == done.stdout.replace(":00,", ":00+02:00,")


def test_backtest_writes_its_files(command, tmp_path):
    rows = [
        f"{NASTY[n % 2]},2026-03-0{2 + n % 4} {8 + n % 5}:00,{n * 371 % 4000},{n * 911 % 4000}"
        for n in range(40)
    ]
    (tmp_path / "orders.csv").write_text("\n".join(["customer,called_at,x,y", *rows]))
    (tmp_path / "fleet.json").write_text(
        json.dumps({"vehicles": [{"id": NASTY[0], "capacity": 1}]})
    )
    files = [
        "--fleet",
        tmp_path / "fleet.json",
        "--report",
        tmp_path / "r.html",
        "--csv",
        tmp_path / "r.csv",
    ]
    done = command("backtest", tmp_path / "orders.csv", *LITTLE, *files)
    report = (tmp_path / "r.html").read_text()
    assert "Assumed: the depot" in done.stderr and "(--vehicles)" not in done.stderr
    assert "confidence intervals, over 2 days" in done.stdout
    assert "&lt;script&gt;" in report and "<script" not in report and "http" not in report
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + 2 * 4
    assert "Backtest of orders.csv: 2 days from 2026-03-04 to 2026-03-05" in report
    assert report.index("What was assumed") < report.index("in money a day")


def test_a_backtest_prices_slots_and_reports_what_held(command, tmp_path):
    flags = ("--days", 2, "--slot-width", "20min", "--balance", "stops", "--per-change", 2)
    files = ("--json", tmp_path / "r.json", "--report", tmp_path / "r.html")
    done = command("backtest", EXAMPLES / "orders.csv", *flags, *LITTLE, *files)
    found = json.loads((tmp_path / "r.json").read_text())
    rows = {row["policy"]: row for row in found["summary"]}
    added = rows["slotted"]["money"] - rows["hedge"]["money"]
    assert found["slot_price"]["money"]["mean"] == pytest.approx(added, abs=0.02) and added > 0
    assert rows["slotted"]["eta_minutes"] < 21 < rows["hedge"]["eta_minutes"]
    assert rows["hindsight"]["etas_held_percent"] is None and rows["hedge"]["changes"] > 0
    assert "stops are balanced" in done.stderr and "vehicle is worth 2." in done.stderr
    for text in (done.stdout, (tmp_path / "r.html").read_text()):
        assert "Telling slots of 20 min would add" in text and "stimates held (%)" in text


def test_a_backtest_serves_each_town_from_its_own_depot(command, tmp_path):
    (tmp_path / "orders.csv").write_text(two_towns())
    depots = ("--depot", "north=52.45,5.15", "--depot", "south=52.05,5.15")
    files = ("--json", tmp_path / "r.json", "--report", tmp_path / "r.html")
    command("backtest", tmp_path / "orders.csv", "--days", 1, *depots, *LITTLE, *files)
    summary = json.loads((tmp_path / "r.json").read_text())["summary"]
    assert [row["unserved"] for row in summary] == [0] * 4
    assert summary[-1]["km"] < 2 * 44  # nobody drives to the other town and back
    report = (tmp_path / "r.html").read_text()
    assert report.count(">D</text>") == 2 * len(summary)
    assert report.count(">north</text>") == report.count(">south</text>") == len(summary)


@pytest.mark.parametrize(
    ("depots", "named", "said"),
    [
        (("north", "south"), {"north", "south"}, 'names the depots "north", "south"'),
        (("Utrecht", "Utrecht"), {None}, "the forecast names none"),
    ],
)
def test_fit_keeps_depots_unless_there_is_only_one(command, tmp_path, depots, named, said):
    (tmp_path / "orders.csv").write_text(two_towns(depots))
    done = command("fit", tmp_path / "orders.csv")
    profiles = [p for source in json.loads(done.stdout)["sources"] for p in source["profiles"]]
    assert {profile.get("depot") for profile in profiles} == named and said in done.stderr
    assert {profile["setup"] for profile in profiles} == {120}


def test_the_example_dispatch_loop(server):
    loop = [sys.executable, EXAMPLES / "dispatch_loop.py", server.url]
    printed = subprocess.run(loop, capture_output=True, text=True, check=True).stdout
    assert "promised late-2" in printed and "left 0 customers unserved" in printed
