"""Each benchmark runs in its quick mode, and prints its table."""

import os
import subprocess
import sys

import pytest

from benchmarks import bent, money, slack
from hedgeroute.solver.simulation.play import steps_under
from tests.support import osrm_server, postgres
from tests.support.days import QUICK
from tests.support.paths import ROOT
from tests.support.street_maps import MAINLAND, street_map

NAMES = ["experiment", "bent", "one_scenario", "yardsticks", "scale", "wrong_forecast"]
NAMES += ["features", "fitting", "load", "cluster", "roads", "money", "slack", "real_calls"]
NAMES += ["mixed_days", "waves", "vienna", "switches", "promises", "depots", "largest", "parts"]
NAMES += ["kept", "reliability", "steady_lists", "vroom"]


@pytest.mark.parametrize("name", NAMES)
def test_quick_mode(name, tmp_path):
    words = [sys.executable, "-m", f"benchmarks.{name}", "--quick"]
    if name == "load" and sys.platform != "linux":
        pytest.skip("the memory cap needs Linux's prlimit")
    if name == "kept" and postgres.VARIABLE not in os.environ:
        words += ["--sqlite-only"]
    if name == "roads":
        if osrm_server.installed() is None:
            pytest.skip(
                "`make osrm` has not run, or found no osrm-bindings wheel for this platform"
            )
        (tmp_path / "grid.osm").write_text(street_map(lands=[MAINLAND]))
        words += [tmp_path / "grid.osm", "--box", "0", "10", "0.02", "10.02"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("\n| ") >= 3


def test_bents_format():
    text = "Customers: 1 Capacity: 200 Time Bins 4 Vehicles 3\nD 0 0 0 0 240 0 0 0 0 0\n"
    text += "0 30 40 20 100 150 10 20 20 60 0\nUnknown Requests 1\n0 7 100 150 20 10"
    day = bent.read_instance(text, "one site")
    assert (len(day["vehicles"]), day["customers"][0]["called_at"]) == (3, 420)
    assert day["forecast"]["sources"][0]["calls"] == [
        {"between": [0, 4740], "probability": 0.2},
        {"between": [4800, 6000], "probability": 0.6},  # 50 from the depot, with a deadline of 150
    ]


def served_legs(day, way):
    steps = steps_under(day, slack.planner_with(way, QUICK))
    return [leg for step in steps for leg in step.driven if leg.served]


@pytest.mark.parametrize("way", [(1.25, 0), (1, 600)], ids=["padding", "margin"])
def test_room_for_delays_is_played_with_the_true_services_and_windows(way):
    (day,) = money.paid_days(1, tight=True, orders=12)
    played = {leg.served.id: leg.stop.site for leg in served_legs(day, way)}
    assert played == {customer.id: customer.site for customer in day.morning.customers}


def test_padding_does_not_lengthen_the_services_that_are_played():
    (day,) = money.paid_days(1, tight=True, orders=12)

    def stays(way):
        return {leg.served.id: leg.finish - leg.start for leg in served_legs(day, way)}

    assert stays((1.25, 0)) == stays(None) != {}
