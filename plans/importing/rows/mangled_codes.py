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


@dataclass(frozen=True)
class Echoes:
    # The system's code list, and what the table's other rows name.
    listed: Collection[Code]
    protocols: Collection[int]
    has_override_codes: bool

    def fitting(self, text: str, around: Collection[int]) -> list[Code]:
        """The codes that give this number and fit among rows of the protocols `around`."""
        upper = text.upper()
        value = Decimal(upper.replace(",", ".") if "E" in upper else re.sub("[, ]", "", text))
        if value != value.to_integral_value():
            return []
        digits = str(int(value))
        giving = [
            Code(int(digits[:cut]), "E", len(digits) - cut)
            for cut in (1, 2)
            if cut <= len(digits) and int(digits[:cut]) and not digits[cut:].strip("0")
        ]
        possible = [c for c in giving if c.number or self.has_override_codes or c in self.listed]
        supported = (
            [code for code in possible if code in self.listed]
            or [code for code in possible if code.protocol in around]
            or [code for code in possible if code.protocol in self.protocols]
        )
        if supported:
            # Among the codes of protocol 20, "20" is no code of protocol 2.
            return [c for c in possible if c.protocol in around] if value in around else supported
        if value < _BEYOND_PROTOCOLS:
            return []
        return [code for code in possible if code.protocol < _BEYOND_PROTOCOLS]
