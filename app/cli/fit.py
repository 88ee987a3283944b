"""`hedgeroute fit`"""

import json
from datetime import datetime, time
from typing import Any

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import say
from hedgeroute.app.cli.selection import on_weekday, zone_of


@flags.with_table_flags
def fit(
    path: flags.OrderTable,
    weekday: flags.Weekday = None,
    offset: flags.Offset = None,
    **table_flags: Any,
) -> None:
    """Turn past orders into a compact forecast, ready to be a request's `forecast`."""
    orders = on_weekday(flags.load_orders(path, table_flags).orders, weekday)
    from hedgeroute.app.orders.fitting import fit_orders, weekdays_differ
    from hedgeroute.app.orders.holdout import hold_out

    zone = zone_of(offset)
    midnight = datetime.combine(orders.days[-1], time(), zone) if zone else None
    forecast = fit_orders(orders, midnight)
    print(json.dumps(forecast, separators=(",", ":")))
    sources, spread = len(forecast["sources"]), forecast["day_spread"]
    say(f"{len(orders):,} orders became {sources} sources, with a day_spread of {spread}.")
    if weekdays_differ(orders):
        say("Warning: Weekdays differ clearly in this table. Fit each by itself, with --weekday.")
    if tested := hold_out(orders):
        say(tested.text())
    else:
        say("There is only one day, so none could be held out to test the forecast.")
