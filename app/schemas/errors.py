"""The shape of every refusal."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict


class Fault(TypedDict):
    code: Annotated[str, Field(description="The kind of fault, such as `unknown_key`.")]
    path: Annotated[str, Field(description="Where it is, such as `customers[2].demand`.")]
    message: Annotated[str, Field(description="What is wrong, with the id and the value.")]


class ErrorResponse(TypedDict):
    errors: Annotated[list[Fault], Field(description="The faults found, at most 20.")]
