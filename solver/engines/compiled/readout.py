"""Writing routes out: their legs, and when their vehicles would set off for each."""

from hedgeroute.solver.model.vehicles import UNLIMITED
from .layout import DEPOT, NONE, Route, Search, kernel
from .repair import repair
from .route_cost import settle
from .slots import is_at_depot, size_of
from .step import latest_departure
from .time_cost import time_cost
from .timeline import find_last_departures

_PATIENCE = 0.1  # in average legs: what putting a stop off may save, and so what its wait may cost


@kernel
def read_best(search: Search) -> None:
    """Go back to the best routes, and lay their `stops` and `legs` end to end."""
    first = 0
    for stop in range(search.stop_count):
        search.route_of[stop] = NONE
    for vehicle in range(len(search.vehicles)):
        route = search.routes[vehicle]
        route.end = route.start + route.best_size + 1
        for rank in range(route.best_size):
            stop = search.best[vehicle][rank]
            search.slots[route.start + 1 + rank].stop = stop
            search.route_of[stop] = NONE if search.nodes[stop].kind == DEPOT else vehicle
        repair(search, route)
        settle(search, route)  # a rollout goes on from here
        read_route(search, route, first + vehicle)
        for at in range(route.start + 1, route.end):  # `repair` chooses some last visits anew
            search.stops[first], first = search.slots[at].stop, first + 1
    search.accepted_cost = search.cost


@kernel
def read_route(search: Search, route: Route, first_leg: int) -> None:
    """Its legs, from that one on, and its summary. The last visits that only unload are part of the
    way home, and are not due by themselves.
    """
    slots, summary, size = search.slots, search.summaries[route.vehicle], size_of(route)
    vehicle, total_work = search.vehicles[route.vehicle], slots[route.start].work
    time_cost(search, route)
    _find_patient_departures(search, route)
    is_paid, sums_up = vehicle.per_second > 0, search.timed or not search.pickups_only
    summary.size, summary.due, summary.departure = size, 0, route.departure
    summary.rests, served, next_prompt = search.times[size + 1].taken, 0, UNLIMITED
    for rank in range(size + 1, 0, -1):
        slot, before = slots[route.start + rank], slots[route.start + rank - 1]
        times, leg = search.times[rank], search.legs[first_leg + rank - 1]
        leg.metres, leg.drive = before.metres, before.drive
        leg.depart, leg.arrive = times.depart, times.arrive
        leg.start, leg.finish = times.start, times.start + slot.stay
        is_loaded = rank <= size and is_at_depot(search.nodes[slot.stop]) and slot.loading != NONE
        leg.loading = slot.loading - route.start - 1 if is_loaded else NONE
        start = times.start
        if slot.kind == DEPOT and served:  # loading sooner than the trip needs is no use
            start = max(start, next_prompt - slot.stay)
        start -= times.paused + route.is_flexible * (times.there - times.arrive)
        # A prompt vehicle waits on arrival only to keep a margin.
        just_in_time = latest_departure(search, route.vehicle, slot, start, before.drive)
        just_in_time = min(just_in_time, times.last)
        without_waiting = route.departure + sums_up * (total_work - before.work)
        leg.prompt = max(just_in_time, times.depart, without_waiting)
        leg.last = leg.patient = max(times.last, leg.prompt)
        next_prompt = leg.prompt
        served = rank if not served and rank <= size and slot.kind != DEPOT else served
        is_work = served or slot.depart_by < UNLIMITED
        if leg.prompt < search.boundary and is_work and not summary.due:
            summary.due = rank
    starts = route.departure if route.started else search.legs[first_leg].last
    for rank in range(size * is_paid):  # it can wait for nothing only before it starts
        leg, work = search.legs[first_leg + rank], total_work - slots[route.start + rank].work
        leg.patient = min(max(leg.prompt, starts + work), leg.last)
    is_done = summary.due >= served and search.legs[first_leg + served].prompt < search.boundary
    summary.homeward = is_paid and (route.started or size > 0) and is_done


@kernel
def _find_patient_departures(search: Search, route: Route) -> None:
    """As late as keeps every margin, and as customers' waiting is worth."""
    for at in range(route.start + 1, route.end + 1):
        times, rate = search.times[at - route.start], search.nodes[search.slots[at].stop].wait_rate
        times.limit = times.safe
        if rate > 0:
            times.limit = int(min(times.safe, times.start + _PATIENCE * search.average_leg / rate))
    if not route.started and search.slots[route.start + 1].depart_by < UNLIMITED:
        home = search.times[route.end - route.start]
        duration_ends = route.departure + search.vehicles[route.vehicle].max_duration
        home.limit = min(home.limit, duration_ends - home.margin)
    find_last_departures(search, route)
