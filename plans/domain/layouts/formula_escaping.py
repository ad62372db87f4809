"""Text that a spreadsheet would run as a formula, made harmless in a way that can be undone."""

import re

# Some spreadsheets trim spaces first, and some take the full-width signs too. Apostrophes
# already in front count as part of the text, so that one can always be taken off again.
_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def escape_formula(text: str) -> str:
    """Return the text with an apostrophe in front, if a spreadsheet would run it."""
    if _RISKY.match(text):
        return f"'{text}"
    return text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`. Any other leading apostrophe stays."""
    if text.startswith("'") and _RISKY.match(text):
        return text[1:]
    return text
