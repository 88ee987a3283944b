"""A user's own orders as days to play, each with a forecast from earlier days only."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.mentions import Wording, as_flag, worded
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.schemas.costs import Uncertainty
from hedgeroute.app.schemas.days import Conditions, StoredDay
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import fleet
from hedgeroute.app.studies.backtest.assumptions import Assumptions, duration
from hedgeroute.app.studies.backtest.dates import days_to_replay, parse_dates, without_stubs
from hedgeroute.app.studies.backtest.deadlines import reach_of, with_deadlines
from hedgeroute.app.studies.backtest.depot_places import settle_places
from hedgeroute.app.studies.backtest.depots import Depot, request_keys, settle_depots
from hedgeroute.app.studies.backtest.fleet_file import in_fleet_file
from hedgeroute.app.studies.backtest.prices import settle_prices
from hedgeroute.app.studies.backtest.working_day import settle_hours
from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.conditions import roughened, roughness_in_words
from hedgeroute.app.studies.play import Strategy
from hedgeroute.app.translate.problem import listed, to_problem

_HISTORY_DAYS = 56  # eight of each weekday foretold better than four
_USUAL_INTERVAL, _USUAL_SERVICE = 1800.0, 300.0
_SETUP = "From the table: an order's set-up is left out right after another stop at the same place."
_TOLERANCES = {
    "max_late": (
        "a plan may be up to {} late",
        "an order is promised if it can be on time, and after a delay is served up to 1 h late",
    ),
    "max_overtime": (
        "a shift may overrun by {}",
        "a shift overruns only to keep a promise, and by up to 1 h",
    ),
}


@dataclass(frozen=True)
class Backtest:
    """Orders with every gap filled in, and the days of them to replay."""

    orders: PastOrders
    replayed: list[int]
    depots: list[Depot]
    common: Json
    assumptions: Assumptions
    per_unserved: float
    slot_width: int  # to price, if not 0

    @property
    def strategies(self) -> tuple[Strategy, ...]:
        """Those that the days are replayed under."""
        slotted: tuple[Strategy, ...] = ("slotted",) if self.slot_width else ()
        return ("myopic", "waiting", "hedge", *slotted, "hindsight")

    @property
    def conditions(self) -> Conditions:
        """How rough the days are."""
        flags = self.assumptions.flags
        return Conditions(
            roughness=flags.roughness, world_seed=flags.world_seed, slots_to_price=self.slot_width
        )

    def briefing(self, file_name: str, notes: list[str], wording: Wording = as_flag) -> Briefing:
        """What the report says beside its figures."""
        first, last = (date.fromordinal(self.replayed[at]) for at in (0, -1))
        count = len(self.replayed)
        period = f"{count} days from {first} to {last}" if count > 1 else f"the day of {first}"
        history = f"Each day's forecast is made from up to {_HISTORY_DAYS} days before it."
        odds = roughened(Uncertainty(**self.common["uncertainty"]), self.conditions.roughness)
        lines = (worded(line, wording) for line in self.assumptions.lines)
        assumed = [*lines, roughness_in_words(odds), history]
        return Briefing(f"Backtest of {file_name}: {period}", assumed, notes, self.per_unserved)

    def day_file(self) -> Json:
        """It is checked like any other."""
        days = np.unique(self.orders.day).tolist()
        first, last = days.index(self.replayed[0]), days.index(self.replayed[-1])
        needed = days[max(first - _HISTORY_DAYS, 0) : last + 1]
        rows = {day: _rows(self.orders.pick(self.orders.day == day)) for day in needed}
        labels = {day: str(date.fromordinal(day)) for day in needed}
        stored = []
        for day in self.replayed:
            earlier = [past for past in needed if past < day][-_HISTORY_DAYS:]
            history = [{"day": labels[past], **row} for past in earlier for _, row in rows[past]]
            customers = [{"id": name, **row} for name, row in rows[day]]
            forecast = {"history": history, "today": labels[day]}
            stored.append({"name": labels[day], "customers": customers, "forecast": forecast})
        return {"common": self.common, "days": stored}


def backtest_of(
    orders: PastOrders,
    flags: BacktestOptions,
    last: int,
    fleet_file: Mapping[str, Any],
    settings: Settings,
) -> Backtest:
    """The table's `last` days. `fleet_file` holds keys of a plan request."""
    assumptions, dates = Assumptions(flags, fleet_file), parse_dates(flags.dates)
    orders = without_stubs(assumptions, orders, dates)
    final_day = orders.day.max()
    prices, hours = settle_prices(assumptions), settle_hours(assumptions, orders)
    travel = fleet.settle_travel(assumptions, orders, settings)
    travels = fleet.travels_in_use(assumptions, travel)
    places, orders = settle_places(assumptions, orders, any(t.get("roads") for t in travels))

    def seconds(flag: str, guess: float, words: str) -> float:
        return assumptions.settle(flag, guess, words, fleet_file.get(flag), duration)

    interval = seconds("interval", _USUAL_INTERVAL, "a new plan is made every {}")
    untimed, untimed_dropoffs = (
        np.isnan(orders.service),
        orders.is_shipment & np.isnan(orders.dropoff_service),
    )
    if untimed.any() or untimed_dropoffs.any():
        usual = seconds("service", _USUAL_SERVICE, "an order takes {} on site, if its row has none")
        orders = replace(
            orders,
            service=np.where(untimed, usual, orders.service),
            dropoff_service=np.where(untimed_dropoffs, usual, orders.dropoff_service),
        )
    if (orders.setup > 0).any() or (orders.dropoff_setup > 0).any():
        assumptions.lines.append(_SETUP)
    depots = settle_depots(assumptions, orders, places, hours)
    fastest = max(each.get("speed_kmh", fleet.USUAL_SPEED_KMH) for each in travels)
    reach = reach_of(orders, depots, interval, fastest)
    orders = with_deadlines(assumptions, orders, reach)
    common = {
        "interval": interval,
        **request_keys(depots),
        "travel": travel,
        "costs": prices.costs,
        "uncertainty": fleet_file.get("uncertainty", {}),
        "promises": True,
        **_settle_tolerances(assumptions),
        **_settle_balance(assumptions),
        "vehicles": fleet.settle_vehicles(assumptions, orders, depots, prices, settings),
    }
    if fleet_file:
        _check_fleet_file(common, orders, hours[0])
    if beyond := np.count_nonzero(orders.day > final_day):
        note = f"Not replayed: {beyond:,} of the last day's calls, which wait for the day after it."
        assumptions.lines.append(note)
    replayed = days_to_replay(orders.pick(orders.day <= final_day), last, dates, settings)
    slot_width = 0
    if flags.slot_width or "slot_width" in fleet_file:
        words = "under slotted, hedge also tells each customer a slot of {}"
        slot_width = round(seconds("slot_width", 0, words))
    return Backtest(orders, replayed, depots, common, assumptions, prices.per_unserved, slot_width)


def _settle_balance(assumptions: Assumptions) -> Json:
    """The flag says what is balanced, and only a fleet file has another weight than 1."""
    flag = assumptions.flags.balance
    balance = assumptions.fleet_file.get("balance", {}) | ({"of": flag} if flag else {})
    if not balance:
        return {}
    weight = balance.get("weight", 1)
    assumptions.lines.append(f"Given: {balance['of']} are balanced, with a weight of {weight:g}.")
    return {"balance": balance}


def _settle_tolerances(assumptions: Assumptions) -> Json:
    """Where none is given, a plan has none, as in the service."""
    given = {}
    for flag, (limit, default) in _TOLERANCES.items():
        stored = assumptions.fleet_file.get(flag)
        if stored is None and getattr(assumptions.flags, flag) is None:
            assumptions.note(f"Assumed: {default}", flag)
        else:
            given[flag] = assumptions.settle(flag, 0.0, limit, stored, duration)
    return given


def _check_fleet_file(common: Json, orders: PastOrders, opens: float) -> None:
    """Its faults would else show only once the days are made, and be blamed on those."""
    [(name, order)] = _rows(orders.pick(np.array([orders.bulk.argmax()])))
    with in_fleet_file():
        day = validated(StoredDay, common | {"customers": [{"id": name, **order}]})
        to_problem(day, opens, listed(day.customers), "the working day")


def _rows(orders: PastOrders) -> list[tuple[str, Json]]:
    """In an order of their own, so that the table's sorting does not change the result."""
    depot = np.unique(orders.depot, return_inverse=True)[1]
    goods = (orders.setup, depot, *orders.dropoff.T, orders.delivery, orders.demand)
    ranked, rows = np.lexsort((*goods, *orders.points.T, orders.called_at)).tolist(), []
    for row, name in zip(ranked, orders.ids(ranked), strict=True):
        times = {"called_at": float(orders.called_at[row]), "window": orders.window[row].tolist()}
        order: Json = {"location": orders.location(row), **times, **orders.terms(row)}
        if "dropoff" in order:
            order["dropoff"]["window"] = orders.dropoff_window[row].tolist()
        if "delivery" in order:  # so that hindsight, too, waits for goods that have not come in
            order["ready_at"] = float(np.fmax(orders.ready_at[row], orders.called_at[row]))
        rows.append((name, order))
    return rows
