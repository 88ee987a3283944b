"""What the parts of the audit share."""

from hedgeroute.app.files.json_text import Json

SLACK = 1e-6


class Foul(AssertionError):
    """The plan breaks the request's rules."""


def require(holds: object, what: str) -> None:
    if not holds:
        raise Foul(what)


def warnings_of(plan: Json, route: Json, code: str) -> list[Json]:
    return [
        w for w in plan["warnings"] if (w["code"], w.get("vehicle")) == (code, route["vehicle"])
    ]
