"""Our refusals, as VROOM's codes and its server's statuses."""

from hedgeroute.app.errors import RequestError
from hedgeroute.app.vroom.response import VroomFailure


def to_failure(error: RequestError) -> tuple[VroomFailure, int]:
    """The first fault, and its HTTP status. Those that VROOM's server lacks keep our status."""
    first, status = error.errors[0], error.status
    if first["code"].startswith("roads_"):
        return VroomFailure(code=3, error=first["message"]), 500
    if status == 413:
        return VroomFailure(code=4, error=first["message"]), status
    if status == 429 or status >= 500:
        return VroomFailure(code=1, error=first["message"]), status
    return VroomFailure(code=2, error=first["message"]), 400 if status == 422 else status
