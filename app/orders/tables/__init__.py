"""Order tables, as people save them."""

from hedgeroute.app.orders.tables.orders import Reading, read_orders

__all__ = ["Reading", "read_orders"]
