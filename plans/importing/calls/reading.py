"""What reading files of calls gives, whatever their format."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from sys import intern

from plans.domain.calls.counts import (
    Slot,
    Tally,
    code_from_key,
    code_key,
    is_medical,
    total,
)
from plans.domain.calls.details import INTERVENTION, OUTCOME, Details
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.importing.calls.values import (
    NEARLY,
    TWO_CODES,
    WAS_ECHO,
    codes_in,
    level_in,
    plain,
    why_no_code,
)
from plans.importing.rows.mangled_codes import CAUSE

_NOT_CODED = {
    TWO_CODES: "two different codes in one cell, or two different suffixes",
    WAS_ECHO: "a number where the code should be. "
    f"{CAUSE}: export the file again without opening it in one",
    NEARLY: "something that looks like a code but is not one",
}
NO_CODE, LEVEL_ONLY, WHOLE = range(3)


def calls_in_words(count: int) -> str:
    return f"{count:,} call{'s' * (count != 1)}"


class CodeReader:
    """Reads a cell as a code's key, "" or a reason. Other text may be anything, and is dropped."""

    def __init__(self, content: Content) -> None:
        self._local = {code.local for code in content.determinants if code.local}

    def __call__(self, text: str, suffix_cell: str = "") -> str:
        codes = codes_in(text)
        if len(codes) == 1:
            return _with_suffix(codes.pop(), plain(suffix_cell).upper())
        if codes:
            return TWO_CODES
        if self._local and (name := plain(text).upper()) in self._local:
            return intern(name)
        return why_no_code(text) or intern(code_key(level_in(text)))


def _with_suffix(code: Code, suffix: str) -> str:
    if not re.fullmatch("[A-Z]", suffix):
        return intern(str(code))
    if code.suffix not in ("", suffix):
        return TWO_CODES
    return intern(str(code.with_suffix(suffix)))


@cache
def _code(text: str) -> Code | None:
    return None if text in _NOT_CODED else code_from_key(text)


@cache
def completeness(text: str) -> int:
    """Return how much of a code a CodeReader found: NO_CODE, LEVEL_ONLY or WHOLE."""
    code = _code(text)
    if code is None:
        return NO_CODE
    return LEVEL_ONLY if code.is_level else WHOLE


@dataclass
class Reading:
    counts: dict[Slot, dict[Code | None, Tally]] = field(default_factory=lambda: defaultdict(dict))
    # How the file was understood, and what the person should check.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _reasons: Counter[str] = field(default_factory=Counter)
    details: dict[Slot, dict[Code | None, Details]] = field(default_factory=dict)
    # The measures that the files have a place for, filled in or not.
    measures: set[str] = field(default_factory=set)
    # Where dates were read from, in order.
    date_sources: dict[str, None] = field(default_factory=dict)

    def add(self, text: str, zone: str, month: date | None, tally: Tally) -> None:
        """Add a tally under `text`, which is from a CodeReader."""
        if text in _NOT_CODED:
            self._reasons[text] += tally.calls
        if tally.calls:
            held, code = self.counts[Slot(month, zone)], _code(text)
            held[code] = total([held[code], tally]) if code in held else tally

    def add_calls(
        self,
        text: str,
        zone: str,
        month: date | None,
        calls: int,
        measures: Mapping[str, tuple[int, int]],
        district: str | None,
    ) -> None:
        """Add calls. Each of their `measures` is a count of yeses, then of those that are known."""
        others = dict(measures)
        tally = Tally(calls, *others.pop(INTERVENTION, (0, 0)), *others.pop(OUTCOME, (0, 0)))
        self.add(text, zone, month, tally)
        if not calls or (not others and district is None):
            return
        details = self.details_of(text, zone, month)
        for measure, (yes, known) in others.items():
            details.count_measure(measure, yes, known)
        if district is not None:
            details.count("district", district, calls)

    def details_of(self, text: str, zone: str, month: date | None) -> Details:
        return self.details.setdefault(Slot(month, zone), {}).setdefault(_code(text), Details())

    def note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def explain_not_coded(self) -> None:
        self.warnings += [
            f"{calls_in_words(calls)} counted as not coded: {_NOT_CODED[reason]}."
            for reason, calls in self._reasons.items()
        ]

    def explain_codes(self, content: Content) -> None:
        """Say which calls have no code, part of one, or one that is not medical."""
        self.explain_not_coded()
        if calls := self._calls_where(lambda code: not is_medical(code, content)):
            self.notes.append(f"{calls_in_words(calls)} with a fire or police code: not medical.")
        if calls := self._calls_where(lambda c: c.is_level and is_medical(c, content)):
            self.warnings.append(
                f"{calls_in_words(calls)} with a protocol and level, such as 17A, but the "
                "determinant is missing. They count where the plan answers the whole level alike, "
                "and are otherwise not coded. For evidence by code, export the whole code."
            )
        if not self._calls_where(lambda code: True):
            self.warnings.append("No call has an MPDS code or one of the plan's local call types.")

    def calls_without(self, part: str) -> int:
        """Return the number of calls with no `month`, or no `zone`."""
        parts = (held for slot, held in self.counts.items() if not getattr(slot, part))
        return sum(tally.calls for held in parts for tally in held.values())

    def _calls_where(self, fits: Callable[[Code], bool]) -> int:
        codes = {code for held in self.counts.values() for code in held}
        fitting = {code for code in codes if code and fits(code)}
        return sum(held[code].calls for held in self.counts.values() for code in fitting & {*held})
