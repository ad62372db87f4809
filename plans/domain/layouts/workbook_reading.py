"""Reading the exported workbook's table back as flat rows, in the words of its own legend."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from plans.domain.codes import (
    ANY_OTHER,
    ANY_SUFFIX,
    LEVEL_SPELLINGS,
    Code,
    match_pattern,
    shorten,
    stored_code,
)
from plans.domain.errors import CodeError, RuncardError
from plans.domain.layouts import workbook
from plans.domain.layouts.flat import OPTIONAL_COLUMNS, answer_cells, optional_columns
from plans.domain.layouts.formula_escaping import escape_formula, unescape_formula
from plans.domain.layouts.response_text import LabelReader
from plans.domain.layouts.workbook import ALL_ZONES, LEGEND, MARKS, TABLE
from plans.domain.resolution import Answer
from plans.domain.responses import (
    AMBULANCE,
    FIRST_RESPONSE,
    MODES,
    NONE,
    STANDARD_RESPONDERS,
    responder_name,
)
from plans.domain.rules import EVERY_ZONE

Rows = Sequence[Sequence[str]]

_HEADINGS = ("Protocol ", workbook.LOCAL_HEADING, workbook.UNLISTED_HEADING, workbook.GAPS_HEADING)
_LETTERS = r"(?:[A-Z](?:[–-][A-Z])?\b[, ]*)*"
_NAMED_SUFFIXES = re.compile(rf"({_LETTERS})(?:(?:OR )?(NO SUFFIX))?")
_NEARLY_ALL_SUFFIXES = re.compile(rf"ALL (?:SUFFIXES ?|BUT ({_LETTERS}))(\(ONLY WITH A SUFFIX\))?")
_TARGET = re.compile(r"([0-9]+(?:\.[0-9]+)?)(?: in (\S+))?")


class _TableLine(NamedTuple):
    position: int
    descriptor: str
    codes: list[Code]
    zones: list[str]
    answers: dict[str, Answer]


def workbook_as_flat(sheets: Mapping[str, Rows]) -> list[tuple[int, list[str]]] | None:
    """Return each flat row, with its row's index in the Table sheet; None for any other workbook.

    Either every row ends with all of `OPTIONAL_COLUMNS`, or none does.
    """
    rows, legend = sheets.get(TABLE, ()), sheets.get(LEGEND, ())
    tops = (i for i, row in enumerate(rows[:20]) if list(row[:3]) == workbook.CODE_HEADINGS)
    top = next(tops, None)
    if top is None or not any(list(row[:3]) == workbook.LEGEND_HEADINGS for row in legend):
        return None
    words = _Legend(legend)
    lines, problems = _read_lines(rows, top, _Table(rows[top], words))
    problems += _edited_fallbacks(lines)
    if problems:
        problems.sort(key=lambda found: found[0])
        raise RuncardError("\n".join(f"Sheet {TABLE}, row {i + 1}: {p}" for i, p in problems))
    return _flat_rows(lines, words)


def _read_lines(
    rows: Rows, top: int, table: "_Table"
) -> tuple[list[_TableLine], list[tuple[int, str]]]:
    """Return the table's lines, and each problem with its row's index."""
    lines = []
    problems: list[tuple[int, str]] = []
    for index, row in enumerate(rows[top + 1 :], top + 1):
        if any(row[1:]) or (row[0] and not row[0].startswith(_HEADINGS)):
            try:
                lines.append(table.read(index, [unescape_formula(cell) for cell in row]))
            except RuncardError as error:
                problems += [(index, problem) for problem in str(error).splitlines()]
    return lines, problems


def _edited_fallbacks(lines: list[_TableLine]) -> Iterator[tuple[int, str]]:
    """Yield each edit that would be lost, since a row whose source is the fallback adds no rule."""
    fallback = {
        (responder, answer.response)
        for line in lines
        if line.codes == [ANY_OTHER]
        for responder, answer in line.answers.items()
    }
    if not fallback:
        return
    for line in lines:
        for responder, answer in line.answers.items():
            if answer.source == "fallback" and (responder, answer.response) not in fallback:
                problem = (
                    f"{responder_name(responder)} is marked {MARKS['fallback']} but differs from "
                    f"the row “{workbook.ANY_OTHER_CODE}”. Remove the mark, or make the two agree."
                )
                yield line.position, problem


def _flat_rows(lines: list[_TableLine], legend: "_Legend") -> list[tuple[int, list[str]]]:
    spelled_out = [
        (line.position, [str(code), line.descriptor, zone, responder], legend.in_zone(answer, zone))
        for line in lines
        for code in line.codes
        for zone in line.zones
        for responder, answer in line.answers.items()
    ]
    uses_optional = optional_columns([answer for _, _, answer in spelled_out])
    optional = OPTIONAL_COLUMNS if uses_optional else ()
    return [
        (position, [escape_formula(cell) for cell in (*head, *answer_cells(answer, optional))])
        for position, head, answer in spelled_out
    ]


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except RuncardError as error:
        problems.append(str(error))


class _Legend:
    """The plan's words, as the Legend sheet lists them."""

    def __init__(self, rows: Rows) -> None:
        words: dict[str, dict[str, str]] = defaultdict(dict)
        self._targets: dict[tuple[str, str], float] = {}
        for kind, word, meaning, *_ in rows:
            words[kind][unescape_formula(word)] = meaning
            if kind == workbook.TARGET:
                self._add_target(unescape_formula(word), meaning)
        self.modes: dict[str, str] = {}
        self.hand_offs: dict[str, str] = {}
        for name, meaning in words[workbook.PRIORITY].items():
            self._add_priority(name, meaning)
        self.zones = list(words[workbook.ZONE])
        self._letters = words[workbook.SUFFIX_LETTERS]
        self.labels = LabelReader(
            priorities=self.modes,
            care=words[workbook.CARE],
            extras=words[workbook.EXTRA],
            referrals=words[workbook.REFERRAL],
            conditions=words[workbook.CONDITION],
            unit_types=words[workbook.UNIT_TYPE],
        )

    def _add_priority(self, name: str, meaning: str) -> None:
        said, _, handed_to = meaning.partition(workbook.HANDED_TO)
        modes = {words: mode for mode, words in MODES.items()}
        if handed_to:
            self.hand_offs[name] = handed_to
            modes[""] = NONE
        if mode := modes.get(said.rstrip("; ")):
            self.modes[name] = mode

    def _add_target(self, priority: str, meaning: str) -> None:
        found = _TARGET.fullmatch(meaning)
        if found is None:
            raise RuncardError(
                f"Sheet {LEGEND}: “{shorten(meaning)}” is not a target. Write minutes, "
                "such as “8”, or minutes and a zone, such as “8 in urban”."
            )
        self._targets[priority, found[2] or EVERY_ZONE] = float(found[1])

    def in_zone(self, answer: Answer, zone: str) -> Answer:
        if not self._targets:
            return answer
        priority = answer.response.priority
        minutes = self._targets.get((priority, zone), self._targets.get((priority, EVERY_ZONE)))
        return replace(answer, target_minutes=minutes)

    def suffixes_of(self, code: Code) -> set[str]:
        owners: tuple[int | Code, ...] = (code.protocol, code)
        listed = " ".join(self._letters.get(workbook.owner_text(owner), "") for owner in owners)
        return _letters_in(listed)


class _Table:
    """Reads the rows of the Table sheet by its headings."""

    def __init__(self, headings: Sequence[str], legend: _Legend) -> None:
        self.legend = legend
        self.has_zones = list(headings[3:4]) == [workbook.ZONE_HEADING]
        self.first = 4 if self.has_zones else 3
        standard = {responder_name(responder): responder for responder in STANDARD_RESPONDERS}
        self.responders = [standard.get(heading, heading) for heading in headings[self.first :]]
        named = [responder for responder in self.responders if responder]
        if self.responders[:2] != [AMBULANCE, FIRST_RESPONSE] or len(set(named)) < len(named):
            raise RuncardError(
                f"Sheet {TABLE} needs the columns Ambulance and First response, "
                "and then one for each fire agency."
            )
        if not legend.zones:
            raise RuncardError(f"Sheet {LEGEND} no longer lists the zones.")

    def read(self, position: int, cells: list[str]) -> _TableLine:
        """Return one row, or raise every problem that it has."""
        answers: dict[str, Answer] = {}
        problems: list[str] = []
        with _noting(problems):
            codes = self._codes(cells[0], cells[1])
        with _noting(problems):
            zones = self._zones(cells[3] if self.has_zones else "")
        for responder, text in zip(self.responders, cells[self.first :], strict=True):
            if responder:
                with _noting(problems):
                    answers[responder] = self._answer(responder, text, answers.get(FIRST_RESPONSE))
            elif text:
                problems.append(f"“{shorten(text)}” stands in a column with no heading.")
        if problems:
            raise RuncardError("\n".join(problems))
        descriptor = f"\n{cells[2]}".partition(workbook.REMARK)[0].strip()
        return _TableLine(position, "" if codes[0].is_level else descriptor, codes, zones, answers)

    def _zones(self, text: str) -> list[str]:
        if not self.has_zones or text.lower() == ALL_ZONES:
            return self.legend.zones
        zones = [zone.strip() for zone in text.lower().split(",")]
        if not set(zones) <= set(self.legend.zones):
            known = ", ".join(self.legend.zones)
            raise RuncardError(f"“{shorten(text)}” is not “{ALL_ZONES}” or some of: {known}.")
        return zones

    def _answer(self, responder: str, text: str, first: Answer | None) -> Answer:
        label, _, note = text.replace("\r\n", "\n").partition(workbook.NOTE)
        source = next((name for name, mark in MARKS.items() if label.endswith(mark)), "plan")
        response = self.legend.labels.read(label.removesuffix(MARKS.get(source, "")))
        if response is None:
            raise RuncardError(
                f"{responder_name(responder)}: “{shorten(label)}” is not a response in the words "
                f"of the sheet {LEGEND}. Write it as the other cells are written."
            )
        response = replace(response, note=note or response.note)
        if source == "plan" and first and (response, source) != (first.response, first.source):
            source = "override"
        mode, handed_to = self.legend.modes[response.priority], self.legend.hand_offs
        return Answer(response, mode, source, None, None, handed_to.get(response.priority))

    def _codes(self, text: str, suffixes: str) -> list[Code]:
        code = _code(text)
        if not suffixes or code == ANY_OTHER:
            return [code]
        letters = self._suffixes(code, suffixes.upper())
        if not letters or code.suffix or code.local or code.is_level:
            raise RuncardError(f"“{shorten(suffixes)}” is not a list of suffixes of {code}.")
        return [code.with_suffix(letter) for letter in sorted(letters)]

    def _suffixes(self, code: Code, text: str) -> set[str]:
        """Return the suffixes that `suffix_words` named, with a blank for none."""
        if text == workbook.OTHER_SUFFIX.upper():
            return {ANY_SUFFIX}
        possible = self.legend.suffixes_of(code)
        if found := _NAMED_SUFFIXES.fullmatch(text):
            letters, has_bare_code = _letters_in(found[1]), bool(found[2])
        elif possible and (found := _NEARLY_ALL_SUFFIXES.fullmatch(text)):
            letters, has_bare_code = possible - _letters_in(found[1] or ""), not found[2]
        else:
            return set()
        if has_bare_code:
            letters.add("")
        return letters


def _letters_in(text: str) -> set[str]:
    runs = re.findall(r"\b([A-Z])(?:[–-]([A-Z]))?\b", text)
    return {chr(code) for first, last in runs for code in range(ord(first), ord(last or first) + 1)}


def _code(text: str) -> Code:
    """Return the code or pattern that `workbook.code_text` wrote."""
    if text == workbook.ANY_OTHER_CODE:
        return ANY_OTHER
    if text.startswith("Other "):
        rest = text.removeprefix("Other ").upper()
        if rest in LEVEL_SPELLINGS:
            return Code.of_level(LEVEL_SPELLINGS[rest])
        if pattern := match_pattern(rest):
            return pattern
    try:
        code = stored_code(text)
    except CodeError:
        code = None
    # A call type may start with a digit, but "10X01" is a mistyped code.
    if code is None or (code.local and re.fullmatch(r"[0-9]+[A-Z][0-9]+[A-Z]?", code.local)):
        raise RuncardError(f"“{shorten(text)}” is not a code.")
    return code
