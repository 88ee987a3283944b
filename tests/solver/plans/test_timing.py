"""When vehicles go: one van of 100, 36 km/h, 5 minutes of service, a depot open 08:00 to 17:00."""

import json

import pytest

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.plans.pacing import timed_routes
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import NO_LOCKS, Decision
from tests.support.builders import (
    at,
    customer,
    locked,
    out,
    problem_of,
    request,
    tours,
    vehicle,
    visits,
    warned,
)
from tests.support.conditions import EXACT
from tests.support.paths import EXAMPLES

POLICIES = ["hedge", "paper", "myopic", "waiting"]
MONEY = {"per_km": 0.6, "per_hour": 35}


def clock(text):
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=False))


def stop(name, km, km_north=0, window="08:00-17:00", **fields):
    times = [*map(clock, window.split("-"))]
    return customer(name, 1000 * km, 1000 * km_north, window=times, **{"service": 300} | fields)


def day(customers=(), now="08:00", state=None, **fields):
    depot = {"location": at(0), "window": [clock("08:00"), clock("17:00")]}
    fleet = [vehicle(state=state) if state else vehicle()]
    return request(customers, fleet, now=clock(now), interval=1800, depot=depot, **fields)


def calls(km, between, expected, due_within=1800):
    span = {"between": [*map(clock, between.split("-"))], "expected": expected}
    profile = {"service": 300, "demand": 1, "window_after_call": [0, due_within]}
    return {"sources": [{"location": at(1000 * km), "calls": [span], "profiles": [profile]}]}


@pytest.fixture
def played(plan):
    """Each boundary's plan until every van is home. `delays` maps a boundary to the first van's."""

    def play(document, delays=(), **options):
        plans = []
        while document["now"] <= document["depot"]["window"][1]:
            if seconds := dict(delays).get(document["now"]):
                state = document["vehicles"][0]["state"]
                state["available_at"] = max(state["available_at"], document["now"]) + seconds
            plans.append(answer := plan(document, **options))
            pairs = zip(document["vehicles"], answer["routes"], strict=True)
            document = document | {
                "now": answer["interval"]["end"],
                "vehicles": [van | {"state": dict(route["next_state"])} for van, route in pairs],
                "customers": [c for c in document["customers"] if c["id"] not in locked(answer)],
            }
        return plans

    return play


def driven(plans, part):
    """The first van's locked visits, or its locked moves of one kind."""
    routes = [answer["routes"][0] for answer in plans]
    if part == "locked":
        return [visit for route in routes for visit in route["locked"]]
    return [route[part] for route in routes if route[part] and route[part].get("locked", True)]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.slow
def test_ten_minutes_of_delay_break_no_promise_of_the_example(played, policy):
    document = json.loads((EXAMPLES / "request.json").read_text())
    document["customers"] = [c | {"promised": True} for c in document["customers"]]
    plans = played(document, {clock("15:00"): 600}, policy=policy, scenarios=30)
    assert not [entry for answer in plans for entry in answer["unserved"]]
    assert sum(len(locked(answer)) for answer in plans) == len(document["customers"])


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("closes", ["08:45", "09:00"])
def test_of_two_equally_short_routes_the_safer_is_taken(plan, policy, closes):
    customers = [stop("a", 6, service=1200), stop("b", 0, 6, f"08:00-{closes}")]
    for order in (customers, customers[::-1]):
        assert tours(plan(day(order), policy=policy)) == [["b", "a"]]


def test_a_waiting_van_keeps_a_margin_that_suits_the_uncertainty(played):
    def margin(drive):
        uncertainty = EXACT | {"drive": drive}
        document = day([stop("c", 18, window="08:00-11:00")], uncertainty=uncertainty)
        plans = played(document | {"interval": 600}, policy="waiting")
        [visit], [foretold] = driven(plans, "locked"), plans[0]["routes"][0]["tentative"]
        assert foretold["start"] == visit["start"] and visit["on_time"] > 0.95
        return clock("11:00") - visit["start"]

    assert 0 == margin(0) < margin(0.1) < margin(0.25) < margin(0.5) <= 3600


def one_second_late(**fields):
    state = out(18_000, available_at=clock("10:50:01"))
    return day([stop("c", 12, window="08:00-11:00", promised=True)], "10:30", state, **fields)


@pytest.mark.parametrize("policy", POLICIES)
def test_late_beats_never(plan, policy):
    answer = plan(one_second_late(max_late=600), policy=policy)
    [visit] = answer["routes"][0]["locked"]
    assert (visit["late"], warned(answer)["customer_late"]) == (1, "v1")
    assert 0.3 < visit["on_time"] < 0.7


def test_a_missed_customer_is_told_by_how_much_and_which_field_would_help(plan):
    [entry] = plan(one_second_late(max_late=0))["unserved"]
    assert entry["detail"].endswith("would start 1 s after a window, which needs max_late 1.")


def test_so_is_one_that_only_the_other_work_crowds_out(plan):
    both = [stop(name, 6, window="08:00-08:14", promised=True) for name in "ab"]
    [entry] = plan(day(both, max_late=0))["unserved"]
    assert entry["reason"] == "fleet_full" and entry["detail"].endswith("needs max_late 60.")


def test_overtime_likewise(plan):
    document = day([stop("c", 6)], "16:40")
    assert "needs max_overtime 300." in plan(document)["unserved"][0]["detail"]
    answer = plan(document | {"max_overtime": 300, "costs": {"overtime_per_hour": 1200}})
    assert (answer["routes"][0]["home"]["late"], answer["cost"]["overtime"]) == (300, 100)
    assert warned(answer)["vehicle_late"] == "v1"


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("forecast", [None, calls(12, "09:00-15:00", 5)])
def test_a_full_van_goes_home(plan, policy, forecast):
    document = day([], "09:00", out(12_000, load=100), forecast=forecast)
    assert plan(document, policy=policy)["routes"][0]["home"]["depart"] == clock("09:00")


def test_a_full_van_stays_for_calls_that_have_no_load(plan):
    forecast = calls(12, "09:00-15:00", 5)
    forecast["sources"][0]["profiles"][0]["demand"] = 0
    document = day([], "09:00", out(12_000, load=100), forecast=forecast)
    assert not plan(document)["routes"][0]["home"]["locked"]


@pytest.mark.parametrize("policy", POLICIES)
def test_the_way_home_has_a_margin_and_a_paid_driver_takes_it_at_once(played, policy):
    document = day([stop("c", 6, window="08:00-08:15")])
    [home] = driven(played(document, policy=policy), "home")
    assert clock("16:30") < home["arrive"] < clock("16:55") and home["on_time"] > 0.98
    plans = played(document | {"costs": MONEY}, policy=policy)
    assert driven(plans, "home")[0]["depart"] == driven(plans, "locked")[0]["finish"]


@pytest.mark.parametrize("costs", [{}, MONEY])
def test_a_van_sets_off_for_expected_calls_when_it_needs_to(played, costs):
    plans = played(day(forecast=calls(18, "14:00-15:00", 4), costs=costs))
    move = driven(plans, "reposition")[0]
    assert move["depart"] >= clock("13:00") and move["arrive"] <= clock("14:45")


JAM = {"speed_kmh": 36, "slowdown": [{"between": [clock("15:00"), clock("17:00")], "factor": 3}]}


@pytest.mark.parametrize("policy", POLICIES)
def test_a_van_leaves_before_the_jam(played, policy):
    [home] = driven(played(day([], "14:00", out(18_000), travel=JAM), policy=policy), "home")
    assert home["arrive"] - home["depart"] == 1800


def test_unless_calls_are_worth_waiting_for(played):
    document = day([], "14:00", out(12_000), travel=JAM, forecast=calls(12, "14:30-15:00", 3))
    assert driven(played(document), "home")[0]["depart"] >= clock("15:00")


def test_a_van_waits_out_a_jam_that_ends_in_time(plan):
    jam = {"between": [clock("15:00"), clock("15:30")], "factor": 3}
    document = day([], "14:00", out(18_000), travel=JAM | {"slowdown": [jam]})
    assert plan(document)["routes"][0]["home"]["depart"] >= clock("15:30")


@pytest.mark.parametrize("policy", POLICIES)
def test_a_price_on_waiting_serves_the_first_customer_when_it_opens(played, policy):
    windows = {18: "09:00-16:00", 19: "14:00-14:15", 20: "13:00-14:30"}
    customers = [stop(f"at {km}", km, window=window) for km, window in windows.items()]
    plans = played(day(customers, costs={"per_km": 0.6, "wait_per_hour": 10}), policy=policy)
    first = driven(plans, "locked")[0]
    assert (first["customer"], first["start"]) == ("at 18", clock("09:00"))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("costs", [{}, MONEY])
def test_tentative_times_are_those_at_which_it_really_goes(played, policy, costs):
    plans = played(day([stop("c", 6, window="15:00-16:00")], costs=costs), policy=policy)
    [foretold], [visit] = visits(plans[0]["routes"][0]), driven(plans, "locked")
    assert foretold["arrive"] == visit["arrive"] >= clock("14:30")


@pytest.mark.parametrize("policy", ["hedge", "paper"])
@pytest.mark.parametrize(("between", "goes_home"), [("09:00-09:30", False), ("15:00-15:30", True)])
def test_going_home_is_priced_against_the_calls_to_come(plan, policy, between, goes_home):
    document = day([], "09:00", out(6000), costs=MONEY, forecast=calls(6, between, 4, 7200))
    document["vehicles"].append(vehicle("spare"))
    assert plan(document, policy=policy)["routes"][0]["home"]["locked"] == goes_home


@pytest.mark.parametrize("policy", POLICIES)
def test_the_last_paid_van_stays_for_calls(plan, policy):
    document = day([], "09:00", out(6000), costs=MONEY, forecast=calls(6, "12:00-13:00", 4, 7200))
    assert not plan(document, policy=policy)["routes"][0]["home"]["locked"]


def test_a_paid_van_starts_late_enough_to_take_the_calls_in_the_same_trip(played):
    document = day([stop("c", 6)], costs=MONEY, forecast=calls(6, "13:00-14:00", 4, 7200))
    assert driven(played(document), "locked")[0]["depart"] >= clock("13:00")
    assert driven(played(document, policy="myopic"), "locked")[0]["depart"] == clock("08:00")


def test_a_paid_van_leaves_early_only_for_the_delays_that_leaving_early_can_absorb(plan):
    def wait(service):
        first = stop("first", 6, window="10:00-10:05", service=service)
        tight = customer("tight", 12_000, window=[clock("10:10") + service] * 2)
        visit = visits(plan(day([first, tight], costs=MONEY))["routes"][0])[0]
        return visit["start"] - visit["arrive"]

    assert 0 < wait(600) == wait(3600) < 600


def test_a_visit_waits_for_its_next_window_where_that_is_cheaper_than_being_late(plan):
    windows = [[clock("08:00"), clock("08:05")], [clock("09:00"), clock("10:00")]]
    document = day([customer("c", 6000, windows=windows)], max_late=1800)
    assert visits(plan(document)["routes"][0])[0]["start"] == clock("09:00")
    document |= {"costs": MONEY | {"late_per_hour": 1}, "vehicles": [vehicle(state=out(0))]}
    assert visits(plan(document)["routes"][0])[0]["late"] == 300


@pytest.mark.parametrize(
    "customers",
    [
        [stop("c", 6, window="08:00-08:45", delivery=10, demand=0)],
        [stop("a", 3, window="08:00-08:30"), stop("b", 6)],
    ],
)
def test_a_paid_van_that_has_to_start_does_not_idle_until_the_boundary(customers):
    document = day(customers, costs=MONEY, uncertainty=EXACT)
    document["depot"]["service"] = 600
    problem = problem_of(document)
    engine = CompiledEngine(build_known_scenario(problem))
    stops = (engine.scenario.depots[0], 0) if len(customers) == 1 else (0, 1)
    [route] = timed_routes(problem, engine, Decision(NO_LOCKS, (stops,)))
    [first], [second] = route.locked, route.tentative
    assert first.depart == clock("08:20")
    assert first.finish == second.depart == clock("08:30")


def test_a_van_with_a_short_day_leaves_when_the_rush_is_nearly_over(plan):
    travel = {"speed_kmh": 36, "slowdown": [{"between": [0, 7200], "factor": 1.25}]}
    document = request(
        [customer("c", 10_000, service=300)], [vehicle(max_duration=2400)], travel=travel
    )
    [route] = plan(document | {"uncertainty": EXACT}, policy="myopic")["routes"]
    assert visits(route)[0]["depart"] == 6700 and route["home"]["arrive"] == 6700 + 2400


@pytest.mark.parametrize("policy", POLICIES)
def test_a_van_with_a_short_day_keeps_a_margin_on_it(plan, policy):
    orders = [
        customer("any time", 3000, delivery=1, service=300),
        customer("afternoon", 6000, delivery=1, service=300, window=[16_200, 19_800]),
    ]
    depot = {"location": at(0), "window": [0, 30_000]}
    document = request(orders, [vehicle(max_duration=10_800)], depot=depot, interval=1800)
    [route] = plan(document | {"forecast": {"sources": []}}, policy=policy)["routes"]
    assert route["home"]["arrive"] - visits(route)[0]["depart"] < 10_800 - 300


def test_on_time_counts_the_limit_on_a_day(plan):
    [route] = plan(request([customer("c", 10_000)], [vehicle(max_duration=2000)]))["routes"]
    assert 0.3 < route["home"]["on_time"] < 0.7


def test_no_break_is_taken_after_the_day_has_ended(plan):
    lunch = {"id": "lunch", "window": [14_400, 18_000], "duration": 1800}
    depot = {"location": at(0), "window": [0, 30_000]}
    document = request([customer("c", 3000)], [vehicle(breaks=[lunch])], depot=depot)
    [route] = plan(document | {"forecast": {"sources": []}}, policy="myopic")["routes"]
    assert (route["home"]["arrive"], route["breaks"]) == (600, [])


def test_a_paid_driver_who_is_out_does_not_wait_for_a_long_drive(plan):
    document = day([stop("far", 25)], state=out(1000), costs=MONEY, uncertainty=EXACT)
    (visit,) = visits(plan(document, policy="waiting")["routes"][0])
    assert visit["depart"] == clock("08:00")


def test_a_later_start_does_not_put_the_break_first_and_make_a_visit_late(plan):
    orders = [stop("a", 8, window="10:30-12:30"), stop("b", 9, window="13:30-14:00")]
    document = day(orders, "11:00", costs=MONEY, uncertainty=EXACT, max_late=1800)
    lunch = {"id": "lunch", "window": [clock("12:00"), clock("13:00")], "duration": 1800}
    document["vehicles"][0]["breaks"] = [lunch]
    first, second = visits(plan(document, policy="myopic")["routes"][0])
    assert (first["start"], second["start"]) == (clock("12:30"), clock("13:30"))


def test_a_paid_van_does_not_wait_until_the_rush_hour(plan):
    document = day([stop("a", 9)], costs=MONEY, uncertainty=EXACT)
    document["travel"]["slowdown"] = [{"between": [clock("15:00"), clock("17:00")], "factor": 2}]
    route = plan(document, policy="waiting")["routes"][0]
    assert route["home"]["arrive"] - visits(route)[0]["depart"] == 2 * 900 + 300
