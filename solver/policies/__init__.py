"""Policies decide what to lock in this interval."""

from solver.model import PolicyName
from solver.policies.base import Context, Decision, Policy
from solver.policies.hedge import hedge
from solver.policies.myopic import myopic, waiting
from solver.policies.paper import paper

POLICIES: dict[PolicyName, Policy] = {
    "hedge": hedge,
    "paper": paper,
    "myopic": myopic,
    "waiting": waiting,
}
SAMPLING: frozenset[PolicyName] = frozenset({"hedge", "paper"})

__all__ = ["POLICIES", "SAMPLING", "Context", "Decision"]
