"""Requests that can be checked on paper: vehicles drive 10 m/s, mostly along the x axis."""

from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.translate.problem import listed, to_problem


def at(x, y=0):
    return {"x": x, "y": y}


def customer(name, x, y=0, **fields):
    return {"id": name, "location": at(x, y), **fields}


def vehicle(name="v1", capacity=100, **fields):
    return {"id": name, "capacity": capacity, **fields}


def out(x, y=0, **fields):
    return {"status": "out", "location": at(x, y), **fields}


def request(customers=(), vehicles=None, **fields):
    return {
        "now": 0,
        "interval": 1000,
        "depot": {"location": at(0), "window": [0, 10_000]},
        "vehicles": vehicles or [vehicle()],
        "customers": list(customers),
        "travel": {"speed_kmh": 36},
        **fields,
    }


def two_depots(customers, vehicles, **fields):
    """`west` is at 0, and `east` 30 km on."""
    depots = [
        {"id": name, "location": at(x), "window": [0, 20_000]}
        for name, x in (("west", 0), ("east", 30_000))
    ]
    document = request(customers, vehicles, **{"depots": depots} | fields)
    del document["depot"]
    return document


def calls_near(x, y=0, expected=2, between=(0, 4000), **profile):
    span = {"between": list(between), "expected": expected}
    return {
        "sources": [{"location": at(x, y), "spread": 50, "calls": [span], "profiles": [profile]}]
    }


def one_call(x, between, **profile):
    calls = [{"between": list(between), "probability": 1}]
    return {"sources": [{"location": at(x), "calls": calls, "profiles": [profile]}]}


def on_matrix(seconds, customers, **fields):
    """Customers are (name, index) or (name, index, fields). A second is 10 m."""
    metres = [[leg and 10 * leg for leg in row] for row in seconds]
    return request(
        [{"id": name, "location": {"index": row}, **dict(*rest)} for name, row, *rest in customers],
        depot={"location": {"index": 0}, "window": [0, 10_000]},
        travel={"matrix": {"distances": metres, "durations": seconds}},
        **fields,
    )


def problem_of(document):
    parsed = PlanRequest.model_validate(document)
    return to_problem(parsed, parsed.now, listed(parsed.customers))[0]


def visits(route):
    return route["locked"] + route["tentative"]


def tours(plan):
    return [[visit["customer"] for visit in visits(route)] for route in plan["routes"]]


def locked(plan):
    return [visit["customer"] for route in plan["routes"] for visit in route["locked"]]


def reasons(plan):
    return {entry["customer"]: entry["reason"] for entry in plan["unserved"]}


def warned(plan):
    return {w["code"]: w.get("vehicle") or w.get("customer") for w in plan["warnings"]}
