import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.builders import at, customer, out, reasons, request, vehicle
from tests.support.random_requests import random_request


@pytest.fixture
def quote(server):
    return lambda document, caller: (
        server.client.post("/v1/quote", json=document | {"customer": caller})
        .raise_for_status()
        .json()
    )


def test_a_yes_says_who_when_and_at_what_cost(quote):
    document = request(
        [customer("a", 1000, window=[0, 100])], [vehicle(state=out(0, planned=["a"]))]
    )
    answer = quote(document, customer("new", 3000))
    assert (answer["feasible"], answer["vehicle"], answer["start"]) == (True, "v1", 300)
    assert (answer["extra_distance"], answer["extra_cost"]) == (4000, 4000)
    assert answer["planned"] == {"v1": ["a", "new"]}


def test_starting_a_vehicle_counts_in_the_cost(quote):
    answer = quote(request(), customer("new", 1000))
    assert (answer["extra_distance"], answer["extra_cost"]) == (2000, 52_000)


def test_nobody_loses_their_place_to_the_caller(quote):
    answer = quote(
        request([customer("a", 9000, demand=60)]), customer("new", 10, demand=60, priority=100)
    )
    assert (answer["feasible"], answer["reason"], answer["nearest_window"]) == (
        False,
        "fleet_full",
        None,
    )


@pytest.mark.parametrize(
    ("asked", "nearest"), [([0, 100], [500, 600]), ([9800, 9900], [9400, 9500])]
)
def test_a_no_offers_the_nearest_window_that_works(quote, asked, nearest):
    answer = quote(request(), customer("new", 5000, window=asked))
    assert (answer["reason"], answer["nearest_window"]) == ("time_window", nearest)
    assert quote(request(), customer("new", 5000, window=nearest))["feasible"]


def test_the_callers_id_must_be_new(refused):
    document = request([customer("a", 1)]) | {"customer": customer("a", 2)}
    assert refused(document, route="/v1/quote")["path"] == "customer.id"


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_the_next_plan_keeps_a_yes(server, quote, seed):
    document = random_request(seed)
    caller = document["customers"].pop()
    answer = quote(document, caller)
    if window := answer["nearest_window"]:
        caller = {key: value for key, value in caller.items() if key != "windows"} | {
            "window": window
        }
        answer = quote(document, caller)
        assert answer["feasible"]
    if answer["feasible"]:
        document["customers"].append(caller | {"promised": True})
        for each in document["vehicles"]:
            each["state"] = {"planned": answer["planned"][each["id"]]}
        assert caller["id"] not in reasons(server.client.post("/v1/plan", json=document).json())


def test_a_break_holds_up_a_drive_that_its_margin_would_start_before_the_boundary(quote):
    lunch = {"id": "lunch", "window": [700, 1500], "duration": 900}
    known = [
        customer("near", 0, service=400, window=[650, 1000]),
        customer("far", 8000, window=[0, 2800]),
    ]
    delays = {"uncertainty": {"drive": 0.6, "service": 0.6}, "max_late": 0}
    document = request(known, [vehicle(breaks=[lunch])], interval=1800, **delays)
    answer = quote(document, customer("new", 8000))
    assert (answer["start"], answer["planned"]["v1"][0]) == (2750, "near")


def test_a_break_and_a_longest_duration_may_leave_prompt_departures_unlocked(quote):
    lunch = {"id": "lunch", "window": [656, 3538], "duration": 900}
    van = vehicle(start=at(2033, 1119), breaks=[lunch], max_duration=2594)
    dropoff = {"location": at(-2831, 811), "windows": [[4925, 5370], [3744, 7143]]}
    known = [customer("parcel", 584, 498, dropoff=dropoff), customer("box", 2126, -210, delivery=1)]
    depot = {"location": at(-718, 1052), "window": [0, 7200]}
    document = request(known, [van], depot=depot, interval=1800, travel={})
    answer = quote(document, customer("new", 2197, 1669))
    assert set(answer["planned"]["v1"]) == {None, "parcel", "box", "new"}
