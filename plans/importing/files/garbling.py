"""Signs that text was written in one encoding and read in another."""

import codecs
import re

from plans.importing.grid import Sheet

# UTF-7's spelling of ASCII punctuation, of omega, and of a byte-order mark.
_UTF_7 = r"\+(?:A[CDFG][AEIMQUYcgkosw048]|A6k|ISY)-|\+ACI[A-Za-z0-9]+-|\A\+/v[89+/]"
# UTF-8 that was read as a Western code page, and the mark left where a character was lost.
_GARBLED = re.compile(rf"â€|â„¦|â‰|ï»¿|Î©|Œ©|‚Ä|‚Ñ¶|[ÃÂ][\xa0-\xbf]|\ufffd|{_UTF_7}")


def is_utf_7(head: bytes) -> bool:
    """Tell whether a file's start is UTF-7, which LibreOffice can save and nothing marks."""
    if not (head.isascii() and re.search(_UTF_7, head.decode())):
        return False
    try:
        text = codecs.getincrementaldecoder("utf-7")().decode(head)
    except UnicodeError:
        return False
    # UTF-7 writes a real plus as `+-`. Any other would have swallowed the letters after it.
    return not re.search(rb"\+(?![A-Za-z0-9+/-])", head[:-1]) and "\ufffd" not in text


def first_garbled(sheets: list[Sheet]) -> str:
    """Return a sentence about the first cell that looks garbled, or a blank."""
    for sheet in sheets:
        for number, row in zip(sheet.numbers, sheet.rows, strict=True):
            text = " ".join(row)
            if (not text.isascii() or "+" in text) and (found := _GARBLED.search(text)):
                around = " ".join(text[max(found.start() - 15, 0) : found.end() + 15].split())
                return (
                    f"The text looks garbled, first in row {number}: “{around}”. Choose the "
                    "file's encoding, or save it again from its source as CSV UTF-8."
                )
    return ""
