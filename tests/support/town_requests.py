"""Plan requests of a known size."""

import math

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import CLOSES, OPENS, Town

HOUR = 3600


def at_boundary(
    orders: int = 132, now: int = 11 * HOUR, history_days: int = 30, **options: object
) -> Json:
    """The busiest kind of call: nothing is served yet, and many calls are still to come."""
    file = Town(10, orders, history_days).day_file(1)
    customers = [
        {key: value for key, value in customer.items() if key != "called_at"}
        for customer in file["days"][0]["customers"]
        if customer["called_at"] <= now < customer["window"][1] - HOUR / 2
    ]
    return {**file["common"], "now": now, "customers": customers, "options": options}


def with_every_feature(plain: Json) -> Json:
    """The same request with a mixed fleet, named loads, skills, breaks, several windows,
    priorities, tied customers, an asymmetric matrix and a rush hour.
    """
    history = plain["forecast"]["history"]
    sites = [plain["depot"], *plain["customers"], *history[:200]]
    points = [(site["location"]["x"], site["location"]["y"]) for site in sites]
    metres = [[round(math.dist(a, b) * (1.15 if a < b else 1)) for b in points] for a in points]

    def order(number: int, old: Json, row: int | None) -> Json:
        location = old["location"] if row is None else old["location"] | {"index": row}
        demand, skills = {"kg": old["demand"], "pallets": number % 3}, ["cold"] * (number % 10 == 0)
        return old | {"location": location, "demand": demand, "skills": skills}

    customers: list[Json] = [
        order(n, old, n + 1) | {"priority": n % 3} for n, old in enumerate(plain["customers"])
    ]
    for customer in customers[::4]:
        opens, closes = customer.pop("window")
        third = (closes - opens) // 3
        customer["windows"] = [[opens, opens + third], [closes - third, closes]]
    customers[1]["vehicle"] = plain["vehicles"][0]["id"]
    first = len(customers) + 1
    return plain | {
        "depot": plain["depot"] | {"location": plain["depot"]["location"] | {"index": 0}},
        "vehicles": [
            vehicle
            | {
                "capacity": {"kg": 4000 - 500 * (n % 2), "pallets": 40},
                "skills": ["cold"] * (n % 3 != 1),
                "shift": [OPENS, CLOSES - 600 * (n % 2)],
                "breaks": [{"id": "lunch", "window": [12 * HOUR, 13 * HOUR], "duration": 1200}],
            }
            for n, vehicle in enumerate(plain["vehicles"])
        ],
        "customers": customers,
        "travel": {
            "matrix": {
                "distances": metres,
                "durations": [[m * 0.12 for m in row] for row in metres],
            },
            "slowdown": [{"between": [14 * HOUR, 15 * HOUR], "factor": 1.4}],
        },
        "forecast": {
            "history": [
                order(n, old, first + n if first + n < len(sites) else None)
                for n, old in enumerate(history)
            ]
        },
    }
