"""What reading a file of calls gives, whatever its format."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from sys import intern

from plans.domain.calls.counts import Slot, Tally, total
from plans.domain.codes import Code, stored_code
from plans.domain.content import Content
from plans.importing.calls.values import NEARLY, TWO_CODES, WAS_ECHO, codes_in, plain, why_no_code

_NOT_CODED = {
    TWO_CODES: "two different codes in one cell",
    WAS_ECHO: "a number where the code should be. A spreadsheet turns ECHO codes such as 9E1 into "
    "numbers: export the file again without opening it in one",
    NEARLY: "something that looks like a code but is not one",
}


def calls_in_words(count: int) -> str:
    return f"{count:,} call{'s' * (count != 1)}"


class CodeReader:
    """A cell as a canonical code, "" or a reason. Other text is never kept: it may be anything."""

    def __init__(self, content: Content) -> None:
        self._local = {code.local for code in content.determinants if code.local}

    def __call__(self, text: str) -> str:
        codes = codes_in(text)
        if len(codes) == 1:
            return intern(str(codes.pop()))
        if codes:
            return TWO_CODES
        if self._local and (name := plain(text).upper()) in self._local:
            return intern(name)
        return why_no_code(text)


@dataclass
class Reading:
    counts: dict[Slot, dict[Code | None, Tally]] = field(default_factory=lambda: defaultdict(dict))
    # How the file was understood, and what the person should check.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _reasons: Counter[str] = field(default_factory=Counter)

    def add(self, text: str, zone: str, month: date | None, tally: Tally) -> None:
        """`text` is from a CodeReader."""
        if text in _NOT_CODED:
            self._reasons[text] += tally.calls
        if tally.calls:
            held, code = self.counts[Slot(month, zone)], _code(text)
            held[code] = total([held[code], tally]) if code in held else tally

    def explain_not_coded(self) -> None:
        self.warnings += [
            f"{calls_in_words(calls)} counted as not coded: {_NOT_CODED[reason]}."
            for reason, calls in self._reasons.items()
        ]

    def calls_without(self, part: str) -> int:
        """Those with no `month`, or no `zone`."""
        parts = (held for slot, held in self.counts.items() if not getattr(slot, part))
        return sum(tally.calls for held in parts for tally in held.values())


@cache
def _code(text: str) -> Code | None:
    return stored_code(text) if text and text not in _NOT_CODED else None
