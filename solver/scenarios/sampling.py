"""From a forecast to scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, pairwise

import numpy as np

from hedgeroute.solver.array_types import Integers
from hedgeroute.solver.forecast import LONG_AGO, Calls, Terms
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.model import Problem, Rule
from hedgeroute.solver.model.cost import SearchUnit
from hedgeroute.solver.travel import NO_ROAD, as_array
from hedgeroute.solver.travel.places import UNKNOWN
from . import eligibility
from .scenario import Scenario
from .search import Solution
from .stops import Kind, Stops

# The longest leg only sets a penalty's order of magnitude, so a few places are enough to find it.
_ENDS_MEASURED, _CALLS_MEASURED_PER_FUTURE, _CALLS_MEASURED = 20, 50, 100
# A call needs one round trip at most. The margin covers calls farther out than any measured.
_LEGS_FOR_A_MISSED_CALL = 8
_MOST_PENALTY = 2**46  # so that tens of thousands of them fit in 64 bits


def sample_futures(problem: Problem, count: int, rng: np.random.Generator) -> list[Stops]:
    """The calls still to come, drawn `count` times."""
    if problem.forecast is None:
        return []
    drawn = problem.forecast.sample(problem.now, count, rng)
    stops, call = sampled_stops(problem, Calls.join(drawn))
    edges = np.searchsorted(call, [*accumulate((calls.size for calls in drawn), initial=0)])
    return [stops.pick(slice(first, after)) for first, after in pairwise(edges.tolist())]


def scenarios_of(known_scenario: Scenario, futures: Sequence[Stops]) -> list[Scenario]:
    """One scenario for each future, all with the same penalty for a missed call."""
    penalty = missed_call_penalty(known_scenario, futures)
    return [replace(known_scenario, penalty=penalty).with_sampled(future) for future in futures]


def with_calls_told(scenario: Scenario, plan: Solution, width: int) -> Scenario:
    """Each call that the plan serves has a slot of that width around its start, as its window."""
    stops, starts = scenario.stops, np.full(scenario.size, LONG_AGO)
    starts[: len(plan.starts)] = plan.starts  # the baseline may stand in for its plan
    opens, closes = stops.windows[:, 0].T
    told = stops.sampled & (starts != LONG_AGO) & (closes - opens > width)
    first = np.clip(starts - width // 2, opens, closes - width)[told]
    windows = stops.windows.copy()
    windows[told] = np.column_stack([first, first + width])[:, None]
    return replace(scenario, stops=stops._replace(windows=windows))


def missed_call_penalty(scenario: Scenario, futures: Sequence[Stops]) -> int:
    """More than it costs to start any vehicle, or keep one out, for that call alone, and more
    than any other order's value.
    """
    fleet, unit = scenario.vehicles, scenario.unit
    specs = [vehicle.spec for vehicle in fleet]
    ends = as_array(vehicle.home for vehicle in fleet[:_ENDS_MEASURED])
    calls = np.concatenate([future.places[:_CALLS_MEASURED_PER_FUTURE] for future in futures])
    places = np.concatenate([ends, calls[:_CALLS_MEASURED]])
    travels = [profile.travel for profile in scenario.profiles]
    tables = np.stack([travel.table(places) for travel in travels], axis=1)
    metres, seconds = (int(legs[legs < NO_ROAD].max(initial=1)) for legs in tables)
    tolls = (travel.tolls_between(places) for travel in travels)
    toll = max((float(each.max()) for each in tolls if each is not None), default=0) / unit.size
    rest_of_day = min(max(vehicle.home_by for vehicle in fleet) - scenario.now, DAY)
    delay = sum(scenario.uncertainty) * seconds / min(spec.speed_factor for spec in specs)
    driving = (
        unit.per_metre([spec.per_km for spec in specs]) * _LEGS_FOR_A_MISSED_CALL * metres
        + toll * _LEGS_FOR_A_MISSED_CALL
        + unit.per_second([s.per_hour + s.per_driving_hour + s.per_service_hour for s in specs])
        * rest_of_day
        + unit.per_second([spec.overtime_per_hour for spec in specs])
        * [spec.max_overtime + delay for spec in specs]
    )
    serving = max(
        (stops.late_rate * (stops.max_late + delay) + stops.wait_rate * rest_of_day).max(initial=0)
        for stops in futures
    )
    steering, most_stops = scenario.steering, scenario.size + max(len(f.kind) for f in futures)
    most_stops += max(vehicle.state.stops_made for vehicle in fleet)
    serving += 4 * steering.stops_squared * most_stops + steering.seconds_squared * DAY**2
    starting = 2 * int(unit.amount(max(spec.fixed_cost for spec in specs)))
    value = max(int(stops.value.max(initial=0)) for stops in (scenario.stops, *futures))
    return min(starting + value + round(driving.max() + serving) + 1, _MOST_PENALTY)


def sampled_stops(problem: Problem, calls: Calls) -> tuple[Stops, Integers]:
    """Those of the calls that some vehicle could take, and which call each stop is for.

    Each is released at the boundary after its call.
    """
    unit, fleet = SearchUnit.of(problem), problem.vehicles
    places_known = (customer.site.place for customer in problem.customers if not customer.off_road)
    known = as_array(place for place in places_known if place.x != UNKNOWN)
    waits = -((problem.now - calls.called_at) // problem.interval)
    release = problem.now + np.maximum(waits, 1) * problem.interval
    terms = problem.forecast.terms if problem.forecast else (Terms(),)
    max_late = np.array([each.max_late for each in terms], dtype=np.int64)[calls.terms]
    goods, is_delivery = calls.goods, np.asarray(calls.goods.delivery.any(axis=1))
    off_shift = release[:, None] >= np.array([vehicle.home_by for vehicle in fleet])
    cannot_load = is_delivery[:, None] & ~np.array([vehicle.may_load for vehicle in fleet])
    barred = eligibility.by_room(problem, np.maximum(calls.demand, goods.delivery))
    barred |= eligibility.by_skills(fleet, [each.skills for each in terms])[calls.terms]
    barred |= eligibility.by_depot(fleet, calls.depot) | eligibility.by_status(fleet)
    barred |= eligibility.bar(Rule.HOPELESS, off_shift | cannot_load)
    keep = ~barred.all(axis=1) & (release <= calls.window[:, 1] + max_late)
    # A shipment takes two lines: the drop-off follows the place that the call came from.
    call = np.repeat(np.arange(calls.size), keep * (1 + goods.is_shipment))
    second = np.diff(call, prepend=-1) == 0
    first = goods.is_shipment[call] & ~second
    two, call_terms = second[:, None], calls.terms[call]
    places = np.where(two, goods.dropoff_places[call], calls.places[call])
    kinds = np.array([Kind.COLLECT, Kind.DROPOFF, Kind.DELIVERY])
    stops = Stops.of(
        kind=np.select([first, second, is_delivery[call]], [*kinds], Kind.PICKUP),
        sampled=True,
        partner=first.astype(np.int64) - second,
        depot=calls.depot[call],
        places=reduce(lambda at, by: by.travel.settle(at, known), problem.profiles, places),
        doors=places,
        demand=calls.demand[call] * ~two,
        delivery=np.where(two, calls.demand[call], goods.delivery[call]),
        setup=np.where(second, goods.dropoff_setup[call], calls.setup[call]),
        service=np.where(second, goods.dropoff_service[call], calls.service[call]),
        windows=np.where(two, goods.dropoff_window[call], calls.window[call])[:, None, :],
        release=release[call],
        ready_at=goods.ready_at[call],
        value=unit.values(calls.value)[call],
        barred=barred[call],
        max_late=max_late[call],
        late_rate=unit.per_second([each.late_per_hour for each in terms])[call_terms],
        wait_rate=unit.per_second([each.wait_per_hour for each in terms])[call_terms],
    )
    return stops, call
