"""Quotes that look ahead. A van that is out at the depot costs only its metres."""

from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hedgeroute
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import QuoteRequest
from hedgeroute.app.settings import Settings
from hedgeroute.solver.runtime.deadline import Deadline
from tests.support.builders import at, calls_near, customer, one_call, out, request, vehicle, warned
from tests.support.random_requests import random_request

OUT = [vehicle(state=out(0))]
EXACT = dict.fromkeys(("drive", "service", "day"), 0)


def quote(caller, known=(), vehicles=OUT, **fields):
    document = request(known, vehicles, uncertainty=EXACT, costs={"per_km": 1000}) | fields
    return hedgeroute.quote(document | {"customer": caller})


def test_a_plain_quote_does_not_look_ahead():
    answer = quote(customer("new", 9000), forecast=one_call(9000, (0, 2000)))
    shown = [answer[key] for key in ("expected_cost", "recommended", "slots", "futures")]
    assert shown == [None, True, None, 0]


@pytest.mark.parametrize(("value", "pays"), [(17_999, False), (18_000, True)])
def test_without_a_forecast_the_known_routes_decide(value, pays):
    answer = quote(customer("new", 9000, value=value))
    assert (answer["feasible"], answer["expected_cost"], answer["recommended"]) == (
        True,
        None,
        pays,
    )


def test_the_figure_that_decides_counts_the_risk_of_delays():
    caller = customer("new", 3000, value=6100, window=[0, 301])
    answer = hedgeroute.quote(request([], OUT, customer=caller))
    assert answer["extra_cost"] < 6100 < answer["deciding_cost"] and not answer["recommended"]


def test_after_the_last_call_the_expected_cost_is_the_known_one():
    answer = quote(customer("new", 9000, value=1), forecast=one_call(9000, (-9, -1)))
    assert (answer["expected_cost"], answer["futures"]) == (18_000, 0)


def test_a_trip_that_a_later_call_needs_anyway_is_free():
    answer = quote(customer("new", 9000, value=1), forecast=one_call(10_000, (0, 2000)))
    assert (answer["extra_cost"], answer["expected_cost"], answer["recommended"]) == (
        18_000,
        0,
        True,
    )


def test_a_likely_neighbour_pays_its_share():
    calls = [{"between": [0, 2000], "probability": 0.7}]
    forecast = {"sources": [{"location": at(9000), "calls": calls}]}
    caller = customer("new", 9000, value=1)
    answers = [quote(caller, forecast=forecast, options={"seed": seed}) for seed in range(8)]
    assert fmean(answer["expected_cost"] for answer in answers) == pytest.approx(
        0.3 * 18_000, rel=0.1
    )


@pytest.mark.parametrize(("value", "pays"), [(50_000, False), (60_000, True)])
def test_a_call_that_is_crowded_out_counts_with_its_value(value, pays):
    later = one_call(1000, (0, 2000), demand=60, value=50_000)
    answer = quote(customer("new", 3000, demand=60, value=value), forecast=later)
    assert (answer["expected_cost"], answer["recommended"]) == (6000 + 50_000 - 2000, pays)


def test_a_far_caller_costs_a_busy_van_several_near_ones():
    busy = calls_near(100, expected=40, between=(0, 9000), service=500, value=10_000)
    far, near = (
        quote(customer("new", x, service=300, value=10_000), forecast=busy, interval=100)
        for x in (7500, 100)
    )
    assert (far["feasible"], far["recommended"], near["recommended"]) == (True, False, True)
    assert far["expected_cost"] - far["extra_cost"] > 20_000


def test_calls_without_a_value_are_worth_as_much_as_the_known_orders():
    def cost(**value):
        busy = calls_near(100, expected=40, between=(0, 2000), service=500, **value)
        caller = customer("new", 100, service=300, value=10_000)
        answer = quote(caller, forecast=busy, interval=100)
        assert answer["recommended"]
        return answer["expected_cost"]

    assert 0 < cost() == pytest.approx(cost(value=10_000), abs=1500)


def test_a_call_without_a_value_that_is_rarely_crowded_out_costs_that_much():
    calls = calls_near(100, expected=30, between=(0, 2000))["sources"]
    calls += one_call(100, (0, 2000), demand=60)["sources"]
    answer = quote(customer("new", 100, demand=60, value=9000), forecast={"sources": calls})
    assert answer["expected_cost"] == pytest.approx(9000, abs=300)


def test_a_shipment_on_board_has_no_slots_to_choose():
    parcel = customer("parcel", 1, dropoff={"location": at(900)})
    with pytest.raises(hedgeroute.RequestError, match="'parcel' is on board"):
        quote(parcel, vehicles=[vehicle(state=out(0, on_board=["parcel"]))], slots=[[0, 500]])


def test_a_slot_that_would_be_missed_is_not_offered():
    caller, slots = customer("new", 6000), [[0, 500], [500, 700]]
    answer = quote(caller, slots=slots, max_late=1800)
    assert [slot["feasible"] for slot in answer["slots"]] == [False, True]
    assert answer["slots"][0]["detail"].endswith("would start 100 s after a window.")
    assert not quote(caller, slots=slots[:1], max_late=1800)["feasible"]


def test_a_busy_fleet_keeps_the_shape_of_its_routes():
    known = [customer("a", 1000), customer("b", 1100)]
    fleet = [vehicle(order["id"], state=out(0, planned=[order["id"]])) for order in known]
    busy = calls_near(100, expected=60, between=(0, 9000), service=500, value=10_000)
    plain, ahead = (
        quote(customer("new", 1050, **value), known, fleet, forecast=busy)["planned"]
        for value in ({}, {"value": 1})
    )
    assert [] in plain.values()
    assert (ahead["a"], sorted(ahead["b"])) == (["a"], ["b", "new"])


def test_later_calls_share_the_start_of_a_vehicle():
    calls = calls_near(1000, expected=30, value=5000)
    assert quote(customer("new", 1000, value=5000), vehicles=None, forecast=calls)["recommended"]


def test_a_call_that_is_not_worth_a_trip_is_no_reason_for_one():
    answer = quote(customer("new", 9000, value=1), forecast=one_call(9000, (0, 2000), value=1000))
    assert answer["expected_cost"] == 18_000 - 1000


def test_the_cheapest_slot_is_the_one_in_which_a_neighbour_will_be_served():
    known = [customer("west", -5000, window=[3000, 3500])]
    later = one_call(5000, (0, 2000), window=[6000, 7000])
    slots = [[0, 100], [500, 1500], [6000, 7000]]
    caller = customer("new", 5000, value=5000, window=[0, 1])
    answer = quote(caller, known, forecast=later, slots=slots)
    assert [
        tuple(map(slot.get, ("window", "feasible", "expected_cost", "recommended")))
        for slot in answer["slots"]
    ] == [
        ([0, 100], False, None, False),
        ([500, 1500], True, 10_000, False),
        ([6000, 7000], True, 0, True),
    ]
    assert (answer["window"], answer["start"], answer["expected_cost"]) == (slots[2], 6000, 0)
    assert answer["planned"] == {"v1": ["west", "new"]}


def test_no_slot_fits():
    answer = quote(customer("new", 5000), slots=[[0, 100], [-50, -10], [10.2, 10.4]])
    assert [slot["feasible"] for slot in answer["slots"]] == [False] * 3
    assert (answer["reason"], answer["window"], answer["recommended"]) == (
        "time_window",
        None,
        False,
    )


def test_a_shipments_slot_is_for_its_collection():
    parcel = customer("new", 1000, dropoff={"location": at(2000), "window": [0, 3000]})
    answer = quote(parcel, slots=[[5000, 6000], [1000, 2000]], forecast=calls_near(0))
    assert [slot["feasible"] for slot in answer["slots"]] == [False, True]
    assert (answer["start"], answer["dropoff_start"]) == (1000, 1100)


def test_an_order_that_does_not_pay_holds_no_place():
    known = [customer("poor", 9000, demand=60, value=1)]
    assert quote(customer("new", 10, demand=60), known)["planned"] == {"v1": ["new"]}


class RunsOut(Deadline):
    """A deadline that passes once it has been asked so many times."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def cuts_short(self):
        self.checks -= 1
        if self.checks < 0:
            self.cancel()
        return super().cuts_short()


@pytest.mark.parametrize("expected", [2, 40], ids=["solved", "rehearsed"])
def test_a_quote_that_runs_out_of_time_answers_from_the_futures_it_has(expected):
    forecast = calls_near(100, expected=expected, service=500, value=1e4)
    document = request([], OUT, forecast=forecast) | {"customer": customer("new", 900, value=1e6)}
    service = PlanningService(Settings())
    none, some, whole = (
        service.quote(service.read(QuoteRequest, document), RunsOut(checks))
        for checks in (0, 10, 10**6)
    )
    assert 0 == none["futures"] < some["futures"] < whole["futures"]
    assert none["expected_cost"] == pytest.approx(none["extra_cost"], abs=1)
    assert f"{some['futures']} futures" in some["warnings"][0]["message"]
    assert [set(warned(answer)) for answer in (none, some, whole)] == [{"timed_out"}] * 2 + [set()]


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_each_slot_that_fits_has_a_cost_and_the_cheapest_is_offered(seed):
    document, slots = random_request(seed), [[at, at + 1800] for at in range(0, 7200, 1800)]
    caller = document["customers"].pop() | {"value": 5000}
    document.setdefault("forecast", calls_near(0, value=3000))
    answer = hedgeroute.quote(document | {"customer": caller, "slots": slots})
    costs = [slot["expected_cost"] for slot in answer["slots"] if slot["feasible"]]
    assert answer["expected_cost"] == min(costs, default=None)
    assert answer["recommended"] == (min(costs, default=1e99) <= 5000)
    if costs:
        assert answer["window"][0] <= answer["start"] <= answer["window"][1] + answer["late"]


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        ({"customer": customer("new", 1, value=-5)}, "customer.value", "(customer 'new') is -5"),
        ({"slots": [[0, 9]] * 49}, "slots", "48"),
        ({"slots": [[0, 9], [9, 0]]}, "slots[1]", "ends before it starts"),
        ({"forecast": calls_near(0, value=-1)}, "forecast.sources[0].profiles[0].value", "-1"),
    ],
)
def test_bad_values_and_slots_are_refused(refused, fields, path, words):
    error = refused(request() | {"customer": customer("new", 1)} | fields, route="/v1/quote")
    assert error["path"] == path and words in error["message"]
