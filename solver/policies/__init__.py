"""Policies decide what to lock in this interval."""

from hedgeroute.solver.model import PolicyName
from hedgeroute.solver.policies.base import Context, Decision, Policy
from hedgeroute.solver.policies.hedge import hedge
from hedgeroute.solver.policies.myopic import myopic, waiting
from hedgeroute.solver.policies.paper import paper

POLICIES: dict[PolicyName, Policy] = {
    "hedge": hedge,
    "paper": paper,
    "myopic": myopic,
    "waiting": waiting,
}
SAMPLING: frozenset[PolicyName] = frozenset({"hedge", "paper"})

__all__ = ["POLICIES", "SAMPLING", "Context", "Decision"]
