"""The log, and the turns of plans and bookings, on each database. Two desks are two services."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from hedgeroute import RequestError
from tests.support.builders import customer, tours, vehicle, warned
from tests.support.desk import event, exact_day

ORDER = customer("a", 3000, demand=10)


@pytest.fixture
def desk(desks, database_url):
    return desks(database_url)


def refused(action, *args, **fields):
    with pytest.raises(RequestError) as caught:
        action(*args, **fields)
    return caught.value.status, caught.value.errors[0]["code"]


def meanwhile(desk, monkeypatch, action):
    """Calls `action` in the middle of each plan, and gives the list of those calls' results."""
    plan, results = desk.service.plan, []

    def slow_plan(*args):
        results.append(action(len(results)))
        return plan(*args)

    monkeypatch.setattr(desk.service, "plan", slow_plan)
    return results


def test_a_day_opens_once(desk):
    assert (
        refused(desk.view)
        == refused(desk.tell, "cancelled", 0, customer="a")
        == (404, "unknown_day")
    )
    assert desk.open(exact_day([ORDER])) == 0
    desk.plan(0)
    assert desk.open(dict(reversed(exact_day([ORDER | {"demand": 10.0}]).items()))) == 1
    assert refused(desk.open, exact_day()) == (409, "day_exists")
    assert desk.statuses() == {"a": "locked"}


def test_a_repeat_changes_nothing_and_other_content_is_a_conflict(desk):
    desk.open(exact_day())
    first = event("ordered", 0, order=ORDER, id="\0 ü '")
    assert desk.send(first, first) == desk.send(first) == desk.send() == 1
    assert refused(desk.send, first | {"at": 1}) == (409, "event_conflict")
    assert desk.send(first, event("cancelled", 5, customer="a")) == 2


def test_a_batch_is_stored_whole_or_not_at_all(desk):
    desk.open(exact_day())
    good = event("ordered", 9, order=ORDER)
    assert refused(desk.send, good, event("cancelled", 9, customer="b")) == (
        422,
        "unknown_customer",
    )
    assert desk.statuses() == {}
    assert desk.send(event("cancelled", 9, customer="a"), good) == 2
    desk.restart()
    assert desk.statuses() == {"a": "cancelled"}


def test_the_same_now_gives_the_same_plan_until_something_happens(desk):
    desk.open(exact_day([ORDER]))
    request, plan = desk.request(0), desk.plan(0)
    desk.restart()
    assert (desk.plan(0), desk.request(0), desk.view()["version"]) == (plan, request, 1)
    desk.tell("ordered", 0, order=customer("b", 4000))
    assert tours(desk.plan(0)) == [["b"]]
    assert refused(desk.plan, -1) == (409, "already_planned")


def test_two_services_share_a_day_and_its_deletion(desks, database_url):
    one, other = desks(database_url), desks(database_url)
    one.open(exact_day())

    def feed(number):
        return (one, other)[number % 2].tell("ordered", 0, order=customer(f"{number}", number))

    with ThreadPoolExecutor(6) as threads:
        assert sorted(threads.map(feed, range(40))) == [*range(1, 41)]
    assert one.view() == other.view() and len(one.statuses()) == 40
    other.keeper.delete("day")
    other.open(exact_day([ORDER]))
    assert one.statuses() == {"a": "open"}


def test_two_callers_cannot_both_book_the_last_room(desks, database_url):
    services = [desks(database_url), desks(database_url)]
    services[0].open(exact_day([customer("known", 1000, demand=40)]))
    together = threading.Barrier(6)

    def book(number):
        together.wait()
        while True:
            try:
                caller = customer(f"caller {number}", 2000, demand=50)
                return services[number % 2].quote(0, caller, book=True)["booked"]
            except RequestError as error:
                assert error.status == 503

    with ThreadPoolExecutor(6) as threads:
        assert sum(threads.map(book, range(6))) == 1
    assert services[1].plan(0)["unserved"] == [] and len(services[0].statuses()) == 2


def test_a_booking_keeps_its_slot_and_can_be_sent_again(desk):
    desk.open(exact_day())
    asked = {"slots": [[0, 100], [5000, 6000]]}
    assert not desk.quote(0, ORDER, **asked)["booked"] and desk.statuses() == {}
    booked = desk.quote(0, ORDER, book=True, **asked)
    assert booked["booked"] and desk.quote(5, ORDER, book=True, **asked) == booked
    desk.restart()
    request = desk.request(5)
    assert request["customers"] == [ORDER | {"window": [5000, 6000], "promised": True}]
    assert request["vehicles"][0]["state"]["planned"] == ["a"]
    assert refused(desk.quote, 5, ORDER, book=True) == (422, "duplicate_id")
    assert not desk.quote(5, customer("heavy", 0, demand=999), book=True)["booked"]


def test_a_stream_of_reports_and_calls_does_not_starve_a_plan(desk, monkeypatch):
    desk.open(exact_day([ORDER]))
    tries = meanwhile(
        desk, monkeypatch, lambda n: desk.tell("ordered", 0, order=customer(f"{n}", 9))
    )
    assert tours(desk.plan(0)) == [["a"]] and len(tries) == 1
    assert desk.statuses() == {"a": "locked", "0": "open"}


def test_a_plan_is_made_again_if_its_order_is_cancelled_meanwhile(desk, monkeypatch):
    desk.open(exact_day([ORDER, customer("b", 4000)]))
    meanwhile(desk, monkeypatch, lambda n: n or desk.tell("cancelled", 0, customer="a"))
    plan = desk.plan(0)
    assert tours(plan) == [["b"]] and "overtaken" not in warned(plan)


def test_the_second_try_stands_without_what_overtook_it(desk, monkeypatch):
    desk.open(exact_day([customer(name, 1000 * x, demand=x) for x, name in enumerate("abc", 1)]))
    meanwhile(desk, monkeypatch, lambda n: desk.tell("cancelled", 0, customer="ab"[n]))
    plan = desk.plan(0)
    assert [w["customer"] for w in plan["warnings"] if w["code"] == "overtaken"] == ["b"]
    assert desk.statuses() == {"a": "cancelled", "b": "cancelled", "c": "locked"}
    before = desk.view()
    desk.restart()
    assert desk.view() == before and desk.state(1)["load"] == 3


def test_a_vehicle_that_breaks_down_meanwhile_is_given_nothing(desk, monkeypatch):
    desk.open(exact_day([ORDER], [vehicle("v1", fixed_cost=0), vehicle("v2", fixed_cost=1)]))
    meanwhile(desk, monkeypatch, lambda n: desk.tell("breakdown", 0, vehicle=f"v{n + 1}"))
    desk.plan(0)
    assert desk.statuses() == {"a": "open"}


def test_only_one_service_plans_a_day_at_a_time(desks, database_url, monkeypatch):
    one, other = desks(database_url), desks(database_url)
    one.open(exact_day([ORDER]))
    if database_url.startswith("sqlite"):  # it has no lock, and the loser's plan is not kept
        meanwhile(one, monkeypatch, lambda _: other.plan(0))
        assert refused(one.plan, 0) == (503, "overloaded")
    else:

        def try_lock(_):
            with other.keeper.logs.planning_lock(other.keeper.memory.current("day")[0]) as is_ours:
                return is_ours

        attempts = meanwhile(one, monkeypatch, try_lock)
        one.plan(0)
        assert attempts == [False] and try_lock(None)
    assert one.view()["version"] == 1 and one.plan(0) == other.plan(0)


def test_days_are_listed_in_pages(desks, database_url):
    for name in "abcde":
        (desk := desks(database_url, name)).open(exact_day())
    pages, after = [], None
    while not pages or after:
        page = desk.keeper.listed(2, after and int(after))
        pages.append("".join(day["day"] for day in page["days"]))
        after = page["next"]
    assert pages == ["ed", "cb", "a"]


@pytest.mark.parametrize(
    "limit", ["max_day_orders", "max_customers", "max_day_entries", "max_batch_events"]
)
def test_a_limit_is_named_and_nothing_is_stored(desks, database_url, limit):
    desk = desks(database_url, **{limit: 2})
    desk.open(exact_day())
    calls = [event("ordered", 0, order=customer(name, 0)) for name in "abc"]
    with pytest.raises(RequestError, match=f"limit of 2 .*{limit.upper()}") as caught:
        desk.send(*calls)
    assert (caught.value.status, desk.send(*calls[:2])) == (413, 2)


def test_events_right_after_a_plan_by_the_wall_clock_share_the_next_one(desk, monkeypatch):
    def stamp(seconds):
        return datetime.fromtimestamp(seconds, UTC).isoformat()

    def due_after_a_call(name, wall):
        monkeypatch.setattr(time, "time", lambda: wall)
        desk.tell("ordered", stamp(wall), order=customer(name, 3000))
        monkeypatch.undo()
        return desk.keeper.memory.current("day")[0].plan_due

    now = round(time.time())
    depot = {"location": ORDER["location"], "window": [stamp(now), stamp(now + 9000)]}
    desk.open(exact_day(depot=depot, clock="wall"))
    desk.plan(stamp(now))
    assert [due_after_a_call("a", now + 0.5), due_after_a_call("b", now + 1.5)] == [now + 2] * 2
    desk.plan(stamp(now + 2))
    assert due_after_a_call("c", now + 60) == now + 60


def test_no_day_is_deleted_to_make_room(desks, database_url):
    first, second = (desks(database_url, name, max_days=1) for name in "ab")
    assert first.open(exact_day()) == first.open(exact_day()) == 0
    assert refused(second.open, exact_day()) == (413, "limit_exceeded")
    first.keeper.delete("a")
    assert second.open(exact_day()) == 0
