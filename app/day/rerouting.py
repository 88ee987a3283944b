"""Changes to what a vehicle is committed to."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from hedgeroute.app.day.rests import has_flexible_breaks
from hedgeroute.app.day.retiming import retimed
from hedgeroute.app.day.ruler import Ruler
from hedgeroute.app.day.state import Day, Leg, Rest, Vehicle, Withdrawn
from hedgeroute.app.day.timeline import TimedLeg, Timeline, place_at, timeline
from hedgeroute.app.schemas.kept_days import LegKind
from hedgeroute.app.schemas.values import Location


def reroute(day: Day, name: str, legs: Sequence[Leg]) -> Vehicle:
    """Give the vehicle these legs in place of its own."""
    vehicle, start = day.vehicles[name], day.start_of(day.vehicles[name])

    def origins(route: Sequence[Leg]) -> dict[int, Location]:
        places = (start, *(leg.to for leg in route))
        return {leg.number: origin for leg, origin in zip(route, places, strict=False)}

    old, new = origins(vehicle.legs), origins(legs)
    marked = (
        leg if old.get(leg.number) == new[leg.number] else replace(leg, is_rerouted=True)
        for leg in legs
    )
    legs_made = max([vehicle.legs_made, *(leg.number + 1 for leg in legs)])
    return day.change_vehicle(name, legs=tuple(marked), legs_made=legs_made)


def shorten(day: Day, name: str, legs: Sequence[Leg], time: float) -> None:
    """The same, for legs from which stops were dropped then. Its flexible breaks follow suit."""
    old, new = day.vehicles[name], reroute(day, name, legs)
    pairs = enumerate(zip_longest(old.legs, new.legs))
    first = next((rank for rank, (a, b) in pairs if _course(a) != _course(b)), None)
    if first is None or not (has_flexible_breaks(old) or any(r.leg is not None for r in old.rests)):
        return
    kept, ends = {leg.number for leg in old.legs[:first]}, {g.number: g.finished_at for g in legs}
    rests, loose = list(old.rests), list[Rest]()
    for rest, start, finish in timeline(day, old, time).rests:
        if rest.leg is None or rest.leg in kept:
            continue
        if start >= time:
            loose.append(rest)
        elif ends.get(rest.leg) == start:  # its leg now ends where this began
            rests[rests.index(rest)] = Rest(rest.id, start, finish, rest.after, rest.leg + 1)
    new = replace(new, rests=tuple(rests), retimed=day.version)
    day.vehicles[name] = retimed(day, new, loose, first, time)


def _course(leg: Leg | None) -> object:
    return leg and (leg.number, leg.kind, leg.to, leg.finished_at, leg.is_rerouted)


def unplanned_leg(vehicle: Vehicle, kind: LegKind, to: Location, at: float) -> Leg:
    """One that no plan has, and that ends at that time."""
    return Leg(vehicle.legs_made, kind, to, at, at, at, at, not_before=-math.inf)


def as_empty_drive(leg: Leg) -> Leg:
    """The vehicle is taken to have gone there, but not to have served anyone."""
    return replace(leg, kind="reposition", customer=None)


def withdraw(day: Day, name: str, at: float, doer: str | None = None) -> None:
    """Drop an order's unreported stops. Goods that are loaded by then stay on board.

    A `doer` has been shown to have the goods, or to have done the job. It keeps its stops, and no
    other working vehicle keeps its loading.
    """
    for vehicle in [v for v in day.vehicles_of(day.orders[name]) if v.id != doer]:
        time = max(at, day.planned_at, vehicle.progress_at)
        line = timeline(day, vehicle, time)
        keeps_goods = doer is None or vehicle.is_done
        legs, withdrawn = _without_order(day.ruler_of(vehicle), line, name, time, keeps_goods)
        if _stays_idle(day, vehicle, legs) and not any(t.has_begun(time) for t in line.legs):
            legs, withdrawn = [], [*withdrawn, *(Withdrawn(leg, time) for leg in legs)]
        shorten(day, vehicle.id, legs, time)
        day.change_vehicle(vehicle.id, withdrawn=(*vehicle.withdrawn, *withdrawn))


def _stays_idle(day: Day, vehicle: Vehicle, legs: Sequence[Leg]) -> bool:
    """All that is left is to load nothing where it stands, which is no reason to start its day."""
    start, first = day.start_of(vehicle), vehicle.first_state
    is_idling = all(leg.kind == "depot" and not leg.takes and leg.to == start for leg in legs)
    return is_idling and first["status"] == "idle" and not first["load"]


def _without_order(
    ruler: Ruler, line: Timeline, name: str, time: float, keeps_goods: bool
) -> tuple[list[Leg], list[Withdrawn]]:
    legs, withdrawn, gap = list[Leg](), list[Withdrawn](), list[Leg]()
    for timed in line.legs:
        leg = timed.leg
        is_loaded = keeps_goods and leg.loads(name) and timed.is_over(time)
        if leg.finished_at is not None or is_loaded or name not in (leg.customer, *leg.takes):
            legs.append(_closing_gap(leg, gap))
        elif leg.kind == "depot":
            withdrawn.append(Withdrawn(replace(leg, takes=(name,)), time))
            kept = tuple(other for other in leg.takes if other != name)
            legs.append(_closing_gap(replace(leg, takes=kept), gap))
        elif timed.is_over(time):
            legs.append(as_empty_drive(leg))
        else:
            legs += [_cut_short(ruler, line, timed, time)] * timed.has_begun(time)
            gap[:] = [*gap, leg] if gap and gap[-1].finish == leg.depart else [leg]
    return legs, withdrawn


def _closing_gap(leg: Leg, gap: list[Leg]) -> Leg:
    """Legs that were to follow a dropped one without a pause may set off that much sooner."""
    if not gap or gap[-1].finish != leg.depart:
        gap.clear()
        return leg
    gap.append(leg)
    return replace(leg, not_before=min(leg.not_before, gap[0].not_before))


def _cut_short(ruler: Ruler, line: Timeline, timed: TimedLeg, time: float) -> Leg:
    """It stops where it is. Where that is no place that a plan could start from, it drives on."""
    leg = as_empty_drive(timed.leg)
    # A driver who is resting on that leg has been standing since the break began.
    rests = (taken for taken in line.rests if taken.rest.leg == leg.number)
    stands = min([time, *(taken.start for taken in rests if taken.start < time < taken.finish)])
    can_stop = ruler.between(timed.origin, leg.to, 0) or line.position
    if timed.has_arrived or timed.arrive < time:
        return replace(leg, finished_at=stands)
    if can_stop:
        return replace(leg, to=place_at(ruler, line, time), finished_at=stands, is_rerouted=True)
    return replace(leg, finish=leg.start, opens=-math.inf)


def unpin(day: Day, name: str) -> None:
    """Take an order out of every vehicle's pins, with the loading that was pinned for it."""
    for vehicle in [vehicle for vehicle in day.vehicles.values() if name in vehicle.pins]:
        pins = [stop for stop in vehicle.pins if stop != name]
        while pins and not isinstance(pins[-1], str):
            pins.pop()
        day.change_vehicle(vehicle.id, pins=pins)
