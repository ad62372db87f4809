"""Characters that a font or a control draws, as the text that a person takes them for."""

import re

_RAISED = str.maketrans(
    "0123456789()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUW",
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁᵂ",
)
# These fonts draw a sign for a letter, or for the same letter moved to the private range.
_SIGNS = {
    "symbol": {0x57: "Ω", 0xA3: "≤", 0xB3: "≥", 0xB7: "•", 0xD6: "✓"},
    "wingdings": {0xFC: "✓", 0xFB: "✗", 0xFE: "☒", 0xFD: "☒", 0x78: "☒", 0x6F: "☐", 0xA8: "☐"},
    "wingdings 2": {0x50: "✓", 0x4F: "✗", 0x52: "☒", 0x53: "☒", 0x54: "☒", 0xA3: "☐"},
    "webdings": {0x61: "✓", 0x72: "✗", 0x63: "☐"},
    "marlett": {0x61: "✓", 0x62: "✓", 0x72: "✗"},
}


def raised(text: str) -> str:
    """Return superscript as such, so that `17B1` with footnote 2 is never read as `17B12`."""
    if text.strip().lower() in ("st", "nd", "rd", "th"):
        return text
    return re.sub("[A-Z]", lambda m: m[0].lower(), text.translate(_RAISED)).translate(_RAISED)


def from_font(face: str, text: str) -> str:
    """Return the text as the font of this name shows it."""
    signs = _SIGNS.get(face.lower())
    if signs is None:
        return text
    codes = (ord(c) - 0xF000 if "\uf020" <= c <= "\uf0ff" else ord(c) for c in text)
    return "".join(signs.get(code, chr(code)) for code in codes)


def from_symbol_font(text: str) -> str:
    return from_font("Symbol", text)


def check_box(checked: bool) -> str:
    return "☒" if checked else "☐"
