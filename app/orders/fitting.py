"""Forecasts fitted to a history or an order table, as JSON."""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from typing import Any, cast

import numpy as np

from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.schemas.forecast import (
    MOST_DAY_SPREAD,
    WEEKDAYS,
    CallSpan,
    ForecastDropoff,
    ForecastResponse,
    OrderTerms,
    PastOrder,
    Profile,
    Source,
)
from hedgeroute.app.schemas.values import Load, tidy
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.loads import both_delivery_and_dropoff
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.windows import one_window
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.fit import Fitted, FittedWindow, Kind, Observed, Trade
from hedgeroute.solver.forecast.fit_week import fit_week
from hedgeroute.solver.travel import as_array
from hedgeroute.solver.travel.places import NO_INDEX, UNKNOWN

_ANY_MATRIX = 2**31
_NO_WINDOW = (np.nan, np.nan)


def observed(orders: PastOrders) -> Observed:
    """The orders as fitting needs them."""
    return Observed(
        places=np.column_stack([orders.points, np.full(len(orders), NO_INDEX)]),
        day=orders.day,
        called_at=orders.called_at,
        window=_closed(orders.window),
        bulk=orders.bulk,
        setup=np.nan_to_num(orders.setup),
        service=np.nan_to_num(orders.service),
        trade=Trade.DELIVERY * orders.is_delivery + Trade.SHIPMENT * orders.is_shipment,
        depot=np.unique(orders.depot, return_inverse=True)[1],
        ready_at=np.where(orders.is_delivery, orders.ready_at, np.nan),
        dropoff_window=_closed(orders.dropoff_window),
    )


def _closed(windows: Floats) -> Floats:
    """A window that is open at one end runs to that end of the day."""
    window, given = windows.copy(), ~np.isnan(windows).all(axis=1)
    window[given] = np.where(np.isnan(window[given]), [0, DAY], window[given])
    window[:, 1] = np.maximum(window[:, 0], window[:, 1])
    return window


def fit_orders(orders: PastOrders, midnight: datetime | None = None) -> ForecastResponse:
    """Times are seconds since midnight, or timestamps of the day that starts at `midnight`."""
    return _fitted(observed(orders), orders.geographic, orders.terms, midnight)


def fit_history(history: Sequence[PastOrder]) -> ForecastResponse:
    """Timestamps come back on the history's last day."""
    clock = Clock(history[0]["called_at"], "history[0].called_at")
    locations, rows, midnights = Locations(_ANY_MATRIX), [], []
    days: dict[Any, int] = {}
    names = sorted({order.get("depot") or "" for order in history})
    depots = {name: number for number, name in enumerate(names)}
    for index, order in enumerate(history):
        path, called, span = FieldPath(("history", index)), order["called_at"], order.get("window")
        seconds = clock.exact(called, path.at("called_at"))
        window = clock.span(span, path.at("window")) if span else _NO_WINDOW
        day: Any = order.get("day")
        zero = 0.0
        if isinstance(called, datetime):
            due = cast(datetime, max(called, span[0]) if span else called)
            midnights.append(datetime.combine(due.date(), time(), due.tzinfo))
            zero, day = midnights[-1].timestamp(), day or due.date()
        elif day is None:
            raise path.at("day").missing("when times are numbers")
        place = locations.place(order["location"], path.at("location"), needs_index=False)
        times = (seconds - zero, (window[0] - zero, window[1] - zero))
        bulk = max(_bulk(order.get("demand", 0)), _bulk(order.get("delivery", 0)))
        trade, *goods_times = _goods(order, path, clock, locations, zero)
        on_site = (order.get("setup", 0), order.get("service", 0))
        terms = (bulk, *on_site, trade, depots[order.get("depot") or ""], *goods_times)
        rows.append((place, days.setdefault(day, len(days)), *times, *terms))
    places, *columns = zip(*rows, strict=True)
    orders = Observed._make((as_array(places), *map(np.array, columns)))
    last = max(midnights, default=None)
    if dates := _as_dates(days):
        orders = orders._replace(day=np.array(dates)[orders.day])
    return _fitted(
        orders, locations.geographic, lambda row: _terms(history[row]), last, bool(dates)
    )


def _as_dates(labels: Iterable[Any]) -> list[int]:
    """Empty unless they all are."""
    try:
        return [date.fromisoformat(str(label)).toordinal() for label in labels]
    except ValueError:
        return []


def _goods(
    order: PastOrder, path: FieldPath, clock: Clock, locations: Locations, zero: float
) -> tuple[Trade, float, tuple[float, float]]:
    """Its trade, when its goods were ready, and its drop-off's window, counted from `zero`."""
    delivers, dropoff, ready_at = (
        _bulk(order.get("delivery", 0)),
        order.get("dropoff"),
        order.get("ready_at"),
    )
    if dropoff is None:
        ready = np.nan if ready_at is None else clock.exact(ready_at, path.at("ready_at")) - zero
        return (
            Trade.DELIVERY if delivers else Trade.PICKUP,
            ready if delivers else np.nan,
            _NO_WINDOW,
        )
    if delivers:
        raise both_delivery_and_dropoff(order["delivery"], path)
    locations.place(dropoff["location"], path.at("dropoff", "location"), needs_index=False)
    window, after_call = one_window(dropoff, path.at("dropoff"), clock)
    shift = after_call * clock.exact(order["called_at"], path) - zero
    return Trade.SHIPMENT, np.nan, (window[0] + shift, window[1] + shift) if window else _NO_WINDOW


def _bulk(demand: Load) -> float:
    return sum(demand.values()) if isinstance(demand, dict) else float(demand)


def _terms(order: PastOrder) -> OrderTerms:
    kept = OrderTerms.__annotations__.keys() - {"window", "ready_at", "dropoff"}
    terms = {key: value for key, value in order.items() if key in kept}
    if dropoff := order.get("dropoff"):
        terms["dropoff"] = {key: value for key, value in dropoff.items() if "window" not in key}
    return cast(
        OrderTerms, json.loads(json.dumps(terms), parse_float=lambda text: tidy(float(text)))
    )


def _shown(midnight: datetime | None, *seconds: int) -> list[Any]:
    if midnight is None:
        return list(seconds)
    return [Clock(midnight).show(midnight.timestamp() + second) for second in seconds]


def _put_window(
    window: FittedWindow | None, stop: Profile | ForecastDropoff, midnight: datetime | None
) -> None:
    if window and window.after_call:
        stop["window_after_call"] = [window.opens, window.closes]
    elif window:
        stop["window"] = _shown(midnight, window.opens, window.closes)


def _fitted(
    orders: Observed,
    geographic: bool,
    terms: Callable[[int], OrderTerms],
    midnight: datetime | None,
    is_dated: bool = True,
) -> ForecastResponse:
    def profile(kind: Kind) -> Profile:
        shaped = cast(Profile, terms(kind.row))
        _put_window(kind.window, shaped, midnight)
        if dropoff := shaped.get("dropoff"):
            _put_window(kind.dropoff_window, dropoff, midnight)
        if kind.ready_at is not None:
            [shaped["ready_at"]] = _shown(midnight, kind.ready_at)
        return shaped

    def source(fit: Fitted, weekday: int | None) -> Source:
        calls, profiles = [], dict[str, Profile]()
        for rate in fit.rates:
            calls.append(CallSpan(between=_shown(midnight, rate.begins, rate.ends)))
            calls[-1]["probability" if rate.single else "expected"] = tidy(
                float(f"{rate.amount / len(week.sources):.3g}")
            )
        for kind in fit.kinds:
            kept = profiles.setdefault(json.dumps(shape := profile(kind), sort_keys=True), shape)
            kept["weight"] = kept.get("weight", 0) + kind.weight
        x, y, row = fit.place
        digits = 9 if not fit.spread else 5 if geographic else 0
        location = located(round(x, digits), round(y, digits), geographic) if x != UNKNOWN else {}
        if row != NO_INDEX:
            location["index"] = row
        spread = min(round(fit.spread), 10**7)
        written = Source(
            location=location, spread=spread, calls=calls, profiles=[*profiles.values()]
        )
        if weekday is not None:
            written["weekday"] = WEEKDAYS[weekday]
        return written

    week = fit_week(orders, geographic, is_dated)
    sources = [source(fit, weekday) for weekday, fits in week.sources.items() for fit in fits]
    varies = min(week.day_spread, MOST_DAY_SPREAD)
    return ForecastResponse(sources=sources, day_spread=tidy(round(varies, 3)))
