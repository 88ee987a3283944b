"""Reading and writing JSON."""

import json
from collections import Counter
from typing import Any

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.files.json_shape import check_shape
from hedgeroute.app.files.text import decoded
from hedgeroute.app.settings import Settings

Json = dict[str, Any]


def read_json(raw: bytes, limits: Settings | None = None) -> tuple[Any, str | None]:
    """The document, and its encoding if that was guessed. Its shape is checked before parsing."""
    text, guessed = decoded(raw)
    if limits:
        check_shape(text.encode(), limits)
    try:
        return json.loads(text.rstrip("\x1a\0"), object_pairs_hook=_without_repeats), guessed
    except json.JSONDecodeError as error:
        near = shown(text[max(error.pos - 20, 0) : error.pos + 20])
        where = f"line {error.lineno}, column {error.colno}, near {near}"
        hint = _hint(text, error.pos)
        if guessed and not hint:  # a byte of a Japanese letter can pass for a backslash
            hint = f"It is not UTF-8, and was read as {guessed}. Save it as UTF-8."
        message = f"This is not valid JSON: {error.msg} at {where}. {hint}"
        raise refusal("invalid_json", message.strip()) from None
    except RecursionError:
        raise refusal("invalid_json", "The JSON is nested too deeply.") from None
    except ValueError:
        raise refusal("invalid_json", "The JSON holds a number with too many digits.") from None


def json_bytes(document: Any) -> bytes:
    """Compact JSON. NaN is an error, since no other reader would take it."""
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def _hint(text: str, position: int) -> str:
    here = text[position : position + 1]
    if not text.strip():
        return "It is empty."
    if here in "]}" and text[:position].rstrip().endswith(","):
        return "Remove the comma before the bracket."
    if here and here in "'“”„":
        return 'JSON needs straight double quotes (").'
    if here == "`":
        return "Remove the Markdown fence around it."
    return "JSON has no comments." if here in ("/", "#") else ""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A repeated key would silently lose the first value, which may be a list of customers."""
    document = dict(pairs)
    if len(document) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" with id {shown(document['id'])}" if "id" in document else ""
        raise refusal("repeated_key", f"The key {shown(key)} appears twice in one object{owner}.")
    return document
