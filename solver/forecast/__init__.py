"""What may still be called in."""

from hedgeroute.solver.forecast.calls import LONG_AGO, Calls, Goods, Stream, Terms
from hedgeroute.solver.forecast.daily import Daily
from hedgeroute.solver.forecast.history import History
from hedgeroute.solver.forecast.sampling import Forecast
from hedgeroute.solver.forecast.sources import Sources

__all__ = [
    "LONG_AGO",
    "Calls",
    "Daily",
    "Forecast",
    "Goods",
    "History",
    "Sources",
    "Stream",
    "Terms",
]
