"""What history rows and profiles say reaches the sampled calls, and their faults are named."""

import numpy as np
import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.solver.forecast import ANY_DEPOT, Calls
from tests.support.builders import at, on_matrix, problem_of, request, vehicle

STAMP = "2026-03-02T09:30:00+01:00"


def past(**fields):
    return {"day": "a", "called_at": 500, "location": at(1), **fields}


def as_history(kinds):
    return {"history": [past(**kind) for kind in kinds]}


def as_profiles(kinds):
    calls = [{"between": [0, 900], "expected": 3}]
    return {"sources": [{"location": at(1), "calls": calls, "profiles": kinds}]}


def with_depots(document, *names):
    depot = document.pop("depot")
    depots = [depot | {"id": name} for name in names]
    return document | {"depots": depots, "vehicles": [vehicle(depot=names[0])]}


def fault_of(document):
    with pytest.raises(RequestError) as raised:
        problem_of(document)
    [fault] = raised.value.errors
    return fault


def test_each_row_keeps_its_terms_rounded_the_safe_way():
    history = [
        past(called_at=0.4, demand={"kg": 2}, service=7.1, window=[10.5, 20.5], skills=["cold"]),
        past(location={"y": 5, "x": 4}, demand={"l": 1, "kg": 4}, value=5000, window=None),
        past(demand={"kg": 2}, skills=["cold"]),
    ]
    van = vehicle(capacity={"kg": 10, "l": 10})
    forecast = problem_of(request([], [van], forecast={"history": history})).forecast
    calls = forecast.streams[0].orders
    assert calls.called_at.tolist() == [1, 500, 500]
    assert calls.places[:, :2].tolist() == [[1, 0], [4, 5], [1, 0]]
    assert (calls.demand / calls.demand[1, 1]).tolist() == [[2, 0], [4, 1], [2, 0]]
    assert calls.service.tolist() == [8, 0, 0]
    assert calls.window.tolist() == [[11, 20], [0, 10_000], [0, 10_000]]
    assert [forecast.terms[index].skills for index in calls.terms] == [{"cold"}, set(), {"cold"}]
    np.testing.assert_equal(calls.value, [np.nan, 5000, np.nan])
    assert forecast.highest_value == 5000


@pytest.mark.parametrize("written", [as_history, as_profiles])
def test_setup_and_depot_reach_the_sampled_calls(written):
    kinds = [
        {"service": 1},
        {"service": 2, "setup": 30.2, "depot": "south"},
        {"service": 3, "depot": "north", "dropoff": {"location": at(9), "setup": 44.5}},
    ]
    forecast = problem_of(with_depots(request(forecast=written(kinds)), "north", "south")).forecast
    calls = Calls.join(forecast.sample(0, 50, np.random.default_rng(0)))
    drawn = zip(calls.service, calls.setup, calls.goods.dropoff_setup, calls.depot, strict=True)
    assert set(drawn) == {(1, 0, 0, ANY_DEPOT), (2, 31, 0, 1), (3, 0, 45, 0)}


@pytest.mark.parametrize("written", [as_history, as_profiles])
@pytest.mark.parametrize("depot", [None, "north"])
def test_a_forecast_knows_whether_some_call_names_a_depot(written, depot):
    document = with_depots(request(forecast=written([{}, {"depot": depot}])), "north")
    assert problem_of(document).forecast.names_depots == bool(depot)


@pytest.mark.parametrize(
    ("written", "owner"), [(as_history, "history"), (as_profiles, "sources[0].profiles")]
)
@pytest.mark.parametrize(
    ("kind", "code", "field", "value"),
    [
        ({"window": [9, 8]}, "window_order", "window", "[9, 8]"),
        ({"window": [9, STAMP]}, "mixed_times", "window", STAMP),
        ({"demand": {"kg": 1}}, "unknown_load_name", "demand", "kg"),
        ({"ready_at": STAMP}, "mixed_times", "ready_at", STAMP),
        ({"depot": "west"}, "unknown_depot", "depot", "west"),
        ({"delivery": 7, "dropoff": {"location": at(1)}}, "conflict", "delivery", "7"),
        ({"dropoff": {"location": {"x": 6}}}, "invalid_location", "dropoff.location", "6"),
    ],
)
def test_a_fault_names_its_row_and_value(written, owner, kind, code, field, value):
    fault = fault_of(request(forecast=written([{}, {"dropoff": {"location": at(2)}}, kind])))
    assert (fault["code"], fault["path"]) == (code, f"forecast.{owner}[2].{field}")
    assert value in fault["message"]


def test_of_several_faults_the_earliest_rows_is_named():
    faults = [
        ("demand", {"kg": 1}),
        ("location", {"lat": 1, "lon": 2}),
        ("day", None),
        ("called_at", STAMP),
    ]
    for first, (field, _) in enumerate(faults):
        history = as_history([{}] * 5 + [dict([fault]) for fault in faults[first:]])
        assert fault_of(request(forecast=history))["path"] == f"forecast.history[5].{field}"


def test_with_a_matrix_some_place_must_have_both_coordinates_and_an_index():
    indexed = {"location": {"index": 1}}
    kinds = [indexed, indexed | {"dropoff": {"location": at(5)}}, {}]
    document = on_matrix([[0, 1], [1, 0]], [], forecast=as_history(kinds))
    fault = fault_of(document)
    assert fault["code"] == "missing_index"
    assert fault["path"] == "forecast.history[1].dropoff.location"
    document["forecast"]["history"].append(past(location=at(3) | {"index": 1}))
    assert problem_of(document).forecast.streams[0].orders.places[:, 2].tolist() == [1, 1, -1, 1]
