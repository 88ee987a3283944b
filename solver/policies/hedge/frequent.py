"""Plans that come every few minutes. Each decides little, and the lists hold what the earlier ones
found. So the work goes to those that have news, and even they do less than a half-hourly plan.
"""

import math
from dataclasses import replace

from hedgeroute.solver.model import Options
from hedgeroute.solver.policies.context import FREE_TEMPERATURE, Context
from hedgeroute.solver.runtime import Effort

_LONGEST_INTERVAL = 600
ROUTINE_SCENARIOS = 4  # enough to see when a vehicle should start, and for an `eta`


def suits(effort: Effort) -> bool:
    """The interval is that short."""
    return effort.interval <= _LONGEST_INTERVAL


def is_routine(context: Context, effort: Effort) -> bool:
    """There is no news either, so a few scenarios say what cannot wait, and nothing is priced."""
    return suits(effort) and context.lists_stand


def for_pricing(effort: Effort, count: int) -> tuple[Effort, int]:
    """After news: fewer scenarios than so many, and longer searches than the interval's own."""
    share = math.sqrt(effort.interval_factor)
    pairs = int(max(count, Options.scenarios) * share / 2)  # to keep two workers busy
    return replace(effort, multiplier=effort.multiplier / share), min(count, 2 * pairs)


def temperature(effort: Effort) -> float:
    """The shorter a search, the less it can afford to lose of the last plan's work."""
    return FREE_TEMPERATURE * (math.sqrt(effort.interval_factor) if suits(effort) else 1)
