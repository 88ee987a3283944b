"""From a request's vehicles to the solver's, with what they carry and what their limits leave."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.app.translate.hold import Hold
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.problem import UNLIMITED, Break, Customer, Site, Vehicle
from hedgeroute.solver.model.stops import added
from hedgeroute.solver.travel import Place
from hedgeroute.solver.travel.places import NO_INDEX


def to_vehicle(vehicle: wire.Vehicle, path: FieldPath, units: Units, depot: Site) -> Vehicle:
    """All but the goods on board, which need the customers. `depot` has one window."""
    clock, place_of, state = (
        units.clock,
        units.locations.place,
        vehicle.state or wire.VehicleState(),
    )
    start = depot.place if vehicle.start is None else place_of(vehicle.start, path.at("start"))
    end = None
    if vehicle.end != "anywhere":
        end = depot.place if vehicle.end is None else place_of(vehicle.end, path.at("end"))
    opens, shift_end = (
        clock.window(vehicle.shift, path.at("shift")) if vehicle.shift else depot.windows[0]
    )
    free = started_at = opens
    if state.available_at is not None:
        free = max(free, clock.not_before(state.available_at, path.at("state", "available_at")))
    if state.started_at is not None:
        started_at = math.floor(clock.exact(state.started_at, path.at("state", "started_at")))
    place = (end or start) if state.status == "done" else start
    if state.location is not None:
        place = place_of(state.location, path.at("state", "location"))
    load = units.loads.demand(state.load, path.at("state", "load"))
    shows_work = any(load) or state.on_board or not _is_at(place, start)
    status = state.status or ("out" if shows_work else "idle")
    if status == "out":
        _require_whereabouts(vehicle, state, path.at("state"))
    has_started = status != "idle"
    return Vehicle(
        id=vehicle.id,
        capacity=units.loads.capacity(vehicle.capacity, path.at("capacity")),
        load=load,
        place=place,
        available_at=free,
        end=end,
        shift_end=shift_end,
        status=status,
        skills=frozenset(vehicle.skills),
        breaks=tuple(b for b in _breaks(vehicle, path, clock) if b.id not in state.breaks_taken),
        planned=tuple(state.planned),
        speed_factor=vehicle.speed_factor,
        away=has_started if state.served_since_depot is None else state.served_since_depot,
        reloads_left=vehicle.reloads - state.reloads_made,
        stops_left=_left(vehicle.max_stops, state.stops_made),
        metres_left=_left(vehicle.max_distance, state.distance_driven),
        max_duration=_left(vehicle.max_duration, 0),
        started_at=started_at if has_started and vehicle.max_duration is not None else None,
        **units.tariff.of_vehicle(vehicle),
    )


def _is_at(place: Place, other: Place) -> bool:
    """With a matrix, coordinates are optional and the index decides."""
    return place == other or place.row == other.row != NO_INDEX


def _require_whereabouts(vehicle: wire.Vehicle, state: wire.VehicleState, path: FieldPath) -> None:
    """Any guess at these would make a plan that cannot be driven."""
    rule = "for a vehicle that is out"
    guessed = "" if state.status else '. One that has not set off needs the status "idle"'
    if state.location is None:
        raise path.at("location").missing(rule + guessed)
    if state.started_at is None and vehicle.max_duration is not None:
        raise path.at("started_at").missing(f"{rule} and has a max_duration{guessed}")


def _left(limit: float | None, used: float) -> int:
    return UNLIMITED if limit is None else math.floor(limit - used)


def _breaks(vehicle: wire.Vehicle, path: FieldPath, clock: Clock) -> list[Break]:
    pauses = [(path.at("breaks", index), pause) for index, pause in enumerate(vehicle.breaks)]
    require_unique("break", [(own, pause.id) for own, pause in pauses])
    breaks = [
        Break(
            p.id, clock.window(p.window, own.of("break", p.id).at("window")), math.ceil(p.duration)
        )
        for own, p in pauses
    ]
    return sorted(breaks, key=lambda pause: (pause.window[1], pause.window[0]))


def with_goods(
    fleet: Sequence[tuple[FieldPath, wire.Vehicle]],
    vehicles: Sequence[Vehicle],
    asked: Mapping[str, wire.Customer],
    customers: Sequence[Customer],
) -> tuple[Vehicle, ...]:
    """The vehicles with their `on_board`, once each id there is seen to make sense."""
    by_id, carriers, loaded = {c.id: c for c in customers}, dict[str, str](), []
    declared = {name for _, own in fleet if own.state for name in own.state.on_board or ()}
    for (path, own), vehicle in zip(fleet, vehicles, strict=True):
        on_board = own.state.on_board if own.state else []
        if on_board is None:
            on_board = [
                name
                for name in _handed_over_unloaded(vehicle, by_id)
                if name not in declared and name not in carriers
            ]
            if not Hold(own, on_board, asked).covers_goods:
                on_board = []
        if not on_board:
            loaded.append(vehicle)
            continue
        state_path, goods = path.at("state"), (0,) * len(vehicle.load)
        for index, name in enumerate(on_board):
            _require_carriable(name, by_id.get(name), carriers, state_path.at("on_board", index))
            carriers[name], goods = own.id, added(goods, by_id[name].goods)
        Hold(own, on_board, asked).require_goods_within_load(state_path.at("load"))
        load = tuple(map(max, vehicle.load, goods))  # each was rounded by itself
        loaded.append(replace(vehicle, on_board=tuple(on_board), goods=goods, load=load))
    return tuple(loaded)


def _handed_over_unloaded(vehicle: Vehicle, customers: Mapping[str, Customer]) -> list[str]:
    """In `planned`: deliveries before any stop at the depot, and shipments that stand only once."""
    if vehicle.status == "idle" and not any(vehicle.load):
        return []
    first_trip = set(takewhile(lambda name: name is not None, vehicle.planned))
    return [
        customer.id
        for name, count in Counter(filter(None, vehicle.planned)).items()
        if (customer := customers.get(name))
        and (count == 1 if customer.dropoff else customer.delivery and name in first_trip)
    ]


def _require_carriable(
    name: str, customer: Customer | None, carriers: Mapping[str, str], path: FieldPath
) -> None:
    if customer is None:
        rule = "which is no customer's id. Send a customer for as long as its goods are on board"
        raise path.wrong("unknown_customer", name, rule)
    if name in carriers:
        raise path.wrong("duplicate_id", name, f"which is already on board of {carriers[name]!r}")
    if not customer.goods:
        raise path.wrong("not_goods", name, "which has neither a delivery nor a dropoff")
