"""One static instance, solved by each search within the same time. Set-up counts for all."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.ortools.engine import OrToolsEngine
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.policies.parameters import FREE_TEMPERATURE
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import SearchJob
from hedgeroute.solver.travel import Matrix, Place, Table, as_array

Tours = list[list[int]]  # of nodes; node 0 is the depot

_PILOT_ITERATIONS = 500


@dataclass(frozen=True)
class Static:
    """In tenths, with each leg cut to one decimal, as the best known costs are."""

    name: str
    legs: NDArray[np.int32]
    demand: list[int]
    windows: list[list[int]]
    service: int
    capacity: int
    vehicles: int
    best_known: float | None

    @property
    def customers(self) -> range:
        return range(1, len(self.demand))

    def cost(self, tours: Tours) -> int | None:
        """None unless the tours are legal and serve everyone."""
        total = 0
        for tour in tours:
            at = clock = 0
            for node in (*tour, 0):
                total += int(self.legs[at, node])
                clock = max(clock + int(self.legs[at, node]), self.windows[node][0])
                if clock > self.windows[node][1]:
                    return None
                at, clock = node, clock + self.service
        full = all(sum(self.demand[node] for node in tour) <= self.capacity for tour in tours)
        return (
            total
            if full and sorted(n for tour in tours for n in tour) == [*self.customers]
            else None
        )


def _scenario(static: Static) -> Scenario:
    customers = tuple(
        Customer(str(n), Place(0, 0, n), (static.demand[n],), static.service, ((opens, closes),))
        for n in static.customers
        for opens, closes in [static.windows[n]]
    )
    depot, closes = Place(0, 0, 0), static.windows[0][1]
    fleet = [
        Vehicle(str(n), (static.capacity,), (0,), depot, 0, depot, closes)
        for n in range(static.vehicles)
    ]
    travel = Matrix(Table(static.legs, static.legs), as_array([]))
    return build_known_scenario(Problem(0, 1, customers, tuple(fleet), travel))


def fast(static: Static, seconds: float) -> Tours:
    """The search counts iterations, so a short pilot finds how many fit in the time."""
    deadline, engine = Deadline.after(seconds), CompiledEngine(_scenario(static))
    pilot, before = max(int(_PILOT_ITERATIONS * 10 * seconds), 1), deadline.left
    start = engine.search(SearchJob(pilot, start_temperature=FREE_TEMPERATURE), deadline)
    iterations = int(0.97 * pilot * deadline.left / (before - deadline.left))
    found = engine.search(
        SearchJob(iterations, 1, start.routes, start_temperature=FREE_TEMPERATURE), deadline
    )
    return [[stop + 1 for stop in route] for route in found.routes if route]


def cold_ortools(static: Static, seconds: float) -> Tours:
    deadline, engine = Deadline.after(seconds), OrToolsEngine(_scenario(static))
    found = engine.solve_cold(Locks(), max(deadline.left, 0.001), guided=True)
    return [[stop + 1 for stop in route] for route in found.routes if route] if found else []


def pyvrp_search(static: Static, seconds: float) -> Tours:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    began, closes = time.perf_counter(), static.windows[0][1]
    clients = [
        pyvrp.Client(
            n, pickup=[static.demand[n]], service_duration=static.service, tw_early=a, tw_late=b
        )
        for n in static.customers
        for a, b in [static.windows[n]]
    ]
    fleet = [pyvrp.VehicleType(static.vehicles, [static.capacity], tw_late=closes)]
    places, legs = [pyvrp.Location(0, 0) for _ in static.demand], [static.legs.astype(np.int64)]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], fleet, legs, legs)
    left = max(seconds - (time.perf_counter() - began), 0)
    best = pyvrp.solve(data, MaxRuntime(left), seed=1, collect_stats=False).best
    return [[step.idx + 1 for step in route if step.is_client()] for route in best.routes()]


def vroom_search(static: Static, seconds: float) -> Tours:
    """VROOM shares its time among several starts, so short runs get a lower exploration level."""
    import vroom

    problem, day = vroom.Input(), vroom.TimeWindow(*static.windows[0])
    problem.set_durations_matrix("car", static.legs.astype(np.uint32))
    for n in range(static.vehicles):
        problem.add_vehicle(
            vroom.Vehicle(n, start=0, end=0, capacity=[static.capacity], time_window=day)
        )
    for n in static.customers:
        window = [vroom.TimeWindow(*static.windows[n])]
        job = vroom.Job(
            n, n, default_service=static.service, pickup=[static.demand[n]], time_windows=window
        )
        problem.add_job(job)
    ample = seconds * (100 / len(static.demand)) ** 2
    level = 1 if ample < 0.5 else 3 if ample < 3 else 5
    steps = problem.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"] == "job"]
    return [tour["location_index"].tolist() for _, tour in jobs.groupby("vehicle_id")]


def installed() -> dict[str, Callable[[Static, float], Tours]]:
    """PyVRP and VROOM come with the extra `bench`."""
    peers = {"PyVRP": ("pyvrp", pyvrp_search), "VROOM": ("vroom", vroom_search)}
    present = {name: search for name, (module, search) in peers.items() if find_spec(module)}
    return {"Hedgeroute": fast, **present, "cold OR-Tools": cold_ortools}
