"""Files that are not tables at all."""

import re

from hedgeroute.app.errors import RequestError, refusal

_SIGNATURES = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*|....ftyp|BM....\0\0",
    "a PDF": rb"\s*%PDF-",
    "a packed archive": rb"\x1f\x8b|Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ",
    "a database file": rb"PAR1|SQLite format",
    "an old .xls file, or a locked workbook": rb"\xd0\xcf\x11\xe0",
}
_MARKUP = {"JSON": r"\s*(\{\s*\"|\[\s*[{\[])", "a web page or XML": r"\s*<([!?]|html|table|svg)"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE, _MOST_CONTROLS = 2000, 0.03


def not_a_table(kind: str) -> RequestError:
    """One sentence that says what the file is, and what is needed."""
    return refusal("unreadable_file", f"This is {kind}, but orders must be a CSV or .xlsx table.")


def refuse_other_bytes(raw: bytes) -> None:
    """Before the bytes are taken for text."""
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, raw, re.DOTALL):
            raise not_a_table(kind)


def refuse_other_text(text: str) -> None:
    """Before the text is split into cells."""
    head = text[:_SAMPLE]
    if len(_CONTROL.findall(head)) > _MOST_CONTROLS * len(head) + 1:
        raise not_a_table("a binary file")
    for kind, opening in _MARKUP.items():
        if re.match(opening, head, re.IGNORECASE):
            raise not_a_table(kind)
