"""From bytes to text, in whatever encoding they were saved."""

import chardet

from hedgeroute.app.errors import refusal, shown


def decoded(raw: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed."""
    name = encoding or _detected(raw)
    try:
        text = raw.decode(name).lstrip("\ufeff")
    except LookupError:
        raise refusal("bad_encoding", f"{shown(name)} is no known encoding.", "encoding") from None
    except ValueError as error:
        message = f"This is a binary file, or is not valid {name} ({error}), so save it as UTF-8."
        raise refusal("bad_encoding", message, "encoding" if encoding else "") from None
    is_certain = encoding or name.lower().startswith("utf") or raw.isascii()
    return text, None if is_certain else name


def _detected(raw: bytes) -> str:
    """From all the bytes, since the only name with an accent may be the last."""
    era, size = chardet.EncodingEra.MODERN_WEB, len(raw) + 1
    found = chardet.detect(raw, encoding_era=era, max_bytes=size, prefer_superset=True)
    return found["encoding"] or "utf-8"
