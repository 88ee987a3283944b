"""A made-up town, for the demo, the examples and the benchmarks.

Its size follows the carrier in Hvattum, Løkketangen and Laporte's paper: about 132 orders and four
or five vehicles a day, half of the orders known in the morning. Everything else is invented.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hedgeroute.app.files.json_text import Json

_HOUR = 3600
OPENS, LAST_CALL, LAST_PICKUP, CLOSES = 8 * _HOUR, 14 * _HOUR, int(15.25 * _HOUR), 16 * _HOUR
TOWNS, _FIRST_TOWN = 4, 10  # those whose days are reported
_RADIUS = 9000  # metres
_APPOINTMENTS = 0.3  # the share of orders with a narrow window
_MORNING_DELIVERIES, _LATER_DELIVERIES, _SHIPMENTS = 0.7, 0.08, 0.15  # the last, of the rest
_ORDERS_PER_VEHICLE = 14  # about twice the fleet that a day needs

# A carrier's terms. A start then costs the default of 50 km, which is 30.
PAID: Json = {
    "costs": {"per_km": 0.6, "per_hour": 35},
    "max_late": 1800,
    "max_overtime": 1800,
    "uncertainty": {"demand": 0.15},
}


@dataclass(frozen=True)
class Town:
    """The same seed always gives the same town and the same days."""

    seed: int = 0
    orders_a_day: int = 132
    history_days: int = 30
    tight: bool = False  # every order has a window of one to two hours
    mixed: bool = False  # there are deliveries and shipments too, and smaller trucks that reload

    def orders(self, day: int) -> list[Json]:
        """Any whole number is a day. History is the days before day 0."""
        pickups = self._pickups(day)
        return self._with_goods(pickups, day) if self.mixed else pickups

    def _with_goods(self, orders: list[Json], day: int) -> list[Json]:
        """Most of the morning's orders are deliveries, and a few of the calls."""
        rng = np.random.default_rng([self.seed, self.orders_a_day, day + 10**6, 1])
        for order, (x, y) in zip(orders, self._places(len(orders), rng).tolist(), strict=True):
            share = _MORNING_DELIVERIES if order["called_at"] == OPENS else _LATER_DELIVERIES
            if rng.random() < share:
                order |= {"delivery": order.pop("demand"), "ready_at": order["called_at"]}
            elif rng.random() < _SHIPMENTS:
                window = [order["window"][0], LAST_PICKUP + _HOUR // 4]
                order["dropoff"] = {
                    "location": {"x": int(x), "y": int(y)},
                    "service": 240,
                    "window": window,
                }
        return orders

    def _pickups(self, day: int) -> list[Json]:
        rng = np.random.default_rng([self.seed, self.orders_a_day, day + 10**6])
        count = int(rng.poisson(self.orders_a_day))
        during_day = OPENS + (LAST_CALL - OPENS) * rng.beta(2.2, 2.2, count)
        called = np.where(rng.random(count) < 0.5, OPENS, during_day // 60 * 60)
        opens = np.minimum(
            np.ceil(called / 900) * 900 + 900 * rng.integers(0, 12, count), 13 * _HOUR
        )
        opens, narrow = np.maximum(opens, called), (rng.random(count) < _APPOINTMENTS) | self.tight
        step = 900 if self.tight else 1800
        closes = np.minimum(opens + step * rng.integers(4, 9, count), LAST_PICKUP)
        windows = np.where(narrow, [opens, closes], [called, np.full(count, LAST_PICKUP)]).T
        demands = np.minimum(np.ceil(rng.gamma(0.9, 135, count)), 1500)
        columns = (
            self._places(count, rng),
            demands,
            60 * rng.integers(3, 8, count),
            windows,
            called,
        )
        return [
            {
                "location": {"x": x, "y": y},
                "demand": demand,
                "service": service,
                "window": window,
                "called_at": at,
            }
            for (x, y), demand, service, window, at in zip(
                *(c.astype(int).tolist() for c in columns), strict=True
            )
        ]

    def _places(self, count: int, rng: np.random.Generator) -> Any:
        """Most orders come from a few estates around the depot, and the rest from anywhere."""
        layout, estates = np.random.default_rng(self.seed), max(self.orders_a_day // 24, 3)
        bearing = 2 * np.pi * (np.arange(estates) + layout.random(estates)) / estates
        centres = np.array([np.cos(bearing), np.sin(bearing)]).T * layout.uniform(
            2000, 7000, (estates, 1)
        )
        sizes, shares = layout.uniform(700, 1400, estates), layout.dirichlet([6] * estates)
        estate = rng.choice(estates, count, p=shares)
        clustered = centres[estate] + rng.normal(size=(count, 2)) * sizes[estate, None]
        anywhere = rng.uniform(-_RADIUS, _RADIUS, (count, 2))
        return np.where(rng.random((count, 1)) < 0.1, anywhere, clustered).round()

    def history(self) -> list[Json]:
        """The orders before day 0, as a forecast's `history`."""
        days = range(-self.history_days, 0)
        return [{"day": str(day), **order} for day in days for order in self.orders(day)]

    def day_file(self, days: int, first: int = 0, **more: Any) -> Json:
        """So many days, with the town's depot, fleet and history, and `more` keys of a request."""
        fleet = range(1, self.orders_a_day // _ORDERS_PER_VEHICLE + 2)
        depot: Json = {"location": {"x": 0, "y": 0}, "window": [OPENS, CLOSES]}
        truck = {"capacity": 2500, "reloads": 2} if self.mixed else {"capacity": 4000}
        common = {
            "depot": depot | {"service": 600} if self.mixed else depot,
            "vehicles": [{"id": f"truck {number}", **truck} for number in fleet],
            "forecast": {"history": self.history()},
            **more,
        }
        entries = [
            {
                "name": f"day {day + 1}",
                "customers": [
                    {"id": f"order {n + 1}", **o} for n, o in enumerate(self.orders(day))
                ],
            }
            for day in range(first, first + days)
        ]
        return {"version": 1, "common": common, "days": entries}


def dealt_day_files(count: int, like: Town, terms: Json) -> Iterator[Json]:
    """A day each, from several towns like that one, so that no one layout decides the result."""
    for day in range(count):
        yield replace(like, seed=_FIRST_TOWN + day % TOWNS).day_file(1, day, **terms)
