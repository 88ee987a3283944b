"""Rules that span fields are not in the schema, so random bodies would rarely reach the solver.

Most valid cases are therefore grafted onto a coherent request. The rest go as generated.
"""

import json
import zlib

import schemathesis

from tests.support.random_requests import random_request

FREE_FIELDS = {
    "customers": ("service", "promised", "priority", "skills", "costs", "max_late"),
    "vehicles": ("fixed_cost", "skills", "costs", "max_overtime"),
}
QUICK = {"scenarios": 3, "effort": 0.02, "time_limit": 2}


def _grafted(body, seed):
    request = random_request(seed)
    for kind, fields in FREE_FIELDS.items():
        for own, generated in zip(request[kind], body.get(kind, []), strict=False):
            own |= {field: generated[field] for field in fields if field in generated}
    request["options"] |= body.get("options", {}) | QUICK
    request |= {
        key: body[key]
        for key in ("costs", "max_late", "max_overtime", "uncertainty")
        if key in body
    }
    request["interval"] = body.get("interval", 1800)
    if "customer" in body:
        request["customer"] = request["customers"].pop() | {"id": body["customer"]["id"]}
    return request


@schemathesis.hook
def map_case(context, case):
    if not isinstance(case.body, dict) or not case.meta.generation.mode.is_positive:
        return case
    seed = zlib.crc32(json.dumps(case.body).encode())
    if seed % 5 and "history" in case.body:
        case.body = {"history": random_request(seed)["forecast"]["history"]}
    elif seed % 5:
        case.body = _grafted(case.body, seed)
    return case
