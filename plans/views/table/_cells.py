"""How each response cell of the table looks, and its HTML."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from html import escape
from typing import NamedTuple

from plans.domain.comparing.diff import DOWN, OTHER, UP, answer_for, direction
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, STANDARD_RESPONDERS, Response, responder_name
from plans.views.chips import response_chip
from plans.views.table.presenter import Sheet, TableLine, deviates, has_own_rule, what_is_sent

FOLLOWS, OWN = "follows", "own"
Answers = Mapping[str, Answer]


def mark(kind: str, sign: str, meaning: str) -> str:
    meaning = escape(meaning)
    return f'<span class="{kind}" role="img" aria-label="{meaning}" title="{meaning}">{sign}</span>'


_DEVIATIONS = {
    UP: mark("way", "▲", "Deviation: more than first response"),
    DOWN: mark("way", "▼", "Deviation: less than first response"),
    OTHER: mark("way", "≠", "Deviation: other than first response"),
}
STANDING_MARK = mark("mark standing", "S", "Sent by a standing rule")
ZONES_MARK = mark("mark zones", "Z", "Differs in another zone")


class CellLook(NamedTuple):
    # None for a default that is not set.
    response: Response | None
    mode: str
    covered: bool
    # FOLLOWS, OWN, or the direction in which a district deviates.
    role: str
    marks: str
    # What the cell was before the draft, in words; None where it has not changed.
    was: str | None
    # The responder, where a phone shows the cell. It leaves out districts that only follow.
    named: str
    # Whether another plan decides. It must not look like "not sent".
    is_handed_over: bool = False

    @property
    def needs_attention(self) -> bool:
        return self.was is not None or not self.covered


@lru_cache(maxsize=4096)
def cell_html(look: CellLook) -> str:
    """Return one `<td>`. A table has thousands, but only a few dozen that differ."""
    holds = {
        "quiet": look.response is None or look.role == FOLLOWS,
        "deviation": look.response is not None and look.role in _DEVIATIONS,
        "handed": look.is_handed_over,
        "marked": bool(look.marks),
        "gap": not look.covered,
        "changed": look.was is not None,
    }
    attributes = ""
    if classes := " ".join(name for name in holds if holds[name]):
        attributes += f' class="{classes}"'
    if look.named:
        attributes += f' data-who="{escape(responder_name(look.named))}"'
    was = f"<small>{escape(look.was)}</small>" if look.was else ""
    return f"<td{attributes}>{_words(look)}{look.marks}{was}</td>"


def _words(look: CellLook) -> str:
    response = look.response
    if response is None:
        if look.role == FOLLOWS:
            return "follows"
        return "no default"
    if look.role == FOLLOWS:
        if response.only_if:
            return f"{escape(response.priority)} if…"
        return escape(response.priority)
    chip = response_chip(replace(response, cad_plan=None), look.mode, look.covered)
    words = chip.replace("<b>", f"{_DEVIATIONS.get(look.role, '')}<b>", 1)
    if response.cad_plan:
        words += f' <span class="cad" title="CAD plan">{escape(response.cad_plan)}</span>'
    return words


class CellLooks:
    """Works out the cells of one table, and numbers their notes in the order that they appear."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.notes: dict[str, int] = {}
        content, shown = sheet.content, sheet.filters.zone
        varies = len(content.zones) > 1 and (content.standing or any(c.zone for c in content.rules))
        self._other_zones = [zone for zone in content.zones if varies and zone != shown]
        self._always_named = {*STANDARD_RESPONDERS, sheet.own_column, sheet.filters.agency}

    def of(self, line: TableLine) -> list[CellLook]:
        sheet = self._sheet
        zone = sheet.filters.zone
        answers = sheet.content.resolve(line.code, zone)
        earlier = sheet.before.resolve(line.code, zone) if sheet.before else answers
        elsewhere = [sheet.content.resolve(line.code, other) for other in self._other_zones]
        elsewhere = [each for each in elsewhere if each != answers]
        is_plain = not elsewhere and earlier == answers
        # Most cells are districts that follow, and on a plain row those are all alike.
        following: CellLook | None = None
        looks = []
        for responder in sheet.responders:
            follows = answers[responder] is answers[FIRST_RESPONSE]
            if is_plain and follows and responder not in self._always_named:
                following = following or self._look(line, responder, answers, earlier, elsewhere)
                looks.append(following)
            else:
                looks.append(self._look(line, responder, answers, earlier, elsewhere))
        return looks

    def _look(
        self,
        line: TableLine,
        responder: str,
        answers: Answers,
        earlier: Answers,
        elsewhere: list[Answers],
    ) -> CellLook:
        answer, role = answers[responder], self._role(responder, answers)
        was = _what_it_was(answer_for(earlier, responder), answer, role)
        is_unset = line.is_default and not answer.covered and not self._sheet.by_level
        marks = ""
        if not is_unset:
            marks = self._marks(line, answer, role, [each[responder] for each in elsewhere])
        is_named = role != FOLLOWS or was or marks or responder in self._always_named
        named = responder if is_named else ""
        if is_unset:
            return CellLook(None, "", True, role, "", was, named)
        is_handed_over = bool(answer.handed_to) and not answer.is_sent
        return CellLook(
            answer.response, answer.mode, answer.covered, role, marks, was, named, is_handed_over
        )

    def _role(self, responder: str, answers: Answers) -> str:
        if responder in STANDARD_RESPONDERS:
            return OWN
        answer, first = answers[responder], answers[FIRST_RESPONSE]
        if not has_own_rule(answer):
            return FOLLOWS
        if deviates(answer, first):
            return direction(first, answer, self._sheet.content)
        return OWN

    def _marks(self, line: TableLine, answer: Answer, role: str, elsewhere: list[Answer]) -> str:
        marks = ""
        # The fallback's note is given once, on its own line.
        if role != FOLLOWS and (answer.covered or not line.targets):
            marks += self._note(answer.response.note)
        if answer.source == "standing":
            marks += STANDING_MARK
        differing = [other for other in elsewhere if what_is_sent(other) != what_is_sent(answer)]
        if any(role != FOLLOWS or has_own_rule(other) for other in differing):
            marks += ZONES_MARK
        return marks

    def _note(self, note: str) -> str:
        if not note:
            return ""
        number = self.notes.setdefault(note, len(self.notes) + 1)
        link = f'<a href="#note-{number}" tabindex="-1" aria-label="Note {number}">{number}</a>'
        return f'<sup title="{escape(note)}">{link}</sup>'


def _label(response: Response) -> str:
    return replace(response, cad_plan=None).label


def _what_it_was(old: Answer, new: Answer, role: str) -> str | None:
    if old is new or old.outcome == new.outcome:
        return None
    if role == FOLLOWS and not has_own_rule(old):
        # First response's own cell says what it was.
        return ""
    if not old.covered and new.covered:
        return "was not covered"
    if _label(old.response) != _label(new.response):
        return f"was {_label(old.response)}"
    if old.response.cad_plan != new.response.cad_plan:
        return f"was {old.response.cad_plan or 'unnamed'} in CAD"
    if old.mode != new.mode:
        return f"was {old.mode}"
    if old.label != new.label:
        return f"was {old.label}"
    if old.response != new.response:
        return "note changed"
    return "rule removed"
