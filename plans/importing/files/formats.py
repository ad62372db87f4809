"""Tells a file's format from its content: names and extensions are often wrong."""

import re

from plans.importing.grid import FileError

USE_INSTEAD = "Save the table as XLSX, CSV or DOCX and try again."
PASSWORD = "The file is protected by a password. Save a copy without one and try again."

_BINARY = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|....ftyp": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive",
    rb"SQLite format 3|....Standard (Jet|ACE) DB": "a database",
}
_TEXT = {
    r"\{\\rtf": "a Rich Text document",
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|meta|body|table)\b|MIME-Version:": "a web page",
    r"<\?xml|<!DOCTYPE|<\w[\w:]*(\s+xmlns|>\s*<\w)": "an XML document",
    r'(\[\s*)?\{\s*"[^"\n]*"\s*:': "a JSON document",
}


def detect_format(head: bytes) -> str:
    """Return `zip`, `ole` (Office before 2007, or any with a password), `pdf`, or `text`."""
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if head.startswith(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"):
        return "ole"
    if re.search(rb"(\A|\A\xef\xbb\xbf|[\r\n])\s{0,9}%PDF-\d\.\d", head[:1024]):
        return "pdf"
    for pattern, kind in _BINARY.items():
        if re.match(pattern, head, re.DOTALL):
            raise FileError(f"The file is {kind}, not a table. {USE_INSTEAD}")
    return "text"


def refuse_other_content(text: str) -> None:
    """Name what a file is, where it would otherwise be read as one column of nonsense."""
    text = text[:4096].lstrip("\ufeff \t\r\n")
    for pattern, kind in _TEXT.items():
        if re.match(pattern, text, re.IGNORECASE):
            raise FileError(f"The file is {kind}, which cannot be read as a table. {USE_INSTEAD}")
    if len(re.findall("[\x01-\x08\x0e-\x19\x1b]", text)) > 4 + len(text) // 50:
        raise FileError(f"The file is neither text nor a known kind of table. {USE_INSTEAD}")
