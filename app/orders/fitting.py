"""Forecasts fitted to a history or an order table, as JSON."""

import json
from collections.abc import Callable, Sequence
from datetime import datetime, time
from typing import Any, cast

import numpy as np

from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.schemas.forecast import (
    MOST_DAY_SPREAD,
    CallSpan,
    ForecastResponse,
    OrderTerms,
    PastOrder,
    Profile,
    Source,
)
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.values import Load, tidy
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.locations import Locations
from hedgeroute.solver.forecast.busyness import day_spread
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.fit import Fitted, Kind, Observed, fit_sources
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK, weekdays_of
from hedgeroute.solver.travel import as_array
from hedgeroute.solver.travel.places import NO_INDEX, UNKNOWN

_ANY_MATRIX = 2**31
_CLEAR_CONTRAST = 0.5


def observed(orders: PastOrders) -> Observed:
    """A window that is open at one end runs to that end of the day."""
    window, given = orders.window.copy(), ~np.isnan(orders.window).all(axis=1)
    window[given] = np.where(np.isnan(window[given]), [0, DAY], window[given])
    window[:, 1] = np.maximum(window[:, 0], window[:, 1])
    places = np.column_stack([orders.points, np.full(len(orders), NO_INDEX)])
    bulk, service = np.nan_to_num(orders.demand), np.nan_to_num(orders.service)
    return Observed(places, orders.day, orders.called_at, window, bulk, service)


def fit_orders(orders: PastOrders, midnight: datetime | None = None) -> ForecastResponse:
    """Times are seconds since midnight, or timestamps of the day that starts at `midnight`."""
    return _fitted(observed(orders), orders.geographic, orders.terms, midnight)


def weekdays_differ(orders: PastOrders) -> bool:
    """So much that one forecast would suit none of them."""
    days, day = np.unique(orders.day, return_inverse=True)
    found = weekdays_of(orders.called_at, orders.points, day, days % DAYS_A_WEEK)
    return len(days) > DAYS_A_WEEK and found.contrast > _CLEAR_CONTRAST


def fit_history(history: Sequence[PastOrder]) -> ForecastResponse:
    """Timestamps come back on the history's last day."""
    clock = Clock(history[0]["called_at"], "history[0].called_at")
    locations, rows, midnights = Locations(_ANY_MATRIX), [], []
    days: dict[Any, int] = {}
    for index, order in enumerate(history):
        path, called, span = FieldPath(("history", index)), order["called_at"], order.get("window")
        seconds = clock.exact(called, path.at("called_at"))
        window = clock.span(span, path.at("window")) if span else (np.nan, np.nan)
        day: Any = order.get("day")
        zero = 0.0
        if isinstance(called, datetime):
            due = cast(datetime, max(called, span[0]) if span else called)
            midnights.append(datetime.combine(due.date(), time(), due.tzinfo))
            zero, day = midnights[-1].timestamp(), day or due.date()
        elif day is None:
            raise path.at("day").wrong("missing", None, "but is required when times are numbers")
        place = locations.place(order["location"], path.at("location"), needs_index=False)
        times = (seconds - zero, (window[0] - zero, window[1] - zero))
        terms = (_bulk(order.get("demand", 0)), order.get("service", 0))
        rows.append((place, days.setdefault(day, len(days)), *times, *terms))
    places, *columns = zip(*rows, strict=True)
    day_of, called_at, windows, bulk, service = (np.array(column) for column in columns)
    orders = Observed(as_array(places), day_of, called_at, windows, bulk, service)
    last = max(midnights, default=None)
    return _fitted(orders, locations.geographic, lambda row: _terms(history[row]), last)


def _bulk(demand: Load) -> float:
    return sum(demand.values()) if isinstance(demand, dict) else float(demand)


def _terms(order: PastOrder) -> OrderTerms:
    kept = OrderTerms.__annotations__.keys() - {"window"}
    terms = {key: value for key, value in order.items() if key in kept}
    return cast(
        OrderTerms, json.loads(json.dumps(terms), parse_float=lambda text: tidy(float(text)))
    )


def _fitted(
    orders: Observed,
    geographic: bool,
    terms: Callable[[int], OrderTerms],
    midnight: datetime | None,
) -> ForecastResponse:
    def show(*seconds: int) -> list[Any]:
        if midnight is None:
            return list(seconds)
        moments: list[Moment] = [Clock(midnight).show(midnight.timestamp() + s) for s in seconds]
        return moments

    def profile(kind: Kind) -> Profile:
        shaped = cast(Profile, terms(kind.row))
        if kind.window and kind.after_call:
            shaped["window_after_call"] = list(kind.window)
        elif kind.window:
            shaped["window"] = show(*kind.window)
        return shaped

    def source(fit: Fitted) -> Source:
        calls, profiles = [], dict[str, Profile]()
        for rate in fit.rates:
            calls.append(CallSpan(between=show(rate.begins, rate.ends)))
            calls[-1]["probability" if rate.single else "expected"] = tidy(
                float(f"{rate.amount:.3g}")
            )
        for kind in fit.kinds:
            kept = profiles.setdefault(json.dumps(own := profile(kind), sort_keys=True), own)
            kept["weight"] = kept.get("weight", 0) + kind.weight
        x, y, row = fit.place
        digits = 9 if not fit.spread else 5 if geographic else 0
        location = located(round(x, digits), round(y, digits), geographic) if x != UNKNOWN else {}
        if row != NO_INDEX:
            location["index"] = row
        spread = min(round(fit.spread), 10**7)
        return Source(location=location, spread=spread, calls=calls, profiles=[*profiles.values()])

    varies = min(day_spread(np.unique(orders.day, return_counts=True)[1]), MOST_DAY_SPREAD)
    sources = [source(fit) for fit in fit_sources(orders, geographic)]
    return ForecastResponse(sources=sources, day_spread=tidy(round(varies, 3)))
