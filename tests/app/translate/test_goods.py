"""Goods in requests and forecasts: what is refused, and what reaches the scenarios."""

import numpy as np
import pytest

from hedgeroute.solver.scenarios.sampling import sample_futures
from hedgeroute.solver.scenarios.stops import Kind
from tests.support.builders import at, calls_near, customer, out, problem_of, request, vehicle

ORDERS = [
    customer("box", 1000, delivery=0.1),
    customer("parcel", 1000, demand=0.2, dropoff={"location": at(2000)}),
    customer("plain", 1000, demand=1),
]


def carrying(*on_board, **state):
    return request(
        ORDERS,
        [vehicle(f"v{n}", state=out(0, on_board=ids, **state)) for n, ids in enumerate(on_board)],
    )


@pytest.mark.parametrize(
    ("document", "code", "path", "named"),
    [
        (carrying(["ghost"]), "unknown_customer", "vehicles[0].state.on_board[0]", "ghost"),
        (
            carrying(["box"], ["parcel", "box"]),
            "duplicate_id",
            "vehicles[1].state.on_board[1]",
            "box",
        ),
        (carrying(["box", "box"]), "duplicate_id", "vehicles[0].state.on_board[1]", "box"),
        (carrying(["plain"]), "not_goods", "vehicles[0].state.on_board[0]", "plain"),
        (
            carrying(["box", "parcel"], load=0.29),
            "load_too_low",
            "vehicles[0].state.load",
            "parcel",
        ),
        (request([ORDERS[1] | {"delivery": 1}]), "conflict", "customers[0].delivery", "parcel"),
        (
            request([customer("c", 0, dropoff={"location": at(0), "window": [9, 1]})]),
            "window_order",
            "customers[0].dropoff.window",
            "'c'",
        ),
        (
            request([customer("c", 0, delivery={"kg": 1})]),
            "unknown_load_name",
            "customers[0].delivery",
            "'c'",
        ),
        (request([], [vehicle(end="nowhere")]), "invalid_value", "vehicles[0].end", "anywhere"),
        (
            request([], [vehicle(end={"x": 0, "why": 0})]),
            "unknown_key",
            "vehicles[0].end.why",
            "v1",
        ),
        (request([], [vehicle(speed_factor=0)]), "invalid_value", "vehicles[0].speed_factor", "v1"),
        (request([], [vehicle(reloads=1.5)]), "invalid_value", "vehicles[0].reloads", "v1"),
        (
            request(forecast=calls_near(0, delivery=1, dropoff={"location": at(0)})),
            "conflict",
            "forecast.sources[0].profiles[0].delivery",
            "dropoff",
        ),
    ],
)
def test_refusals_name_the_field_and_the_id(refused, document, code, path, named):
    error = refused(document)
    assert (error["code"], error["path"]) == (code, path)
    assert named in error["message"]


@pytest.mark.parametrize("load", [{"load": 0.3}, {"load": 0.1 + 0.2}, {}])
def test_a_load_that_is_just_its_goods(server, load):
    document = carrying(["box", "parcel"], **load) | {"customers": ORDERS[:2]}
    [route] = server.client.post("/v1/plan", json=document).raise_for_status().json()["routes"]
    assert route["next_state"]["load"] == pytest.approx(0)


def test_a_hint_of_nothing_but_depots_does_no_harm(plan):
    van = vehicle(reloads=10**9, state={"planned": [None] * 5000 + ["parcel", "box", "box"]})
    assert not plan(request(ORDERS, [van]))["unserved"]


def sampled(document):
    return max(
        sample_futures(problem_of(document), 8, np.random.default_rng(0)),
        key=lambda stops: len(stops.kind),
    )


def test_a_profile_can_be_a_shipment():
    dropoff = {"location": at(7000), "service": 90, "window_after_call": [0, 2000]}
    stops = sampled(request(forecast=calls_near(0, between=(500, 500), demand=5, dropoff=dropoff)))
    assert stops.kind[:2].tolist() == [Kind.COLLECT, Kind.DROPOFF]
    assert (stops.places[1, 0], stops.service[1], *stops.windows[1, 0]) == (7000, 90, 500, 2500)
    assert stops.demand[0] == stops.delivery[1] > 0


def test_a_past_orders_times_move_to_today_together():
    def on(day, clock):
        return f"2026-03-0{day}T{clock}:00+01:00"

    past = {"called_at": on(2, "09:00"), "location": at(1000), "demand": 1}
    dropoff = {
        "location": at(2000),
        "windows": [[on(2, "12:00"), on(2, "13:00")], [on(2, "14:00"), on(2, "15:00")]],
    }
    history = [past | {"delivery": 5, "ready_at": on(2, "11:00")}, past | {"dropoff": dropoff}] * 5
    depot = {"location": at(0), "window": [on(4, "08:00"), on(4, "17:00")]}
    document = request(now=on(4, "08:00"), depot=depot, forecast={"history": history})
    stops, now = sampled(document), problem_of(document).now
    assert set(stops.ready_at[stops.kind == Kind.DELIVERY] - now) == {3 * 3600}
    assert set((stops.windows[stops.kind == Kind.DROPOFF] - now).flat) == {4 * 3600, 7 * 3600}
