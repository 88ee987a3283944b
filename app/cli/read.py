"""`hedgeroute read`"""

import sys
from typing import Any

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.selection import on_weekday, zone_of


@flags.with_table_flags
def read(
    path: flags.OrderTable,
    weekday: flags.Weekday = None,
    offset: flags.Offset = None,
    **table_flags: Any,
) -> None:
    """Print an order table as it is understood: clean CSV with the standard names."""
    orders = on_weekday(flags.load_orders(path, table_flags).orders, weekday)
    from hedgeroute.app.exports.spreadsheet import csv_text
    from hedgeroute.app.orders.clean_table import clean_table

    columns = clean_table(orders, zone_of(offset))
    sys.stdout.buffer.write(csv_text([*columns], zip(*columns.values(), strict=True)).encode())
