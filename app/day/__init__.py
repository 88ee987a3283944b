"""A kept day, with no storage or clock: its events and plans, and the state that they add up to."""
