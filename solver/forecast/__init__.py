"""What may still be called in."""

from .calls import ANY_DEPOT, LONG_AGO, Calls, Goods, Stream, Terms
from .history import History
from .sampling import Forecast
