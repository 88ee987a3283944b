"""What a price, or a field of a state, is when it is left out."""

import pytest

import hedgeroute
from tests.support.builders import (
    at,
    calls_near,
    customer,
    on_matrix,
    out,
    problem_of,
    request,
    tours,
    vehicle,
)

DEPOT = {"location": at(0), "window": [0, 28_800]}


def test_a_wage_alone_makes_two_short_trips(plan):
    orders = [
        customer("early", 9000, window=[0, 1800]),
        customer("late", 9000, window=[23_400, 25_200]),
    ]
    fleet = [vehicle(name, fixed_cost=40) for name in "ab"]
    answer = plan(request(orders, fleet, depot=DEPOT, costs={"per_hour": 35}))
    assert sorted(tours(answer)) == [["early"], ["late"]]
    assert answer["cost"]["total"] == pytest.approx(136, abs=1)


def test_a_vehicle_with_only_a_wage_competes_in_money(plan):
    fleet = [
        vehicle("truck", costs={"per_km": 2, "per_hour": 60}),
        vehicle("van", costs={"per_hour": 30}),
    ]
    assert tours(plan(request([customer("c", 3000)], fleet))) == [[], ["c"]]


@pytest.mark.parametrize(
    ("general", "per_vehicle", "per_km"),
    [
        ({}, [{}], [1000]),
        ({"per_hour": 0}, [{}], [1000]),
        ({"per_hour": 30}, [{}, {"per_hour": 60}, {"per_hour": 0}], [0.5, 1, 0.5]),
        ({"per_km": 2}, [{"per_hour": 60}, {"per_km": 0}], [2, 0]),
        ({}, [{"per_km": 2}, {"per_km": 1}, {}], [2, 1, 2]),
        ({}, [{"per_hour": 12_000}, {}], [200, 200]),
        ({}, [{"per_km": 500}, {}], [500, 1000]),
    ],
)
def test_the_price_of_a_kilometre(general, per_vehicle, per_km):
    fleet = [vehicle(f"v{index}", costs=costs) for index, costs in enumerate(per_vehicle)]
    assert [v.spec.per_km for v in problem_of(request([], fleet, costs=general)).vehicles] == per_km


def test_values_in_money_need_a_price(refused):
    error = refused(request([customer("c", 3000, value=45)]))
    assert (error["code"], error["path"]) == ("missing", "costs.per_km")
    assert "customer 'c' has the value 45" in error["message"]
    assert refused(request(forecast=calls_near(1, value=45)))["path"] == "costs.per_km"
    quote = request(customer=customer("c", 3000, value=45))
    assert refused(quote, route="/v1/quote")["path"] == "costs.per_km"


@pytest.mark.parametrize(
    ("other", "fields"),
    [
        (1000, {}),
        (0, {}),
        (45, {"costs": {"per_km": 1000}}),
        (45, {"costs": {"per_hour": 35}}),
        (45, {"forecast": calls_near(1, value=5000)}),
    ],
)
def test_small_values_that_can_be_meant(other, fields):
    orders = [customer("c", 1, value=45), customer("d", 1, value=other)]
    assert [c.value for c in problem_of(request(orders, **fields)).customers] == [45, other]


def test_a_plain_quote_counts_the_values_of_the_forecast_that_it_skips():
    document = request([customer("c", 1, value=45)], forecast=calls_near(1, value=5000))
    assert hedgeroute.quote(document | {"customer": customer("new", 1)})["feasible"]


def state_of(state, orders=(), **fields):
    return problem_of(request(orders, [vehicle(state=state, **fields)])).vehicles[0].state


@pytest.mark.parametrize(
    ("state", "status"),
    [
        ({"location": at(0), "load": 3}, "out"),
        ({"location": at(0), "on_board": ["c"]}, "out"),
        ({"location": at(5)}, "out"),
        ({"location": at(0), "load": 0, "available_at": 500}, "idle"),
        ({"location": at(5), "load": 3, "status": "idle"}, "idle"),
    ],
)
def test_the_status(state, status):
    assert state_of(state, [customer("c", 1, delivery=1)]).status == status


def test_the_same_row_of_a_matrix_is_the_same_place():
    van = vehicle(state={"location": {"index": 0} | at(0)})
    assert problem_of(on_matrix([[0]], [], vehicles=[van])).vehicles[0].state.status == "idle"


def test_a_start_is_not_charged_again():
    van = vehicle(state={"location": at(2000), "load": 3})
    assert hedgeroute.plan(request([customer("c", 3000)], [van]))["cost"]["vehicles"] == 0


def test_goods_are_not_fetched_again():
    van = vehicle(reloads=1, state=out(20_000, load=2, planned=["c"]))
    [route] = hedgeroute.plan(request([customer("c", 21_000, delivery=2)], [van]))["routes"]
    assert route["distance"] == 22_000 and route["locked"][0]["load"] == 0


@pytest.mark.parametrize(
    ("fields", "on_board"),
    [
        ({"load": 9, "planned": ["a", "pickup", None, "b", "ship", "gone"]}, ("a", "ship")),
        ({"load": 9, "planned": ["ship", "a", "ship"]}, ("a",)),
        ({"load": 3, "planned": ["a", "b"]}, ()),
        ({"planned": ["a"]}, ()),
        ({"load": 9, "planned": ["a"], "on_board": []}, ()),
    ],
)
def test_what_is_on_board(fields, on_board):
    orders = [customer(name, 1, delivery=2) for name in "ab"] + [
        customer("pickup", 1, demand=2),
        customer("ship", 1, demand=2, dropoff={"location": at(2)}),
    ]
    assert state_of(out(5, **fields), orders).cargo.on_board == on_board


def test_goods_that_another_vehicle_declares_are_not_taken_to_be_on_board():
    fleet = [
        vehicle(state=out(5, load=2, planned=["c"])),
        vehicle("v2", state=out(5, on_board=["c"])),
    ]
    assert problem_of(request([customer("c", 1, delivery=2)], fleet)).carriers == {"c": 1}


@pytest.mark.parametrize(
    ("van", "field"),
    [
        (vehicle(state={"status": "out"}), "location"),
        (vehicle(state={"load": 2}), "location"),
        (vehicle(state=out(5), max_duration=900), "started_at"),
    ],
)
def test_what_cannot_be_guessed_is_refused(refused, van, field):
    error = refused(request([], [van]))
    assert (error["code"], error["path"]) == ("missing", f"vehicles[0].state.{field}")
    assert "vehicle 'v1'" in error["message"]
