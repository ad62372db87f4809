"""Text that a spreadsheet would run as a formula, made harmless in a way that can be undone."""

import re

# Some spreadsheets trim spaces first, and some take the full-width signs too. Apostrophes
# already in front count as part of the text, so that one can always be taken off again.
_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def escape_formula(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`. Any other leading apostrophe stays."""
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
