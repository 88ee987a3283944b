"""Evaluation, the checker and the OR-Tools model, each asked about the same random routes."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import hedgeroute
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.request import EvaluateRequest
from hedgeroute.app.translate.given_routes import given_routes
from hedgeroute.app.translate.problem import listed, to_problem
from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.model.plan import Plan
from hedgeroute.solver.model.vehicles import Commitment
from hedgeroute.solver.plans.check import faults_of
from hedgeroute.solver.plans.evaluation import evaluate
from hedgeroute.solver.plans.readiness import with_unloading_settled, without_missed_breaks
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.naming import numbered
from tests.support.engines import model_cost, verdict
from tests.support.mixed_requests import mixed_request, random_routes


def check_agreement(seed: int, tally: Counter[str]) -> None:
    # The engines know only hard limits. Grace is turned into those before they run.
    document = {"max_late": 0, "max_overtime": 0} | mixed_request(seed)
    require_agreement(document | {"routes": random_routes(document, seed + 1)}, tally)


def require_agreement(document: Json, tally: Counter[str]) -> None:
    tally.update(violation["code"] for violation in hedgeroute.evaluate(document)["violations"])
    request = EvaluateRequest.model_validate(document)
    problem, units = to_problem(request, request.now, listed(request.customers))
    lists = given_routes(request, problem, units)
    fleet = tuple(replace(vehicle, commitment=Commitment()) for vehicle in problem.vehicles)
    problem, _ = without_missed_breaks(replace(problem, vehicles=fleet, interval=0))
    evaluated, eased = evaluate(problem, lists), with_unloading_settled(problem)
    engine = engine_for(build_known_scenario(eased))
    for index, stops in enumerate(numbered(eased, engine.scenario, lists, from_the_end=True)):
        if not stops:
            continue
        vehicle, routes = fleet[index], tuple(stops * (at == index) for at in range(len(fleet)))
        broken = [v.message for v in evaluated.violations if v.vehicle == vehicle.id]
        faults = faults_of(problem, Plan(evaluated.routes, evaluated.unserved))
        faults = [fault for fault in faults if fault.startswith(f"{vehicle.id}:")]
        # Only a search can tell whether pickups that were on board already could be unloaded.
        may_differ = (
            all("comes home with pickups" in b for b in broken) and vehicle.state.cargo.pickups
        )
        assert bool(broken) == bool(faults) or (broken and may_differ), (index, broken, faults)
        tally["illegal" if broken else "legal"] += 1
        # The model bounds these from below, so there it may accept more.
        is_bounded = (
            problem.profile_of(vehicle).slowdown or vehicle.all_breaks or vehicle.overloaded
        )
        if broken and (is_bounded or all("group" in message for message in broken)):
            continue  # and a route that is judged alone splits no group
        assert verdict(engine, routes) == (not broken), (index, broken)
        others_take_part = any(v.is_out for v in fleet if v is not vehicle)
        repeats = any(a == b for a, b in pairwise(stops))  # which the model for searches forbids
        if not (others_take_part or repeats or any(v.all_breaks for v in fleet)):
            assert (model_cost(engine, routes) is None) == bool(broken), (index, broken)
