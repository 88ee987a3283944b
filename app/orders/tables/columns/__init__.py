"""Which column is which, by its header and by its contents."""

from hedgeroute.app.orders.tables.columns.choosing import Choice, choose_columns
from hedgeroute.app.orders.tables.columns.column import Column

__all__ = ["Choice", "Column", "choose_columns"]
