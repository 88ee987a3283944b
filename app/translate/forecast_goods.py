"""The deliveries and shipments among a forecast's past orders and profiles."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.app.schemas import forecast as wire
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.windows import one_window
from hedgeroute.solver.forecast import LONG_AGO, Goods
from hedgeroute.solver.model.problem import Load, Window
from hedgeroute.solver.travel import Place, as_array


class GoodsRow(NamedTuple):
    """One order's. The defaults are those of a plain pickup."""

    delivery: Load = ()
    ready_at: int = LONG_AGO
    dropoff: Place | None = None
    service: int = 0
    window: Window | None = None
    after_call: bool = False  # the window counts from the call

    def moved(self, shift: int) -> "GoodsRow":
        """The same, so many seconds later."""
        if self is PICKUP or not shift:
            return self
        window = self.window
        if window and not self.after_call:
            window = (window[0] + shift, window[1] + shift)
        return self._replace(ready_at=self.ready_at + shift, window=window)

    def at_call(self, called_at: int) -> "GoodsRow":
        """For a past order, whose call is known: with its window on the clock."""
        return self._replace(after_call=False).moved(called_at) if self.after_call else self


PICKUP = GoodsRow()


def goods_row(
    order: wire.OrderTerms,
    path: FieldPath,
    units: Units,
    place_of: Callable[[Location, FieldPath], Place],
) -> GoodsRow:
    """What the order has beside a pickup."""
    amount, dropoff, ready_at = order.get("delivery"), order.get("dropoff"), order.get("ready_at")
    if not amount and dropoff is None and ready_at is None:
        return PICKUP
    delivery = units.loads.delivery(amount or 0, dropoff is not None, path)
    ready = LONG_AGO if ready_at is None else units.clock.not_before(ready_at, path.at("ready_at"))
    if dropoff is None:
        return GoodsRow(delivery, ready)
    path = path.at("dropoff")
    window, after_call = one_window(dropoff, path, units.clock)
    place, service = place_of(dropoff["location"], path), math.ceil(dropoff.get("service", 0))
    return GoodsRow(dropoff=place, service=service, window=window, after_call=after_call)


def goods_columns(rows: Sequence[GoodsRow], dimensions: int, open_window: Window) -> Goods:
    """The rows as arrays. Most are plain pickups, which take no time here."""
    count = len(rows)
    goods = Goods(
        delivery=np.zeros((count, dimensions), dtype=np.int64),
        ready_at=np.full(count, LONG_AGO),
        is_shipment=np.zeros(count, dtype=np.bool_),
        dropoff_places=np.zeros((count, 3)),
        dropoff_service=np.zeros(count, dtype=np.int64),
        dropoff_window=np.tile(open_window, (count, 1)),
    )
    if deliveries := [at for at, row in enumerate(rows) if row.delivery]:
        goods.delivery[deliveries] = [rows[at].delivery for at in deliveries]
        goods.ready_at[deliveries] = [rows[at].ready_at for at in deliveries]
    if shipments := [at for at, row in enumerate(rows) if row.dropoff]:
        goods.is_shipment[shipments] = True
        goods.dropoff_places[shipments] = as_array(row.dropoff for row in rows if row.dropoff)
        goods.dropoff_service[shipments] = [rows[at].service for at in shipments]
        goods.dropoff_window[shipments] = [rows[at].window or open_window for at in shipments]
    return goods
