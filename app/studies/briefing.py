"""What a study is about, apart from its figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Briefing:
    """Its reader needs these to judge the verdict."""

    subject: str = ""  # the file, and the days of it
    assumptions: Sequence[str] = ()
    notes: Sequence[str] = ()  # on how the file was read
    per_unserved: float = 0  # added to the money, for an order without a value

    def also_assuming(self, lines: Sequence[str]) -> "Briefing":
        """With more assumptions."""
        return replace(self, assumptions=[*self.assumptions, *lines])
