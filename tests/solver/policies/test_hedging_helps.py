"""Days on which the forecast must pay, one for each way that hedge decides.

    west         depot  van      east
    -5 km          0    1 km     5 km        The van drives 10 m/s.

West must be served by 1,600 s. Going east first is shortest: 4 + 10 + 5 = 19 km. But somebody in
the east will call, and the van hears of it at 2,000 s. Coming back for them makes it 29 km, whereas
west first ends there anyway: 6 + 10 + 5 = 21 km. Waiting alone does not help, since east first has
to set off before the first boundary.
"""

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.planner import plan
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.simulation.outcome import outcome
from hedgeroute.solver.simulation.play import steps_under
from tests.support.builders import at, calls_near, customer, out, problem_of, request, vehicle
from tests.support.conditions import EXACT
from tests.support.days import days_of


def play(policy, engine, each_side=1, window=(0, 10_000), **options):
    """The day's kilometres and unserved customers, and how its first plan was decided."""
    known = [customer(f"east {n}", 5000) for n in range(each_side)]
    known += [customer(f"west {n}", -5000, window=[0, 1600]) for n in range(each_side)]
    source = {
        "location": at(5000),
        "calls": [{"between": [1400, 1600], "probability": 1}],
        "profiles": [{"window": list(window)}],
    }
    orders = [order | {"called_at": 0} for order in known]
    orders.append(customer("caller", 5000, window=list(window), called_at=1500))
    spec = request(orders, [vehicle(state=out(1000))], forecast={"sources": [source]})
    del spec["now"]
    [day] = days_of({"days": [spec | {"uncertainty": EXACT}]})
    options = Options(policy, engine, **options)
    # With no deadline, so that a slow machine gives the same plans.
    steps = list(steps_under(day, lambda problem: plan(problem, options, deadline=Deadline())))
    result = outcome(day, steps)
    return result.metres / 1000, result.unserved, steps[0].plan.decided_by


def test_pricing_saves_the_drive_back(engine):
    assert play("myopic", engine) == (29, 0, None)
    assert play("paper", engine) == (21, 0, None)
    assert play("hedge", engine) == (21, 0, "pricing")


def test_refining_saves_it_on_a_day_too_large_for_its_time_limit(engine):
    large = {"each_side": 25, "time_limit": 0.1}
    assert play("myopic", engine, **large) == (29, 0, None)
    assert play("paper", engine, **large) == (21, 0, None)
    assert play("hedge", engine, **large) == (21, 0, "refining")


def test_a_large_day_is_refined_however_few_scenarios_are_asked_for():
    assert play("hedge", "fast", each_side=151, scenarios=1, effort=0.02) == (21, 0, "refining")


def test_a_short_time_limit_prices_fewer_scenarios():
    assert play("hedge", "fast", each_side=25, time_limit=0.3) == (21, 0, "pricing")


def test_patience_locks_only_what_cannot_wait_for_the_boundary():
    def locked(closes):
        urgent = [customer("a", 1000, window=[0, closes])]  # 100 s away
        problem = problem_of(request(urgent, interval=1000, uncertainty=EXACT))
        engine = CompiledEngine(build_known_scenario(problem))
        return patient_decision(engine, engine.measure(((0,),))).locks.all_stops

    assert [locked(1100), locked(1099)] == [set(), {0}]


def test_rehearsing_saves_a_caller_who_cannot_wait_for_the_drive_back(engine):
    urgent = (0, 2500)  # from the west, the van would be there at 3,000 s
    assert play("myopic", engine, window=urgent) == (19, 1, None)
    assert play("paper", engine, window=urgent) == (21, 0, None)
    assert play("hedge", engine, window=urgent) == (21, 0, "rehearsing")


def test_a_lack_of_room_alone_is_priced():
    document = request([customer("a", 1000, demand=60)], forecast=calls_near(900, demand=60))
    assert plan(problem_of(document), Options(engine="fast", scenarios=8)).decided_by == "pricing"


def test_waiting_alone_does_not_help(engine):
    assert play("waiting", engine) == (29, 0, None)
