"""One static instance, solved by each search within the same time. Set-up counts for all."""

import time
from collections.abc import Callable
from datetime import timedelta
from importlib.util import find_spec
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.static import Static, Tours
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.ortools.participants import Participants
from hedgeroute.solver.engines.ortools.searching import RoutingSearch
from hedgeroute.solver.model.orders import Customer, Depot, Site
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.stops import Cargo
from hedgeroute.solver.model.vehicles import Spec, State, Vehicle
from hedgeroute.solver.policies.context import FREE_TEMPERATURE
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.travel import Matrix, Place, Profile, Table, as_array

_PILOT_ITERATIONS = 500


def _engine_input(static: Static) -> tuple[Scenario, list[int]]:
    """The scenario, and the node of each of its stops."""

    def site(node: int) -> Site:
        opens, closes = static.windows[node]
        return Site(Place(0, 0, node), static.service[node], ((opens, closes),))

    customers = tuple(
        Customer(
            str(node),
            site(node),
            (static.pickup[node],),
            delivery=(static.delivery[node],) if static.delivery[node] else (),
            ready_at=static.ready[node],
            dropoff=site(static.dropoffs[node]) if node in static.dropoffs else None,
        )
        for node in (*static.singles, *static.dropoffs)
    )
    depot, closes, reloads = site(0), static.windows[0][1], len(customers) * static.reloads
    spec = Spec(
        (static.capacity,), depot.place, closes, reloads=reloads, fixed_cost=static.fixed_cost
    )
    state = State(depot.place, 0, Cargo((0,)))
    fleet = tuple(Vehicle(str(number), spec, state) for number in range(static.vehicles))
    travel = Matrix(Table(static.legs, static.legs), as_array([]))
    problem = Problem(0, 1, customers, fleet, (Depot(depot),), (Profile(travel),))
    scenario = build_known_scenario(problem)
    return scenario, scenario.stops.places[:, 2].astype(int).tolist()


def _tours(found: Solution | None, nodes: list[int]) -> Tours:
    tours = ([nodes[stop] for stop in route] for route in (found.routes if found else ()) if route)
    return [tour if tour[0] else tour[1:] for tour in tours]


def fast(static: Static, seconds: float) -> Tours:
    """The search counts iterations, so a short pilot finds how many fit in the time."""
    deadline, (scenario, nodes) = Deadline.after(seconds), _engine_input(static)
    engine = CompiledEngine(scenario)
    pilot, before = max(int(_PILOT_ITERATIONS * 10 * seconds), 1), deadline.left
    start = engine.search(SearchJob(pilot, start_temperature=FREE_TEMPERATURE), deadline)
    iterations = int(0.97 * pilot * deadline.left / (before - deadline.left))
    found = engine.search(
        SearchJob(iterations, 1, start.routes, start_temperature=FREE_TEMPERATURE), deadline
    )
    return _tours(found, nodes)


def cold_ortools(static: Static, seconds: float) -> Tours:
    """OR-Tools' usual recipe, on our model."""
    deadline, (scenario, nodes) = Deadline.after(seconds), _engine_input(static)
    timer, empty = CompiledEngine(scenario), ((),) * len(scenario.vehicles)
    search = RoutingSearch(Participants.in_search(timer, Locks(), empty))
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
    escapes = routing_enums_pb2.LocalSearchMetaheuristic
    parameters.local_search_metaheuristic = escapes.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(max(round(1000 * deadline.left), 1))
    found = search.routing.SolveWithParameters(parameters)
    return _tours(timer.measure(search.routes_in(found)) if found else None, nodes)


def pyvrp_search(static: Static, seconds: float) -> Tours:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    began, singles, pairs = time.perf_counter(), static.singles, list(static.dropoffs.items())
    windows, service = static.windows, static.service
    clients = [
        pyvrp.Client(
            n, [static.delivery[n]], [static.pickup[n]], service[n], *windows[n], static.ready[n]
        )
        for n in singles
    ]
    shipments = [
        pyvrp.Shipment(a, b, *windows[a], service[a], *windows[b], service[b], [static.pickup[a]])
        for a, b in pairs
    ]
    fleet = pyvrp.VehicleType(
        static.vehicles,
        [static.capacity],
        fixed_cost=static.fixed_cost,
        tw_late=windows[0][1],
        reload_depots=[0] * static.reloads,
    )
    places, legs = [pyvrp.Location(0, 0) for _ in windows], [static.legs.astype(np.int64)]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], legs, legs, [], shipments)
    left = max(seconds - (time.perf_counter() - began), 0)
    best = pyvrp.solve(data, MaxRuntime(left), seed=1, collect_stats=False).best

    def node(step: Any) -> int:
        if step.is_shipment():
            return pairs[step.idx][step.is_delivery()]  # type: ignore[no-any-return]
        return singles[step.idx] if step.is_client() else 0

    return [[node(step) for step in route][1:-1] for route in best.routes()]


def vroom_search(static: Static, seconds: float) -> Tours:
    """VROOM shares its time among several starts, so short runs get a lower exploration level.

    It has no reloads.
    """
    import vroom

    if static.reloads:
        return []

    def stop(node: int) -> dict[str, Any]:
        window = [vroom.TimeWindow(*static.windows[node])]
        return {"default_service": static.service[node], "time_windows": window}

    problem, day = vroom.Input(), vroom.TimeWindow(*static.windows[0])
    problem.set_durations_matrix("car", static.legs.astype(np.uint32))
    costs = vroom.VehicleCosts(fixed=static.fixed_cost)
    for n in range(static.vehicles):
        problem.add_vehicle(
            vroom.Vehicle(n, 0, 0, capacity=[static.capacity], time_window=day, costs=costs)
        )
    for n in static.singles:
        loads = {"pickup": [static.pickup[n]], "delivery": [static.delivery[n]]}
        problem.add_job(vroom.Job(n, n, **loads, **stop(n)))
    for pair in static.dropoffs.items():
        halves = (vroom.ShipmentStep(n, n, **stop(n)) for n in pair)
        problem.add_shipment(*halves, vroom.Amount([static.pickup[pair[0]]]))
    ample = seconds * (100 / len(static.windows)) ** 2
    level = 1 if ample < 0.5 else 3 if ample < 3 else 5
    steps = problem.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"].isin(["job", "pickup", "delivery"])]
    return [tour["location_index"].tolist() for _, tour in jobs.groupby("vehicle_id")]


def installed() -> dict[str, Callable[[Static, float], Tours]]:
    """PyVRP and VROOM come with the extra `bench`."""
    peers = {"PyVRP": ("pyvrp", pyvrp_search), "VROOM": ("vroom", vroom_search)}
    present = {name: search for name, (module, search) in peers.items() if find_spec(module)}
    return {"Hedgeroute": fast, **present, "cold OR-Tools": cold_ortools}
