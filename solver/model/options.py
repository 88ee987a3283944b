"""How to plan, as the caller asked."""

from dataclasses import dataclass
from typing import Literal

PolicyName = Literal["hedge", "paper", "myopic", "waiting"]
EngineName = Literal["ortools", "fast", "ortools_only"]
HedgeWay = Literal["pricing", "rehearsing", "refining", "dispatching"]


@dataclass(frozen=True)
class Options:
    """A request's `options`. The request schema explains each."""

    policy: PolicyName = "hedge"
    engine: EngineName = "ortools"
    scenarios: int = 30
    threshold: float = 0.5
    seed: int = 0
    time_limit: float = 10.0
    effort: float = 1.0
    # No request has this. The known customers then get all the effort that is asked for, or all
    # the time if that is less, so the plan may depend on the machine.
    paced_by_clock: bool = False
