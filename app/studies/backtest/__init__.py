"""A user's own orders as days to replay, and what has to be assumed for that."""

from hedgeroute.app.studies.backtest.days import Backtest, backtest_of
from hedgeroute.app.studies.backtest.fleet_file import fleet_keys, in_fleet_file

__all__ = ["Backtest", "backtest_of", "fleet_keys", "in_fleet_file"]
