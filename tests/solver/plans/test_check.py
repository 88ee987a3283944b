"""The checker catches each kind of illegal plan, and such a plan is never returned."""

from dataclasses import replace

import pytest

from hedgeroute.solver import planner
from hedgeroute.solver.model import Cargo
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.stops import Stop
from hedgeroute.solver.plans.check import IllegalPlan, faults_of
from tests.support.builders import at, customer, problem_of, request, two_depots, vehicle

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
    order = replace(PROBLEM.customers[0], **changes)
    return _visit(stop=Stop("visit", order.site, order))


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
        (_visit(start=501, finish=561), "misses the window"),
        (_visit(start=99, finish=159), "before it arrives"),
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
    assert fault in "; ".join(faults_of(PROBLEM, replace(plan, routes=(damage(plan.routes[0]),))))


@pytest.mark.parametrize(("beyond", "faults"), [(0, 0), (1, 2)])
def test_tolerances_hold_to_the_second(beyond, faults):
    document = request([customer("c", 1000, window=[0, 500])], max_late=60, max_overtime=30)
    plan = planner.plan(problem := problem_of(document), Options(engine="fast"))
    route = _home(arrive=10_030 + beyond)(
        _visit(start=560 + beyond, finish=560 + beyond)(plan.routes[0])
    )
    route = _state(available_at=1000)(route)
    assert len(faults_of(problem, replace(plan, routes=(route,)))) == faults


def test_an_illegal_plan_never_leaves(monkeypatch):
    complete = planner.complete
    monkeypatch.setattr(planner, "complete", lambda *args: (_visit(arrive=1)(complete(*args)[0]),))
    with pytest.raises(IllegalPlan):
        planner.plan(PROBLEM, Options(engine="fast"))


MIXED = problem_of(
    request(
        [
            customer("box", 1000, delivery=100, ready_at=50, window=[0, 200]),
            customer("parcel", 1000, demand=100, window=[0, 300], dropoff={"location": at(2000)}),
            customer("second box", 1000, delivery=100),
        ],
        [vehicle(reloads=1, max_stops=4, max_distance=6000, max_duration=600, speed_factor=1)],
        interval=5000,
    )
)


def _stops(*ranks):
    return lambda route: replace(route, locked=tuple(route.locked[rank] for rank in ranks))


def _van(**changes):
    return lambda route: replace(
        route, vehicle=replace(route.vehicle, spec=replace(route.vehicle.spec, **changes))
    )


def _loading(**changes):
    return lambda route: replace(
        route, locked=(replace(route.locked[0], **changes), *route.locked[1:])
    )


def _state(**changes):
    def damage(route):
        state = replace(route.next_state.state, **changes)
        return replace(route, next_state=replace(route.next_state, state=state))

    return damage


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (_stops(1, 2, 3, 4, 5), "does not have the goods of box"),
        (_stops(0, 1, 3, 2, 4, 5), "does not have the goods of parcel"),
        (_stops(0, 2, 1, 3, 4, 5), "overloaded"),
        (_stops(0, 1, 2, 3, 4), "never hands over"),
        (_stops(0, 1, 2, 2, 3, 4, 5), "cannot take on the goods of parcel"),
        (_loading(start=49), "not ready"),
        (_loading(stop=Stop("depot", MIXED.customers[0].site)), "where, or for as long as"),
        (_van(reloads=0), "reloads too often"),
        (_van(max_stops=3), "too many stops"),
        (_van(max_distance=5999), "too far"),
        (_van(max_duration=599), "too long"),
        (_van(speed_factor=0.99), "cannot make the drive"),
        (_van(end=None), "ends in the wrong place"),
        (_state(cargo=Cargo((0,), ("box",))), "whose goods"),
        (_state(reloads_made=0), "miscounts"),
        (_van(depots=()), "a depot that is not its own"),
        (lambda route: replace(route, vehicle=route.vehicle.committed_to(["box"], 1)), "its pins"),
    ],
)
def test_damage_to_a_mixed_route_is_found(damage, fault):
    plan = planner.plan(MIXED, Options(engine="fast"))
    assert fault in "; ".join(faults_of(MIXED, replace(plan, routes=(damage(plan.routes[0]),))))


def test_a_set_up_that_is_left_out_is_found():
    problem = problem_of(request([customer("c", 1000, setup=90, service=60, window=[0, 500])]))
    plan = planner.plan(problem, Options(engine="fast"))
    hurried = _visit(finish=160)(plan.routes[0])
    assert "as long as" in "; ".join(faults_of(problem, replace(plan, routes=(hurried,))))


def test_a_pickup_that_misses_its_depot_is_found():
    order = customer("c", 1000, demand=5, depot="east")
    problem = problem_of(
        two_depots([order], [vehicle(depot="west", depots=["west", "east"])], interval=20_000)
    )
    plan = planner.plan(problem, Options(engine="fast"))
    faults = faults_of(problem, replace(plan, routes=(_stops(0)(plan.routes[0]),)))
    assert "v1: does not bring its pickups to their depot" in faults
