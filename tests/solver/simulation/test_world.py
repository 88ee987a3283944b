"""The world delays vehicles and weighs loads, and tells a dispatcher only what one would know."""

from dataclasses import replace
from statistics import fmean, stdev

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.planner import plan
from hedgeroute.solver.scenarios.sampling import sample_futures
from hedgeroute.solver.simulation.luck import Luck
from hedgeroute.solver.simulation.outcome import outcome
from hedgeroute.solver.simulation.play import steps
from hedgeroute.solver.simulation.world import World
from tests.support.builders import at, calls_near, customer, on_matrix, request, vehicle
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of, played
from tests.support.random_requests import random_request

MYOPIC = replace(QUICK, policy="myopic")


def day_of(document):
    spec = {key: value for key, value in document.items() if key not in ("now", "options")}
    spec["customers"] = [{"called_at": 0} | order for order in spec["customers"]]
    return days_of({"days": [spec]})[0]


def test_luck_has_the_spreads_that_were_asked_for():
    day = day_of(request(uncertainty={"drive": 0.2, "service": 0.4, "day": 0, "demand": 0.1}))
    luck = Luck(day)
    for draw, spread in ((luck.drive, 0.2), (luck.service, 0.4), (luck.load, 0.1)):
        factors = [draw(str(number)) for number in range(4000)]
        assert (fmean(factors), stdev(factors)) == pytest.approx((1, spread), rel=0.05)


def test_every_policy_meets_the_same_day_and_another_seed_is_another():
    [day] = days_of(Town(orders_a_day=30).day_file(1, **PAID))

    def services(variant, options):
        legs = [leg for step in steps(variant, options) for leg in step.driven if leg.served]
        return {leg.served.id: leg.finish - leg.start for leg in legs}

    assert services(day, MYOPIC) == services(day, QUICK) != services(replace(day, seed=1), MYOPIC)


def test_a_days_luck_follows_its_name_but_not_how_that_is_typed():
    day = day_of(request())
    names = ("week 1", " Week  1.", "\uff57eek 1", "week 2")
    first, *alike, other = (Luck(replace(day, name=name)).drive("c") for name in names)
    assert alike == [first, first] and other != first


def test_luck_does_not_depend_on_how_an_accent_is_saved():
    luck = Luck(day_of(request()))
    assert luck.service("caf\u00e9") == luck.service("cafe\u0301") != luck.service("cafe")


def test_the_dispatcher_knows_nothing_of_work_that_is_not_over():
    far = customer("c", 20_000, service=600, demand=50)
    day = day_of(request([far], uncertainty={"demand": 0.2}))
    seen, arrivals = set(), set()
    for seed in range(10):
        world = World(replace(day, seed=seed))
        [van] = world.step(plan(world.reset(), MYOPIC)).vehicles
        seen.add((van.state.available_at, van.state.cargo.load))
        arrivals.add(world.driven[0].arrive)
    assert seen == {(2600, day.morning.customers[0].demand)} and len(arrivals) == 10


@pytest.mark.parametrize("depot", [{"index": 0}, {"index": 0, **at(0)}])
@pytest.mark.parametrize(("called_at", "rows"), [(0, {1}), (3000, {0})])
def test_on_a_matrix_no_sampled_call_stands_at_an_order_still_to_come(depot, called_at, rows):
    order = ("c", 1, {"location": {"index": 1, **at(5000)}, "called_at": called_at})
    document = on_matrix([[0, 500], [500, 0]], [order], forecast=calls_near(5000))
    document["depot"]["location"] = depot
    futures = sample_futures(World(day_of(document)).reset(), 10, np.random.default_rng(0))
    assert {row for future in futures for row in future.places[:, 2]} == rows


def test_a_load_that_does_not_fit_is_left_and_planned_again_with_its_true_weight():
    fleet = [vehicle("small", 100, fixed_cost=0), vehicle("large", 900, fixed_cost=10**6)]
    day = day_of(request([customer("c", 1000, demand=100)], fleet, uncertainty={"demand": 0.2}))
    results = [played(replace(day, seed=seed), "myopic", QUICK) for seed in range(12)]
    assert {(result.left_standing, result.vehicles, result.unserved) for result in results} == {
        (0, 1, 0),
        (1, 2, 0),
    }


def test_an_exact_day_costs_what_its_plan_said():
    costs = {"per_km": 0.5, "per_hour": 36, "late_per_hour": 360, "wait_per_hour": 18}
    late = customer("c", 9000, service=200, window=[100, 800])
    day = day_of(request([late], costs=costs, max_late=100, uncertainty=EXACT))
    result = played(day, "myopic", QUICK)
    assert result.cost == pytest.approx((9, 25, 20, 0, 10, 4))
    assert (result.late, result.expected_late, result.on_time) == (1, 1, 0)
    assert (result.hours * 3600, result.wait_minutes * 60) == pytest.approx((2000, 800))


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_any_rough_day_ends_with_nobody_served_twice_and_no_van_in_two_places(seed):
    day = day_of(random_request(seed))
    day = replace(day, called_at={name: 700 * (n % 4) for n, name in enumerate(day.called_at)})
    all_steps = list(steps(day, QUICK))
    legs = [leg for step in all_steps for leg in step.driven]
    served = [leg.served.id for leg in legs if leg.served]
    assert len(set(served)) == len(served) == len(day.called_at) - outcome(day, all_steps).unserved
    for van in day.morning.vehicles:
        place, free = van.state.place, van.state.available_at
        for leg in (driven for driven in legs if driven.vehicle == van.id):
            assert leg.origin == place and free <= leg.depart <= leg.arrive <= leg.start
            orders = filter(None, [leg.stop.customer, *leg.stop.takes]) if leg.stop else ()
            assert all(leg.depart >= day.called_at[order.id] for order in orders)
            place, free = leg.destination, leg.finish


def test_a_pickup_at_a_drop_off_is_weighed_and_may_be_left_standing():
    parcel = customer("parcel", 2000, demand=40, dropoff={"location": at(3000), "demand": 95})
    fleet = [vehicle("small", 100, fixed_cost=0), vehicle("large", 900, fixed_cost=10**6)]
    day = day_of(request([parcel], fleet, uncertainty={"demand": 0.1}))
    results = [played(replace(day, seed=seed), "myopic", QUICK) for seed in range(12)]
    assert {(result.left_standing, result.vehicles, result.unserved) for result in results} == {
        (0, 1, 0),
        (1, 2, 0),
    }


def test_a_shipment_that_a_heavy_pickup_crowds_out_is_collected_by_another_van():
    fleet = [vehicle("small", 100, fixed_cost=0), vehicle("large", 900, fixed_cost=10**6)]
    orders = [
        customer("pickup", 1000, demand=60, window=[0, 100], vehicle="small"),
        customer("parcel", 2000, demand=40, dropoff={"location": at(3000)}),
    ]
    day = day_of(request(orders, fleet, uncertainty={"demand": 0.1}))
    results = [played(replace(day, seed=seed), "myopic", QUICK) for seed in range(12)]
    assert {(result.left_standing > 0, result.vehicles, result.unserved) for result in results} == {
        (False, 1, 0),
        (True, 2, 0),
    }
