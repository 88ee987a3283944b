import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.limits import scenarios_that_fit
from hedgeroute.app.settings import Settings
from tests.support.builders import customer, on_matrix, out, problem_of, request, vehicle


def test_a_large_fleet_with_dozens_of_price_ratios_passes():
    prices = [
        {"per_km": km, "per_driving_hour": km * h} for km in range(1, 6) for h in range(20, 60)
    ]
    fleet = [
        vehicle(f"v{n}", costs=costs, state=out(n, 1), end={"x": n, "y": 2})
        for n, costs in enumerate(prices)
    ]
    problem = problem_of(request([customer(f"c{n}", n) for n in range(1000)], fleet))
    assert scenarios_that_fit(problem, Settings()) > 1


def test_with_tolls_each_price_has_its_own_tables():
    fleet = [vehicle(f"v{n}", costs={"per_km": 1 + n}) for n in range(5)]
    document = on_matrix([[0, 1], [1, 0]], [("c", 1)], vehicles=fleet)
    settings = Settings(max_table_bytes=3 * 4 * 2**2)
    scenarios_that_fit(problem_of(document), settings)
    document["travel"]["matrix"]["tolls"] = [[0, 1], [1, 0]]
    with pytest.raises(RequestError, match=r"5 different prices.*HEDGEROUTE_MAX_TABLE_BYTES"):
        scenarios_that_fit(problem_of(document), settings)


def test_links_are_counted_once_each_however_many_ways_lead_to_them():
    after = {"a": ["gone"], "b": ["a"], "c": ["a"], "d": ["b", "c"]}
    problem = problem_of(request([customer(name, 1, after=after[name]) for name in after]))
    scenarios_that_fit(problem, Settings(max_after_links=5))
    with pytest.raises(RequestError, match=r"is 5, above .*HEDGEROUTE_MAX_AFTER_LINKS"):
        scenarios_that_fit(problem, Settings(max_after_links=4))
