"""From parsed JSON to a problem, refusing what VROOM refuses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal

from pydantic import BaseModel, RootModel

from hedgeroute.app.errors import refusal
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom import model
from hedgeroute.app.vroom.limits import check_lengths
from hedgeroute.app.vroom.matrices import given_matrices, tables_in_use
from hedgeroute.app.vroom.model import ANY_TIME, Amount, Break, Place, Task, Vehicle, Window
from hedgeroute.app.vroom.request import (
    VroomBreak,
    VroomJob,
    VroomOptions,
    VroomRequest,
    VroomShipment,
    VroomTask,
    VroomVehicle,
)
from hedgeroute.app.vroom.steps import GivenSteps

_ORDERS: dict[str, type[BaseModel]] = {
    "jobs": RootModel[VroomJob],
    "shipments": RootModel[VroomShipment],
}


def read_problem(document: Any, settings: Settings, flags: VroomOptions) -> model.Problem:
    """The `flags` replace the request's own options."""
    check_lengths(document, settings)
    request = _validated(document)
    if not request.jobs and not request.shipments:
        raise refusal("missing", "The request has no task: it needs jobs or shipments.")
    given = request.options | flags
    options = model.Options(
        given.get("g", False), given.get("c", False), given.get("x", 5), given.get("l")
    )
    matrices = given_matrices(request)
    reader = _Reader(len(request.vehicles[0].get("capacity", ())), bool(matrices))
    orders = [reader.job(job, at) for at, job in enumerate(request.jobs)]
    orders += [reader.shipment(shipment, at) for at, shipment in enumerate(request.shipments)]
    steps = GivenSteps(reader.tasks)
    vehicles = tuple(reader.vehicle(given, at, steps) for at, given in enumerate(request.vehicles))
    return model.Problem(
        vehicles=vehicles,
        orders={order[0].order: order for order in orders},
        tables=tables_in_use(matrices, vehicles, list(reader.tasks.values())),
        has_indices=bool(matrices),
        shows_distances=options.geometry
        or any(vehicle.prices.per_km for vehicle in vehicles)
        or any(key == "distances" for _, key in matrices),
        options=options,
    )


def _validated(document: Any) -> VroomRequest:
    """Each order is checked by itself first, so that its fault can name its ids."""
    if isinstance(document, dict):
        for key, order in _ORDERS.items():
            entries = document.get(key)
            for at, entry in enumerate(entries if isinstance(entries, list) else ()):
                validated(order, entry, (key, at), _owner(key, entry))
        if "matrices" in document:
            document = {key: value for key, value in document.items() if key != "matrix"}
    return validated(VroomRequest, document)


def _owner(key: str, entry: Any) -> str:
    parts = {"job": entry} if key == "jobs" or not isinstance(entry, dict) else entry
    ids = (
        f"{kind} {str(part['id'])[:40]!r}"
        for kind in ("job", "pickup", "delivery")
        if isinstance(part := parts.get(kind), dict) and isinstance(part.get("id"), int | str)
    )
    return ", ".join(ids)


class _Reader:
    """Checks what spans fields: ids, the lengths of amounts, windows, and the form of places."""

    def __init__(self, dimensions: int, has_matrices: bool) -> None:
        self._nothing, self._has_matrices = (0,) * dimensions, has_matrices
        self._rows: dict[tuple[float, float], int] = {}
        self._vehicle_ids = Counter[int]()
        self.tasks: dict[tuple[str, int], Task] = {}

    def job(self, job: VroomJob, at: int) -> tuple[Task, ...]:
        path = FieldPath(("jobs", at)).of("job", str(job["id"]))
        key = "delivery" if job.keys() & {"delivery", "pickup"} else "amount"
        loads = self._amount(job, key, path), self._amount(job, "pickup", path)
        return (self._task("job", job, path, f"job-{job['id']}", job, *loads),)

    def shipment(self, shipment: VroomShipment, at: int) -> tuple[Task, ...]:
        path, first, last = FieldPath(("shipments", at)), shipment["pickup"], shipment["delivery"]
        name = f"shipment-{first['id']}-{last['id']}"
        origin, goal = path.of("pickup", str(first["id"])), path.of("delivery", str(last["id"]))
        amount, nothing = self._amount(shipment, "amount", origin), self._nothing
        return (
            self._task("pickup", first, origin.at("pickup"), name, shipment, nothing, amount),
            self._task("delivery", last, goal.at("delivery"), name, shipment, amount, nothing),
        )

    def _task(
        self,
        kind: Literal["job", "pickup", "delivery"],
        given: VroomTask,
        path: FieldPath,
        order: str,
        terms: VroomJob | VroomShipment,
        delivery: Amount,
        pickup: Amount,
    ) -> Task:
        if (kind, given["id"]) in self.tasks:
            raise path.at("id").wrong("duplicate_id", given["id"], f"which an earlier {kind} has")
        if not (place := self._place(given, "location", path)):
            key = "location_index" if self._has_matrices else "location"
            raise path.at(key).missing("for every task")
        self.tasks[kind, given["id"]] = task = Task(
            kind=kind,
            id=given["id"],
            order=order,
            path=path,
            description=given.get("description", ""),
            place=place,
            windows=_windows(given, path),
            setup=given.get("setup", 0),
            service=given.get("service", 0),
            setup_per_type=given.get("setup_per_type", {}),
            service_per_type=given.get("service_per_type", {}),
            delivery=delivery,
            pickup=pickup,
            skills=frozenset(terms.get("skills", ())),
            priority=terms.get("priority", 0),
        )
        return task

    def vehicle(self, given: VroomVehicle, at: int, steps: GivenSteps) -> Vehicle:
        path = FieldPath(("vehicles", at)).of("vehicle", str(given["id"]))
        start, end = self._place(given, "start", path), self._place(given, "end", path)
        if not start and not end:
            key = "start_index" if self._has_matrices else "start"
            raise path.at(key).missing("unless the vehicle has an end")
        if self._nothing and "capacity" not in given:
            raise path.at("capacity").missing("since the first vehicle has one")
        self._vehicle_ids[given["id"]] += 1  # VROOM lets vehicles share an id
        count, breaks = self._vehicle_ids[given["id"]], self._breaks(given.get("breaks", ()), path)
        return Vehicle(
            id=given["id"],
            name=f"vehicle-{given['id']}" + f"-{count}" * (count > 1),
            path=path,
            description=given.get("description", ""),
            profile=given.get("profile") or "car",
            type=given.get("type", ""),
            start=start,
            end=end,
            capacity=self._amount(given, "capacity", path),
            skills=frozenset(given.get("skills", ())),
            shift=_window(given.get("time_window", ANY_TIME), path.at("time_window")),
            breaks=breaks,
            prices=model.Prices(**given.get("costs", {})),
            speed_factor=given.get("speed_factor", 1),
            max_tasks=given.get("max_tasks"),
            max_travel_time=given.get("max_travel_time"),
            max_distance=given.get("max_distance"),
            steps=steps.read(given.get("steps", ()), breaks, path),
        )

    def _breaks(self, listed: Sequence[VroomBreak], owner: FieldPath) -> tuple[Break, ...]:
        breaks: dict[int, Break] = {}
        for at, given in enumerate(listed):
            path = owner.at("breaks", at).of("break", str(given["id"]))
            if given["id"] in breaks:
                raise path.at("id").wrong("duplicate_id", given["id"], "which an earlier break has")
            breaks[given["id"]] = Break(
                id=given["id"],
                path=path,
                description=given.get("description", ""),
                windows=_windows(given, path),
                service=given.get("service", 0),
                max_load=self._amount(given, "max_load", path) if "max_load" in given else None,
            )
        return tuple(sorted(breaks.values(), key=lambda pause: pause.windows[0]))

    def _amount(self, given: Mapping[str, Any], key: str, path: FieldPath) -> Amount:
        amount = tuple(given.get(key, self._nothing))
        if len(amount) != len(self._nothing):
            rule = f"but the first vehicle's capacity has the length {len(self._nothing)}"
            raise path.at(key).wrong("invalid_value", given[key], rule)
        return amount

    def _place(self, given: Mapping[str, Any], key: str, path: FieldPath) -> Place | None:
        point = (given[key][0], given[key][1]) if key in given else None
        if (row := given.get(f"{key}_index")) is not None:
            if not self._has_matrices:
                rule = "but the request has no matrices"
                raise path.at(f"{key}_index").wrong("invalid_value", row, rule)
            return Place(row, point)
        if point and self._has_matrices:
            raise path.at(f"{key}_index").missing("when the request has matrices")
        return Place(self._rows.setdefault(point, len(self._rows)), point) if point else None


def _window(given: Sequence[int], path: FieldPath) -> Window:
    if given[1] < given[0]:
        raise path.wrong("window_order", given, "which ends before it starts")
    return given[0], given[1]


def _windows(owner: VroomTask | VroomBreak, path: FieldPath) -> tuple[Window, ...]:
    if (given := owner.get("time_windows")) is None:
        return (ANY_TIME,)
    path = path.at("time_windows")
    windows = sorted(_window(window, path.at(at)) for at, window in enumerate(given))
    for earlier, later in pairwise(windows):
        if later[0] <= earlier[1]:
            raise path.wrong("overlap", given, f"in which {list(earlier)} meets {list(later)}")
    return tuple(windows)
