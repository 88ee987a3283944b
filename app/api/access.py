"""The optional API key."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Security
from fastapi.security import APIKeyHeader, HTTPAuthorizationCredentials, HTTPBearer

from hedgeroute.app.api.runtime import CurrentRuntime
from hedgeroute.app.errors import refusal

_WHEN = "Needed only if the service has HEDGEROUTE_API_KEY set."
_HEADER = APIKeyHeader(name="X-API-Key", auto_error=False, description=_WHEN)
_BEARER = HTTPBearer(auto_error=False, description=_WHEN)


async def require_key(
    runtime: CurrentRuntime,
    header: Annotated[str | None, Security(_HEADER)],
    bearer: Annotated[HTTPAuthorizationCredentials | None, Security(_BEARER)],
) -> None:
    """Refuse a call without the API key, if the service has one."""
    if runtime.settings.api_key is None:
        return
    offered = (header or (bearer.credentials if bearer else "")).encode("latin-1")
    wanted = runtime.settings.api_key.get_secret_value().encode()
    # Digests, so that not even the key's length shows in the time taken.
    if not hmac.compare_digest(hashlib.sha256(offered).digest(), hashlib.sha256(wanted).digest()):
        message = "The API key is missing or wrong. Send it as X-API-Key, or as a bearer token."
        raise refusal("unauthorized", message, status=401)
