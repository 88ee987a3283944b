"""From a request's forecast to the solver's streams of calls."""

from hedgeroute.app.schemas import forecast as wire
from hedgeroute.app.translate.forecast_history import read_history
from hedgeroute.app.translate.forecast_orders import OrderReader
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.source_streams import source_streams
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.forecast import ANY_DEPOT, Forecast


def to_forecast(forecast: wire.Forecast, units: Units, horizon: Horizon) -> Forecast | None:
    """The forecast on the request's clock. None if it gives neither history nor sources."""
    if forecast.sources is None and not forecast.history:
        return None
    reader, today, parts = OrderReader(units, horizon), forecast.today, []
    if today is None and units.clock.uses_timestamps:
        today = units.clock.date(horizon.opens)
    if forecast.history:
        parts.append(read_history(forecast.history, today, reader))
    if forecast.sources:
        parts += source_streams(forecast.sources, forecast.day_spread, today, reader)
    reader.places.require_anchors()
    orders = [part.orders for part in parts]
    whole = Forecast(
        streams=tuple(part.stream for part in parts),
        terms=tuple(reader.terms),
        has_deliveries=any(calls.goods.delivery.any() for calls in orders),
        has_shipments=any(calls.goods.is_shipment.any() for calls in orders),
        names_depots=any((calls.depot != ANY_DEPOT).any() for calls in orders),
        highest_value=reader.highest_value,
        laid_out=frozenset(index for index, part in enumerate(parts) if part.is_laid_out),
    )
    return whole.given(horizon.now, forecast.calls_today)
