"""The page calls a setting or a column by the title of its field."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import assert_never

from hedgeroute.app.errors import RequestError
from hedgeroute.app.mentions import (
    Aside,
    ChooseColumns,
    ColumnName,
    ColumnSetting,
    Mention,
    NoColumn,
    Setting,
)
from hedgeroute.app.orders.tables.columns.headers import LABELS
from hedgeroute.app.schemas.upload import BacktestQuery


def as_field(mention: Mention) -> str:
    """Such as `“Year”`. Nobody types a flag on the page, so an aside is left out."""
    match mention:
        case Setting(name):
            return f"“{BacktestQuery.model_fields[name].title or name}”"
        case ColumnName(name) | ColumnSetting(name):
            return f"“{LABELS[name]}”"
        case ChooseColumns(names):
            fields = " and ".join(as_field(ColumnName(name)) for name in names)
            return f"choose its column{'s' * (len(names) > 1)} under {fields}"
        case NoColumn(name):
            return f"set “{LABELS[name]}” to None"
        case Aside():
            return ""
    assert_never(mention)


@contextmanager
def refusals_in_fields() -> Iterator[None]:
    """Words whatever is refused within for the page."""
    try:
        yield
    except RequestError as error:
        raise RequestError(error.faults(as_field), error.status) from None
