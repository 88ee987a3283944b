"""What to load now, and what to leave at the depot. The depot is at 0, and vans drive 10 m/s."""

import pytest

from hedgeroute.solver.model.options import Options
from hedgeroute.solver.planner import plan as plan_problem
from hedgeroute.solver.policies.hedge import delay_price
from tests.support.builders import calls_near, customer, one_call, problem_of, request, vehicle
from tests.support.conditions import EXACT


def loaded_now(answer):
    stops = (stop for route in answer["routes"] for stop in route["locked"])
    return sorted(name for stop in stops for name in stop.get("takes", ()))


@pytest.mark.parametrize(("calls_at", "going"), [(5000, "west"), (-5000, "east")])
def test_goods_that_can_wait_go_with_the_wave_that_passes_them_anyway(plan, calls_at, going):
    """An urgent trip must go now, 4 km to the side where nobody will call."""
    known = [
        customer("urgent", -0.8 * calls_at, delivery=10, window=[0, 900]),
        customer("east", 3000, delivery=10),
        customer("west", -3000, delivery=10),
    ]
    fleet = [vehicle(name, fixed_cost=0) for name in "abc"]
    forecast = one_call(calls_at, (100, 900), delivery=10)
    answer = plan(request(known, fleet, forecast=forecast, uncertainty=EXACT))
    assert loaded_now(answer) == sorted(["urgent", going])
    assert answer["diagnostics"]["decided_by"] == "dispatching"


@pytest.mark.parametrize(
    ("prices", "pickups", "way"),
    [
        ({"fixed_cost": 0}, 0, "dispatching"),
        ({"fixed_cost": 0}, 2, "pricing"),
        ({"fixed_cost": 1}, 0, "pricing"),
        ({"fixed_cost": 0, "costs": {"per_km": 1, "per_hour": 1}}, 0, "pricing"),
    ],
)
def test_only_a_wave_of_deliveries_with_free_starts_and_hours_is_dispatched(
    plan, prices, pickups, way
):
    known = [customer(n, 100 * n, **{"demand" if n < pickups else "delivery": 1}) for n in range(8)]
    fleet = [vehicle(name, reloads=1, **prices) for name in "ab"]
    forecast = one_call(5000, (100, 900), delivery=10)
    answer = plan(request(known, fleet, forecast=forecast, uncertainty=EXACT))
    assert answer["diagnostics"]["decided_by"] == way


def test_goods_stay_at_the_depot_to_leave_room_for_a_pickup_still_to_come(plan):
    known = [
        customer("west", -5000, delivery=10, window=[0, 600]),
        customer("east", 5000, delivery=80),
    ]
    forecast = one_call(-5000, (100, 900), demand=50)
    document = request(known, [vehicle(reloads=1)], forecast=forecast, uncertainty=EXACT)
    assert loaded_now(plan(document, policy="myopic")) == ["east", "west"]
    assert loaded_now(plan(document)) == ["west"]


@pytest.fixture
def delay_price_of(monkeypatch):
    """Of a day of 10,000 s with one van, and five orders at the depot's door."""

    def planned(service, **terms):
        rates, rate = [], delay_price.rate
        monkeypatch.setattr(delay_price, "rate", lambda on: rates.append(rate(on)) or rates[-1])
        known = [customer(n, 0, service=service, **terms) for n in range(5)]
        document = request(known, forecast=calls_near(0, expected=4), uncertainty=EXACT)
        plan_problem(problem_of(document), Options(engine="fast", scenarios=2, effort=0.1))
        return rates[0]

    return planned


@pytest.mark.parametrize(("service", "share"), [(500, 0), (7000 / 9, 0.5), (1000, 1)])
def test_the_price_of_delay_grows_with_the_share_of_the_day_that_work_will_fill(
    delay_price_of, service, share
):
    in_full = 2 * 50_000 * service / 10_000**2
    assert delay_price_of(service, delivery=1) == pytest.approx(share * in_full, rel=0.01)


def test_a_day_of_pickups_has_no_price_of_delay(delay_price_of):
    assert delay_price_of(1000, demand=1) == 0
