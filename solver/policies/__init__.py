"""Policies decide what to lock in this interval."""

from hedgeroute.solver.model.options import PolicyName
from hedgeroute.solver.policies.context import Context, Policy, effort_for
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

__all__ = ["POLICIES", "SAMPLING", "Context", "effort_for"]
