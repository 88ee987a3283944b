"""Kept days at work: their logs in the store, their states in memory, and their plans."""
