"""Rules that span fields are not in the schema, so random bodies would rarely reach the solver.

Most valid cases are therefore grafted onto a coherent request. The rest go as generated.
"""

import json
import zlib

import schemathesis

from tests.support.random_requests import random_request
from tests.support.vroom_requests import random_vroom_request

FREE_FIELDS = {
    "customers": ("service", "promised", "priority", "skills", "costs", "max_late"),
    "vehicles": ("fixed_cost", "skills", "costs", "max_overtime"),
}
FREE_KEYS = (
    "costs",
    "max_late",
    "max_overtime",
    "uncertainty",
    "interval",
    "slot_width",
    "balance",
)
QUICK = {"scenarios": 3, "effort": 0.02, "time_limit": 2}

_grafted_before = set()


def _graft_of(body):
    """The generated values that fit any request."""
    graft = {key: body[key] for key in FREE_KEYS if key in body}
    for kind, fields in FREE_FIELDS.items():
        graft[kind] = [{f: one[f] for f in fields if f in one} for one in body.get(kind, [])]
    if "customer" in body:
        graft["customer"] = {"id": body["customer"]["id"]}
    return graft | {"options": body.get("options", {}) | QUICK}


def _grafted(graft, seed):
    request = random_request(seed)
    for kind in FREE_FIELDS:
        for entry, generated in zip(request[kind], graft[kind], strict=False):
            entry |= generated
    request["options"] |= graft["options"]
    request |= {"interval": 1800} | {key: graft[key] for key in FREE_KEYS if key in graft}
    if "customer" in graft:
        request["customer"] = request["customers"].pop() | graft["customer"]
    return request


def _is_repeat(case, graft):
    """The coverage phase varies one field at a time, and most fields are no part of a graft."""
    if case.meta.phase.name != "coverage":
        return False
    key = json.dumps(graft, sort_keys=True)
    is_repeat = key in _grafted_before
    _grafted_before.add(key)
    return is_repeat


@schemathesis.hook
def filter_case(context, case):
    """The web server refuses an address of over 64 KB before the service sees it."""
    return len(ascii(case.query)) < 15_000


def _for_vroom(case):
    """Without matrices the answer is rightly a 500, since the service has no OSRM."""
    seed = zlib.crc32(json.dumps(case.body).encode())
    if case.meta.generation.mode.is_positive and seed % 2:
        options = case.body.get("options", {}) | {"x": 0}
        case.body = random_vroom_request(seed, 8) | {"options": options}
    elif case.body.get("matrices", {}) == {} and "matrix" not in case.body:
        legs = [[0, 1], [1, 0]]
        case.body = case.body | {"matrices": {"car": {"durations": legs, "distances": legs}}}
    return case


@schemathesis.hook
def map_case(context, case):
    if isinstance(case.body, dict) and case.path == "/vroom":
        return _for_vroom(case)
    if not isinstance(case.body, dict) or not case.meta.generation.mode.is_positive:
        return case
    if case.path.startswith("/v1/days"):
        return case
    seed = zlib.crc32(json.dumps(case.body).encode())
    if seed % 5 and "history" in case.body:
        case.body = {"history": random_request(seed)["forecast"]["history"]}
    elif seed % 5 and not _is_repeat(case, graft := _graft_of(case.body)):
        case.body = _grafted(graft, seed)
    return case
