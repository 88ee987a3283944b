"""What an order is worth: what it adds to the rest of the day, and whether that pays."""
