"""Routes as a dispatcher gives them."""

import pytest

import hedgeroute
from tests.support.builders import (
    at,
    customer,
    on_matrix,
    reasons,
    request,
    tours,
    two_depots,
    vehicle,
)
from tests.support.conditions import EXACT


def along(document, *stops):
    return document | {"routes": [{"vehicle": "v1", "stops": [*stops]}]}


def broken(document):
    found = hedgeroute.evaluate(document)["violations"]
    return [(violation["code"], violation["customer"], violation["amount"]) for violation in found]


def with_van(*stops, order=None, **fields):
    orders = [customer("a", 1000, **order or {}), customer("b", 2000, demand=60)]
    return along(request(orders, [vehicle(**fields), vehicle("v2")]), *stops)


LUNCH = {"id": "lunch", "window": [50, 60], "duration": 10}
SHIPMENT = {"demand": 1, "dropoff": {"location": at(500)}}


@pytest.mark.parametrize(
    ("document", "violation"),
    [
        (with_van("b", "a", order={"window": [0, 180]}), ("time_window", "a", 120)),
        (with_van("b", shift=[0, 350]), ("shift", None, 50)),
        (with_van("a", "b", order={"demand": 47.5}), ("capacity", "b", 7.5)),
        (with_van("a", order={"skills": ["cold"]}), ("skills", "a", None)),
        (with_van("a", "b", max_stops=1), ("max_stops", None, 1)),
        (with_van("b", max_distance=3000), ("max_distance", None, 1000)),
        (with_van("b", max_duration=390), ("max_duration", None, 10)),
        (with_van("a", None, "b"), ("reloads", "b", 1)),
        (with_van("a", order={"window": [0, 100]}, breaks=[LUNCH]), ("break", None, 40)),
        (with_van("a", order={"delivery": 1}), ("not_loaded", "a", None)),
        (with_van("a", order=SHIPMENT), ("not_loaded", "a", None)),
        (with_van("a", order={"vehicle": "v2"}), ("wrong_vehicle", "a", None)),
        (
            along(two_depots([customer("a", 1, depot="east")], [vehicle(depot="west")]), "a"),
            ("depot", "a", None),
        ),
        (along(on_matrix([[0, None], [60, 0]], [("a", 1)]), "a"), ("unreachable", "a", None)),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_each_rule_is_named_with_its_amount(document, violation):
    assert broken(document) == [violation]


def test_a_route_gets_all_of_its_violations():
    order = {"window": [0, 180], "demand": 50, "skills": ["cold"]}
    codes = {code for code, *_ in broken(with_van("b", "a", order=order, max_stops=1))}
    assert codes == {"time_window", "capacity", "skills", "max_stops"}


def test_nothing_is_reordered_locked_or_added():
    orders = [customer(x, x) for x in (1000, 2000, 3000, 4000)]
    answer = hedgeroute.evaluate(along(request(orders, uncertainty=EXACT), 2000, 1000, 3000))
    assert (tours(answer), reasons(answer)) == ([["2000", "1000", "3000"]], {"4000": "not_planned"})
    assert (answer["routes"][0]["locked"], answer["cost"]["distance"]) == ([], 8000)


def test_a_stop_that_is_dragged_against_its_window_stays_on_the_route_and_costs_more():
    orders = [customer("far", 5000, service=600), customer("tight", -1000, window=[0, 200])]
    fleet = [vehicle(name, fixed_cost=0) for name in ("v1", "v2")]
    document = request(orders, fleet, uncertainty=EXACT)
    dragged = hedgeroute.evaluate(along(document, "far", "tight"))
    assert broken(along(document, "far", "tight")) == [("time_window", "tight", 1500)]
    assert not dragged["unserved"]
    assert dragged["cost"]["total"] > hedgeroute.plan(document)["cost"]["total"]


@pytest.mark.parametrize(
    ("routes", "code", "named"),
    [
        ({"v9": []}, "unknown_vehicle", "v9"),
        ({"v1": ["nobody"]}, "unknown_customer", "nobody"),
        ({"v1": [{"depot": "north"}]}, "unknown_depot", "north"),
        ({"v1": ["b"], "v2": ["b"]}, "duplicate_id", "b"),
        ({"v1": ["b", "b"]}, "duplicate_id", "b"),
    ],
)
def test_bad_input_is_named(refused, routes, code, named):
    given = [{"vehicle": name, "stops": stops} for name, stops in routes.items()]
    error = refused(with_van() | {"routes": given}, route="/v1/evaluate")
    assert error["code"] == code and named in error["message"]
