"""Whole days: a world that carries plans out, apart from the policy that makes them."""
