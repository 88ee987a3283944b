"""The slots that customers were told. Each stands in for its stop's window from then on."""

from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day, Order
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.costs import WEEK
from hedgeroute.app.schemas.quote_response import QuoteResponse
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.tariff import GRACE


def tell(day: Day, name: str, kind: str, slot: list[Moment] | None) -> None:
    """The first slot for a stop stands. Fetching goods from another vehicle has none."""
    order = day.orders[name]
    is_its_own = day.place_of_stop(order, kind) == order.site(kind)["location"]
    if slot and kind not in order.slots and is_its_own and (kind == "visit" or order.is_shipment):
        day.change_order(name, slots={**order.slots, kind: slot})


def tell_quoted(day: Day, quote: QuoteResponse) -> None:
    """Those of a booking."""
    name = quote["customer"]
    tell(day, name, "collect" if day.orders[name].is_shipment else "visit", quote.get("slot"))
    tell(day, name, "visit", quote.get("dropoff_slot"))


def drop_outside_windows(day: Day, order: Order) -> None:
    """After a change to the order."""
    kept = {
        kind: slot
        for kind, slot in order.slots.items()
        if kind == "visit" or order.is_shipment
        if _window_closes(day, order, kind) is not None
    }
    day.change_order(order.id, slots=kept)


def _window_closes(day: Day, order: Order, kind: str) -> float | None:
    """The end of the order's own window that holds the slot."""
    first, last = map(seconds, order.slots[kind])
    windows = day.opening.windows_of(order.site(kind))
    opens = min((opens for opens, closes in windows if opens <= first <= closes), default=None)
    closes = first
    for span in windows:  # those that overlap count as one
        closes = max(closes, span[1]) if span[0] <= closes + 1 else closes
    return closes if opens is not None and last <= closes else None


def as_told(day: Day, order: Order, now: float) -> Json:
    """Its fields for a plan. Nobody becomes unserved for a slot: where the hour's grace is not to
    be had or may not do, it may be late until its own window ends, at the price of lateness.
    """
    if not order.slots:
        return order.fields
    fields = order.told_site("collect" if order.is_shipment else "visit")
    if order.is_shipment:
        fields = fields | {"dropoff": order.told_site("visit")}
    carrier = day.carrier_of(order)
    ahead = [kind for kind in order.slots if kind == "visit" or not carrier]
    ends = [seconds(order.slots[kind][1]) for kind in ahead]
    given = order.fields.get("max_late", day.opening.terms.get("max_late"))
    if not ahead or (given is None and min(ends) >= now and not order.was_left_out):
        return fields
    spare = max(
        (_window_closes(day, order, kind) or end) - end
        for kind, end in zip(ahead, ends, strict=True)
    )
    return fields | {"max_late": tidy(min(spare + (GRACE if given is None else given), WEEK))}
