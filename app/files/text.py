"""From bytes to text, in whatever encoding they were saved."""

import codecs
import re
from itertools import pairwise

import charset_normalizer

from hedgeroute.app.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_UTF8_MAJORITY = 3  # text in a legacy encoding is valid UTF-8 here and there by chance
_CYRILLIC_WORD = re.compile("[\u0401\u0410-\u044f\u0451]+")
_SAMPLE = 200_000
_WESTERN = "cp1252"
_MOSTLY_ASCII = 0.35  # in a Western language, most accented letters stand beside plain ones


def decoded(raw: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed."""
    if named := encoding or _marked(raw):
        return _decode(raw, named), None
    try:
        return raw.decode("utf-8"), None
    except UnicodeDecodeError:
        text = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) > _UTF8_MAJORITY * strays:
        mended = _STRAY_BYTE.sub(
            lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(_WESTERN, "replace"), text
        )
        return mended, f"UTF-8 with stray {_WESTERN} bytes"
    guess = _guess(raw)
    return _decode(raw, guess), guess


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:400]
    if len(head) >= 4 and head.count(0) > len(head) // 4:
        width = "32" if head.count(0) > len(head) * 0.6 else "16"
        return f"utf-{width}-{'le' if head[1::2].count(0) > head[::2].count(0) else 'be'}"
    return None


def _guess(raw: bytes) -> str:
    """Detectors mistake a few Western or Russian names for other scripts, so those come first."""
    sample = b"\n".join(line for line in raw[: 5 * _SAMPLE].splitlines() if not line.isascii())
    sample = sample[:_SAMPLE]
    high = [at for at, byte in enumerate(sample) if byte > 127]
    adjacent = sum(later == earlier + 1 for earlier, later in pairwise(high))
    if adjacent <= _MOSTLY_ASCII * len(high) and "\ufffd" not in raw.decode(_WESTERN, "replace"):
        return _WESTERN
    words = _CYRILLIC_WORD.findall(sample.decode("cp1251", "replace"))
    if sum(len(word) for word in words if word.istitle() or word.islower()) > 0.9 * len(high):
        return "cp1251"
    best = charset_normalizer.from_bytes(sample).best()
    return best.encoding if best else "latin-1"


def _decode(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise refusal("bad_encoding", f"{encoding!r} is not a known encoding.") from None
    except UnicodeError as error:
        message = f"The text is not valid {encoding} ({error}). Save it as UTF-8."
        raise refusal("bad_encoding", message) from None
