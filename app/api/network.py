"""Where the service listens, and which addresses are this machine's own."""

import ipaddress
import os
import sys

from hedgeroute.app.settings import Settings


def listening_host(settings: Settings) -> str:
    """An app is not told where it listens, so under `uvicorn` this reads the command line."""
    if "uvicorn" not in sys.argv[0]:
        return settings.host
    words = [part for word in sys.argv for part in word.split("=", 1)]
    given = words[words.index("--host") + 1] if "--host" in words else os.getenv("UVICORN_HOST")
    return given or settings.host


def address_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """None for a name."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str) -> bool:
    """An address or a name that no other machine can reach."""
    address = address_of(host)
    return address.is_loopback if address else host == "localhost"
