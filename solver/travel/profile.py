"""How one part of the fleet travels, such as its bicycles."""

from typing import NamedTuple

from .places import Travel
from .slowdown import Slowdown


class Profile(NamedTuple):
    """Its legs, and its rush hours."""

    travel: Travel
    slowdown: Slowdown = ()
    name: str | None = None  # the request's own `travel` has none
