"""A layout as CAD administrators key it: named response plans, and codes that point at them."""

import json
import re
from base64 import b32encode
from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from typing import NamedTuple

from plans.domain.layouts.profiles import ANSWER, LABEL, ProfileError
from plans.domain.responses import FIRST_RESPONSE, STANDARD_RESPONDERS, responder_name
from plans.exporting.layout import Layout, Place, Table

NAME = "response_plan"
RESPONSES, CODES = "Response plans", "Codes"
WORKSHEET_HEADINGS = ["done", "step", "action", "code", "zone", NAME, "was", "details"]
# With its hyphen and check letters a name has at most 20 characters.
_PREFIX, _CHECK_LETTERS = 13, 6

# Responder → heading → text, for the cells that say what is sent.
Card = dict[str, dict[str, str]]


class CodeRow(NamedTuple):
    cells: list[str]
    # The response plan that it points at.
    name: str


def response_columns(layout: Layout) -> list[int]:
    """Return the columns that belong to a response plan. All others belong to a code."""
    return [
        index
        for index, column in enumerate(layout.columns)
        if column.kind.role == ANSWER or column.field == "responder"
    ]


class TwoTables:
    """One plan's distinct responses and its codes.

    A name follows from what the response sends and nothing else. So it is the same in every plan,
    and a change of answer points a code at another name: nothing that is in use is edited.
    """

    def __init__(self, layout: Layout, only: list[Place] | None = None) -> None:
        if NAME in map(str.casefold, layout.headings):
            raise ProfileError(f"With two tables, the heading “{NAME}” is the link between them.")
        self.layout = layout
        self._of_response = response_columns(layout)
        self._of_code = [i for i in range(len(layout.columns)) if i not in self._of_response]
        by_code: dict[Place, dict[str, list[str]]] = defaultdict(dict)
        rows = layout.rows() if only is None else {place: layout.row(place) for place in only}
        for place, row in rows.items():
            by_code[place._replace(responder="")][place.responder] = row
        self.cards: dict[str, Card] = {}
        self._lines: dict[str, list[list[str]]] = {}
        self.codes = {place: self._add(own) for place, own in by_code.items()}

    def _add(self, rows: dict[str, list[str]]) -> CodeRow:
        """Note the response in one code's rows, and return the code's own row."""
        card: Card = defaultdict(dict)
        for responder, row in rows.items():
            for index in self._of_response:
                column = self.layout.columns[index]
                if column.kind.role == ANSWER:
                    cells = card[column.responder or responder]
                    cells[column.field] = cells.get(column.field, "") + row[index]
        name = _name_of(card)
        if self.cards.setdefault(name, card) != card:
            self.layout.problems[f"Two different responses would both be named {name}."] = None
        if name not in self._lines:
            self._lines[name] = [[name, *_pick(row, self._of_response)] for row in rows.values()]
        return CodeRow(_pick(next(iter(rows.values())), self._of_code), name)

    def tables(self) -> dict[str, Table]:
        """Return both tables by title, the one to key first before the other."""
        layout, warnings = self.layout, list(self.layout.warnings)
        responses = [line for name in sorted(self._lines) for line in self._lines[name]]
        codes = [[*row.cells, row.name] for row in self.codes.values()]
        response_headings = [NAME, *_pick(layout.headings, self._of_response)]
        code_headings = [*_pick(layout.headings, self._of_code), NAME]
        return {
            RESPONSES: Table(layout.profile, response_headings, responses, warnings),
            CODES: Table(layout.profile, code_headings, codes, warnings),
        }

    def keyed(self, place: Place) -> str:
        """Return what a code's row holds besides its key, its labels and its response."""
        layout = self.layout
        return "; ".join(
            f"{layout.headings[index]}: {text}"
            for index, text in zip(self._of_code, self.codes[place].cells, strict=True)
            if index not in layout.key_columns and layout.columns[index].kind.role != LABEL
        )


def _pick(row: list[str], columns: list[int]) -> list[str]:
    return [row[index] for index in columns]


def _name_of(card: Card) -> str:
    """Return a name such as `HOT-ALS-7K2QXM`, which a new agency that follows does not change."""
    filled = {who: {k: text for k, text in cells.items() if text} for who, cells in card.items()}
    own = {
        who: cells
        for who, cells in filled.items()
        if who in STANDARD_RESPONDERS or cells != filled.get(FIRST_RESPONSE)
    }
    digest = sha256(json.dumps(own, sort_keys=True).encode()).digest()
    leading = next(iter(filled.values()))
    telling = [leading[field] for field in ("cad_plan", "priority", "care") if field in leading]
    words = re.findall("[A-Z0-9]+", " ".join(telling or leading.values()).upper())
    prefix = "-".join(words)[:_PREFIX].rstrip("-") or "PLAN"
    return f"{prefix}-{b32encode(digest).decode()[:_CHECK_LETTERS]}"


def worksheet(old: TwoTables, new: TwoTables) -> list[list[str]]:
    """Return what to key to get from one plan to another, in an order that breaks no code."""
    steps = [*_response_steps(old, new), *_code_steps(old, new)]
    for name in sorted(set(old.cards) - set(new.cards)):
        steps.append(["Retire response plan", "", "", name, "", "No code points at it now."])
    return [WORKSHEET_HEADINGS, *(["[ ]", str(n), *step] for n, step in enumerate(steps, 1))]


def _response_steps(old: TwoTables, new: TwoTables) -> Iterator[list[str]]:
    for name, card in sorted(new.cards.items()):
        if name not in old.cards:
            yield ["Add response plan", "", "", name, "", _in_lines(card)]
            continue
        before = old.cards[name]
        if added := {who: cells for who, cells in card.items() if who not in before}:
            yield ["Add responders", "", "", name, "", _in_lines(added)]
        if gone := [who for who in before if who not in card]:
            yield ["Remove responders", "", "", name, "", ", ".join(gone)]


def _in_lines(card: Card) -> str:
    """Return a line for each response in the card, with the responders that send it."""
    alike = defaultdict(list)
    for who, cells in card.items():
        words = (f"{field.replace('_', ' ')} {text}" for field, text in cells.items() if text)
        alike["; ".join(words)].append(responder_name(who) or "All")
    return "\n".join(f"{', '.join(names)}: {words}" for words, names in alike.items())


def _code_steps(old: TwoTables, new: TwoTables) -> Iterator[list[str]]:
    spell = new.layout.profile.spell
    for place, row in new.codes.items():
        where = [spell(place.code), place.zone]
        descriptor = new.layout.content.code_list.descriptor(place.code)
        details = "; ".join(filter(None, [descriptor, new.keyed(place)]))
        if place not in old.codes:
            yield ["Add code", *where, row.name, "", details]
        elif old.codes[place].name != row.name:
            yield ["Point code", *where, row.name, old.codes[place].name, details]
    for place, row in old.codes.items():
        if place not in new.codes:
            yield ["Remove code", spell(place.code), place.zone, "", row.name, ""]
