"""Orders that share a vehicle, or wait for others."""

import pytest

import hedgeroute
from tests.support.builders import (
    at,
    calls_near,
    customer,
    out,
    reasons,
    request,
    tours,
    vehicle,
    warned,
)
from tests.support.engines import ENGINES

EAST, WEST = (
    vehicle(name, start=at(x), end=at(x), fixed_cost=0) for name, x in (("e", 9000), ("w", -9000))
)
every_way = pytest.mark.parametrize(
    ("engine", "policy"),
    [(name, way) for name in ENGINES for way in ("hedge", "paper", "myopic", "waiting")],
)


def served_by(plan):
    return {
        name: r["vehicle"]
        for r, tour in zip(plan["routes"], tours(plan), strict=True)
        for name in tour
    }


def evaluated(document, **stops):
    routes = [{"vehicle": name, "stops": names} for name, names in stops.items()]
    violations = hedgeroute.evaluate(document | {"routes": routes})["violations"]
    return [(v["code"], v["vehicle"], v["customer"]) for v in violations]


@every_way
def test_a_group_shares_a_vehicle(plan, policy):
    orders = [customer("a", 8000, group="g"), customer("b", -8000, group="g")]
    answer = plan(request(orders, [EAST, WEST], forecast=calls_near(0)), policy=policy)
    assert served_by(answer)["a"] == served_by(answer)["b"]


@every_way
def test_an_order_waits_for_a_farther_one(plan, policy):
    orders = [customer("near", 1000, after=["far"]), customer("far", 5000), customer("on", 9000)]
    van = vehicle(end="anywhere")
    [tour] = tours(plan(request(orders, [van], forecast=calls_near(0)), policy=policy))
    assert tour.index("far") < tour.index("near")


def test_the_first_order_goes_to_the_dearer_vehicle_that_the_second_needs(plan):
    orders = [customer("a", 8000), customer("b", 8500, after=["a"], skills=["lift"])]
    answer = plan(request(orders, [EAST, WEST | {"skills": ["lift"]}]))
    assert served_by(answer) == {"a": "w", "b": "w"}


def test_a_shipment_is_collected_only_afterwards(plan):
    parcel = customer("parcel", 1000, demand=1, dropoff={"location": at(6000)}, after=["key"])
    assert tours(plan(request([parcel, customer("key", 3000)]))) == [["key", "parcel", "parcel"]]


def test_an_order_that_is_not_sent_counts_as_finished(plan):
    assert tours(plan(request([customer("b", 1000, after=["gone"])]))) == [["b"]]


def test_it_is_left_out_with_the_order_that_it_waits_for(plan):
    orders = [customer("a", 1000, skills=["lift"]), customer("b", 1000, after=["a"])]
    assert reasons(plan(request(orders))) == {"a": "skills", "b": "relation"}


def test_a_long_chain_is_served_as_far_as_it_fits(plan):
    chain = [customer(n, 100 * (n % 7), demand=4, after=[n - 1]) for n in range(60)]
    assert tours(plan(request(chain[::-1]))) == [[str(n) for n in range(25)]]


def test_groups_that_cross_the_town_are_all_served(plan):
    """Each needs a vehicle of its own, though all their first orders would fit into one."""
    orders = [
        customer(f"{group}{part}", x, service=service, group=f"g{group}", window=window)
        for group in range(40)
        for part, x, service, window in (("a", 1000, 0, [0, 500]), ("b", -9000, 3000, [0, 1500]))
    ]
    fleet = [vehicle(f"v{number}") for number in range(40)]
    assert reasons(plan(request(orders, fleet))) == {}


def test_an_awaited_order_is_not_declined(plan):
    orders = [customer("a", 9000, value=1), customer("b", 100, after=["a"])]
    assert tours(plan(request(orders, costs={"per_km": 1}))) == [["a", "b"]]


def test_a_promise_takes_its_grace_behind_an_order_without_one(plan):
    orders = [customer("a", 3000), customer("b", 1000, after=["a"], promised=True, window=[0, 200])]
    assert tours(plan(request(orders))) == [["a", "b"]]


@pytest.mark.parametrize("tie", [{"group": "g"}, {"after": ["a"]}])
def test_a_tie_holds_once_the_first_order_is_gone(plan, tie):
    first = customer("a", 8000, group="g", window=[0, 200])
    second = customer("b", -8000, window=[5000, 6000], **tie)
    states = [r["next_state"] for r in plan(request([first, second], [EAST, WEST]))["routes"]]
    fleet = [van | {"state": state} for van, state in zip((EAST, WEST), states, strict=True)]
    later = request([second], fleet, now=1000, costs={"per_change": 0})
    assert served_by(plan(later)) == {"b": "e"}
    assert evaluated(later, w=["b"]) == [("relation", "w", "b")]
    [entry] = plan(later | {"customers": [second | {"vehicle": "w"}]})["unserved"]
    assert entry["reason"] == "relation"


def test_an_evaluation_finds_split_groups_and_wrong_orders():
    orders = [
        customer("a", 0, group="g"),
        customer("b", 0, group="g"),
        customer("c", 0, after=["a"]),
    ]
    document = request(orders, [EAST, WEST])
    assert evaluated(document, e=["a", "b", "c"]) == []
    assert evaluated(document, e=["c", "a"], w=["b"]) == [
        ("relation", "e", "c"),
        ("relation", "w", "b"),
    ]
    assert evaluated(document, e=["c"]) == [("relation", "e", "c")]


def test_pins_cannot_split_a_group(plan):
    orders = [customer("a", 8000, group="g"), customer("b", -8000, group="g")]
    fleet = [v | {"state": {"planned": [n], "pinned": 1}} for v, n in ((EAST, "a"), (WEST, "b"))]
    answer = plan(request(orders, fleet))
    assert (tours(answer), warned(answer)["pin_broken"]) == ([["a", "b"], []], "w")


def test_a_quote_joins_its_group_and_waits_its_turn():
    fleet = [EAST | {"state": out(9000, groups=["g"])}, WEST]
    known = [customer("heavy", 0, demand=500)]

    def quoted(**tie):
        return hedgeroute.quote(request(known, fleet, customer=customer("new", -8000, **tie)))

    assert (quoted()["vehicle"], quoted(group="g")["vehicle"]) == ("w", "e")
    refusal = quoted(after=["heavy"])
    assert (refusal["feasible"], refusal["reason"]) == (False, "relation")


@pytest.mark.parametrize("afters", [{"a": ["a"]}, {"a": ["b"], "b": ["c"], "c": ["a"]}])
def test_a_circle_is_refused(refused, afters):
    error = refused(request([customer(name, 0, after=after) for name, after in afters.items()]))
    assert (error["code"], error["path"]) == ("circle", f"customers[{len(afters) - 1}].after")
    assert all(f'"{name}"' in error["message"] for name in afters)
