"""VROOM itself, through pyvroom."""

import json
from typing import Any

import vroom

Json = dict[str, Any]

_REFUSALS = (vroom._vroom.VroomInputException, vroom._vroom.VroomRoutingException)


def by_vroom(request: Json, exploration: int = 5, threads: int = 1) -> Json:
    """Its answer to a request with matrices, in plan mode if `options.c` says so."""
    problem = vroom.Input()
    try:
        problem._from_json(json.dumps(request), False)
        if request.get("options", {}).get("c"):
            solution = problem.check(threads)
        else:
            solution = problem.solve(exploration, threads)
    except _REFUSALS as error:
        return {"code": 2, "error": str(error)}
    solution._distances = problem.report_distances()
    answer: Json = solution.to_dict()
    return answer


def rank(answer: Json) -> tuple[int, int, int]:
    """The better plan has the lower one."""
    summary = answer["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def with_steps(request: Json, answer: Json) -> Json:
    """The request, with the answer's routes as its vehicles' steps."""
    steps = {
        route["vehicle"]: [
            {key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]
        ]
        for route in answer["routes"]
    }
    vehicles = [v | {"steps": steps.get(v["id"], [])} for v in request["vehicles"]]
    return request | {"vehicles": vehicles}
