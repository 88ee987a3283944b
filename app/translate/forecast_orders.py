"""What history rows and profiles have in common: an order's terms, read as columns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.translate.forecast_places import PlaceReader
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.loads import both_delivery_and_dropoff
from hedgeroute.app.translate.rows import Rows, once_each
from hedgeroute.app.translate.time_columns import Windows, read_times, read_windows
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.forecast import ANY_DEPOT, LONG_AGO, Calls, Goods, Stream


class Orders(NamedTuple):
    """Calls, and how their windows were written, which says what moves with them."""

    calls: Calls
    windows: Windows
    dropoff_windows: Windows

    def moved(self, shift: NDArray[np.int64]) -> Calls:
        """The calls, with each one's times on the clock so many seconds later."""
        calls = self.calls.moved(shift, self.windows.on_clock, self.dropoff_windows.on_clock)
        ready_at = calls.goods.ready_at + shift * calls.goods.delivery.any(axis=1)
        return calls._replace(goods=calls.goods._replace(ready_at=ready_at))


class ReadStream(NamedTuple):
    """A stream, and what the forecast must know about it."""

    stream: Stream
    orders: Calls  # those that it draws from
    is_laid_out: bool = False  # the caller has spread it over several days


class OrderReader:
    """Reads all of one forecast's orders, so that they share a table of terms."""

    def __init__(self, units: Units, horizon: Horizon) -> None:
        self.units, self.horizon = units, horizon
        self.places = PlaceReader(units.locations)
        self.terms = {units.tariff.of_order((), None, {}): 0}  # first, for orders that give none
        self.highest_value = 0.0

    def windows(self, stops: Rows) -> Windows:
        """A stop without one takes the depot's hours."""
        return read_windows(stops, self.units.clock, self.horizon.depot_hours)

    def orders(self, rows: Rows, windows: Windows) -> Orders:
        """Each row's order, as if called at time 0, and with no place yet."""
        demand, value = self._loads(rows, "demand"), rows.numbers("value", np.nan)
        self.highest_value = float(np.nan_to_num(value).max(initial=self.highest_value))
        goods, dropoff_windows = self._goods(rows)
        calls = Calls(
            places=np.zeros((len(rows), 3)),
            called_at=np.zeros(len(rows), dtype=np.int64),
            demand=demand,
            setup=_seconds(rows, "setup"),
            service=_seconds(rows, "service"),
            value=value,
            window=windows.bounds,
            terms=self._terms(rows),
            depot=self._depots(rows),
            goods=goods,
        )
        return Orders(calls, windows, dropoff_windows)

    def _goods(self, rows: Rows) -> tuple[Goods, Windows]:
        delivery, shipments = self._loads(rows, "delivery"), rows.having("dropoff")
        is_delivery = delivery.any(axis=1)
        is_shipment = _among(rows, shipments, np.ones(len(shipments), dtype=np.bool_), False)
        for row in np.flatnonzero(is_delivery & is_shipment).tolist():
            raise both_delivery_and_dropoff(rows.entries[row]["delivery"], rows.path(row))
        timed = rows.having("ready_at")
        ready_at = read_times(rows.pick(timed), "ready_at", self.units.clock)
        dropoffs = rows.pick(shipments).inside("dropoff")
        bounds, on_clock, after_call = self.windows(dropoffs)
        windows = Windows(
            _among(rows, shipments, bounds, self.horizon.depot_hours),
            _among(rows, shipments, on_clock, False),
            _among(rows, shipments, after_call, False),
        )
        goods = Goods(
            delivery=delivery,
            ready_at=np.where(is_delivery, _among(rows, timed, ready_at, LONG_AGO), LONG_AGO),
            is_shipment=is_shipment,
            dropoff_places=_among(rows, shipments, self.places.read(dropoffs), 0),
            dropoff_setup=_among(rows, shipments, _seconds(dropoffs, "setup"), 0),
            dropoff_service=_among(rows, shipments, _seconds(dropoffs, "service"), 0),
            dropoff_window=windows.bounds,
        )
        return goods, windows

    def _loads(self, rows: Rows, key: str) -> NDArray[np.int64]:
        loads = self.units.loads
        if key not in rows.keys:
            return np.zeros((len(rows), loads.dimensions), dtype=np.int64)
        amounts = rows.column(key, 0.0)
        alike = (tuple(load.items()) if isinstance(load, dict) else load for load in amounts)
        return once_each(alike, lambda row: loads.demand(amounts[row], rows.path(row).at(key)))

    def _terms(self, rows: Rows) -> NDArray[np.int64]:
        if rows.keys.isdisjoint(("skills", "max_late", "costs")):
            return np.zeros(len(rows), dtype=np.int64)
        skills, max_late = rows.column("skills", ()), rows.column("max_late")
        costs = rows.column("costs", {})

        def index(row: int) -> int:
            terms = self.units.tariff.of_order(skills[row], max_late[row], costs[row])
            return self.terms.setdefault(terms, len(self.terms))

        prices = (tuple(prices.items()) for prices in costs)
        return once_each(zip(map(tuple, skills), max_late, prices, strict=True), index)

    def _depots(self, rows: Rows) -> NDArray[np.int64]:
        if "depot" not in rows.keys:
            return np.full(len(rows), ANY_DEPOT)
        names = rows.column("depot")

        def index(row: int) -> int:
            name, path = names[row], rows.path(row).at("depot")
            return ANY_DEPOT if name is None else self.units.depots.index(name, path)

        return once_each(names, index)


def _seconds(rows: Rows, key: str) -> NDArray[np.int64]:
    return np.ceil(rows.numbers(key, 0)).astype(np.int64)


def _among(rows: Rows, which: list[int], values: NDArray[Any], default: Any) -> NDArray[Any]:
    """A column for all the rows, from the values of some."""
    column = np.full((len(rows), *values.shape[1:]), default, dtype=values.dtype)
    column[which] = values
    return column
