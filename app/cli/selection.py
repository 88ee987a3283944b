"""`--weekday` and `--offset`, which `read` and `fit` share."""

from datetime import datetime, tzinfo
from typing import TYPE_CHECKING

from hedgeroute.app.errors import refusal, shown

if TYPE_CHECKING:
    from hedgeroute.app.orders.past_orders import PastOrders


def on_weekday(orders: "PastOrders", weekday: str | None) -> "PastOrders":
    """The orders of that day of the week, or all."""
    from hedgeroute.app.schemas.forecast import WEEKDAYS

    if weekday is None:
        return orders
    named = [name for name in WEEKDAYS if name.startswith(weekday.lower())]
    if len(named) != 1:
        message = f"--weekday is {shown(weekday)}, but must be monday to sunday."
        raise refusal("invalid_value", message)
    if not len(orders := orders.on(named[0])):
        raise refusal("no_orders", f"The table has no orders on a {named[0]}.")
    return orders


def zone_of(offset: str | None) -> tzinfo | None:
    """From `+01:00`."""
    try:
        return datetime.strptime(offset, "%z").tzinfo if offset else None
    except ValueError:
        message = f"--offset is {shown(offset)}, but must be like +01:00."
        raise refusal("invalid_value", message) from None
