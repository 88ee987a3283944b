"""Orders' values must be in the request's unit of cost."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.forecast import Forecast
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.cost import KM

Rows = Sequence[Mapping[str, Any]]


def require_values_in_metres(
    customers: Sequence[tuple[FieldPath, Customer]], forecast: Forecast | None
) -> None:
    """Values that all pay for less than a kilometre are money, and would lose every order."""
    values = _values(customers, forecast)
    first = next(values, None)
    if first and all(0 < value < KM for value, _ in chain([first], values)):
        value, owner = first
        raise FieldPath(("costs", "per_km")).missing(
            f"when values are money: {owner} has the value {tidy(value)}. "
            "Without it, a kilometre costs 1000"
        )


def _values(
    customers: Sequence[tuple[FieldPath, Customer]], forecast: Forecast | None
) -> Iterator[tuple[float, str]]:
    for _, customer in customers:
        if customer.value is not None:
            yield customer.value, f"customer {customer.id!r}"
    if forecast:
        for value in forecast_values(forecast.history, forecast.sources):
            yield value, "an order of the forecast"


def forecast_values(history: Rows | None, sources: Rows | None) -> Iterator[float]:
    """Of those past orders and profiles that have one."""
    profiles = (kind for source in sources or () for kind in source.get("profiles", ()))
    for order in chain(history or (), profiles):
        if (value := order.get("value")) is not None:
            yield value
