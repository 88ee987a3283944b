import math
from dataclasses import replace
from statistics import NormalDist, fmean

import pytest

from hedgeroute.solver.model.options import Options
from hedgeroute.solver.planner import plan as make_plan
from hedgeroute.solver.simulation.world import World
from tests.support.builders import customer, request, tours, vehicle, visits
from tests.support.conditions import EXACT
from tests.support.days import days_of


@pytest.mark.parametrize("closes", [800, 1000, 1300, 1800])
def test_one_drive_has_its_lognormal_chance(plan, closes):
    only = customer("c", 10_000, window=[0, closes], max_late=200)
    [visit] = visits(plan(request([only], uncertainty=EXACT | {"drive": 0.25}))["routes"][0])
    variance = math.log(1 + 0.25**2)
    expected = NormalDist(-variance / 2, math.sqrt(variance)).cdf(math.log(closes / 1000))
    assert visit["on_time"] == pytest.approx(expected, abs=0.002)


def test_on_exact_roads_the_chance_is_all_or_nothing(plan):
    both = [customer("a", 1000, window=[0, 100]), customer("b", 2000, window=[0, 199])]
    route = plan(request(both, uncertainty=EXACT, max_late=1))["routes"][0]
    assert [leg["on_time"] for leg in (*visits(route), route["home"])] == [1, 0, 1]


def test_the_chances_come_true_in_the_simulated_world():
    lunch = {"id": "lunch", "window": [1000, 1600], "duration": 400}
    row = [
        customer(n, 3000 * n, service=300, window=[500 * (n - 1), 690 * n], called_at=0)
        for n in range(1, 6)
    ]
    spec = request(row, [vehicle(breaks=[lunch])], interval=10_000, max_late=900)
    del spec["now"]
    [day] = days_of({"days": [spec]})
    planned = make_plan(World(day).reset(), Options("myopic", "fast"))

    def in_time(seed):
        world = World(replace(day, seed=seed))
        world.reset()
        world.step(planned)
        return [leg.start <= leg.served.site.windows[0][1] for leg in world.driven if leg.served]

    shares = [fmean(column) for column in zip(*map(in_time, range(2000)), strict=True)]
    assert [visit.on_time for visit in planned.routes[0].locked] == pytest.approx(shares, abs=0.03)
    assert min(shares) < 0.9


def test_uncertain_loads_are_spread_out_where_that_is_cheap_but_never_refused(plan):
    loads = [customer(name, x, demand=50) for name, x in (("a", 5000), ("b", -5000))]
    fleet = [vehicle(name, fixed_cost=100) for name in ("v1", "v2")]
    rough = {"uncertainty": {"demand": 0.3}}
    assert sorted(map(len, tours(plan(request(loads, fleet))))) == [0, 2]
    assert sorted(map(len, tours(plan(request(loads, fleet, **rough))))) == [1, 1]
    assert sorted(map(len, tours(plan(request(loads, fleet[:1], **rough))))) == [2]
