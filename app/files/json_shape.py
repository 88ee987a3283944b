"""Limits on a JSON text that are checked on its bytes, since parsing cannot be cut short."""

import re

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import refusal
from hedgeroute.app.settings import LIST_LIMITS, Settings

_STRUCTURE = b'[]{}",'
_NOT_STRUCTURE = bytes(set(range(256)) - set(_STRUCTURE))
_IS_STRUCTURE = bytes(byte in _STRUCTURE for byte in range(256))
_QUOTES_A_CONTAINER = 24  # far more than any message has
_MOST_KEYS = 100  # likewise
_KEY = re.compile(rb'"(\w{1,60})"\s*$')


def check_shape(utf8: bytes, limits: Settings) -> None:
    """Refuse a text that is too deep, has too many lists and objects, or too long a one."""
    unescaped = utf8.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    is_outside = ~(np.logical_xor.accumulate(quotes) | quotes)
    outside = marks[is_outside]
    brackets = outside[outside != ord(",")]
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    depth = np.cumsum(2 * opening.view(np.int8) - 1, dtype=np.int32)
    limits.enforce("max_nesting", int(depth.max(initial=0)), "", "The depth of nesting", status=422)
    count = max(int(np.count_nonzero(opening)), len(brackets) // 2)
    limits.enforce("max_containers", count, "", "The number of lists and objects")
    at, lengths = _containers(outside, opening, depth)
    longest_list = max(getattr(limits, setting) for setting in LIST_LIMITS.values())
    is_object = outside[at] == ord("{")
    for first in np.flatnonzero(lengths > np.where(is_object, _MOST_KEYS, longest_list))[:1]:
        key = _key_before(unescaped, _index_of(is_outside, at[first]))
        _refuse_length(key, int(lengths[first]), is_object[first], limits)
    count = int(np.count_nonzero(quotes)) // _QUOTES_A_CONTAINER
    limits.enforce("max_containers", count, "", "The number of lists and objects")


def _containers(
    outside: NDArray[np.uint8], opening: NDArray[np.bool_], depth: NDArray[np.int32]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each list or object opens among the marks, and how many entries it has."""
    at = np.flatnonzero(outside != ord(","))
    commas_after = np.diff(at, append=len(outside)) - 1
    # Among the brackets of one depth, each belongs to the container that was opened last.
    order = np.argsort(depth, kind="stable")
    commas = np.bincount(np.cumsum(opening[order]), commas_after[order])
    return at[order][opening[order]], commas[1:] + 1


def _index_of(mask: NDArray[np.bool_], rank: int) -> int:
    return int(np.searchsorted(np.cumsum(mask, dtype=np.int32), np.int32(rank + 1)))


def _key_before(text: bytes, mark: int) -> str:
    """The last one before that mark: a list's own, or a row's matrix's."""
    offset = _index_of(np.frombuffer(text.translate(_IS_STRUCTURE), np.bool_), mark)
    colon = max(text.rfind(b":", 0, offset), 0)
    found = _KEY.search(text[max(colon - 100, 0) : colon])
    return found[1].decode() if found else ""


def _refuse_length(key: str, length: int, is_object: bool, limits: Settings) -> None:
    if is_object:
        where = f"An object after the key {key!r}" if key else "The request"
        message = f"{where} has {length:,} keys, so most are unknown. The limit is {_MOST_KEYS}."
        raise refusal("unknown_key", message, key)
    what = f"The length of a list{f' in {key}' if key else ''}"
    limits.enforce(LIST_LIMITS.get(key, "max_history_rows"), length, key, what)
