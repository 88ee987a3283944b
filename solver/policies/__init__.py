"""A policy yields ever better decisions on what to lock. If time runs out, the last stands."""

from hedgeroute.solver.model import PolicyName
from .context import Context, effort_for
from .hedge import hedge
from .myopic import myopic, waiting
from .paper import paper

POLICIES = {policy.__name__: policy for policy in (hedge, paper, myopic, waiting)}
SAMPLING: frozenset[PolicyName] = frozenset({"hedge", "paper"})
