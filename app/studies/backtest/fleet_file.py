"""A fleet file: those keys of a plan request that a backtest takes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from hedgeroute.app.errors import DraftFault, RequestError
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.schemas.days import FleetFile
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.translate.field_path import FieldPath, require_unique


def fleet_keys(document: Any) -> Json:
    """Its keys. Every day starts afresh, so saved vehicle states do not apply."""
    with in_fleet_file():
        file = validated(FleetFile, document)
        _check_depots(file)
    return file.model_dump(
        exclude_unset=True, exclude_none=True, exclude={"vehicles": {"__all__": {"state"}}}
    )


def stored_depots(file: Mapping[str, Any]) -> list[Json]:
    """Its `depots`, or its one `depot`, if any."""
    return [file["depot"]] if "depot" in file else list(file.get("depots", ()))


def _check_depots(file: FleetFile) -> None:
    """Flags are laid over them by id, which would hide these faults from the day's own check."""
    named = [(FieldPath(("depots", at)), depot) for at, depot in enumerate(file.depots or ())]
    ids = [(path, depot.id) for path, depot in named]
    if file.depot and named:
        names = [name for _, name in ids]
        raise FieldPath(("depots",)).wrong("conflict", names, "but depot is given too")
    require_unique("depot", ids)
    for path, depot in [(FieldPath(("depot",)), file.depot)] if file.depot else named:
        if any(isinstance(time, datetime) for time in depot.window):
            rule = "but a backtest needs seconds since midnight"
            raise path.at("window").wrong("mixed_times", depot.window, rule)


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
