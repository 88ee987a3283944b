"""The checker catches each kind of illegal plan, and such a plan is never returned."""

from dataclasses import replace

import pytest

from hedgeroute.solver import planner
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.plans.check import IllegalPlan, violations
from tests.support.builders import customer, problem_of, request, vehicle

TEA = {"id": "tea", "window": [2000, 3000], "duration": 100}
PROBLEM = problem_of(
    request([customer("c", 1000, demand=50, service=60, window=[0, 500])], [vehicle(breaks=[TEA])])
)


def _visit(**changes):
    return lambda route: replace(route, locked=(replace(route.locked[0], **changes),))


def _home(**changes):
    return lambda route: replace(route, home=replace(route.home, **changes))


def _rest(**changes):
    return lambda route: replace(route, rests=(replace(route.rests[0], **changes),))


def _needing(**changes):
    return _visit(customer=replace(PROBLEM.customers[0], **changes))


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda route: replace(route, locked=()), "lost"),
        (lambda route: replace(route, locked=route.locked * 2), "doubled"),
        (lambda route: replace(route, locked=(), tentative=route.locked), "wrongly locked"),
        (lambda route: replace(route, home=None), "no way home"),
        (lambda route: replace(route, rests=()), "skips a break"),
        (lambda route: replace(route, next_state=route.vehicle), "next_state"),
        (_visit(depart=-1), "before it is free"),
        (_visit(arrive=99), "cannot make the drive"),
        (_visit(start=501), "misses the window"),
        (_visit(start=99), "before it arrives"),
        (_needing(demand=(10**15,)), "overloaded"),
        (_needing(skills=frozenset({"cold"})), "may not serve"),
        (_needing(vehicle="other"), "may not serve"),
        (_home(arrive=10_001), "home late"),
        (_home(locked=True), "wrongly locked"),
        (_home(depart=2050), "works during break"),
        (_rest(start=3001), "window of break"),
    ],
)
def test_damage_is_found(damage, fault):
    plan = planner.plan(PROBLEM, Options(engine="fast"))
    assert fault in "; ".join(violations(PROBLEM, replace(plan, routes=(damage(plan.routes[0]),))))


@pytest.mark.parametrize(("beyond", "faults"), [(0, 0), (1, 2)])
def test_tolerances_hold_to_the_second(beyond, faults):
    document = request([customer("c", 1000, window=[0, 500])], max_late=60, max_overtime=30)
    plan = planner.plan(problem := problem_of(document), Options(engine="fast"))
    route = _home(arrive=10_030 + beyond)(_visit(start=560 + beyond)(plan.routes[0]))
    route = replace(route, next_state=replace(route.next_state, available_at=1000))
    assert len(violations(problem, replace(plan, routes=(route,)))) == faults


def test_an_illegal_plan_never_leaves(monkeypatch):
    complete = planner.complete
    monkeypatch.setattr(planner, "complete", lambda *args: (_visit(arrive=1)(complete(*args)[0]),))
    with pytest.raises(IllegalPlan):
        planner.plan(PROBLEM, Options(engine="fast"))
