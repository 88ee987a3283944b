"""The deterministic and the two-stage model of the paper, on OR-Tools' CP-SAT.

The paper fixes an arc once service at its tail is over. Our vehicles may wait after service, so
here an arc is fixed once the vehicle has set off along it.
"""

import math
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from tests.support.tiny import CAPACITY, CLOSES, FIXED_COST, REVEAL, SERVICE, VEHICLES, Tiny


class _Plan:
    """A binary for each arc and vehicle, and a time of departure for each node and vehicle."""

    def __init__(self, model: Any, tiny: Tiny, customers: Sequence[int]) -> None:
        self.nodes, fleet = (0, *customers), range(VEHICLES)
        pairs = [(i, j) for i in self.nodes for j in self.nodes if i != j or i == 0]
        self.arc = arc = {(i, j, v): model.new_bool_var("") for i, j in pairs for v in fleet}
        self.leaves = {(i, v): model.new_int_var(0, CLOSES, "") for i in self.nodes for v in fleet}
        for j in customers:
            model.add_exactly_one(arc[i, j, v] for i in self.nodes if i != j for v in fleet)
        for v in fleet:
            model.add_exactly_one(arc[0, j, v] for j in self.nodes)  # 0 to 0 means unused
            for node in customers:
                entered = sum(arc[i, node, v] for i in self.nodes if i != node)
                model.add(entered == sum(arc[node, j, v] for j in self.nodes if j != node))
            model.add(sum(tiny.demand[j] * arc[i, j, v] for i, j in pairs) <= CAPACITY)
        for (i, j, v), chosen in arc.items():
            arrives, (opens, closes) = self.leaves[i, v] + tiny.seconds[i][j], tiny.windows[j]
            model.add(arrives <= closes).only_enforce_if(chosen)
            if j:  # time moves on along every arc, which also rules out subtours
                model.add(self.leaves[j, v] >= arrives + SERVICE).only_enforce_if(chosen)
                model.add(self.leaves[j, v] >= opens + SERVICE).only_enforce_if(chosen)
        self.cost = sum(tiny.metres[i][j] * chosen for (i, j, _), chosen in arc.items())
        self.cost += FIXED_COST * sum(1 - arc[0, 0, v] for v in fleet)


def _minimum(model: Any, cost: Any) -> float:
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    return float(solver.objective_value) if status == cp_model.OPTIMAL else math.inf


def deterministic(tiny: Tiny) -> float:
    model = cp_model.CpModel()
    return _minimum(model, _Plan(model, tiny, tiny.known_nodes).cost)


def two_stage(tiny: Tiny) -> float:
    """The first stage's cost plus the mean change, which is the mean cost after recourse."""
    model = cp_model.CpModel()
    first = _Plan(model, tiny, tiny.known_nodes)
    recourses = [_Plan(model, tiny, (*tiny.known_nodes, *callers)) for callers in tiny.futures]
    for (i, v), leaves in first.leaves.items():
        gone = model.new_bool_var("")  # vehicle v has set off from node i before the calls
        onward = [j for j in first.nodes if j != i]
        model.add(leaves < REVEAL).only_enforce_if(gone)
        model.add_bool_or(first.arc[i, j, v] for j in onward).only_enforce_if(gone)
        for recourse in recourses:
            model.add(recourse.leaves[i, v] == leaves).only_enforce_if(gone)
            model.add(recourse.leaves[i, v] >= REVEAL).only_enforce_if(~gone)
            for j in onward:
                model.add(recourse.arc[i, j, v] == first.arc[i, j, v]).only_enforce_if(gone)
    for recourse in recourses:
        for (i, _), leaves in recourse.leaves.items():
            if i > tiny.known:
                model.add(leaves >= REVEAL)
    return _minimum(model, sum(recourse.cost for recourse in recourses)) / len(recourses)
