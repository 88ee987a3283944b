"""Policies decide what to lock in this interval."""

from hedgeroute.solver.model import PolicyName
from .context import Context, Policy, effort_for
from .hedge import hedge
from .myopic import myopic, waiting
from .paper import paper

POLICIES: dict[PolicyName, Policy] = {
    "hedge": hedge,
    "paper": paper,
    "myopic": myopic,
    "waiting": waiting,
}
SAMPLING: frozenset[PolicyName] = frozenset({"hedge", "paper"})
