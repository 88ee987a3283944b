"""Order tables, as people save them."""

from hedgeroute.app.formats.tables.orders import read_orders

__all__ = ["read_orders"]
