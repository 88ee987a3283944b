"""Orders that wait for others."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from hedgeroute.app.errors import some_of
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.translate.field_path import FieldPath


def require_no_circle(customers: Sequence[tuple[FieldPath, Customer]]) -> None:
    """No order may wait for itself, directly or by way of others."""
    try:
        TopologicalSorter({c.id: c.after for _, c in customers if c.after}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        path, last = next(pair for pair in reversed(customers) if pair[1].id in circle)
        rule = f"which makes a circle, in which each waits for the next: {some_of(circle)}"
        raise path.of("customer", last.id).at("after").wrong("circle", last.after, rule) from None
