from hedgeroute.solver.scenarios.building import build_known_scenario
from tests.support.builders import at, customer, problem_of, request, vehicle


def test_only_identical_vehicles_are_pooled():
    fleet = [vehicle("a"), vehicle("b"), vehicle("c", 99), vehicle("d", skills=["cold"])]
    fleet += [vehicle("e", shift=[0, 9000]), vehicle("f", end=at(1)), vehicle("tied"), vehicle("h")]
    problem = problem_of(request([customer("c", 1, vehicle="tied")], fleet))
    assert build_known_scenario(problem).vehicle_class == (0, 0, 2, 3, 4, 5, 6, 0)
