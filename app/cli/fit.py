"""`hedgeroute fit`"""

import json
from datetime import datetime, time
from typing import Any

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import say
from hedgeroute.app.cli.selection import on_weekday, zone_of
from hedgeroute.app.errors import some_of


@flags.with_table_flags
def fit(
    path: flags.OrderTable,
    weekday: flags.Weekday = None,
    offset: flags.Offset = None,
    **table_flags: Any,
) -> None:
    """Turn past orders into a compact forecast, ready to be a request's `forecast`."""
    orders = flags.load_orders(path, table_flags).orders
    from hedgeroute.app.orders import whole_days
    from hedgeroute.app.orders.fitting import fit_orders
    from hedgeroute.app.orders.holdout import hold_out

    if stubs := whole_days.stub_days(orders):
        say(f"Left out, as not whole days: {whole_days.in_words(orders, stubs)}.")
    if orders.depot_ids and len(set(orders.depot)) == 1:  # so that it fits a request's one `depot`
        say(f"Every order has the depot {some_of(orders.depot_ids)}, so the forecast names none.")
        orders = orders.for_any_depot()
    orders, zone = on_weekday(orders.without_days(stubs), weekday), zone_of(offset)
    midnight = datetime.combine(orders.days[-1], time(), zone) if zone else None
    forecast = fit_orders(orders, midnight)
    print(json.dumps(forecast, separators=(",", ":")))
    sources, spread = len(forecast["sources"]), forecast["day_spread"]
    say(f"{len(orders):,} orders became {sources} sources, with a day_spread of {spread}.")
    if "weekday" in forecast["sources"][0]:
        say("Weekdays differ, so each has its own sources. A request's `today` chooses among them.")
    if names := orders.depot_ids:
        say(
            f"The forecast names the depots {some_of(names)}, so a request needs them as `depots`. "
            "For a request with one `depot`, set --column depot=."
        )
    if tested := hold_out(orders):
        say(tested.text())
    else:
        say("There is only one day, so none could be held out to test the forecast.")
