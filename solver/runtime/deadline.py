"""One time budget for a whole call."""

import math
import time
from dataclasses import dataclass, field


@dataclass
class Deadline:
    """On the wall clock, because it travels to other processes and machines."""

    at: float = math.inf
    was_hit: bool = False
    parent: "Deadline | None" = None
    began: float = field(default_factory=time.time)

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        """A deadline so many seconds from now."""
        return cls(time.time() + seconds)

    @property
    def left(self) -> float:
        """Seconds to go. Negative once it has passed."""
        return min(self.at - time.time(), self.parent.left if self.parent else math.inf)

    def cuts_short(self) -> bool:
        """Ask before more work. A yes is remembered: the plan is then not reproducible."""
        if self.left > 0:
            return False
        self.mark_hit()
        return True

    def mark_hit(self) -> None:
        """Remember that the clock ended some work early."""
        self.was_hit = True
        if self.parent:
            self.parent.mark_hit()

    def share(self, fraction: float) -> "Deadline":
        """A deadline for a step that may use only part of the time left."""
        return Deadline(time.time() + fraction * self.left, parent=self)

    def within(self, seconds: float) -> "Deadline":
        """A deadline for a step that may take so many seconds at most."""
        return Deadline(time.time() + seconds, parent=self)

    def sooner(self, seconds: float) -> "Deadline":
        """A deadline for a step that must leave so many seconds for those after it."""
        return Deadline(time.time() + self.left - seconds, parent=self)

    def cancel(self) -> None:
        """End the call's work now, from any thread."""
        self.at = -math.inf
