"""Reading a file in a profile's layout: its columns, whose row each is, and what a cell means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, lru_cache

from plans.domain.codes import ANY_OTHER, Code, match_code
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.layouts.profiles import LABEL
from plans.domain.layouts.response_text import LabelReader
from plans.domain.resolution import Answer
from plans.domain.responses import MODE_RANK, MODES, NONE, STANDARD_RESPONDERS, Response
from plans.exporting.layout import Layout, Place
from plans.exporting.values import LIST_FIELDS, PUNCTUATION, read_summary
from plans.importing.files.cells import BLANKS, CONTROLS
from plans.importing.grid import FileError, Sheet

_TITLE_ROWS = 30
# One point alone may be a decimal point.
_GROUPED = re.compile(r"[0-9]{1,3}(?:(?:[, ][0-9]{3})+|(?:\.[0-9]{3}){2,})")


@lru_cache(maxsize=20_000)
def loose(text: str) -> str:
    """Without what a CAD or a spreadsheet changes: case, spacing, quotes and number formats."""
    text = unicodedata.normalize("NFKC", CONTROLS.sub(" ", unescape_formula(text)))
    text = " ".join(text.strip(BLANKS).translate(PUNCTUATION).casefold().split())
    if _GROUPED.fullmatch(text):
        text = re.sub("[^0-9]", "", text)
    return re.sub(r"^0*([0-9]+)(?:\.0+)?$", r"\1", text)


def _is_same_number(expected: str, found: str) -> bool:
    """`2.305001E+06`. With its sign, so that no ECHO code is taken for a number."""
    is_exponent = re.fullmatch(r"[0-9](?:\.[0-9]{1,20})?e\+[0-9]{1,2}", found)
    return bool(is_exponent and expected.isdecimal() and Decimal(found) == Decimal(expected))


def heading_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", loose(text))) or loose(text)


def _heading_key(text: str) -> str:
    return heading_words(text).replace(" ", "")


def find_columns(layout: Layout, sheet: Sheet) -> tuple[int, dict[int, int]]:
    """The first row of data, and the sheet's column for each of the layout's that it has."""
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
    """A fire agency's column may be absent: its entries are then missing."""
    return [
        layout.headings[index]
        for index, column in enumerate(layout.columns)
        if index not in columns
        and column.responder in ("", *STANDARD_RESPONDERS)
        and (labels or column.kind.role != LABEL)
    ]


def check_headings(sheet: Sheet, top: int, columns: dict[int, int]) -> list[str]:
    """The headings of the columns that are not the layout's."""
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
        self.codes = dict.fromkeys([*layout.codes, *content.flat_codes, *spelled])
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
        return self._names(self._code_columns, places)

    @cached_property
    def _by_name(self) -> dict[str, dict[tuple[str, ...], Place]]:
        layout, content = self.layout, self.content
        places = {
            "zone": [Place(ANY_OTHER, z, "") for z in (*layout.zones, *content.zones)],
            "responder": [
                Place(ANY_OTHER, "", r) for r in (*layout.responders, *content.responders)
            ],
        }
        return {f: self._names([self._column[f]], places[f]) for f in places if f in self._column}

    def place(self, cells: Sequence[str]) -> tuple[Place | None, tuple[str, str, str]]:
        """None where the plan has no such row. Then the code, zone and responder as text."""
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
        place = Place(code, **names) if code and is_known else None
        return place, (str(code or " ".join(texts).strip()), names["zone"], names["responder"])

    def _misspelled(self, texts: list[str]) -> Code | None:
        text = texts[0]
        if "protocol" in self._column:
            by_column = dict(zip(self._code_columns, texts, strict=True))
            parts = ("protocol", "level", "determinant", "suffix")
            text = " ".join(by_column[self._column[p]] for p in parts if p in self._column)
        omega = re.escape(self.layout.profile.omega)
        return match_code(text) or match_code(re.sub(rf"^(\d+\W?){omega}", r"\1O", text))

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
        """The approved answer, changed by whatever can be made of these differing cells."""
        content, response, modes = self.content, approved.response, []
        for index, text in cells.items():
            column = self.layout.columns[index]
            field = column.field
            ours = {loose(theirs): word for word, theirs in reversed(column.values)}
            words = [ours.get(loose(part), part) for part in text.split("|")]
            if field == "mode" and loose(words[0]) in MODES:
                modes.append(loose(words[0]))
            elif field in ("mode", "priority", "label", "response", "summary") and not words[0]:
                modes.append(NONE)
            elif field == "priority":
                response = replace(response, priority=_known(words, content.priorities)[0])
            elif field in ("care", "lowest_care"):
                response = replace(response, care=_known(filter(None, words), content.care))
            elif field == "only_if":
                response = replace(response, only_if=words[0])
            elif field == "extras":
                response = replace(response, extras=_known(filter(None, words), content.extras))
            elif field == "refer_to":
                response = replace(response, refer_to=tuple(filter(None, words)))
            elif field in ("label", "response", "summary"):
                response = self._in_words(field, "|".join(words), responder) or response
        if (
            response.priority != approved.response.priority
            and response.priority in content.priorities
        ):
            modes.append(content.priorities[response.priority].mode)
        mode = min(modes, key=MODE_RANK.__getitem__, default=approved.mode)
        return approved._replace(response=response, mode=mode)

    def _in_words(self, field: str, text: str, responder: str) -> Response | None:
        return self._labels.read(said_of(text, responder) if field == "summary" else text)


def said_of(summary: str, responder: str) -> str:
    said = read_summary(summary)
    follows = "" if responder in STANDARD_RESPONDERS else said.get(STANDARD_RESPONDERS[1], "")
    return said.get(responder, follows)


def _known(words: Iterable[str], names: Iterable[str]) -> tuple[str, ...]:
    spelled = {loose(name): name for name in names}
    return tuple(spelled.get(loose(word), word) for word in words)
