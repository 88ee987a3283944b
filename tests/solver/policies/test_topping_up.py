"""Trading goods between a wave and later trips. Urgent goods go west, and the east will call."""

import pytest

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.policies.context import Context, effort_for
from hedgeroute.solver.policies.hedge.topping_up import topped_up
from hedgeroute.solver.policies.hedge.wave import Wave
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import TaskRunner, Workers
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support.builders import customer, one_call, problem_of, request, vehicle
from tests.support.conditions import EXACT

EAST, WEST = range(2)


def after_topping_up(vans):
    """Which of east and west go, from a wave of so many vans that has only east among the two."""
    urgent = [customer(n, -4000, delivery=60, window=[0, 900]) for n in range(vans)]
    known = [customer("east", 3000, delivery=10), customer("west", -3000, delivery=10), *urgent]
    fleet = [vehicle(f"v{n}", fixed_cost=0) for n in range(vans + 2)]
    forecast = one_call(5000, (100, 900), delivery=10)
    problem = problem_of(request(known, fleet, forecast=forecast, uncertainty=EXACT))
    engine, options = CompiledEngine(build_known_scenario(problem)), Options(engine="fast")
    baseline = engine.search(SearchJob(100), Deadline())
    context = Context(problem, options, TaskRunner(Workers(), Deadline()), engine, baseline)
    effort, depot = effort_for(problem, options), engine.scenario.depots[0]
    routes = ((depot, 2, EAST), *((depot, 2 + n) for n in range(1, vans)), (), ())
    wave = Wave(engine.scenario.at_depot - {WEST}, routes)
    scenarios = context.sample_scenarios(context.options.scenarios)[:2]
    goods = topped_up(context, effort, wave, scenarios, [routes] * 2).goods
    assert goods >= wave.goods - {EAST}
    return goods & {EAST, WEST}


@pytest.mark.parametrize(("vans", "going"), [(3, {EAST, WEST}), (4, {WEST})])
def test_a_wave_takes_goods_on_its_way_and_only_a_large_one_sheds_those_off_it(vans, going):
    assert after_topping_up(vans) == going
