"""MPDS codes in every spelling that people use, and local call types."""

import re
from functools import lru_cache
from typing import NamedTuple

from plans.domain.errors import CodeError

# Least acute first.
LEVELS = {"O": "OMEGA", "A": "ALPHA", "B": "BRAVO", "C": "CHARLIE", "D": "DELTA", "E": "ECHO"}
ACUITY = {letter: rank for rank, letter in enumerate(LEVELS)}
# The Greek letter and the ohm sign look alike, and published tables use both.
LEVEL_SPELLINGS = (
    {name: letter for letter, name in LEVELS.items()}
    | {letter: letter for letter in LEVELS}
    | {"\u03a9": "O", "\u2126": "O"}
)
CODE_HELP = (
    "A code is a protocol number, a level (A, B, C, D, E, or O or Ω for OMEGA), "
    "a determinant number and an optional suffix letter, such as 17B01G."
)

_PADDING = r"\s\u200b-\u200d\u2060\ufeff"
_GAP = rf"[{_PADDING}_.\-\u2010-\u2015\u2212]{{0,5}}"
# ASCII digits only: a footnote's superscript must never become part of the number.
_CODE = re.compile(
    rf"[{_PADDING}]*0{{0,2}}([1-9][0-9]{{0,2}}){_GAP}({'|'.join(LEVEL_SPELLINGS)}){_GAP}"
    rf"0{{0,2}}([0-9]{{1,2}})(?:{_GAP}([A-Z]))?[{_PADDING}]*"
)
_LOCAL = re.compile(r"[0-9]|[A-Z0-9][A-Z0-9 _+/&-]{1,19}")
# A protocol and a level: what begins so is a code, a range of codes or a mistake.
_STARTS_AS_CODE = re.compile(rf"[0-9]{{1,5}}{_GAP}(?:{'|'.join(LEVEL_SPELLINGS)})(?![A-Z])")
_PATTERN = re.compile(r"(?:\*|(0?[1-9]|[1-9][0-9]{1,2}))([OA-E])(?:([0-9]{1,2})\*)?")

# In a pattern, the number and the suffix that stand for any that has no row of its own.
ANY_NUMBER = -1
ANY_SUFFIX = "*"


class Code(NamedTuple):
    """An MPDS code, a local call type where `local` is set, or a pattern.

    A *pattern* stands for the codes that have no row of their own: a determinant's other suffixes
    (`17A02*`), a protocol's level (`17A`), a whole level (`*A`), or anything else (`*`).
    """

    protocol: int
    level: str
    number: int
    suffix: str = ""
    local: str = ""

    def __str__(self) -> str:
        if self.number == ANY_NUMBER:
            if self.protocol:
                return f"{self.protocol:02}{self.level}"
            return f"*{self.level}"
        return self.local or f"{self.protocol:02}{self.level}{self.number:02}{self.suffix}"

    @classmethod
    def of_level(cls, level: str, protocol: int | None = None) -> "Code":
        """Return the pattern for a level, in one protocol or in all."""
        return cls(protocol or 0, level, ANY_NUMBER)

    @property
    def is_level(self) -> bool:
        return self.number == ANY_NUMBER

    @property
    def is_pattern(self) -> bool:
        return self.is_level or self.suffix == ANY_SUFFIX or self.local == "*"

    @property
    def label(self) -> str:
        """The code for people, who should not have to read a pattern's asterisk."""
        if self.local == "*":
            return "Any other code"
        if self.suffix == ANY_SUFFIX:
            return f"{self.determinant} with any other suffix"
        if self.is_level and self.protocol:
            return f"Protocol {self.protocol} {LEVELS[self.level]} codes"
        if self.is_level:
            return f"{LEVELS[self.level]} codes"
        return str(self)

    @property
    def determinant(self) -> "Code":
        if self.suffix:
            return Code(self.protocol, self.level, self.number)
        return self

    @property
    def is_override_code(self) -> bool:
        return self.number == 0 and not self.local

    def with_suffix(self, suffix: str) -> "Code":
        return Code(self.protocol, self.level, self.number, suffix)


# Stands for every code that no rule matches: the flat table's last rows.
ANY_OTHER = Code(0, "", 0, local="*")


def shorten(text: str, limit: int = 60) -> str:
    """Return a user's text, fit to quote in a message."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[: limit + 1])
    if len(text) <= limit:
        return text
    return text[:limit] + "…"


def match_code(text: str) -> Code | None:
    """Return the MPDS code that the text spells, or None."""
    found = _CODE.fullmatch(text.upper())
    if found is None:
        return None
    protocol, level, number, suffix = found.groups("")
    return Code(int(protocol), LEVEL_SPELLINGS[level], int(number), suffix)


# CAD asks about the same few hundred spellings all day.
_match_short = lru_cache(maxsize=8192)(match_code)


def parse_code(text: str) -> Code:
    """Return the MPDS code that the text spells, or raise `CodeError`."""
    code = _match_short(text) if len(text) <= 32 else match_code(text)
    if code is None:
        raise CodeError(f"“{shorten(text)}” is not a code. {CODE_HELP}")
    return code


def match_pattern(text: str) -> Code | None:
    """Return the pattern that a row of the flat table names: `17A02*`, `17A`, `*A` or `*`."""
    text = text.strip().upper()
    if text == ANY_OTHER.local:
        return ANY_OTHER
    found = _PATTERN.fullmatch(text)
    if found is None:
        return None
    protocol, level, number = found.groups()
    if number is None:
        return Code.of_level(level, int(protocol or 0))
    if protocol:
        return Code(int(protocol), level, int(number), ANY_SUFFIX)
    return None


def call_type_name(text: str) -> str:
    """Return typed text as a local call type is spelled: in capitals, with single spaces."""
    return " ".join(text.upper().split())


def local_code(text: str) -> Code:
    """Return the local call type of this name, whether or not a code list has it."""
    name = call_type_name(text)
    if not _LOCAL.fullmatch(name):
        raise CodeError(
            f"“{shorten(text)}” is not a local call type: that is 2 to 20 letters, digits, "
            "spaces or the signs - _ + / &, starting with a letter or a digit."
        )
    if _STARTS_AS_CODE.match(name):
        raise CodeError(
            f"“{shorten(text)}” is not a local call type: it starts as an MPDS code does."
        )
    return Code(0, "", 0, local=name)


def stored_code(text: str) -> Code:
    """Return the code that `str(code)` wrote. Typed text goes to `CodeList.read` instead."""
    if code := match_code(text) or match_pattern(text):
        return code
    if _STARTS_AS_CODE.match(text):
        return parse_code(text)
    return local_code(text)


def _breadth(code: Code) -> int:
    """Return 0 for a code or a determinant's pattern, and more for each broader pattern."""
    if code.is_level:
        if code.protocol:
            return 1
        return 2
    if code == ANY_OTHER:
        return 3
    return 0


def code_order(code: Code) -> tuple[int, bool, Code]:
    """Return the sort key of exports: MPDS codes, local types, then `17A`, `*A` and `*`."""
    return (_breadth(code), bool(code.local), code)


def appendix_order(code: Code) -> tuple[bool, bool, int, int, Code]:
    """Return the sort key of pages: whole levels, then each protocol, most acute level first."""
    return (code == ANY_OTHER, bool(code.local), code.protocol, -ACUITY.get(code.level, 0), code)
