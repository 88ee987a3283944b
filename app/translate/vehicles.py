"""From a request's vehicles to the solver's, with what they carry and what their limits leave."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.app.translate.hold import Hold
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.problem import UNLIMITED, Break, Customer, Site, Vehicle
from hedgeroute.solver.model.stops import added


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
    has_started = state.status != "idle"
    return Vehicle(
        id=vehicle.id,
        capacity=units.loads.capacity(vehicle.capacity, path.at("capacity")),
        load=units.loads.demand(state.load, path.at("state", "load")),
        place=place,
        available_at=free,
        end=end,
        shift_end=shift_end,
        status=state.status,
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
    for (path, own), vehicle in zip(fleet, vehicles, strict=True):
        if not own.state or not own.state.on_board:
            loaded.append(vehicle)
            continue
        state_path, goods = path.at("state"), (0,) * len(vehicle.load)
        for index, name in enumerate(own.state.on_board):
            _require_carriable(name, by_id.get(name), carriers, state_path.at("on_board", index))
            carriers[name], goods = own.id, added(goods, by_id[name].goods)
        Hold(own, asked).require_goods_within_load(state_path.at("load"))
        load = tuple(map(max, vehicle.load, goods))  # each was rounded by itself
        loaded.append(replace(vehicle, on_board=(*own.state.on_board,), goods=goods, load=load))
    return tuple(loaded)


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
