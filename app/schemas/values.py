"""The values that messages are made of."""

from datetime import date, datetime
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    StrictBool,
    WithJsonSchema,
    with_config,
)
from pydantic_core import CoreSchema, core_schema
from typing_extensions import TypedDict

_LATEST_SECOND = 1e11
HEAVIEST = 1e12
LONGEST_NAME = 200
_MOST_DIMENSIONS = 16
_YEARS = range(1900, 3000)

Part = TypeVar("Part")

CLOSED = ConfigDict(extra="forbid")


class Message(BaseModel):
    """A JSON object in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def _one_of(expected: str, *choices: CoreSchema) -> GetPydanticSchema:
    """A union with one plain error, in place of an error for each choice."""
    union = core_schema.union_schema(
        list(choices),
        mode="left_to_right",
        auto_collapse=False,  # or a single choice would keep its own error
        custom_error_type="form",
        custom_error_message=expected,
    )
    return GetPydanticSchema(lambda _type, _handler: union)


def _number(least: float, most: float) -> CoreSchema:
    return core_schema.float_schema(strict=True, allow_inf_nan=False, ge=least, le=most)


def _timestamp(text: str) -> datetime:
    moment = datetime.fromisoformat(text.upper())
    if moment.tzinfo is None or moment.year not in _YEARS:
        raise ValueError(text)
    return moment


def let_others_run(part: Part) -> Part:
    """For each part of a long parse in C or Rust, which else keeps every other thread waiting."""
    return part


def _whole(value: Any) -> Any:
    """JSON does not tell 3.0 from 3."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


_NAME = core_schema.str_schema(strict=True, min_length=1, max_length=LONGEST_NAME)
_INTEGER = core_schema.no_info_before_validator_function(
    _whole,
    core_schema.int_schema(strict=True, gt=-(10 ** (LONGEST_NAME - 1)), lt=10**LONGEST_NAME),
)
_NAME_SCHEMA = {"type": "string", "minLength": 1, "maxLength": LONGEST_NAME}
_AMOUNT_SCHEMA = {"type": "number", "minimum": 0, "maximum": HEAVIEST}

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True)]
ALLOW_POINT_ZERO = BeforeValidator(_whole)
Flag = StrictBool
Duration = Annotated[Number, Field(ge=0, le=1e7)]
Count = Annotated[Whole, Field(ge=0, le=10**9), ALLOW_POINT_ZERO]
Name = Annotated[str, Field(strict=True, min_length=1, max_length=LONGEST_NAME)]
Skills = Annotated[list[Name], Field(max_length=100)]

Id = Annotated[
    str,
    _one_of(
        f"must be text or a whole number, of 1 to {LONGEST_NAME} characters",
        _NAME,
        core_schema.no_info_after_validator_function(str, _INTEGER),
    ),
    WithJsonSchema({"anyOf": [_NAME_SCHEMA, {"type": "integer"}]}),
]
Time = Annotated[
    float | datetime,
    _one_of(
        "must be a finite number of seconds, at most 1e11, or an ISO 8601 timestamp with an "
        "offset, such as 2026-03-04T08:00:00+01:00",
        _number(-_LATEST_SECOND, _LATEST_SECOND),
        core_schema.no_info_after_validator_function(
            _timestamp, core_schema.str_schema(strict=True)
        ),
    ),
    PlainSerializer(
        lambda time: time.isoformat() if isinstance(time, datetime) else time, when_used="json"
    ),
    WithJsonSchema(
        {
            "anyOf": [
                # No bounds, since a `next_state` may be later than any time that was sent.
                {"type": "number", "description": "Seconds, within 1e11 of zero"},
                {"type": "string", "description": "ISO 8601, with an offset"},
            ]
        }
    ),
]
Date = Annotated[
    date,
    _one_of(
        "must be a date such as 2026-03-04",
        core_schema.no_info_after_validator_function(
            date.fromisoformat, core_schema.str_schema(strict=True)
        ),
    ),
    WithJsonSchema({"type": "string", "format": "date"}),
]
Span = Annotated[list[Time], Field(min_length=2, max_length=2)]
Load = Annotated[
    float | dict[str, float],
    _one_of(
        f"must be a finite number from 0 to 1e12, or up to {_MOST_DIMENSIONS} named amounts of "
        "that kind",
        _number(0, HEAVIEST),
        core_schema.dict_schema(_NAME, _number(0, HEAVIEST), max_length=_MOST_DIMENSIONS),
    ),
    WithJsonSchema(
        {"anyOf": [_AMOUNT_SCHEMA, {"type": "object", "additionalProperties": _AMOUNT_SCHEMA}]}
    ),
]


@with_config(CLOSED)
class Location(TypedDict, total=False):
    """`x` and `y`, or `lat` and `lon`: one kind a request. With a matrix, `index` too."""

    x: Annotated[Number, Field(ge=-1e8, le=1e8, description="Metres east.")]
    y: Annotated[Number, Field(ge=-1e8, le=1e8, description="Metres north.")]
    lat: Annotated[Number, Field(ge=-90, le=90, description="Latitude, in degrees.")]
    lon: Annotated[Number, Field(ge=-180, le=180, description="Longitude, in degrees.")]
    index: Annotated[
        Whole, Field(ge=0, description="Its row in `travel.matrix`, from 0."), ALLOW_POINT_ZERO
    ]


def tidy(number: float) -> float:
    """The number as it is written in a message: without a point, if it is whole."""
    return int(number) if number == int(number) else number


def tidied(value: Any) -> Any:
    """The value with every number in it tidy."""
    if isinstance(value, list):
        return [tidied(item) for item in value]
    if isinstance(value, dict):
        return {key: tidied(item) for key, item in value.items()}
    return _whole(value)


def as_written(message: Message, exclude: set[str] | None = None) -> dict[str, Any]:
    """The JSON of what was given, spelt in one way, so that equal messages are equal."""
    written: dict[str, Any] = tidied(
        message.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude=exclude)
    )
    return written
