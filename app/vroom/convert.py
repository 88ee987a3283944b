"""The same problem as a request of ours."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.vroom.effort import search_options
from hedgeroute.app.vroom.hours import shifts_of
from hedgeroute.app.vroom.model import ANY_TIME, HOUR, TICKS, Amount, Problem, Task, Vehicle, Window
from hedgeroute.app.vroom.travel import Travel
from hedgeroute.app.vroom.violations import whole_shipments

_PLENTY = 1_000_000  # the capacity where VROOM's request has none, for the orders of a forecast
_MOST_STOPS, _MOST_SKILLS = 10**9, 100


def plan_request(problem: Problem) -> Json:
    """Given steps are where the search starts."""
    converter = _Converter(problem)
    request = converter.request()
    for written, vehicle in zip(request["vehicles"], problem.vehicles, strict=True):
        if stops := converter.stops(vehicle):
            written["state"] = written.get("state", {}) | {"planned": stops}
    return request | {"options": search_options(problem)}


def evaluate_request(problem: Problem) -> tuple[Json, Mapping[str, Sequence[Task]]]:
    """With the given steps as its routes, and the tasks of each of its customers."""
    converter = _Converter(replace(problem, orders=_with_broken_shipments_split(problem)))
    routes = [
        {"vehicle": vehicle.name, "stops": stops}
        for vehicle in problem.vehicles
        if (stops := converter.stops(vehicle))
    ]
    return converter.request() | {"routes": routes}, converter.problem.orders


def _with_broken_shipments_split(problem: Problem) -> dict[str, tuple[Task, ...]]:
    """An evaluation has no way to say that a shipment's ends are apart, or the wrong way round."""
    routes = [vehicle.given_tasks for vehicle in problem.vehicles]
    whole = {order for tasks in routes for order in whole_shipments(tasks)}
    broken = {task.order for tasks in routes for task in tasks if task.kind != "job"} - whole
    orders = {name: tasks for name, tasks in problem.orders.items() if name not in broken}
    return orders | {f"{t.kind}-{t.id}": (t,) for t in problem.tasks if t.order in broken}


class _Converter:
    """Writes only what differs from our defaults."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._travel, self._shifts = problem, Travel(problem), shifts_of(problem)
        self._names = {task: name for name, tasks in problem.orders.items() for task in tasks}
        self._types = {vehicle.type for vehicle in problem.vehicles}
        self._doors = {t.place.row for t in problem.tasks if t.setup or t.setup_per_type}
        self._skills = _telling_skills(problem)
        opens, closes = zip(*self._shifts.values(), strict=True)
        self._hours = min(opens), max(closes)
        self._bases = {vehicle: self._base(vehicle) for vehicle in problem.vehicles}
        self._depots = {depot["id"]: depot for depot in self._bases.values()}
        self._is_open_all_day = any(d["window"] == [*self._hours] for d in self._depots.values())
        prices = Counter(tuple(self._prices(vehicle).items()) for vehicle in problem.vehicles)
        self._usual_prices = dict(prices.most_common(1)[0][0])

    def request(self) -> Json:
        depots = list(self._depots.values())
        only = {key: depots[0][key] for key in ("location", "window")}
        return {
            "now": self._hours[0],
            **({"depots": depots} if depots[1:] else {"depot": only}),
            "priorities": "summed",
            "costs": {"per_km": 0, **_given(self._usual_prices), "per_change": 0},
            "uncertainty": {"drive": 0, "service": 0, "day": 0},
            "max_late": 0,
            "max_overtime": 0,
            "vehicles": [self._vehicle(vehicle) for vehicle in self.problem.vehicles],
            "customers": [self._customer(*order) for order in self.problem.orders.items()],
            "travel": self._travel.as_json(),
        }

    def stops(self, vehicle: Vehicle) -> list[str | None]:
        tasks = vehicle.given_tasks
        loads = any(task.kind == "job" and any(task.delivery) for task in tasks)
        return [*[None] * loads, *(self._names[task] for task in tasks)]

    def _base(self, vehicle: Vehicle) -> Json:
        """VROOM's deliveries are on board from the start, and its pickups until the end. So where a
        break limits the load, the depot is open for the shift's first moment alone.
        """
        (row, location), (begins, _) = self._travel.start_of(vehicle), self._shifts[vehicle]
        if any(pause.max_load for pause in vehicle.breaks):
            return {"id": f"start-{row}-at-{begins}", "location": location, "window": [begins] * 2}
        return {"id": f"start-{row}", "location": location, "window": [*self._hours]}

    def _prices(self, vehicle: Vehicle) -> dict[str, int]:
        prices, has_tolls = vehicle.prices, self.problem.tables[vehicle.profile].costs is not None
        return {
            "per_km": 0 if has_tolls else prices.per_km,
            "per_driving_hour": 0 if has_tolls else prices.per_hour,
            "per_service_hour": prices.per_task_hour,
        }

    def _vehicle(self, vehicle: Vehicle) -> Json:
        base, shift, start = self._bases[vehicle], self._shifts[vehicle], vehicle.start
        end = self._travel.location(vehicle.end) if vehicle.end else "anywhere"
        prices = self._prices(vehicle).items() - self._usual_prices.items()
        rests = sum(pause.service for pause in vehicle.breaks)
        written = {
            "id": vehicle.name,
            "capacity": _load(vehicle.capacity) if vehicle.capacity else _PLENTY,
            # VROOM charges for breaks as for service.
            "fixed_cost": tidy(vehicle.prices.fixed + vehicle.prices.per_task_hour * rests / HOUR),
        }
        limits = {
            "max_stops": vehicle.max_tasks and min(vehicle.max_tasks, _MOST_STOPS),
            "max_distance": vehicle.max_distance,
            "max_driving": vehicle.max_travel_time,
        }
        # In VROOM, a first task at the start needs no set-up.
        is_at_door = start and start.row in self._doors
        others = {
            "depot": len(self._depots) > 1 and base["id"],
            "end": end != base["location"] and end,
            "shift": [*shift] != base["window"] and [*shift],
            "profile": vehicle.profile != self._travel.main_profile and vehicle.profile,
            "type": vehicle.type,
            # Our legs are rounded up, so from VROOM's own pace they are never shorter than its.
            "speed_factor": vehicle.pace != TICKS and TICKS / vehicle.pace,
            "skills": self._skill_names(vehicle.skills),
            "costs": dict(sorted(prices)),
            "breaks": _breaks(vehicle, shift),
            "state": is_at_door and {"at_door": True},
        }
        return written | _given(others) | {k: v for k, v in limits.items() if v is not None}

    def _customer(self, name: str, tasks: Sequence[Task]) -> Json:
        first = tasks[0]
        terms = {
            "demand": any(first.pickup) and _load(first.pickup),
            "delivery": first.kind == "job" and any(first.delivery) and _load(first.delivery),
            "dropoff": tasks[1:] and self._site(tasks[1]),
            "skills": self._skill_names(first.skills),
            "priority": first.priority,
        }
        return {"id": name, **self._site(first), **_given(terms)}

    def _site(self, task: Task) -> Json:
        windows = task.windows
        if windows == (ANY_TIME,):
            windows = () if self._is_open_all_day else (self._hours,)
        stays = {
            "setup": task.setup,
            "service": task.service,
            "setup_per_type": {k: v for k, v in task.setup_per_type.items() if k in self._types},
            "service_per_type": {
                k: v for k, v in task.service_per_type.items() if k in self._types
            },
        }
        return {"location": self._travel.location(task.place), **_given(stays), **_when(windows)}

    def _skill_names(self, skills: Iterable[int]) -> list[str]:
        return [str(s) for s in sorted({self._skills[s] for s in skills if s in self._skills})]


def _telling_skills(problem: Problem) -> dict[int, int]:
    """What to write for each skill. Where there are more than a request of ours takes, those that
    no task needs go, and those that the same vehicles have become one.
    """
    owners: list[Task | Vehicle] = [*problem.tasks, *problem.vehicles]
    if max(len(owner.skills) for owner in owners) <= _MOST_SKILLS:
        return {skill: skill for owner in owners for skill in owner.skills}
    first: dict[tuple[bool, ...], int] = {}
    return {
        skill: first.setdefault(tuple(skill in v.skills for v in problem.vehicles), skill)
        for skill in sorted({skill for task in problem.tasks for skill in task.skills})
    }


def _breaks(vehicle: Vehicle, shift: Window) -> list[Json]:
    """VROOM takes breaks in the order in which they open, and we in that in which they close. The
    two agree once each closes in time for the next.
    """
    written, over_by = [], shift[1]
    for pause in reversed(vehicle.breaks):
        # One of no length could slip in before the loading.
        duration = max(pause.service, int(bool(pause.max_load) and pause.windows[0][0] <= shift[0]))
        latest = over_by - duration
        windows = [(a, min(b, latest)) for a, b in pause.windows if a <= latest] or pause.windows
        terms = {"duration": duration, "mid_drive": True, "required": True}
        limit = {"max_load": _load(pause.max_load)} if pause.max_load else {}
        written.append({"id": f"break-{pause.id}", **_when(windows), **terms, **limit})
        over_by = windows[-1][1]
    return written[::-1]


def _when(windows: Sequence[Window]) -> Json:
    if len(windows) == 1:
        return {"window": [*windows[0]]}
    return _given({"windows": [[*window] for window in windows]})


def _load(amount: Amount) -> int | dict[str, int]:
    if len(amount) > 1:
        return {f"amount-{at}": part for at, part in enumerate(amount)}
    return sum(amount)


def _given(fields: Json) -> Json:
    return {key: value for key, value in fields.items() if value}
