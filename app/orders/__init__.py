"""Tables of past orders: reading them, and fitting forecasts to them."""
