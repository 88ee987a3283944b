"""The one error that callers see, whether over HTTP, from a command or in Python."""

import json
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.mentions import Phrase, Setting, Text, Wording, as_flag, worded

_LONGEST_VALUE = 80
_MOST_NAMED = 8


class Fault(TypedDict):
    """One thing that is wrong with a request."""

    code: Annotated[str, Field(description="The kind of fault, such as `unknown_key`.")]
    path: Annotated[str, Field(description="Where it is, such as `customers[2].demand`.")]
    message: Annotated[str, Field(description="What is wrong, with the id and the value.")]


class DraftFault(TypedDict):
    """A fault whose message may still mention settings and columns."""

    code: str
    path: str
    message: Text


class RequestError(Exception):
    """The request was refused. `errors` and `status` are what the service would answer."""

    def __init__(self, errors: Sequence[Fault | DraftFault], status: int = 422) -> None:
        super().__init__(errors, status)
        self.drafts, self.status = errors, status
        self.errors = self.faults(as_flag)

    def faults(self, wording: Wording) -> list[Fault]:
        """As one front end words them."""
        return [
            Fault(code=draft["code"], path=draft["path"], message=worded(draft["message"], wording))
            for draft in self.drafts
        ]

    def __str__(self) -> str:
        return "\n".join(error["message"] for error in self.errors)


def refusal(code: str, message: Text, path: str = "", status: int = 422) -> RequestError:
    """An error with a single fault."""
    return RequestError([DraftFault(code=code, path=path, message=message)], status)


def bad_setting(name: str, value: Any, rule: Text) -> RequestError:
    """An error that names the setting and its value, and then says what is wrong with it."""
    return refusal("invalid_value", Phrase(Setting(name), f" is {shown(value)}, ", rule, "."), name)


def fault(code: str, path: str, owner: str, problem: str) -> Fault:
    """A fault whose message names the path and its `owner`, such as "customer 'c7'", if any."""
    subject = f"{path or 'The request'} ({owner})" if owner else path or "The request"
    return Fault(code=code, path=path, message=f"{subject} {problem}")


def shown(value: Any) -> str:
    """A value as the caller wrote it, cut short."""
    if isinstance(value, list | dict) and len(value) > 8:
        return f"a{' list' if isinstance(value, list) else 'n object'} of {len(value)} entries"
    text = ""  # piece by piece, since a short list may hold a huge one
    for piece in json.JSONEncoder(ensure_ascii=False, default=_plain).iterencode(value):
        if len(text := text + piece) > _LONGEST_VALUE:
            return text[: _LONGEST_VALUE - 1] + "…"
    return text


def some_of(names: Sequence[Any]) -> str:
    """The first few, such as `"north", "south" and 3 more`."""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(shown, names[:_MOST_NAMED])) + more


def _plain(value: Any) -> str:
    return str(value.isoformat() if hasattr(value, "isoformat") else value)
