"""What may still be called in."""

from hedgeroute.solver.forecast.calls import ANY_DEPOT, LONG_AGO, Calls, Goods, Stream, Terms
from hedgeroute.solver.forecast.history import History
from hedgeroute.solver.forecast.sampling import Forecast

__all__ = ["ANY_DEPOT", "LONG_AGO", "Calls", "Forecast", "Goods", "History", "Stream", "Terms"]
