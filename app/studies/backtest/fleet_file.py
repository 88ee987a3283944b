"""A fleet file: those keys of a plan request that a backtest takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hedgeroute.app.errors import DraftFault, RequestError
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.schemas.days import FleetFile
from hedgeroute.app.schemas.validation import validated


def fleet_keys(document: Any) -> Json:
    """Its keys. Every day starts afresh, so saved vehicle states do not apply."""
    with in_fleet_file():
        file = validated(FleetFile, document)
    return file.model_dump(
        exclude_unset=True, exclude_none=True, exclude={"vehicles": {"__all__": {"state"}}}
    )


@contextmanager
def in_fleet_file() -> Iterator[None]:
    """Whatever is refused within is a fault of that one setting."""
    try:
        yield
    except RequestError as error:
        where = Phrase("In ", Setting("fleet"), ": ")
        faults = [
            DraftFault(code=draft["code"], path="fleet", message=Phrase(where, draft["message"]))
            for draft in error.drafts
        ]
        raise RequestError(faults, error.status) from None
