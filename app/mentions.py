"""Messages that mention a setting or a column, which each front end calls by its own name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, assert_never


@dataclass(frozen=True)
class Setting:
    """An option, by its key in `schemas/upload.py`."""

    name: str


@dataclass(frozen=True)
class ColumnName:
    """A field of an order table, by its standard name."""

    name: str


@dataclass(frozen=True)
class ColumnSetting:
    """Where the user gives that field its column."""

    name: str
    by: str = "HEADER"


@dataclass(frozen=True)
class ChooseColumns:
    """The advice to give these fields their columns."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class NoColumn:
    """The advice to do without that field."""

    name: str


@dataclass(frozen=True)
class Aside:
    """In brackets, for a reader who would have to type it."""

    mention: Setting | ColumnName


Mention: TypeAlias = Setting | ColumnName | ColumnSetting | ChooseColumns | NoColumn | Aside
Wording: TypeAlias = Callable[[Mention], str]


@dataclass(frozen=True, init=False)
class Phrase:
    """Words and mentions in a row. The words are never looked into, so they may be a user's."""

    parts: tuple["str | Mention | Phrase", ...]

    def __init__(self, *parts: "str | Mention | Phrase") -> None:
        object.__setattr__(self, "parts", parts)


Text: TypeAlias = str | Mention | Phrase


def as_flag(mention: Mention) -> str:
    """As the command calls it."""
    match mention:
        case Setting(name):
            return "--" + name.replace("_", "-")
        case ColumnName(name):
            return name
        case ColumnSetting(name, by):
            return f"--column {name}={by}"
        case ChooseColumns(names):
            return "set " + " and ".join(as_flag(ColumnSetting(name)) for name in names)
        case NoColumn(name):
            return f"set --column {name}="
        case Aside(inner):
            return f" ({as_flag(inner)})"
    assert_never(mention)


def worded(text: Text, wording: Wording) -> str:
    """The finished message."""
    if isinstance(text, Phrase):
        return "".join(worded(part, wording) for part in text.parts)
    return text if isinstance(text, str) else wording(text)
