"""From parsed JSON to messages, with pydantic's errors put in the caller's terms."""

import difflib
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hedgeroute.app.errors import Fault, RequestError, fault, shown

Model = TypeVar("Model", bound=BaseModel)
Steps = Sequence[int | str]

_MOST_FAULTS = 20
_OWNERS = {
    "customers": "customer",
    "customer": "customer",
    "order": "customer",
    "vehicles": "vehicle",
    "vehicle": "vehicle",
    "breaks": "break",
    "depots": "depot",
}
_OTHER_TOOLS_WORDS = {"lng": "lon", "weight": "demand", "amount": "demand", "jobs": "customers"}
_PLAINER = {
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
}


def validated(model: type[Model], document: Any, within: Steps = (), owner: str = "") -> Model:
    """The document as a message, or a `RequestError` with its faults.

    For a part of a larger document, `within` leads to it, and `owner` says whose it is.
    """
    try:
        return model.model_validate(document)
    except ValidationError as error:
        details = error.errors(include_url=False)
        for key in ("vehicles", "customers"):
            details += _in_later_entries(model, document, key, details)
        details.sort(key=lambda detail: detail["type"] == "missing")  # a typo explains a gap
        faults = [_fault(model, document, d, within, owner) for d in details[:_MOST_FAULTS]]
        raise RequestError(faults) from None


def _in_later_entries(
    model: type[BaseModel], document: Any, key: str, found: Sequence[ErrorDetails]
) -> list[ErrorDetails]:
    """A list is checked only up to its first faulty entry, since a million faults take gigabytes.
    This goes on from there, until there are enough.
    """
    later, skipped = list[ErrorDetails](), 0
    faults = _within(key, found)
    while faults and isinstance(document[key], list) and len(later) < _MOST_FAULTS:
        skipped += int(faults[0]["loc"][1]) + 1
        try:
            model.model_validate({key: document[key][skipped:]})
            break
        except ValidationError as error:
            faults = _within(key, error.errors(include_url=False))
        for detail in faults:
            _, index, *further = detail["loc"]
            later.append({**detail, "loc": (key, skipped + int(index), *further)})
    return later


def _within(key: str, details: Sequence[ErrorDetails]) -> list[ErrorDetails]:
    return [detail for detail in details if detail["loc"][:1] == (key,) and detail["loc"][1:]]


def path_of(steps: Steps) -> str:
    """Such as `customers[2].demand`."""
    return "".join(f"[{s}]" if isinstance(s, int) else f".{s[:60]}" for s in steps).lstrip(".")


def _fault(
    model: type[BaseModel], document: Any, detail: ErrorDetails, within: Steps, owner: str
) -> Fault:
    steps, value = detail["loc"], shown(detail["input"])
    path = path_of((*within, *steps))
    owner = ", ".join(filter(None, (owner, _owner(document, steps))))
    if detail["type"] == "missing":
        return fault("missing", path, owner, "is required.")
    if detail["type"] == "extra_forbidden":
        hint = _suggestion(str(steps[-1]), _keys_at(model, steps[:-1]))
        return fault(
            "unknown_key", path, owner, f"is not a known key; its value is {value}. {hint}"
        )
    rule = _PLAINER.get(detail["type"], detail["msg"]).replace(" after validation", "")
    for subject in ("Input should", "List should", "String should"):
        rule = rule.replace(subject, "must")
    return fault("invalid_value", path, owner, f"is {value}, but {rule}.")


def _owner(document: Any, steps: Steps) -> str:
    owners, kind = [], None
    for step in steps:
        try:
            document = document[step]
        except (LookupError, TypeError):
            break
        kind = _OWNERS.get(step) if isinstance(step, str) else kind
        if kind and isinstance(document, dict) and isinstance(document.get("id"), str | int):
            owners.append(f"{kind} {str(document['id'])[:200]!r}")
    return ", ".join(owners)


def _suggestion(key: str, known: Iterable[str]) -> str:
    keys, plain = list(known), key[:100].lower().strip()
    close = [word for word in keys if word == _OTHER_TOOLS_WORDS.get(plain)]
    close = close or difflib.get_close_matches(plain, keys, n=1)
    close = close or [word for word in keys if len(word) > 2 and word in plain]
    return f"Did you mean {close[0]!r}?" if close else f"The keys here are {', '.join(keys)}."


@cache
def _schema(model: type[BaseModel]) -> dict[str, Any]:
    return model.model_json_schema()


def _keys_at(model: type[BaseModel], steps: Steps) -> Iterable[str]:
    def resolved(node: Any) -> Any:
        node = next(form for form in node.get("anyOf", [node]) if form.keys() & {"$ref", "items"})
        return _schema(model)["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node

    node = _schema(model)
    for step in steps:
        node = resolved(node["items"] if isinstance(step, int) else node["properties"][step])
    return list(node["properties"])
