"""The columns that the user named."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.app.errors import bad_setting
from hedgeroute.app.orders.tables.columns.headers import LABELS, Header, squeezed


class Mappings(NamedTuple):
    """From `--column`."""

    headers: dict[str, str]  # by field
    unmapped: set[str]  # fields that take no column
    ignored: set[str]  # headers, squeezed, that no field takes


def parse_mappings(pairs: Sequence[str]) -> Mappings:
    """From `demand=Gross mass`. With nothing after it, a field or a header is left unused."""
    mappings = Mappings({}, set(), set())
    for pair in pairs:
        field, equals, header = (part.strip() for part in pair.partition("="))
        if field in LABELS and header:
            mappings.headers[field] = header
        elif field in LABELS and equals:
            mappings.unmapped.add(field)
        elif field and equals and not header:
            mappings.ignored.add(squeezed(field))
        else:
            rule = f"but must be NAME=HEADER, with a NAME of: {', '.join(LABELS)}"
            raise bad_setting("column", pair, rule)
    return mappings


def indices_of(wanted: str, headers: Sequence[Header]) -> list[int]:
    """The columns with that header, or the one whose number it is, as in `#3`."""
    if (number := re.fullmatch(r"#(\d{1,3})", wanted)) and 0 < int(number[1]) <= len(headers):
        return [int(number[1]) - 1]
    plain = squeezed(wanted)
    whole = [at for at, header in enumerate(headers) if squeezed(header.text) == plain]
    return whole or [at for at, header in enumerate(headers) if header.name == plain]
