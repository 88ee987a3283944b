"""Messages name the command's flags. On the page, they name its fields instead."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hedgeroute.app.errors import Fault, RequestError
from hedgeroute.app.orders.tables.columns.headers import LABELS
from hedgeroute.app.schemas.upload import BacktestQuery

_TITLES = {name.replace("_", "-"): own.title for name, own in BacktestQuery.model_fields.items()}
# Users' own text is always in quotes, and is matched first so that it stays as it is.
_MENTION = re.compile(
    r'"(?:[^"\\]|\\.)*"'
    r"|(?P<verb>set |with )?--column (?P<name>\w+)=(?P<header>HEADER|#NUMBER)?"
    r"| \(--[a-z-]+\)"
    r"|--(?P<flag>[a-z][a-z-]*)"
    r"| \((?:" + "|".join(LABELS) + r")\)(?=:)"
)


def in_fields(message: str) -> str:
    """`Set --year` becomes `Set “Year”`. A flag or key that is only in brackets is left out."""
    return _MENTION.sub(_field, message)


def all_in_fields(messages: Iterable[str]) -> list[str]:
    """The same for several."""
    return [in_fields(message) for message in messages]


@contextmanager
def refusals_in_fields() -> Iterator[None]:
    """Rewords whatever is refused within."""
    try:
        yield
    except RequestError as error:
        raise RequestError(faults_in_fields(error), error.status) from None


def faults_in_fields(error: RequestError) -> list[Fault]:
    """A refusal's faults, reworded."""
    return [fault | {"message": in_fields(fault["message"])} for fault in error.errors]


def _field(found: re.Match[str]) -> str:
    if label := LABELS.get(found["name"]):
        if not found["header"]:
            return f"set “{label}” to None"
        return (
            f"choose its column under “{label}”" if found["verb"] == "set " else f"with “{label}”"
        )
    if title := _TITLES.get(found["flag"]):
        return f"“{title}”"
    return "" if found[0].startswith(" (") else found[0]
