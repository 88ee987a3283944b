"""The terminal and the files that commands name."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hedgeroute.app.errors import refusal


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(message: str) -> None:
    """Tell the user, on standard error."""
    print(printable(message), file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print rows in columns, with users' text kept as text."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in header:
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def read_file(path: Path) -> bytes:
    """A file's bytes, or for `-` those of standard input."""
    try:
        return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        raise refusal("unreadable_file", f"Cannot read {path}: {error.strerror}.") from None


def read_document(path: Path) -> Any:
    """A JSON file's content, with a warning if its encoding was guessed."""
    from hedgeroute.app.files.json_text import read_json

    document, guessed = read_json(read_file(path))
    if guessed:
        say(f"Warning: {path} is not UTF-8, and was read as {guessed}.")
    return document


def write_file(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Write the file and say so, or refuse with the cause."""
    try:
        path.write_text(text, encoding, newline="")
    except OSError as error:
        raise refusal("unwritable_file", f"Cannot write {path}: {error.strerror}.") from None
    say(f"Wrote {path}")
