"""The day on which each order is replayed, and its window, where the table gives none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import refusal
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.studies.backtest.assumptions import Assumptions, duration
from hedgeroute.app.studies.backtest.depots import Depot, homes
from hedgeroute.solver.forecast.daily import DAY

_USUAL_WAIT = 3 * 3600.0
_DELAY_ALLOWANCE = 1.25  # on a last trip, so that it does not end in overtime every other day


@dataclass(frozen=True)
class Reach:
    """What decides whether a call can still be served on its own day. An entry for each order."""

    opens: NDArray[np.float64]  # its depot, or the nearest
    closes: NDArray[np.float64]
    round_trip: NDArray[np.float64]  # the seconds that it would take alone
    interval: float

    def is_in_time(self, called_at: NDArray[np.float64]) -> NDArray[np.bool_]:
        """A vehicle that left at the boundary after such a call would be home by closing time."""
        first = self.opens.min()  # boundaries count from the earliest opening
        leaves = first + np.ceil((called_at - first) / self.interval) * self.interval
        home = leaves + _DELAY_ALLOWANCE * self.round_trip
        return np.asarray(~(home > self.closes) | (called_at <= self.opens))


def reach_of(
    orders: PastOrders, depots: Sequence[Depot], interval: float, speed_kmh: float
) -> Reach:
    """Each order is reached from the depot that it names, or else from the nearest."""
    home, metres = homes(orders, depots), np.zeros(len(orders))
    for index, depot in enumerate(depots):
        served = orders.pick(home == index)
        there = served.metres_from(depot.place)
        onward = served.metres_between(served.points, served.dropoff)
        back = onward + served.metres_from(depot.place, dropoffs=True)
        metres[home == index] = there + np.where(served.is_shipment, back, there)
    opens, closes, loading = np.array([(*d.hours, d.service) for d in depots], np.float64)[home].T
    stops = (orders.setup, orders.service, orders.dropoff_setup, orders.dropoff_service)
    on_site = np.nansum(stops, axis=0) + loading * orders.is_delivery
    return Reach(opens, closes, metres * 3.6 / speed_kmh + on_site, interval)


def with_deadlines(assumptions: Assumptions, orders: PastOrders, reach: Reach) -> PastOrders:
    """Every order with a whole window. It opens no sooner than the call, and the wait with it."""
    max_wait = _settle_wait(assumptions, orders, reach.interval)
    booked = orders.called_at < 0  # for a day, and not for as soon as possible
    orders = _on_working_days(assumptions, orders, reach)
    day_opens, day_closes, (opens, closes) = reach.opens, reach.closes, orders.window.T
    has_start, ready = np.isfinite(opens), _ready(orders)
    opens = np.fmin(np.fmax(np.where(has_start, opens, day_opens), ready), closes)
    patience = np.where(booked & ~has_start, np.inf, max_wait or np.inf)
    latest = np.maximum(np.minimum(opens + patience, day_closes), opens)
    closes = np.where(np.isnan(closes), latest, closes)
    # A drop-off with no window of its own can be made at any time after the pickup's opens.
    drop_opens, drop_closes = orders.dropoff_window.T
    drop_opens = np.fmin(np.where(np.isnan(drop_opens), opens, drop_opens), drop_closes)
    drop_closes = np.where(np.isnan(drop_closes), np.maximum(day_closes, drop_opens), drop_closes)
    windows = np.column_stack([opens, closes]), np.column_stack([drop_opens, drop_closes])
    return replace(orders, window=windows[0], dropoff_window=windows[1])


def _ready(orders: PastOrders) -> NDArray[np.float64]:
    """When each has been called in, and any goods for it are at the depot."""
    return np.fmax(orders.called_at, np.where(orders.is_delivery, orders.ready_at, np.nan))


def _settle_wait(assumptions: Assumptions, orders: PastOrders, interval: float) -> float | None:
    """Where other rows have a window, one without can wait all day unless the user says not."""
    told, open_ended = assumptions.flags.max_wait, np.isnan(orders.window[:, 1])
    if told is not None and told < interval:
        message = Phrase(
            Setting("max_wait"),
            f" is {duration(told)}, which is over before the next plan is made, up to "
            f"{duration(interval)} later. Write a unit, as in 3h, or shorten ",
            Setting("interval"),
            ".",
        )
        raise refusal("invalid_value", message, "max_wait")
    if not open_ended.any():
        return None
    if told is None and not open_ended.all():
        assumptions.note("Assumed: an order without a window can wait all day", "max_wait")
        return None
    words = "an order without a window is on time if it waits at most {}"
    return assumptions.settle("max_wait", max(_USUAL_WAIT, 2 * interval), words, None, duration)


def _on_working_days(assumptions: Assumptions, orders: PastOrders, reach: Reach) -> PastOrders:
    """A call in the small hours may belong to the night before, and a late one to the next day."""
    too_far = reach.round_trip > reach.closes - reach.opens
    if count := np.count_nonzero(too_far):
        assumptions.note(
            f"Out of reach: {count:,} of {len(orders):,} orders are too far from the depot for one "
            "working day, and may be unserved under every policy",
            "depot",
        )
    days, is_free = np.unique(orders.day), np.isnan(orders.window[:, 0]) & ~orders.due_within_a_day
    is_free &= np.isnan(orders.dropoff_window).all(axis=1)
    same_day = is_free & ~too_far & (orders.called_at >= 0)
    last_night = same_day & np.isin(orders.day - 1, days)
    last_night &= reach.is_in_time(orders.called_at + DAY)
    too_late = same_day & ~reach.is_in_time(_ready(orders))
    following = np.append(days, days[-1] + 1)[np.searchsorted(days, orders.day, side="right")]
    day = np.select([last_night, too_late], [orders.day - 1, following], orders.day)
    shift = DAY * (orders.day - day)
    called_at = orders.called_at + shift
    if outside := np.count_nonzero(same_day & (called_at < reach.opens)):
        assumptions.note(
            f"Assumed: {outside:,} of {len(orders):,} calls came outside the working day, or too "
            "near its end. They wait for the next opening, and their wait counts from then",
            "hours",
        )
    return replace(
        orders,
        day=day,
        called_at=called_at,
        window=orders.window + shift[:, None],
        ready_at=orders.ready_at + shift,
    )
