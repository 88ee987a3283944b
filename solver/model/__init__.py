"""The problem, its plan and what a plan costs: frozen, in whole seconds, metres and load units.

An *id* is the caller's name, an *index* is a position in a table, a *rank* is one in a route.
"""
