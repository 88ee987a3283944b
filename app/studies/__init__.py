"""Comparing policies over whole days."""
