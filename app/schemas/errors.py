"""The shape of every refusal."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.errors import Fault


class ErrorResponse(TypedDict):
    """The body of every refusal."""

    errors: Annotated[list[Fault], Field(description="The faults found, at most 20.")]
