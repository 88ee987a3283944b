"""JSON for people to edit, with one vehicle, order or row of a matrix on each line."""

import json
from typing import Any


def laid_out(value: Any, indent: str = "") -> str:
    """An entry of a list stays on one line, and so does whatever holds no such list."""
    if not _is_long(value):
        return json.dumps(value)
    inner = indent + "  "
    if isinstance(value, list):
        brackets, lines = "[]", [json.dumps(entry) for entry in value]
    else:
        brackets, lines = "{}", [f"{json.dumps(k)}: {laid_out(v, inner)}" for k, v in value.items()]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _is_long(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_is_long, value.values()))
    return isinstance(value, list) and any(isinstance(entry, list | dict) for entry in value)
