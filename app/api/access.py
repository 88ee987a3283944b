"""Who may call: the optional API key, and what guards kept days without one."""

import hashlib
import hmac
import re
from typing import Annotated

from fastapi import Depends, Request, Security
from fastapi.security import APIKeyHeader, HTTPAuthorizationCredentials, HTTPBearer

from hedgeroute.app.api.network import address_of, is_loopback, listening_host
from hedgeroute.app.api.runtime import CurrentRuntime
from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.settings import Settings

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


async def guard_days(
    request: Request, runtime: CurrentRuntime, _: Annotated[None, Depends(require_key)]
) -> None:
    """Days hold addresses and can be changed, so without a key they stay on this machine."""
    if runtime.settings.api_key is None:
        _require_trusted_network(request, runtime.settings)
        _require_our_host_name(request, runtime.settings)
        _require_our_page(request)


def _require_trusted_network(request: Request, settings: Settings) -> None:
    """Behind a proxy on this machine, uvicorn gives the client that the proxy names."""
    client = address_of(request.client.host) if request.client else None
    is_local = is_loopback(listening_host(settings)) and (client is None or client.is_loopback)
    if not is_local and not settings.trusted_network:
        message = (
            "Beyond loopback, kept days are served only with HEDGEROUTE_API_KEY set, or with "
            "HEDGEROUTE_TRUSTED_NETWORK=true if all who can reach the service may change them."
        )
        raise refusal("forbidden", message, status=403)


def _require_our_host_name(request: Request, settings: Settings) -> None:
    """Any site can point a name of its own at this machine, and so pass for our page."""
    host = re.sub(r":\d*$", "", request.headers.get("host", "")).strip("[]").lower()
    named = settings.host_names.lower().replace(",", " ").split()
    is_private = "." not in host or host.endswith(".localhost") or address_of(host)
    if not is_private and host not in named:
        message = (
            f"Without an API key, kept days are not served under the name {shown(host)}. If it is "
            "yours, add it to HEDGEROUTE_HOST_NAMES."
        )
        raise refusal("forbidden", message, status=403)


def _require_our_page(request: Request) -> None:
    """Browsers say where a call comes from. Other programs send neither header."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    is_ours = origin is None or origin.partition("://")[2] == request.headers.get("host")
    if site not in (None, "same-origin", "none") or (site is None and not is_ours):
        message = "Without an API key, another site's page may not read or change kept days."
        raise refusal("forbidden", message, status=403)
