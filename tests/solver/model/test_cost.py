"""One definition of cost: in responses, in both engines, and in any unit."""

import copy
import math
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hedgeroute
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.cost import added_up, route_cost
from hedgeroute.solver.model.risk import EXACT as NO_SPREAD
from hedgeroute.solver.plans.pacing import timed_routes
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support.audit import audit
from tests.support.builders import (
    calls_near,
    customer,
    out,
    problem_of,
    request,
    tours,
    vehicle,
    visits,
)
from tests.support.conditions import EXACT
from tests.support.engines import model_cost
from tests.support.random_requests import random_request

SEEDS = st.integers(0, 10**6)
PRICES = ("per_km", "per_hour", "overtime_per_hour", "late_per_hour", "wait_per_hour")


def test_the_response_says_what_the_plan_costs_by_part(plan):
    costs = dict(zip(PRICES, (0.5, 36, 72, 360, 18), strict=True))
    fleet = [vehicle(fixed_cost=30, shift=[0, 1900])]
    late = customer("c", 9000, service=200, window=[100, 800])
    answer = plan(request([late], fleet, costs=costs, max_late=100, max_overtime=100))
    parts = {
        "distance": 9,
        "vehicles": 30,
        "hours": 20,
        "overtime": 2,
        "lateness": 10,
        "waiting": 4,
    }
    assert answer["cost"] == answer["routes"][0]["cost"] == parts | {"total": 75}


def test_the_default_prices_follow_the_callers_unit():
    problem = problem_of(request([customer("c", 1)], costs={"per_km": 0.6, "per_hour": 35}))
    [van], [order] = problem.vehicles, problem.customers
    assert (van.spec.fixed_cost, van.spec.overtime_per_hour, order.late_per_hour) == (30, 53, 474)


def test_a_vehicles_own_prices_replace_the_requests(plan):
    fleet = [vehicle("thirsty", costs={"per_km": 2}), vehicle("well paid", costs={"per_hour": 100})]
    fleet = [van | {"fixed_cost": 0} for van in fleet]
    far, slow = customer("far", 30_000), customer("slow", 100, service=3000)
    costs = {"per_km": 0.1, "per_hour": 50}
    assert tours(plan(request([far], fleet, costs=costs))) == [[], ["far"]]
    assert tours(plan(request([slow], fleet, costs=costs))) == [["slow"], []]


def test_the_customer_whose_lateness_costs_less_is_the_late_one(plan):
    for dear, cheap in ("ab", "ba"):
        prices = {dear: {"costs": {"late_per_hour": 1e7}}, cheap: {}}
        both = [
            customer(n, x, window=[0, 100], **prices[n]) for n, x in (("a", 1000), ("b", -1000))
        ]
        assert tours(plan(request(both, max_late=200))) == [[dear, cheap]]


def test_hours_can_outweigh_a_second_vehicle(plan):
    both = [customer("early", 1000, window=[0, 200]), customer("late", 1000, window=[9000, 9500])]
    document = request(both, [vehicle(), vehicle("v2")], costs={"per_km": 0.6}, uncertainty=EXACT)
    assert tours(plan(document)) == [["early", "late"], []]
    answer = plan(document | {"costs": {"per_km": 0.6, "per_hour": 36}})
    assert (tours(answer), answer["cost"]["hours"]) == ([["early"], ["late"]], 4)


def test_a_quote_is_in_the_same_money_and_says_how_late(server):
    fleet = [vehicle(state=out(0))]
    document = request([], fleet, costs={"per_km": 1, "per_hour": 36, "late_per_hour": 360})
    document["customer"] = customer("new", 1000, service=100, window=[0, 90], max_late=10)
    answer = server.client.post("/v1/quote", json=document).json()
    assert (answer["extra_cost"], answer["late"]) == (2 + 3 + 1, 10)
    assert answer["on_time"] < 0.5 and answer["warnings"][0]["code"] == "customer_late"


def test_a_forecasts_orders_have_their_own_terms_and_fitting_keeps_them(server):
    given = {"max_late": 60, "costs": {"wait_per_hour": 5}}
    terms = problem_of(request(forecast=calls_near(0, **given), max_late=30)).forecast.terms
    assert [(each.max_late, each.wait_per_hour) for each in terms] == [(30, 0), (60, 5)]
    history = [{"day": 1, "called_at": 100, "location": {"x": 0, "y": 0}, **given}]
    [source] = server.client.post("/v1/forecast", json={"history": history}).json()["sources"]
    assert given.items() <= source["profiles"][0].items()


def with_one_window(order):
    site, dropoff = (s and replace(s, windows=s.windows[:1]) for s in (order.site, order.dropoff))
    return replace(order, site=site, dropoff=dropoff)


def with_spec(van, **fields):
    return replace(van, spec=replace(van.spec, **fields))


def simple_problem(seed):
    """Without what the engines only estimate: uncertainty and complex timing."""
    problem = problem_of(random_request(seed))
    return replace(
        problem,
        customers=tuple(map(with_one_window, problem.customers)),
        vehicles=tuple(with_spec(v, breaks=()) for v in problem.vehicles),
        interval=10**6,
        profiles=tuple(profile._replace(slowdown=()) for profile in problem.profiles),
        forecast=None,
        uncertainty=NO_SPREAD,
    )


@settings(max_examples=300)
@given(SEEDS)
def test_the_search_counts_what_the_response_says(seed):
    problem = simple_problem(seed)
    engine = CompiledEngine(build_known_scenario(problem))
    found = engine.search(SearchJob(50, seed), Deadline())
    routes = timed_routes(problem, engine, Decision(Locks(found.routes), found.routes))
    cost = added_up(route_cost(route, problem.now) for route in routes)
    assert found.cost == pytest.approx(cost.total / engine.scenario.unit.size, abs=len(routes))


@settings(max_examples=150)
@given(SEEDS)
def test_the_model_counts_the_same(seed):
    problem = simple_problem(seed)
    # The search never sets off later to be late on purpose, and the model would if that were cheap.
    dear = {"late_per_hour": 1e6, "wait_per_hour": 0}
    problem = replace(
        problem,
        customers=tuple(replace(c, **dear) for c in problem.customers),
        vehicles=tuple(with_spec(v, overtime_per_hour=1e6) for v in problem.vehicles),
    )
    engine = CompiledEngine(build_known_scenario(problem))
    found = engine.search(SearchJob(50, seed), Deadline())
    assume(any(found.routes) and not found.unserved_weight)
    # The model rounds each leg's price. A share of the whole would hide hours behind fixed costs.
    legs = sum(len(route) + 1 for route in found.routes)
    assert model_cost(engine, found.routes) == pytest.approx(found.cost, abs=legs / 2 + 1)


def test_the_model_counts_waiting_too():
    customers = [customer(n, 1000 * n, service=100) for n in (1, 2)]
    document = request(customers, costs={"wait_per_hour": 36_000}, uncertainty=EXACT)
    engine = CompiledEngine(build_known_scenario(problem_of(document)))
    assert (
        model_cost(engine, ((0, 1),)) == engine.measure(((0, 1),)).cost == 54_000 + 10 * (100 + 300)
    )


def in_unit(part, factor):
    if isinstance(part, list):
        return [in_unit(item, factor) for item in part]
    if not isinstance(part, dict):
        return part
    priced = (*PRICES, "fixed_cost")
    return {k: item * factor if k in priced else in_unit(item, factor) for k, item in part.items()}


@settings(max_examples=60)
@given(SEEDS)
def test_metres_euros_and_cents_give_the_same_plan(seed):
    document = random_request(seed)
    document["costs"] = {"per_km": 1000} | document.get("costs", {})
    assume(document["costs"]["per_km"])
    has_breaks = any(van.get("breaks") for van in document["vehicles"])
    if has_breaks and document["options"]["engine"] == "ortools_only":
        document["options"]["engine"] = "ortools"  # OR-Tools' own search is then not repeatable
    plans = {factor: hedgeroute.plan(in_unit(document, factor)) for factor in (1, 0.0006, 0.06)}
    totals = [answer["cost"]["total"] / factor for factor, answer in plans.items()]
    metres, *others = ([r | {"cost": 0} for r in answer["routes"]] for answer in plans.values())
    assert others == [metres, metres] and totals == pytest.approx([totals[0]] * 3)


@settings(max_examples=120)
@given(SEEDS, st.data())
def test_no_price_or_spread_loses_a_customer(seed, data):
    plain = random_request(seed)
    plain["options"] |= {"effort": 1}
    extreme, price = copy.deepcopy(plain), st.sampled_from([0, 5e-324, 1e-9, 1, 1e9])
    extreme["costs"] = {name: data.draw(price) for name in PRICES}
    extreme["uncertainty"] = {name: data.draw(st.sampled_from([0, 2])) for name in EXACT}
    extreme["vehicles"][0] |= {
        "fixed_cost": data.draw(price),
        "costs": {"per_km": data.draw(price)},
    }
    audit(extreme, answer := hedgeroute.plan(extreme))
    assert len(answer["unserved"]) == len(hedgeroute.plan(plain)["unserved"])


@pytest.mark.parametrize("cheap", [5e-324, 1e-9, 1])
@pytest.mark.parametrize("dear", [*PRICES, "fixed_cost"])
def test_no_price_overflows_in_the_search(dear, cheap):
    """The search counts in 64 bits. If they wrapped round, the dearer van would look the better."""
    prices = dict.fromkeys((*PRICES, "fixed_cost"), cheap) | {dear: 1e9}
    fixed_cost = prices.pop("fixed_cost")
    fleet = [
        vehicle("slow", shift=[5000, 6000], fixed_cost=fixed_cost, speed_factor=0.5),
        vehicle("quick", fixed_cost=0, costs={"per_km": 0}),
    ]
    far = customer("far", 40_000, window=[0, 4000])
    document = request([far], fleet, costs=prices, max_late=20_000, max_overtime=20_000)
    engine = CompiledEngine(build_known_scenario(problem_of(document)))
    slow, quick = (engine.measure(routes).cost for routes in (((0,), ()), ((), (0,))))
    assert 0 <= quick < slow < 2**60
    assert tours(hedgeroute.plan(document)) == [[], ["far"]]


def test_a_huge_price_on_lateness_still_leaves_routes_short(plan):
    row = [customer(n, 1000 * n) for n in (3, 1, 4, 2)]
    costs = {"per_km": 1e-3, "late_per_hour": 1e9}
    route = plan(request(row, costs=costs, max_late=60, uncertainty=EXACT))["routes"][0]
    assert (len(visits(route)), route["distance"]) == (4, 8000)


@pytest.mark.parametrize("value", [-1, 1e12, math.inf, "12", True])
@pytest.mark.parametrize(
    "path",
    [
        *(f"costs.{name}" for name in PRICES),
        *(f"uncertainty.{name}" for name in EXACT),
        *("max_late", "max_overtime", "vehicles[0].max_overtime", "customers[0].max_late"),
        *("vehicles[0].costs.per_hour", "customers[0].costs.late_per_hour"),
    ],
)
def test_a_negative_or_absurd_value_is_refused_by_name(refused, path, value):
    holder = document = request([customer("c", 1)])
    *steps, last = path.replace("[0]", "").split(".")
    for step in steps:
        holder = holder[step][0] if step in holder else holder.setdefault(step, {})
    holder[last] = value
    error = refused(document)
    assert error["path"] == path and error["message"].startswith(path)


def test_a_price_in_the_wrong_place_is_refused(refused):
    error = refused(request([customer("c", 1, costs={"per_km": 1})]))
    assert (error["code"], error["path"]) == ("unknown_key", "customers[0].costs.per_km")
