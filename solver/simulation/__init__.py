"""Whole days, played boundary by boundary."""
