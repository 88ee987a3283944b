"""Several depots, and where a route's last pickups come off."""

import pytest

from tests.support.builders import (
    at,
    calls_near,
    customer,
    out,
    reasons,
    request,
    two_depots,
    vehicle,
    visits,
)

BOTH = ["west", "east"]
POLICIES = ["hedge", "paper", "myopic", "waiting"]


def stops_of(route):
    return [visit["customer"] or visit.get("depot") for visit in visits(route)]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_van_loads_at_its_own_base(plan, policy):
    document = two_depots([customer("c", 28_000, delivery=10)], [vehicle(depot="east")])
    document["forecast"] = calls_near(29_000, expected=0.01, delivery=1, depot="east")
    [route] = plan(document, policy=policy)["routes"]
    assert (stops_of(route), route["distance"]) == (["east", "c"], 4000)


def test_goods_are_fetched_from_where_they_lie(plan):
    order = customer("c", 2000, delivery=10, depot="east")
    fleet = [vehicle("local", depot="west"), vehicle("roaming", depot="west", depots=BOTH)]
    local, roaming = plan(two_depots([order], fleet))["routes"]
    assert (stops_of(local), stops_of(roaming), roaming["distance"]) == ([], ["east", "c"], 60_000)


@pytest.mark.parametrize("engine", ["ortools", "fast", "ortools_only"])
def test_a_pickup_is_taken_to_its_depot_and_that_is_no_reload(plan):
    order = customer("c", 2000, demand=10, depot="east")
    [route] = plan(two_depots([order], [vehicle(depot="west", depots=BOTH)]))["routes"]
    assert (stops_of(route), route["distance"]) == (["c", "east"], 60_000)
    assert route["next_state"]["bound_for"] == {"east": 10}


def test_pickups_on_board_are_remembered_across_a_boundary(plan):
    state = out(2000, load=10, bound_for={"east": 10})
    [route] = plan(two_depots([], [vehicle(depot="west", depots=BOTH, state=state)]))["routes"]
    assert stops_of(route) == ["east"]


def test_a_reload_is_at_the_nearest_depot_that_the_van_may_use(plan):
    orders = [customer(name, 29_000, delivery=100) for name in "ab"]
    [route] = plan(two_depots(orders, [vehicle(depot="west", depots=BOTH, reloads=1)]))["routes"]
    assert (stops_of(route)[::2], route["distance"]) == (["west", "east"], 60_000)


def test_an_order_of_a_depot_that_nobody_uses_is_unserved(plan):
    orders = [
        customer("in", 1, demand=1, depot="east"),
        customer("out", 1, delivery=1, depot="east"),
    ]
    answer = plan(two_depots(orders, [vehicle(depot="west")]))
    assert reasons(answer) == {"in": "depot", "out": "depot"}


@pytest.mark.parametrize(("reloads", "metres"), [(2, 21_000), (0, 9000)])
def test_a_van_that_reloads_and_ends_away_brings_its_last_pickups_in(plan, reloads, metres):
    document = request([customer("c", 6000, demand=5)], [vehicle(reloads=reloads, end=at(9000))])
    [route] = plan(document | {"interval": 20_000})["routes"]
    assert (route["distance"], route["next_state"].get("reloads_made", 0)) == (metres, 0)


def test_a_quote_fetches_the_goods_too(server):
    document = two_depots([], [vehicle(depot="west", depots=BOTH)])
    caller = customer("c", 2000, delivery=10, depot="east")
    answer = server.client.post("/v1/quote", json=document | {"customer": caller}).json()
    assert (answer["extra_distance"], answer["planned"]) == (
        60_000,
        {"v1": [{"depot": "east"}, "c"]},
    )


WEST = {"id": "west", "location": at(0), "window": [0, 100]}


@pytest.mark.parametrize(
    ("changes", "code", "path", "named"),
    [
        ({"vehicles": [vehicle(depot="north")]}, "unknown_depot", "vehicles[0].depot", "north"),
        (
            {"vehicles": [vehicle(depot="west", depots=["north"])]},
            "unknown_depot",
            "vehicles[0].depots[0]",
            "north",
        ),
        (
            {"vehicles": [vehicle(depot="west", state={"planned": [{"depot": "north"}]})]},
            "unknown_depot",
            "vehicles[0].state.planned[0].depot",
            "north",
        ),
        (
            {"customers": [customer("c", 1, depot="north")]},
            "unknown_depot",
            "customers[0].depot",
            "north",
        ),
        ({"depots": [WEST, WEST]}, "duplicate_id", "depots[1].id", "west"),
        ({"vehicles": [vehicle("van")]}, "missing", "vehicles[0].depot", "van"),
        ({"depot": {"location": at(0), "window": [0, 100]}}, "conflict", "depots", "depots"),
    ],
)
def test_bad_input_is_named(refused, changes, code, path, named):
    error = refused(two_depots([], [vehicle(depot="west")]) | changes)
    assert (error["code"], error["path"]) == (code, path) and named in error["message"]
