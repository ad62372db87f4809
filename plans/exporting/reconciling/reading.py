"""Reading a file in a profile's layout: its columns, whose row each is, and what a cell means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from plans.domain.codes import ANY_OTHER, Code, match_code, match_pattern
from plans.domain.errors import RuncardError
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.layouts.profiles import LABEL, SUMMARIES
from plans.domain.layouts.response_text import LabelReader, split_label
from plans.domain.resolution import Answer
from plans.domain.responses import MODE_RANK, MODES, NONE, STANDARD_RESPONDERS, Response
from plans.domain.units import parse_units
from plans.exporting.layout import Layout, Place
from plans.exporting.values import LIST_FIELDS, PUNCTUATION, read_summary
from plans.importing.files.cells import BLANKS, CONTROLS
from plans.importing.grid import FileError, Sheet

_TITLE_ROWS = 30
_IN_WORDS = ("label", "response", *SUMMARIES)
# One point alone may be a decimal point.
_GROUPED = re.compile(r"[0-9]{1,3}(?:(?:[, ][0-9]{3})+|(?:\.[0-9]{3}){2,})")


@lru_cache(maxsize=20_000)
def loose(text: str) -> str:
    """Return text without what a CAD may change: case, spacing, quotes and number formats."""
    text = unicodedata.normalize("NFKC", CONTROLS.sub(" ", unescape_formula(text)))
    text = " ".join(text.strip(BLANKS).translate(PUNCTUATION).casefold().split())
    if _GROUPED.fullmatch(text):
        text = re.sub("[^0-9]", "", text)
    return re.sub(r"^0*([0-9]+)(?:\.0+)?$", r"\1", text)


def _is_same_number(expected: str, found: str) -> bool:
    """Return whether `2.305001E+06` is the number. The sign keeps ECHO codes out."""
    is_exponent = re.fullmatch(r"[0-9](?:\.[0-9]{1,20})?e\+[0-9]{1,2}", found)
    return bool(is_exponent and expected.isdecimal() and Decimal(found) == Decimal(expected))


def heading_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", loose(text))) or loose(text)


def _heading_key(text: str) -> str:
    return heading_words(text).replace(" ", "")


def find_columns(layout: Layout, sheet: Sheet) -> tuple[int, dict[int, int]]:
    """Return the first row of data, and where the sheet has each of the layout's columns."""
    if not layout.profile.headings:
        return 0, {i: i for i in range(min(len(layout.columns), len(sheet.rows[0])))}
    wanted = [_heading_key(heading) for heading in layout.headings]
    # `A-1` and `A1` may be two agencies: then only the exact heading will do.
    key = _heading_key if len(set(wanted)) == len(wanted) else loose
    wanted = [key(heading) for heading in layout.headings]
    best: tuple[int, dict[int, int]] = (0, {})
    for top, row in enumerate(sheet.rows[:_TITLE_ROWS], 1):
        cells = [key(cell) for cell in row]
        found = {i: cells.index(name) for i, name in enumerate(wanted) if name in cells}
        for i in set(layout.key_columns) - set(found):
            # A CAD that takes `type` may call it `Type Name` in its own export.
            if f"{wanted[i]}name" in cells:
                found[i] = cells.index(f"{wanted[i]}name")
        if len(found) > len(best[1]):
            best = (top, found)
    return best


def lacking_columns(layout: Layout, columns: dict[int, int], *, labels: bool) -> list[str]:
    """Return the headings that a file must have and lacks. A fire agency's may be absent."""
    return [
        layout.headings[index]
        for index, column in enumerate(layout.columns)
        if index not in columns
        and not column.if_used
        and column.responder in ("", *STANDARD_RESPONDERS)
        and (labels or column.kind.role != LABEL)
    ]


def check_headings(sheet: Sheet, top: int, columns: dict[int, int]) -> list[str]:
    """Return the headings of the columns that are not the layout's."""
    row = sheet.rows[top - 1] if top else []
    used = {_heading_key(row[at]) for at in columns.values()} if row else set()
    others = [cell for at, cell in enumerate(row) if cell and at not in columns.values()]
    for cell in others:
        if _heading_key(cell) in used:
            raise FileError(f"Row {sheet.numbers[top - 1]} has the heading “{cell}” twice.")
    return others


class Reader:
    """The inverse of a layout, as far as there is one."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.content = layout, layout.content
        keys = {index: layout.columns[index].field for index in layout.key_columns}
        self._code_columns = [i for i, field in keys.items() if field not in ("zone", "responder")]
        self._column = {field: index for index, field in keys.items()}
        content = self.content
        spelled = content.codes_with_every_suffix
        # The layout's own come first, and so win where two would be written alike.
        self.codes = dict.fromkeys([*layout.codes, *content.flat_table_codes, *spelled])
        self.codes |= dict.fromkeys(place.code for place in layout.kept_places)
        self._labels = LabelReader.of(content)

    def _names(self, columns: list[int], places: Iterable[Place]) -> dict[tuple[str, ...], Place]:
        names: dict[tuple[str, ...], Place] = {}
        for place in places:
            names.setdefault(tuple(loose(self.layout.cell(i, place)) for i in columns), place)
        return names

    @cached_property
    def _by_code(self) -> dict[tuple[str, ...], Place]:
        main = self.layout.main_zone
        zones = [main, *self.content.zones] if "zoned_code" in self._column else [main]
        places = (Place(code, zone, "") for zone in zones for code in self.codes)
        kept = self.layout.kept_places if "zoned_code" in self._column else []
        return self._names(self._code_columns, [*places, *kept])

    @cached_property
    def _by_name(self) -> dict[str, dict[tuple[str, ...], Place]]:
        layout, content = self.layout, self.content
        places = {
            "zone": [Place(ANY_OTHER, z, "") for z in (*layout.zones, *content.zones)],
            "responder": [
                Place(ANY_OTHER, "", r) for r in (*layout.responders, *content.responders)
            ],
        }
        return {
            field: self._names([self._column[field]], [*places[field], *layout.kept_places])
            for field in places
            if field in self._column
        }

    def place(self, cells: Sequence[str]) -> tuple[Place | None, tuple[str, str, str]]:
        """Return the row's place, if the plan has it, and its code, zone and responder as text."""
        layout = self.layout
        texts = [cells[index] for index in self._code_columns]
        known = self._by_code.get(tuple(map(loose, texts)))
        code = known.code if known else self._misspelled(texts)
        names = {
            "zone": known.zone if known else layout.main_zone,
            "responder": "" if layout.profile.wide else layout.responders[0],
        }
        is_known = code in self.codes
        for field, places in self._by_name.items():
            text = cells[self._column[field]]
            named = places.get((loose(text),))
            names[field] = getattr(named, field) if named else text
            is_known = is_known and named is not None
        place = None
        if code and is_known:
            place = Place(code, names["zone"], names["responder"], bool(known and known.names_zone))
        return place, (str(code or " ".join(texts).strip()), names["zone"], names["responder"])

    def _misspelled(self, texts: list[str]) -> Code | None:
        text = texts[0]
        if "protocol" in self._column:
            by_column = dict(zip(self._code_columns, texts, strict=True))
            parts = ("protocol", "level", "determinant", "suffix")
            text = " ".join(by_column[self._column[p]] for p in parts if p in self._column)
        omega = re.escape(self.layout.profile.omega)
        with_letter = re.sub(rf"^(\d+\W?){omega}", r"\1O", text)
        return match_code(text) or match_code(with_letter) or match_pattern(text)

    def is_same(self, index: int, expected: str, found: str) -> bool:
        if expected == found:
            return True
        if self.layout.columns[index].field in LIST_FIELDS:
            return set(map(loose, expected.split("|"))) == set(map(loose, found.split("|")))
        # A CAD may tell its own values apart by case or by a leading zero.
        theirs = (text for _, text in self.layout.columns[index].values)
        ours, its = loose(expected), loose(found)
        return (ours == its or _is_same_number(ours, its)) and found not in theirs

    def answer(self, approved: Answer, cells: dict[int, str], responder: str) -> Answer:
        """Return the approved answer, changed by whatever can be made of these differing cells."""
        answer, modes = approved, []
        for index, text in cells.items():
            column = self.layout.columns[index]
            ours = {loose(theirs): word for word, theirs in reversed(column.values)}
            words = [ours.get(loose(part), part) for part in text.split("|")]
            if column.field == "mode" and loose(words[0]) in MODES:
                modes.append(loose(words[0]))
            elif column.field in ("mode", "priority", *_IN_WORDS) and not words[0]:
                modes.append(NONE)
            else:
                answer = self._with_cell(answer, column.field, words, responder)
        name, priorities = answer.response.priority, self.content.priorities
        if name != approved.response.priority and name in priorities:
            modes.append(priorities[name].mode)
            answer = replace(answer, handed_to=self.content.hand_offs.get(name))
        return replace(answer, mode=min(modes, key=MODE_RANK.__getitem__, default=approved.mode))

    def _with_cell(self, answer: Answer, field: str, words: list[str], responder: str) -> Answer:
        if field == "handed_to":
            return replace(answer, handed_to=words[0] or None)
        if field == "target_minutes":
            is_number = re.fullmatch(r"[0-9]{1,6}(?:\.[0-9]+)?", words[0].strip())
            return replace(answer, target_minutes=float(words[0]) if is_number else None)
        response = answer.response
        if field in _IN_WORDS:
            response = self._in_words(field, "|".join(words), responder) or response
        # A cell that makes no sense is still a difference, only of no known direction.
        with suppress(RuncardError):
            response = replace(response, **self._parts(field, words))
        return replace(answer, response=response)

    def _parts(self, field: str, words: list[str]) -> dict[str, Any]:
        """Return the parts of a response that a cell of this kind states."""
        content, given = self.content, [word for word in words if word]
        match field:
            case "priority":
                return {field: _known(words, content.priorities)[0]}
            case "care" | "lowest_care":
                return {"care": _known(given, content.care)}
            case "extras":
                return {field: _known(given, content.extras)}
            case "refer_to":
                return {field: tuple(given)}
            case "only_if" | "cad_plan":
                return {field: words[0]}
            case "units":
                return {field: parse_units("|".join(given))}
            case _:
                return {}

    def _in_words(self, field: str, text: str, responder: str) -> Response | None:
        said = said_of(text, responder) if field in SUMMARIES else text
        # A narrow encoding has straightened the label's quotation marks.
        said = re.sub(r'CAD plan "(.+?)"', r"CAD plan “\1”", said)
        return self._labels.read(split_label(said)[0])


def said_of(summary: str, responder: str) -> str:
    """Return what a summary says of one responder."""
    said = read_summary(summary)
    follows = "" if responder in STANDARD_RESPONDERS else said.get(STANDARD_RESPONDERS[1], "")
    return said.get(responder, follows)


def _known(words: Iterable[str], names: Iterable[str]) -> tuple[str, ...]:
    spelled = {loose(name): name for name in names}
    return tuple(spelled.get(loose(word), word) for word in words)
