"""A spreadsheet takes an ECHO code for scientific notation, and saves 9E1 as 90 or 9.00E+01."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from plans.domain.codes import Code

NUMERIC = re.compile(r"(?i)[0-9][0-9, ]{0,14}(?:\.0+)?|[0-9]{1,3}(?:[.,][0-9]{1,9})?E\+[0-9]{1,2}")
CAUSE = "A spreadsheet turns an ECHO code such as 9E1 into a number (90)"
# No medical protocol has a number this high, so from here on a number cannot mean a protocol.
_BEYOND_PROTOCOLS = 50


def echo_codes(text: str) -> list[Code]:
    """Return every ECHO code that a spreadsheet saves as this number: 90 is 9E1 or 90E0."""
    if not NUMERIC.fullmatch(text):
        return []
    if is_exponent(text):
        value = Decimal(text.replace(",", "."))
    else:
        value = Decimal(re.sub("[, ]", "", text))
    if value != value.to_integral_value() or not value:
        return []
    digits = str(int(value))
    return [
        Code(int(digits[:cut]), "E", len(digits) - cut)
        for cut in (1, 2, 3)
        if cut <= len(digits) and not digits[cut:].strip("0")
    ]


def may_be_echo(text: str) -> bool:
    """Tell whether this number could have been an ECHO code, other than an override code."""
    return any(code.number and code.protocol < 100 for code in echo_codes(text))


def is_exponent(text: str) -> bool:
    """Tell whether a number is written as 9.00E+01, which only a spreadsheet does."""
    return "E+" in text.upper()


@dataclass(frozen=True)
class Echoes:
    """What a table and the system know that can tell which ECHO code a number was."""

    # The system's code list, and what the table's other rows name.
    listed: Collection[Code]
    protocols: Collection[int]
    has_override_codes: bool

    def fitting(self, text: str, around: Collection[int]) -> list[Code]:
        """Return the codes that give this number and fit among rows of the protocols `around`."""
        giving = [code for code in echo_codes(text) if code.protocol < 100]
        possible = [c for c in giving if c.number or self.has_override_codes or c in self.listed]
        nearby = [code for code in possible if code.protocol in around]
        supported = self._supported(possible, nearby)
        as_protocol = next((code.protocol for code in giving if not code.number), None)
        if supported and as_protocol in around:
            # Among the codes of protocol 20, "20" is no code of protocol 2.
            return nearby
        if supported or (as_protocol or _BEYOND_PROTOCOLS) < _BEYOND_PROTOCOLS:
            return supported
        return [code for code in possible if code.protocol < _BEYOND_PROTOCOLS]

    def _supported(self, possible: list[Code], nearby: list[Code]) -> list[Code]:
        """Return the codes with the best evidence: the list, the rows around, or any row."""
        listed = [code for code in possible if code in self.listed]
        return listed or nearby or [code for code in possible if code.protocol in self.protocols]
