"""Order tables, as people save them."""

from hedgeroute.app.orders.tables.orders import read_orders

__all__ = ["read_orders"]
