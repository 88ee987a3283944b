"""What may still be called in."""

from solver.forecast.calls import Calls, Stream
from solver.forecast.history import History
from solver.forecast.sampling import Forecast
from solver.forecast.sources import Sources

__all__ = ["Calls", "Forecast", "History", "Sources", "Stream"]
