"""Where in a message a value stands, for saying what is wrong with it."""

from typing import Any, NamedTuple

from hedgeroute.app.errors import RequestError, fault, shown
from hedgeroute.app.schemas.validation import path_of


class Spot(NamedTuple):
    steps: tuple[int | str, ...] = ()
    owner: str = ""

    def at(self, *steps: int | str) -> "Spot":
        return Spot(self.steps + steps, self.owner)

    def of(self, kind: str, name: str) -> "Spot":
        return Spot(self.steps, f"{self.owner}, {kind} {name!r}".lstrip(", "))

    def wrong(self, code: str, value: Any, rule: str) -> RequestError:
        problem = f"is {shown(_tidy(value))}, {rule}."
        return RequestError([fault(code, path_of(self.steps), self.owner, problem)])


def tidy(number: float) -> float:
    """Whole numbers are written without a point."""
    return int(number) if number == int(number) else number


def _tidy(value: Any) -> Any:
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return tidy(value) if isinstance(value, float) else value
