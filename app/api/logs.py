"""JSON logs. They hold counts, codes and times, never a request's content."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from hedgeroute.app.api.network import is_loopback, listening_host
from hedgeroute.app.settings import Settings

log = logging.getLogger("hedgeroute")
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class JsonFormatter(logging.Formatter):
    """One JSON object a record, with the request's id."""

    def format(self, record: logging.LogRecord) -> str:
        """The record's line."""
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            # The error's own text may quote a customer, so only its kind and place are kept.
            frames = traceback.extract_tb(error.__traceback__)
            line["error"] = type(error).__name__
            line["stack"] = [f"{Path(f.filename).name}:{f.lineno} {f.name}" for f in frames]
        return json.dumps({key: value for key, value in line.items() if value is not None})


def configure(level: str) -> None:
    """Send our log and uvicorn's to standard error, and silence those that quote requests."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    for logger in (log, logging.getLogger("uvicorn")):
        logger.handlers, logger.propagate = [handler], False
        logger.setLevel(level)
    logging.getLogger("uvicorn.access").disabled = True  # it would log query strings
    logging.getLogger("httpx").setLevel(logging.WARNING)  # OSRM's URLs hold customers' places


def warn_if_exposed(settings: Settings) -> None:
    """Warn if other machines can reach the service without a key."""
    host = listening_host(settings)
    if settings.api_key is None and not is_loopback(host):
        log.warning(
            "listening beyond loopback without an API key; set HEDGEROUTE_API_KEY",
            extra={"fields": {"host": host}},
        )
