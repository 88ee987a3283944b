"""Where in a message a value stands, for saying what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hedgeroute.app.errors import RequestError, fault, shown
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.schemas.values import tidied


@dataclass(slots=True)  # a history makes several for each row, and a named tuple is slower to make
class FieldPath:
    """The keys that lead to a value, and the customer or vehicle that it belongs to."""

    steps: tuple[int | str, ...] = ()
    owner: str = ""

    def at(self, *steps: int | str) -> "FieldPath":
        """A value further in."""
        return FieldPath(self.steps + steps, self.owner)

    def of(self, kind: str, name: str) -> "FieldPath":
        """The same value, as that of the customer, vehicle or break with this id."""
        return FieldPath(self.steps, f"{self.owner}, {kind} {name!r}".lstrip(", "))

    def wrong(self, code: str, value: Any, rule: str) -> RequestError:
        """The error to raise, which names the path, the id and the value."""
        problem = f"is {shown(tidied(value))}, {rule}."
        return RequestError([fault(code, path_of(self.steps), self.owner, problem)])

    def missing(self, when: str) -> RequestError:
        """The error to raise for a value that is left out, though it is required then."""
        problem = f"is required {when}."
        return RequestError([fault("missing", path_of(self.steps), self.owner, problem)])


def require_unique(kind: str, ids: Sequence[tuple[FieldPath, str]]) -> None:
    """Refuse the first id that an earlier thing of this kind has too."""
    seen: set[str] = set()
    for path, name in ids:
        if name in seen:
            raise path.at("id").wrong("duplicate_id", name, f"which an earlier {kind} already has")
        seen.add(name)
