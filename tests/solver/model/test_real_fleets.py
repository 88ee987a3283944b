"""Each feature changes the answer of an instance that can be checked on paper."""

import pytest

from tests.support.builders import (
    at,
    calls_near,
    customer,
    on_matrix,
    out,
    reasons,
    request,
    tours,
    vehicle,
    visits,
    warned,
)

TWO = [vehicle("v1"), vehicle("v2")]
LUNCH = {"id": "lunch", "window": [100, 300], "duration": 500}


def test_a_vehicle_starts_and_ends_where_it_says(plan):
    fleet = [vehicle("v1"), vehicle("v2", start=at(4000), end=at(6000))]
    answer = plan(request([customer("c", 5000)], fleet))
    assert (tours(answer), answer["routes"][1]["distance"]) == ([[], ["c"]], 2000)


def test_a_shift_replaces_the_depots_hours(plan):
    fleet = [vehicle("early", shift=[0, 2000]), vehicle("late", shift=[3000, 12_000])]
    customers = [customer("a", 100, window=[0, 500]), customer("b", 100, window=[11_000, 11_500])]
    answer = plan(request(customers, fleet))
    assert tours(answer) == [["a"], ["b"]]
    assert answer["routes"][1]["tentative"][0]["start"] == 11_000


def test_the_cheaper_vehicle_is_started(plan):
    fleet = [vehicle("dear"), vehicle("cheap", fixed_cost=100)]
    assert tours(plan(request([customer("c", 100)], fleet))) == [[], ["c"]]


def test_every_named_load_has_its_own_limit(plan):
    fleet = [vehicle(name, {"kg": 100, "pallets": 2}) for name in ("v1", "v2")]
    customers = [customer(name, 100, demand={"kg": 10, "pallets": 2}) for name in "ab"]
    answer = plan(request(customers, fleet))
    assert tours(answer) == [["a"], ["b"]]
    assert answer["routes"][0]["next_state"]["load"] == {"kg": 10, "pallets": 2}


def test_skills(plan):
    fleet = [vehicle("v1"), vehicle("v2", skills=["cold", "lift"])]
    customers = [customer("a", 100, skills=["cold"]), customer("b", 100, skills=["cold", "crane"])]
    answer = plan(request(customers, fleet))
    assert (tours(answer), reasons(answer)) == ([[], ["a"]], {"b": "skills"})


def test_a_customer_tied_to_a_vehicle(plan):
    assert tours(plan(request([customer("c", 100, vehicle="v2")], TWO))) == [[], ["c"]]


def test_the_second_window_is_used_when_the_first_is_missed(plan):
    answer = plan(request([customer("c", 2000, windows=[[700, 800], [0, 150]])]))
    assert visits(answer["routes"][0])[0]["start"] == 700


def test_priority_outranks_numbers_and_a_promise_outranks_priority(plan):
    small = [customer(name, 100, demand=50) for name in "ab"]
    urgent = customer("urgent", 4000, demand=100, priority=1)
    assert reasons(plan(request([*small, urgent | {"priority": 0}]))) == {"urgent": "fleet_full"}
    assert tours(plan(request([*small, urgent]))) == [["urgent"]]
    assert set(reasons(plan(request([small[0] | {"promised": True}, small[1], urgent])))) == {
        "urgent"
    }


def test_a_break_delays_the_work_and_carries_over(plan):
    customers = [
        customer("a", 1000, service=100, window=[0, 100]),
        customer("b", 2000, service=400),
    ]
    route = plan(request(customers, [vehicle(breaks=[LUNCH])]))["routes"][0]
    assert route["breaks"] == [{"id": "lunch", "start": 200, "finish": 700, "locked": True}]
    assert [visit["start"] for visit in route["locked"]] == [100, 800]
    assert route["next_state"]["breaks_taken"] == ["lunch"]
    later = plan(request([], [vehicle(breaks=[LUNCH], state=route["next_state"])], now=1000))
    assert (later["routes"][0]["breaks"], "break_missed" in warned(later)) == ([], False)


def test_a_break_can_rule_a_customer_out(plan):
    customers = [customer("c", 4000, window=[0, 500])]
    assert reasons(plan(request(customers, [vehicle(breaks=[LUNCH])]))) == {"c": "time_window"}


def test_a_visit_that_a_break_pushes_past_the_boundary_is_not_locked(plan):
    customers = [customer("a", 1000, window=[0, 100]), customer("b", 5000)]
    fleet = [vehicle(breaks=[LUNCH | {"duration": 900}])]
    route = plan(request(customers, fleet), policy="myopic")["routes"][0]
    assert [(v["customer"], v["depart"]) for v in visits(route)] == [("a", 0), ("b", 1000)]


@pytest.mark.parametrize(("last_start", "left_out"), [(799, {"b": "time_window"}), (800, {})])
def test_a_break_that_is_owed_must_end_within_the_shift(plan, last_start, left_out):
    """With b, the van is home at 800 if it takes no break."""
    tea = {"id": "tea", "window": [500, last_start], "duration": 300}
    fleet = [vehicle(shift=[0, 1000], breaks=[tea])]
    assert reasons(plan(request([customer("a", 2000), customer("b", 4000)], fleet))) == left_out


def test_a_break_that_can_no_longer_be_taken(plan):
    answer = plan(request([customer("c", 100)], [vehicle(breaks=[LUNCH], state=out(0))], now=400))
    assert (tours(answer), warned(answer)["break_missed"]) == ([["c"]], "v1")


def test_an_asymmetric_matrix_sets_the_direction(plan):
    clockwise = [[0, 90, 10], [10, 0, 90], [90, 10, 0]]
    route = plan(on_matrix(clockwise, [("a", 1), ("b", 2)]))["routes"][0]
    assert ([visit["customer"] for visit in route["locked"]], route["distance"]) == (
        ["b", "a"],
        300,
    )
    assert route["next_state"]["location"] == {"index": 1}


def test_no_road(plan):
    island = [[0, 10, None], [10, 0, None], [None, None, 0]]
    answer = plan(on_matrix(island, [("a", 1), ("b", 2)]))
    assert (tours(answer), reasons(answer)) == ([["a"]], {"b": "unreachable"})


def test_customers_that_can_only_be_served_together(plan):
    one_way_ring = [[0, 10, None], [None, 0, 10], [10, None, 0]]
    assert tours(plan(on_matrix(one_way_ring, [("a", 1), ("b", 2)]))) == [["a", "b"]]


def test_a_cancellation_can_break_a_planned_route(plan):
    detour_is_quicker = [[0, 10, 900], [10, 0, 10], [10, 10, 0]]
    fleet, far = [vehicle(state={"planned": ["a", "b"]})], ("b", 2, {"window": [0, 100]})
    assert tours(plan(on_matrix(detour_is_quicker, [("a", 1), far], vehicles=fleet))) == [
        ["a", "b"]
    ]
    assert reasons(plan(on_matrix(detour_is_quicker, [far], vehicles=fleet))) == {
        "b": "time_window"
    }


def test_a_vehicle_with_no_road_home_stays(plan):
    fleet = [vehicle(state={"status": "out", "location": {"index": 1}})]
    answer = plan(on_matrix([[0, 10], [None, 0]], [], vehicles=fleet))
    assert (answer["routes"][0]["home"], warned(answer)["no_road_home"]) == (None, "v1")


@pytest.mark.parametrize(("closes", "arrives"), [(400, [400]), (399, [])])
def test_rush_hour_is_timed_exactly(plan, closes, arrives):
    travel = {"speed_kmh": 36, "slowdown": [{"between": [100, 300], "factor": 2}]}
    answer = plan(request([customer("c", 3000, window=[0, closes])], travel=travel))
    assert [visit["arrive"] for visit in visits(answer["routes"][0])] == arrives


@pytest.mark.parametrize(("needs", "starts"), [([], "plain"), (["cold"], "cooled")])
@pytest.mark.parametrize("policy", ["hedge", "paper"])
def test_the_skills_of_future_calls_choose_the_vehicle(plan, policy, needs, starts):
    fleet = [vehicle("plain", fixed_cost=40_000), vehicle("cooled", skills=["cold"])]
    forecast = calls_near(2000, expected=4, skills=needs)
    answer = plan(
        request([customer("c", 2000, window=[0, 500])], fleet, forecast=forecast), policy=policy
    )
    assert [route["vehicle"] for route in answer["routes"] if route["locked"]] == [starts]
