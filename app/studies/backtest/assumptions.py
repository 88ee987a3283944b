"""The list of what a backtest was told, and what it had to assume."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hedgeroute.app.mentions import Aside, Phrase, Setting, Text
from hedgeroute.app.schemas.upload import BacktestOptions

Value = TypeVar("Value")


@dataclass
class Assumptions:
    """A flag comes first, then the fleet file, then a guess."""

    flags: BacktestOptions
    fleet_file: Mapping[str, Any]
    lines: list[Text] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)  # by flag, as one would type them
    guessed_depots: set[str | None] = field(default_factory=set)  # those placed amid the orders

    def settle(
        self,
        flag: str,
        guess: Value,
        words: str,
        from_file: Value | None = None,
        written: Callable[[Value], str] = "{:.8g}".format,
    ) -> Value:
        """The value to use. `words` say what it means, with `{}` in its place."""
        told = getattr(self.flags, flag)
        told = from_file if told is None else told
        value = guess if told is None else told
        self.record(flag, words, written(value), is_guess=told is None)
        return value

    def record(self, flag: str, words: str, text: str, is_guess: bool) -> None:
        """A guess names the flag that replaces it."""
        if is_guess:
            self.guesses[flag] = text
            self.note(f"Assumed: {words.format(text)}", flag)
        else:
            self.lines.append(f"Given: {words.format(text)}.")

    def note(self, sentence: str, flag: str) -> None:
        """A line that names the flag which would change it."""
        self.lines.append(Phrase(sentence, Aside(Setting(flag)), "."))


def duration(seconds: float) -> str:
    """Such as `3 h`, `90 min` or `45 s`. A flag takes it back."""
    size, unit = next(
        (size, unit)
        for size, unit in ((3600, "h"), (60, "min"), (1, "s"))
        if size == 1 or (seconds and not seconds % size)
    )
    return f"{seconds / size:g} {unit}"
