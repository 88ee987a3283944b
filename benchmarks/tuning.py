"""Playing a day with one value of hedge's tuning changed."""

from collections.abc import Callable
from typing import Any, TypeVar

from hedgeroute.solver.policies.hedge.tuning import TUNING

Result = TypeVar("Result")

ALWAYS, NEVER = -1, 10**9  # for a threshold


def tuned(field: str, value: object, play: Callable[..., Result], *arguments: Any) -> Result:
    """`play` must plan in this process, since no other sees the change."""
    usual = getattr(TUNING, field)
    object.__setattr__(TUNING, field, value)  # it is frozen
    try:
        return play(*arguments)
    finally:
        object.__setattr__(TUNING, field, usual)
