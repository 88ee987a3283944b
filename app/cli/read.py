"""`hedgeroute read`"""

import sys

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.selection import on_weekday, zone_of


def read(
    path: flags.OrderTable,
    weekday: flags.Weekday = None,
    offset: flags.Offset = None,
    column: flags.Column = None,
    date_order: flags.DateOrder = None,
    year: flags.Year = None,
    decimal: flags.Decimal = None,
    place_unit: flags.PlaceUnit = None,
    place_order: flags.PlaceOrder = None,
    service_unit: flags.ServiceUnit = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    timezone: flags.Timezone = None,
    skip_bad_rows: flags.SkipBadRows = False,
) -> None:
    """Print an order table as it is understood: clean CSV with the standard names."""
    orders = on_weekday(flags.load_orders(path, dict(locals())).orders, weekday)
    from hedgeroute.app.exports.spreadsheet import csv_text
    from hedgeroute.app.orders.clean_table import clean_table

    columns = clean_table(orders, zone_of(offset))
    sys.stdout.buffer.write(csv_text([*columns], zip(*columns.values(), strict=True)).encode())
