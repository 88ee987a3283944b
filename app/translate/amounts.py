"""Adding loads up in the caller's own amounts: as decimals, so that 0.1 + 0.2 is 0.3."""

from collections.abc import Iterable
from decimal import Decimal

from hedgeroute.app.schemas.response import Amount
from hedgeroute.app.schemas.values import Load, tidy

Totals = dict[str, Decimal]  # a plain number has the name ""


def add_load(totals: Totals, load: Load, sign: int = 1) -> None:
    """Add it to the totals, or with the sign -1 take it off."""
    for name, amount in load.items() if isinstance(load, dict) else [("", load)]:
        if amount:
            totals[name] = totals.get(name, Decimal()) + sign * Decimal(repr(amount))


def summed(parts: Iterable[Totals]) -> Totals:
    """Name by name."""
    totals: Totals = {}
    for name, amount in (item for part in parts for item in part.items()):
        totals[name] = totals.get(name, Decimal()) + amount
    return totals


def shown_load(totals: Totals, names: Iterable[str]) -> Amount:
    """As a message writes it, with a 0 for each of these names that it lacks."""
    named = dict.fromkeys(names, 0.0) | {name: float(total) for name, total in totals.items()}
    named = {name: tidy(amount) for name, amount in named.items()}
    return named if named and "" not in named else named.get("", 0)


def largest_amount(load: Load) -> float:
    """It is 0 just if there is no load."""
    return max(load.values(), default=0) if isinstance(load, dict) else load
