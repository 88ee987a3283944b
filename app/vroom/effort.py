"""How hard to search, for VROOM's exploration level and time limit."""

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.vroom.model import Problem

_EFFORTS = (0.05, 0.1, 0.25, 0.5, 1, 2)  # by exploration level
_SECONDS_A_TASK, _LEAST_SECONDS = 0.02, 10
# Of `l`. The rest is for finishing the plan and writing the answer.
_SHARE_OF_LIMIT, _SHORTEST = 0.85, 0.01


def search_options(problem: Problem) -> Json:
    """The `options` of the converted request."""
    options = problem.options
    seconds = max(_SECONDS_A_TASK * len(problem.tasks), _LEAST_SECONDS)
    if options.limit is not None:
        seconds = min(seconds, max(_SHARE_OF_LIMIT * options.limit, _SHORTEST))
    search = {"effort": _EFFORTS[options.exploration], "time_limit": round(seconds, 2)}
    # OR-Tools' verdict may overrun a limit, and each route is checked by VROOM's rules anyway.
    return search if options.limit is None else search | {"engine": "fast"}
