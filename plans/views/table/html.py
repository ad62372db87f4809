"""The table's body as HTML. A template loop over thousands of cells would take seconds."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from html import escape
from zlib import crc32

from django.utils.safestring import SafeString, mark_safe

from plans.domain.comparing.diff import DOWN, OTHER, UP, answer_for, direction
from plans.domain.drafting.edit_tokens import Snapshots
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, STANDARD_RESPONDERS, Response
from plans.domain.targets import Target
from plans.views.chips import response_chip
from plans.views.table.presenter import Group, Line, Sheet, deviates, has_own_rule

# Stands for the code in the address of a code's page.
CODE_SLOT = "CODE-SLOT"
FOLLOWS, OWN = "follows", "own"
_SHORT_NAME = 12


def _mark(kind: str, sign: str, meaning: str) -> str:
    meaning = escape(meaning)
    return f'<span class="{kind}" role="img" aria-label="{meaning}" title="{meaning}">{sign}</span>'


_DEVIATIONS = {
    UP: _mark("way", "▲", "Deviation: more than first response"),
    DOWN: _mark("way", "▼", "Deviation: less than first response"),
    OTHER: _mark("way", "≠", "Deviation: other than first response"),
}
_STANDING = _mark("mark standing", "S", "Sent by a standing rule")
_ZONES = _mark("mark zones", "Z", "Differs in another zone")


@lru_cache(maxsize=4096)
def _cell(
    response: Response | None,
    mode: str,
    covered: bool,
    role: str,
    marks: str,
    was: str | None,
) -> str:
    """One `<td>`. A table has thousands, but only a few dozen that differ."""
    classes = []
    if response is None:
        classes.append("quiet")
        text = "follows" if role == FOLLOWS else "no default"
    elif role == FOLLOWS:
        classes.append("quiet")
        text = escape(response.priority) + (" if…" if response.only_if else "")
    else:
        text = response_chip(response, mode, covered)
        if role in _DEVIATIONS:
            classes.append("deviation")
            text = text.replace("<b>", f"{_DEVIATIONS[role]}<b>", 1)
    if marks:
        classes.append("marked")
    if response and not covered:
        classes.append("gap")
    if was is not None:
        classes.append("changed")
        marks += f"<small>{escape(was)}</small>" if was else ""
    attribute = f' class="{" ".join(classes)}"' if classes else ""
    return f"<td{attribute}>{text}{marks}</td>"


class Grid:
    """`code_url` holds CODE_SLOT. With `editable`, rows carry their tokens and can be selected."""

    def __init__(self, sheet: Sheet, *, code_url: str = "", editable: bool = False) -> None:
        self.sheet = sheet
        self._code_url = escape(code_url)
        self._snapshots = Snapshots(sheet.content) if editable else None
        self._notes: dict[str, int] = {}
        content, shown = sheet.content, sheet.filters.zone
        varies = len(content.zones) > 1 and (content.standing or any(c.zone for c in content.rules))
        self._other_zones = [zone for zone in content.zones if varies and zone != shown]

    @cached_property
    def body(self) -> SafeString:
        return mark_safe("".join(map(self._group, self.sheet.groups)))

    @property
    def shape(self) -> str:
        """Classes by which the stylesheet shares out the width."""
        sheet = self.sheet
        fits = {
            "bare": not sheet.has_descriptors,
            "few": len(sheet.agencies) <= 1,
            "wordy": any(len(name) > _SHORT_NAME for name in sheet.content.priorities),
        }
        return " ".join(name for name, holds in fits.items() if holds)

    @property
    def notes(self) -> list[str]:
        """The footnotes, in the order of their numbers."""
        return list(self._notes) if self.body else []

    @property
    def legend(self) -> set[str]:
        """The marks that this table uses."""
        signs = {
            "quiet": '"quiet',
            "deviation": '"way"',
            "gap": "<i>",
            "conditional": ' conditional"',
            "standing": _STANDING,
            "zones": _ZONES,
            "note": "<sup",
            "changed": 'changed">',
            "finding": '"mark finding"',
        }
        return {name for name, sign in signs.items() if sign in self.body}

    def token(self, target: Target) -> str:
        return self._snapshots.token(target) if self._snapshots else ""

    def _group(self, group: Group) -> str:
        width = 2 + bool(self.sheet.volumes) + len(self.sheet.responders)
        rows = [
            f'<tr class="protocol"><th colspan="{width}" scope="rowgroup">'
            f"<span>{escape(group.heading)}</span></th></tr>"
        ]
        level = group.lines[0].code.level
        for line in group.lines:
            rows.append(self._row(line, line.code.level != level and group.key.startswith("p")))
            level = line.code.level
        html = "".join(rows)
        # After an edit the page replaces only the groups whose version differs.
        return f'<tbody id="{group.key}" data-version="{crc32(html.encode())}">{html}</tbody>'

    def _row(self, line: Line, starts_level: bool) -> str:
        sheet = self.sheet
        attributes = f' data-row="{escape(",".join(target.key for target in line.targets))}"'
        if self._snapshots and line.targets:
            attributes += f' data-seen="{self.token(line.targets[0])}"'
        if kind := ("default" if line.row is None else "level" if starts_level else ""):
            attributes += f' class="{kind}"'
        text = escape(line.text)
        if line.detail:
            text += f" <small>{escape(line.detail)}</small>"
        calls = ""
        if sheet.volumes:
            count = sheet.calls(line)
            shown = f"{count:,.0f}" if count >= 1 else "&lt;1" if count else ""
            calls = f'<td class="calls">{shown}</td>'
        head = self._row_head(line)
        return f"<tr{attributes}>{head}<td>{text}</td>{calls}{self._cells(line)}</tr>"

    def _row_head(self, line: Line) -> str:
        row, label = line.row, escape(line.label)
        if row is None:
            return f'<th scope="row">{label}</th>'
        name, _, suffixes = label.partition(" ")
        if self._code_url:
            url = self._code_url.replace(CODE_SLOT, str(line.code))
            name = f'<a href="{url}" tabindex="-1">{name}</a>'
        if self._snapshots:
            name = f'<input type="checkbox" tabindex="-1" aria-label="Select {label}">{name}'
        if findings := self.sheet.findings_on(line):
            name += _mark("mark finding", "!", " ".join(each.message for each in findings))
        if suffixes:
            name += f" <small>{suffixes}</small>"
        return f'<th scope="row">{name}</th>'

    def _cells(self, line: Line) -> str:
        sheet = self.sheet
        zone = sheet.filters.zone
        answers = sheet.content.resolve(line.code, zone)
        elsewhere = [sheet.content.resolve(line.code, other) for other in self._other_zones]
        elsewhere = [each for each in elsewhere if each != answers]
        earlier = sheet.before.resolve(line.code, zone) if sheet.before else answers
        earlier = answers if earlier == answers else earlier
        is_default = line.row is None and bool(line.targets)
        first, cells = answers[FIRST_RESPONSE], []
        # Most cells are districts that follow, and those of one row are all alike.
        is_plain, following = not elsewhere and earlier is answers, ""
        for responder in sheet.responders:
            answer = answers[responder]
            if following and answer is first:
                cells.append(following)
                continue
            role = self._role(responder, answers)
            # The fallback's note is given once, on its own line.
            is_noted = role != FOLLOWS and (answer.covered or not line.targets)
            marks = self._note(answer.response.note) if is_noted else ""
            if answer.source == "standing":
                marks += _STANDING
            if elsewhere and any(
                other.outcome != answer.outcome and (role != FOLLOWS or has_own_rule(other))
                for other in (each[responder] for each in elsewhere)
            ):
                marks += _ZONES
            was = None
            old = answer_for(earlier, responder)
            if old is not answer and old.outcome != answer.outcome:
                is_along = role == FOLLOWS and not has_own_rule(old)
                was = "" if is_along else _what_it_was(old, answer)
            if is_default and not answer.covered:
                cells.append(_cell(None, "", True, role, "", was))
            else:
                cells.append(_cell(answer.response, answer.mode, answer.covered, role, marks, was))
            if is_plain and role == FOLLOWS and answer is first:
                following = cells[-1]
        return "".join(cells)

    def _role(self, responder: str, answers: Mapping[str, Answer]) -> str:
        if responder in STANDARD_RESPONDERS:
            return OWN
        answer, first = answers[responder], answers[FIRST_RESPONSE]
        if not has_own_rule(answer):
            return FOLLOWS
        return direction(first, answer, self.sheet.content) if deviates(answer, first) else OWN

    def _note(self, note: str) -> str:
        if not note:
            return ""
        number = self._notes.setdefault(note, len(self._notes) + 1)
        link = f'<a href="#note-{number}" tabindex="-1" aria-label="Note {number}">{number}</a>'
        return f'<sup title="{escape(note)}">{link}</sup>'


def _what_it_was(old: Answer, new: Answer) -> str:
    if not old.covered and new.covered:
        return "was not covered"
    if old.response.label != new.response.label:
        return f"was {old.response.label}"
    if old.mode != new.mode:
        return f"was {old.mode}"
    return "note changed" if old.response != new.response else "rule removed"
