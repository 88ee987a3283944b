"""A column that was taken for one of our fields, and one that might be."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hedgeroute.app.errors import shown
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.orders.tables.columns.headers import Header
from hedgeroute.app.orders.tables.columns.shapes import Shape, shape
from hedgeroute.solver.array_types import Floats


@dataclass(frozen=True)
class Column:
    """Where a field's text comes from."""

    indices: tuple[int, ...]  # several, where it is put together from parts
    title: str  # quoted, for messages
    rewrite: Callable[..., str] | None = None  # from those cells to the field's text
    unit: str = ""  # in words
    factor: float = 1.0  # from that unit to ours


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column, with a sample of its cells."""

    column: Column
    header: Header
    cells: Sequence[str]

    @classmethod
    def at(cls, index: int, header: Header, cells: Sequence[str]) -> "Candidate":
        """One of the table's own columns."""
        return cls(Column((index,), shown(header.text)), header, cells)

    @property
    def index(self) -> int:
        """Its place in the table, from 0."""
        return self.column.indices[0]

    @cached_property
    def filled(self) -> list[str]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if shape(cell) != "blank"]

    @cached_property
    def shape(self) -> Shape:
        """The commonest among them. Text counts only as a majority."""
        counts = Counter(map(shape, self.filled))
        if 2 * counts.pop("text", 0) > len(self.filled):
            return "text"
        return counts.most_common(1)[0][0] if counts else "blank"

    @cached_property
    def values(self) -> Floats:
        """Its numbers, without the zeros that often stand for a missing one."""
        found = []
        for cell in self.filled:
            with suppress(ValueError):
                found.append(numbers.degrees(cell))
        return np.array([value for value in found if value])

    @cached_property
    def middle(self) -> float:
        """The median of its numbers."""
        return float(np.median(self.values)) if len(self.values) else 0.0

    @property
    def size(self) -> float:
        """How far that is from zero."""
        return abs(self.middle)

    @cached_property
    def width(self) -> float:
        """The range of the middle four fifths of its numbers, so that strays do not count."""
        return float(np.ptp(np.percentile(self.values, [10, 90], method="nearest")))

    def fits(self, test: Callable[[str], object]) -> bool:
        """At least half of its filled cells pass."""
        return 2 * sum(bool(test(cell)) for cell in self.filled) >= len(self.filled)

    def rewritten(self, rewrite: Callable[..., str], *others: "Candidate") -> "Candidate":
        """A column made from this one, and from any others."""
        parts = (self, *others)
        title = " + ".join(part.column.title for part in parts)
        column = Column(tuple(part.index for part in parts), title, rewrite)
        cells = list(map(rewrite, *(part.cells for part in parts)))
        return replace(self, column=column, cells=cells)
