"""From a request's vehicles to the solver's, with what they carry and what their limits leave."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from hedgeroute.app.schemas import fleet as wire
from hedgeroute.app.schemas.customers import Customer as AskedCustomer
from hedgeroute.app.translate.breaks import to_breaks
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.hold import Hold
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.orders import Customer, Depot, Load, added
from hedgeroute.solver.model.stops import Cargo
from hedgeroute.solver.model.vehicles import UNLIMITED, Commitment, Spec, State, Vehicle
from hedgeroute.solver.travel import Place


def to_vehicle(
    vehicle: wire.Vehicle,
    path: FieldPath,
    units: Units,
    depots: Sequence[Depot],
    profiles: Sequence[str | None],
) -> Vehicle:
    """All but the goods on board, which need the customers. Until then they count as pickups."""
    place_of, base = units.locations.place, units.depots.base_of(vehicle, path)
    home = depots[base].site
    start = home.place if vehicle.start is None else place_of(vehicle.start, path.at("start"))
    end = None
    if vehicle.end != "anywhere":
        end = home.place if vehicle.end is None else place_of(vehicle.end, path.at("end"))
    opens, closes = (
        units.clock.window(vehicle.shift, path.at("shift")) if vehicle.shift else home.windows[0]
    )
    usable = [
        units.depots.index(name, path.at("depots", at))
        for at, name in enumerate(vehicle.depots or ())
    ]
    breaks, recurring_breaks = to_breaks(vehicle, path, units)
    spec = Spec(
        capacity=units.loads.capacity(vehicle.capacity, path.at("capacity")),
        end=end,
        shift_end=closes,
        depots=(base,)
        if vehicle.depots is None
        else tuple(sorted(set(usable), key=lambda at: (at != base, at))),
        skills=frozenset(vehicle.skills),
        speed_factor=vehicle.speed_factor,
        profile=profiles.index(vehicle.profile),
        type=vehicle.type,
        breaks=breaks,
        recurring_breaks=recurring_breaks,
        reloads=vehicle.reloads,
        max_stops=UNLIMITED if vehicle.max_stops is None else vehicle.max_stops,
        max_distance=UNLIMITED if vehicle.max_distance is None else vehicle.max_distance,
        max_duration=_limit(vehicle.max_duration),
        max_driving=_limit(vehicle.max_driving),
        **units.tariff.of_vehicle(vehicle),
    )
    given, path = vehicle.state or wire.VehicleState(), path.at("state")
    if given.pinned > len(given.planned):
        raise path.at("pinned").wrong(
            "invalid_value", given.pinned, f"but planned has only {len(given.planned)} entries"
        )
    planned = units.depots.stop_names(given.planned, base, path.at("planned"))
    state = _state(vehicle, path, units, start, opens, end)
    return Vehicle(vehicle.id, spec, state, Commitment(planned, given.pinned))


def _limit(seconds: float | None) -> int:
    return UNLIMITED if seconds is None else math.floor(seconds)


def _state(
    vehicle: wire.Vehicle,
    path: FieldPath,
    units: Units,
    start: Place,
    opens: int,
    end: Place | None,
) -> State:
    state, clock = vehicle.state or wire.VehicleState(), units.clock
    free = started_at = opens
    if state.available_at is not None:
        free = max(free, clock.not_before(state.available_at, path.at("available_at")))
    if state.started_at is not None:
        started_at = math.floor(clock.exact(state.started_at, path.at("started_at")))
    working_since = started_at
    if state.working_since is not None:
        working_since = math.floor(clock.exact(state.working_since, path.at("working_since")))
    place = (end or start) if state.status == "done" else start
    if state.location is not None:
        place = units.locations.place(state.location, path.at("location"))
    cargo = _cargo(state, path, units)
    shows_work = cargo.pickups or state.on_board or not place.is_at(start)
    status = state.status or ("out" if shows_work else "idle")
    if status == "out":
        _require_whereabouts(vehicle, state, path)
    has_started, driven = status != "idle", state.driven_since_break
    if driven is None:  # no break may come late for want of this figure
        driven = max(max(free, clock.first_second) - working_since, 0) if has_started else 0
    return State(
        place=place,
        available_at=free,
        cargo=cargo,
        status=status,
        at_door=state.at_door,
        away=has_started and not state.reload_due
        if state.served_since_depot is None
        else state.served_since_depot,
        reload_due=state.reload_due and not state.served_since_depot,
        reloads_made=state.reloads_made,
        stops_made=state.stops_made,
        metres_driven=state.distance_driven,
        started_at=started_at if has_started else None,
        breaks_taken=tuple(state.breaks_taken),
        seconds_driven=math.ceil(state.seconds_driven),
        driven_since_break=math.ceil(driven),
        working_since=working_since if has_started else None,
        groups=tuple(dict.fromkeys(state.groups)),
        finished=tuple(dict.fromkeys(state.finished)),
    )


def _cargo(state: wire.VehicleState, path: FieldPath, units: Units) -> Cargo:
    loose, pickups = units.loads.demand(state.load, path.at("load")), dict[int | None, Load]()
    for name, amount in state.bound_for.items():
        where = path.at("bound_for", name)
        pickups[units.depots.index(name, where)] = load = units.loads.demand(amount, where)
        loose = added(loose, load, -1)
    return _with_loose(Cargo((0,) * len(loose), (), tuple(pickups.items())), loose)


def _with_loose(cargo: Cargo, loose: Load) -> Cargo:
    """With these pickups for any depot. Each part was rounded by itself, so they may be below 0."""
    pickups = {**dict(cargo.pickups), None: tuple(max(amount, 0) for amount in loose)}
    return replace(cargo, pickups=tuple(lot for lot in pickups.items() if any(lot[1])))


def _require_whereabouts(vehicle: wire.Vehicle, state: wire.VehicleState, path: FieldPath) -> None:
    """Any guess at these would make a plan that cannot be driven."""
    rule = "for a vehicle that is out"
    guessed = "" if state.status else '. One that has not set off needs the status "idle"'
    if state.location is None:
        raise path.at("location").missing(rule + guessed)
    if state.started_at is None and vehicle.max_duration is not None:
        raise path.at("started_at").missing(f"{rule} and has a max_duration{guessed}")


def with_goods(
    fleet: Sequence[tuple[FieldPath, wire.Vehicle]],
    vehicles: Sequence[Vehicle],
    asked: Mapping[str, AskedCustomer],
    customers: Sequence[Customer],
) -> tuple[Vehicle, ...]:
    """The vehicles with their `on_board`, once each id there is seen to make sense."""
    by_id, carriers, loaded = {c.id: c for c in customers}, dict[str, str](), []
    declared = {name for _, given in fleet if given.state for name in given.state.on_board or ()}
    for (path, given), vehicle in zip(fleet, vehicles, strict=True):
        on_board = given.state.on_board if given.state else []
        if on_board is None:
            unclaimed = (n for n in _handed_over_unloaded(vehicle, by_id) if n not in declared)
            on_board = [name for name in unclaimed if name not in carriers]
            on_board = on_board if Hold(given, on_board, asked).covers_its_parts else []
        cargo, path = vehicle.state.cargo, path.at("state")
        goods = cargo.goods
        for index, name in enumerate(on_board):
            _require_carriable(name, by_id.get(name), carriers, path.at("on_board", index))
            carriers[name], goods = given.id, added(goods, by_id[name].goods)
        Hold(given, on_board, asked).require_parts_within_load(path.at("load"))
        loose = added(dict(cargo.pickups).get(None, cargo.goods), goods, -1)
        cargo = _with_loose(Cargo(goods, tuple(on_board), cargo.pickups), loose)
        loaded.append(replace(vehicle, state=replace(vehicle.state, cargo=cargo)))
    return tuple(loaded)


def _handed_over_unloaded(vehicle: Vehicle, customers: Mapping[str, Customer]) -> list[str]:
    """In `planned`: deliveries before any stop at a depot, and shipments that stand only once."""
    if vehicle.state.status == "idle" and not vehicle.state.cargo.pickups:
        return []
    planned = vehicle.commitment.planned
    first_trip = set(takewhile(lambda name: isinstance(name, str), planned))
    return [
        customer.id
        for name, count in Counter(planned).items()
        if isinstance(name, str)
        and (customer := customers.get(name))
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
