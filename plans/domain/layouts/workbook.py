"""The exported workbook's wording, and reading its table back as flat rows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from plans.domain.codes import ANY_OTHER, Code, local_code, match_code, shorten
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import answer_cells
from plans.domain.layouts.formula_escaping import escape_formula, unescape_formula
from plans.domain.layouts.response_text import LabelReader
from plans.domain.resolution import Answer
from plans.domain.responses import (
    AMBULANCE,
    FIRST_RESPONSE,
    MODES,
    STANDARD_RESPONDERS,
    responder_name,
)

TABLE, CHANGES, LEGEND = "Table", "Changes", "Legend"
LEGEND_HEADINGS = ["Kind", "Word", "Meaning"]
CODE_HEADINGS = ["Code", "Suffix", "Descriptor"]
ZONE_HEADING = "Zones"
ALL_ZONES = "all zones"
PRIORITY, CARE, EXTRA = "Priority", "Level of care", "Extra"
REFERRAL, CONDITION, ZONE = "Referral", "Condition", "Zone"
ANY_OTHER_CODE = "Any other code"
LOCAL_HEADING, UNLISTED_HEADING = "Local call types", "Codes that are not listed"
MARKS = {"override": "◆", "standing": "(standing rule)", "fallback": "(fallback)"}
_NOTE = "\nNote: "
_SUFFIXES = re.compile(r"(?:[A-Z]\b[, ]*)*(?:(?:OR )?(NO SUFFIX))?")

Rows = Sequence[Sequence[str]]


def marked_label(answer: Answer) -> str:
    return f"{answer.response.label} {MARKS.get(answer.source, '')}".rstrip()


def cell_text(answer: Answer) -> str:
    note = answer.response.note
    return marked_label(answer) + (_NOTE + note if note else "")


def workbook_as_flat(sheets: Mapping[str, Rows]) -> list[tuple[int, list[str]]] | None:
    """Each flat row, with the index of its row in the Table sheet. None for any other workbook."""
    rows, legend = sheets.get(TABLE, ()), sheets.get(LEGEND, ())
    top = next((i for i, row in enumerate(rows[:20]) if list(row[:3]) == CODE_HEADINGS), None)
    if top is None or not any(list(row[:3]) == LEGEND_HEADINGS for row in legend):
        return None
    table = _Table(rows[top], legend)
    lines = []
    problems: list[tuple[int, str]] = []
    for index, row in enumerate(rows[top + 1 :], top + 1):
        is_heading = row[0].startswith(("Protocol ", LOCAL_HEADING, UNLISTED_HEADING))
        if any(row[1:]) or (row[0] and not is_heading):
            cells = [unescape_formula(cell) for cell in row]
            try:
                lines.append((index, cells[2], *table.read(cells)))
            except RuncardError as error:
                problems += [(index, problem) for problem in str(error).splitlines()]
    fallback = {
        (responder, answer.response)
        for _, _, codes, _, answers in lines
        if codes == [ANY_OTHER]
        for responder, answer in answers.items()
    }
    flat = []
    for index, descriptor, codes, zones, answers in lines:
        for responder, answer in answers.items():
            is_edited = fallback and (responder, answer.response) not in fallback
            # A row whose source is the fallback adds no rule, so the edit would be lost.
            if answer.source == "fallback" and is_edited:
                problem = (
                    f"{responder_name(responder)} is marked {MARKS['fallback']} but differs from "
                    f"the row “{ANY_OTHER_CODE}”. Remove the mark, or make the two agree."
                )
                problems.append((index, problem))
        flat += [
            (index, [escape_formula(c) for c in (str(code), descriptor, zone, responder, *cells)])
            for code in codes
            for zone in zones
            for responder, answer in answers.items()
            for cells in [answer_cells(answer)]
        ]
    if problems:
        problems.sort(key=lambda found: found[0])
        raise RuncardError("\n".join(f"Sheet {TABLE}, row {i + 1}: {p}" for i, p in problems))
    return flat


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except RuncardError as error:
        problems.append(str(error))


class _Table:
    def __init__(self, headings: Sequence[str], legend: Rows) -> None:
        words: dict[str, dict[str, str]] = defaultdict(dict)
        for kind, word, meaning, *_ in legend:
            words[kind][unescape_formula(word)] = meaning
        modes = {meaning: mode for mode, meaning in MODES.items()}
        self.modes = {name: modes[m] for name, m in words[PRIORITY].items() if m in modes}
        self.zones = list(words[ZONE])
        self.labels = LabelReader(
            priorities=self.modes,
            care=words[CARE],
            extras=words[EXTRA],
            referrals=words[REFERRAL],
            conditions=words[CONDITION],
        )
        self.has_zones = list(headings[3:4]) == [ZONE_HEADING]
        self.first = 4 if self.has_zones else 3
        standard = {responder_name(responder): responder for responder in STANDARD_RESPONDERS}
        self.responders = [standard.get(heading, heading) for heading in headings[self.first :]]
        named = [responder for responder in self.responders if responder]
        if self.responders[:2] != [AMBULANCE, FIRST_RESPONSE] or len(set(named)) < len(named):
            raise RuncardError(
                f"Sheet {TABLE} needs the columns Ambulance and First response, "
                "and then one for each fire agency."
            )
        if not self.zones:
            raise RuncardError(f"Sheet {LEGEND} no longer lists the zones.")

    def read(self, cells: list[str]) -> tuple[list[Code], list[str], dict[str, Answer]]:
        answers: dict[str, Answer] = {}
        problems: list[str] = []
        with _noting(problems):
            codes = _codes(cells[0], cells[1])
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
        return codes, zones, answers

    def _zones(self, text: str) -> list[str]:
        if not self.has_zones or text.lower() == ALL_ZONES:
            return self.zones
        zones = [zone.strip() for zone in text.lower().split(",")]
        if not set(zones) <= set(self.zones):
            known = ", ".join(self.zones)
            raise RuncardError(f"“{shorten(text)}” is not “{ALL_ZONES}” or some of: {known}.")
        return zones

    def _answer(self, responder: str, text: str, first: Answer | None) -> Answer:
        label, _, note = text.replace("\r\n", "\n").partition(_NOTE)
        source = next((name for name, mark in MARKS.items() if label.endswith(mark)), "plan")
        response = self.labels.read(label.removesuffix(MARKS.get(source, "")))
        if response is None:
            raise RuncardError(
                f"{responder_name(responder)}: “{shorten(label)}” is not a response in the words "
                f"of the sheet {LEGEND}. Write it as the other cells are written."
            )
        response = replace(response, note=note or response.note)
        if source == "plan" and first and (response, source) != (first.response, first.source):
            source = "override"
        return Answer(response, self.modes[response.priority], source, None, None)


def _codes(text: str, suffixes: str) -> list[Code]:
    if text == ANY_OTHER_CODE:
        return [ANY_OTHER]
    code = local_code(text) if text[:1].isalpha() else match_code(text)
    if code is None:
        raise RuncardError(f"“{shorten(text)}” is not a code.")
    if not suffixes:
        return [code]
    found = _SUFFIXES.fullmatch(suffixes.upper())
    if found is None or code.suffix or code.local:
        raise RuncardError(f"“{shorten(suffixes)}” is not a list of suffixes of {code}.")
    letters = re.findall(r"\b[A-Z]\b", found[0])
    return [code.with_suffix(letter) for letter in ([""] if found[1] else []) + letters]
