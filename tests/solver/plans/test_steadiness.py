"""An order changes vehicle only if that earns its price, and never without news."""

import pytest

import hedgeroute
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.cost import default_per_change
from tests.support.builders import calls_near, customer, out, request, tours, vehicle
from tests.support.conditions import EXACT


def crossed(**fields):
    """Each van has the order beside the other. Swapping them saves 16 km of 26."""
    fleet = [
        vehicle("east", state=out(5000, planned=["w"])),
        vehicle("west", state=out(-5000, planned=["e"])),
    ]
    orders = [customer("e", 4000, window=[5000, 9000]), customer("w", -4000, window=[5000, 9000])]
    return request(orders, fleet, uncertainty=EXACT, **fields)


@pytest.mark.parametrize("engine", ["ortools", "fast", "ortools_only"])
@pytest.mark.parametrize(("price", "moves"), [(None, True), (0, True), (7900, True), (8100, False)])
def test_a_move_must_earn_its_price(plan, price, moves):
    answer = plan(crossed(costs={} if price is None else {"per_change": price}))
    assert tours(answer) == ([["e"], ["w"]] if moves else [["w"], ["e"]])
    swap = [
        {"customer": "e", "from": "west", "to": "east"},
        {"customer": "w", "from": "east", "to": "west"},
    ]
    assert answer["changes"] == swap * moves
    assert answer["cost"]["total"] == (10_000 if moves else 26_000)


@pytest.mark.parametrize(("saved_metres", "moves"), [(340, False), (360, True)])
def test_where_hours_are_unpaid_a_move_must_save_350_metres(plan, saved_metres, moves):
    asked = crossed()
    for order, van, side in zip(asked["customers"], asked["vehicles"], (1, -1), strict=True):
        order["location"]["x"] = side * saved_metres / 2
        van["state"]["planned_count"] = 0
    assert bool(plan(asked)["changes"]) == moves


def test_where_hours_are_paid_a_change_costs_700_metres_and_their_time():
    assert default_per_change(per_km=0.6, per_hour=35) == pytest.approx(1.24, abs=0.005)


def test_no_price_keeps_an_order_on_a_vehicle_that_cannot_serve_it(plan):
    asked = crossed(costs={"per_change": 1e9})
    asked["vehicles"][0]["capacity"], asked["customers"][1]["demand"] = 1, 5
    answer = plan(asked)
    assert answer["changes"] == [{"customer": "w", "from": "east", "to": "west"}]


def test_like_vehicles_keep_their_own_lists(plan):
    fleet = [vehicle("a", 10), vehicle("b", 10), vehicle("c", 10, state={"planned": ["one"]})]
    orders = [customer(name, 3000, demand=10) for name in ("one", "new")]
    answer = plan(request(orders, fleet, forecast=calls_near(3000)))
    assert (tours(answer)[2], answer["changes"]) == (["one"], [])


@pytest.mark.parametrize("policy", ["hedge", "paper", "waiting", "myopic"])
@pytest.mark.parametrize("terms", [{}, PAID, {"forecast": None}], ids=["unpaid", "paid", "blind"])
def test_with_no_news_no_order_changes_vehicle(policy, terms):
    file = Town(orders_a_day=70, history_days=5).day_file(1, **terms)
    fleet = [truck | {"capacity": 1500} for truck in file["common"]["vehicles"]]
    orders = [order for order in file["days"][0]["customers"] if order.pop("called_at") == 28_800]
    options = {"policy": policy, "engine": "fast", "scenarios": 6, "effort": 0.1}
    replans = 0
    for now in range(28_800, 43_200, 1800):
        asked = {"now": now, "vehicles": fleet, "customers": orders}
        plan = hedgeroute.plan(file["common"] | asked | {"options": options | {"seed": now}})
        assert (plan["changes"], plan["unserved"]) == ([], [])
        replans += sum(bool(v.get("state", {}).get("planned")) for v in fleet) > 1
        routes = plan["routes"]
        fleet = [v | {"state": r["next_state"]} for v, r in zip(fleet, routes, strict=True)]
        gone = {visit["customer"] for route in routes for visit in route["locked"]}
        orders = [order for order in orders if order["id"] not in gone]
    assert replans >= 2


def with_a_call(asked):
    asked["customers"].append(customer("new", 0, 100))


def with_a_cancellation(asked):
    asked["vehicles"][0]["state"]["planned"].append("cancelled")


def with_a_quotes_yes(asked):
    asked["vehicles"][0]["state"]["planned_count"] = 1


def with_a_yes_that_no_count_shows(asked):
    asked["customers"][0]["promised"] = True


def with_a_delay(asked):
    asked["vehicles"][0]["state"]["available_at"] = 8500


@pytest.mark.parametrize(
    "news",
    [
        with_a_call,
        with_a_cancellation,
        with_a_quotes_yes,
        with_a_yes_that_no_count_shows,
        with_a_delay,
    ],
)
def test_news_opens_the_lists(plan, news):
    asked = crossed(forecast=calls_near(0, expected=0.5))
    assert plan(asked)["changes"] == []
    news(asked)
    assert {"customer": "w", "from": "east", "to": "west"} in plan(asked)["changes"]


def test_a_vehicle_that_is_running_late_frees_only_its_own_orders(plan):
    asked = crossed(forecast=calls_near(0, expected=0.5)) | {"uncertainty": {}}
    asked["vehicles"][0]["state"]["available_at"] = 8050
    assert plan(asked)["changes"] == [{"customer": "w", "from": "east", "to": "west"}]


def test_a_quote_names_and_prices_its_changes():
    asked = crossed(customer=customer("caller", 4500))
    assert len(hedgeroute.quote(asked)["changes"]) == 2
    assert hedgeroute.quote(asked | {"costs": {"per_change": 1e6}})["changes"] == []


def test_an_evaluation_names_its_changes():
    answer = hedgeroute.evaluate(crossed(routes=[{"vehicle": "east", "stops": ["e", "w"]}]))
    assert answer["changes"] == [{"customer": "e", "from": "west", "to": "east"}]


def test_frequent_plans_sample_less_and_least_without_news(plan):
    def scenarios(interval, **state):
        fleet = [vehicle(state=state)]
        asked = request([customer("a", 900)], fleet, forecast=calls_near(500), interval=interval)
        return plan(asked, scenarios=30)["diagnostics"]["scenarios"]

    assert [scenarios(1800), scenarios(300), scenarios(300, planned=["a"])] == [30, 12, 4]


def test_a_negative_price_is_refused(refused):
    error = refused(request(costs={"per_change": -1}))
    assert (error["path"], "-1" in error["message"]) == ("costs.per_change", True)
