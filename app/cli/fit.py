"""`hedgeroute fit`"""

import json
from datetime import datetime
from typing import Annotated

from typer import Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import say
from hedgeroute.app.errors import refusal, shown


def fit(
    path: flags.OrderTable,
    weekday: Annotated[str | None, Option(help="Use only the orders of, say, monday.")] = None,
    offset: Annotated[
        str | None,
        Option(
            help="Write timestamps with this offset, such as +01:00, not seconds since midnight."
        ),
    ] = None,
    column: flags.Column = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    timezone: flags.Timezone = None,
    skip_bad_rows: flags.SkipBadRows = False,
) -> None:
    """Turn past orders into a compact forecast, ready to be a request's `forecast`."""
    orders, _ = flags.load_orders(path, dict(locals()))
    from hedgeroute.app.orders.fitting import fit_orders
    from hedgeroute.app.orders.holdout import hold_out
    from hedgeroute.app.orders.past_orders import WEEKDAYS

    if weekday is not None:
        named = [name for name in WEEKDAYS if name.startswith(weekday.lower())]
        if len(named) != 1:
            raise refusal(
                "invalid_value", f"--weekday is {shown(weekday)}, but must be monday to sunday."
            )
        if not len(orders := orders.on(named[0])):
            raise refusal("no_orders", f"The table has no orders on a {named[0]}.")
    try:
        midnight = datetime.strptime(f"{orders.days[-1]}{offset}", "%Y-%m-%d%z") if offset else None
    except ValueError:
        raise refusal(
            "invalid_value", f"--offset is {shown(offset)}, but must be like +01:00."
        ) from None
    forecast = fit_orders(orders, midnight)
    print(json.dumps(forecast, separators=(",", ":")))
    say(f"{len(orders)} orders became {len(forecast['sources'])} sources.")
    if tested := hold_out(orders):
        say(tested.text())
    else:
        say("There is only one day, so none could be held out to test the forecast.")
