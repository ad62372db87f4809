"""Before and after for every answer that differs: what templates/plans/differences.html shows."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.http import QueryDict
from django.template.defaultfilters import pluralize

from plans.domain.code_lists import CodeList
from plans.domain.codes import ANY_OTHER, Code
from plans.domain.comparing.diff import (
    DOWN,
    OTHER,
    UP,
    Difference,
    DifferenceGroup,
    answer_for,
    codes_label,
    diff,
    first_answers,
    group_differences,
)
from plans.domain.comparing.summaries import (
    AgencySummary,
    Move,
    by_agency,
    count_codes,
    list_changes,
)
from plans.domain.content import Content
from plans.domain.drafting.changes import SettingChange, changes_between
from plans.domain.responses import FIRST_RESPONSE, responder_name
from plans.queries.remembering import remembered
from plans.views.plans.search import Search
from plans.views.plans.setting_changes import SettingView, setting_view

__all__ = ["PER_PAGE", "Comparison", "DiffLine", "Search", "SettingView", "Wording", "setting_view"]
from plans.domain.targets import suffix_words

PER_PAGE = 50
# A summary spells out this many kinds of change for each agency.
_MOVES = 4
# It counts the codes of a change that has more than this many.
_NAMED = 6
_differences = remembered(objects=2)(diff)


class Wording(NamedTuple):
    """What some codes are called, in the plan shown and in the other."""

    protocol: str
    descriptor: str
    # What the other plan calls this code, where that differs.
    other: str = ""
    suffixes: str = ""
    # What the table says beside these codes: "> 24 hrs".
    remarks: str = ""

    @classmethod
    def of(cls, codes: tuple[Code, ...], main: Content, other: Content) -> "Wording":
        code, listed = codes[0], main.code_list
        if code == ANY_OTHER:
            return cls("", "The fallback, for a code that no rule covers")
        if code.is_level:
            return cls(listed.protocols.get(code.protocol, ""), "Each one without a narrower rule")
        if len(codes) > 1:
            code = code.determinant
        descriptor, second = listed.descriptor(code), other.code_list.descriptor(code)
        if code.is_override_code and not descriptor:
            descriptor = "The call-taker's override code"
        if second.casefold() == descriptor.casefold():
            second = ""
        meanings = {c.suffix: listed.suffixes_of(code).get(c.suffix) for c in codes}
        if len(codes) > 1:
            meanings |= {c.suffix: listed.wordings[c] for c in codes if c in listed.wordings}
        return cls(
            listed.protocols.get(code.protocol, ""),
            descriptor,
            second,
            "; ".join(f"{letter}: {meaning}" for letter, meaning in meanings.items() if meaning),
            _remarks(codes, listed),
        )


def _remarks(codes: tuple[Code, ...], code_list: CodeList) -> str:
    """Return the codes' remark, or where they differ, each with its suffixes."""
    suffixes: dict[str, list[str]] = defaultdict(list)
    for code in codes:
        suffixes[code_list.remark(code)].append(code.suffix)
    if len(suffixes) == 1:
        return next(iter(suffixes))
    return "; ".join(f"{suffix_words(held)}: {text}" for text, held in suffixes.items() if text)


@dataclass
class DiffLine:
    """One line of the table of changes."""

    group: DifferenceGroup
    heading: str
    wording: Wording
    # Empty where it holds in every zone.
    zones: list[str]
    # The fire agencies that keep their answer although first response changes.
    unmoved: list[str]
    # Those that deviated before, and now follow first response.
    rejoining: list[str]
    # On a proposal's page: the changes behind it, and how many comments they have.
    keys: list[str] = field(default_factory=list)
    comments: int = 0
    # The codes in few words, and how many fire agencies the plan has.
    label: str = ""
    agency_count: int = 0

    @property
    def who(self) -> str:
        return ", ".join(map(responder_name, self.group.responders or self.group.followers))

    @property
    def remarks(self) -> list[str]:
        """Return what the fire agencies that are not named do."""
        group, remarks = self.group, []
        if not group.responders:
            remarks.append("Following first response")
        elif len(group.followers) == self.agency_count > 3:
            remarks.append(f"Following along: all {self.agency_count} fire agencies")
        elif group.followers:
            remarks.append(f"Following along: {', '.join(group.followers)}")
        if self.rejoining and len(self.rejoining) < len(group.responders):
            remarks.append(f"Deviation dropped by {', '.join(self.rejoining)}")
        elif self.rejoining:
            remarks.append("Deviation dropped")
        if self.unmoved:
            remarks.append(f"Unchanged: {', '.join(self.unmoved)}")
        return remarks


Line = DiffLine


class Comparison:
    """Two plans' differences, filtered and paged by the query's `q`, `who`, `way` and `page`."""

    labels = ("Before", "After")
    other_wording = "Was"
    headings = {DOWN: "Less is sent", UP: "More is sent", OTHER: "Neither more nor less"}

    def __init__(self, before: Content | None, after: Content, query: QueryDict) -> None:
        self.before, self.after, self.query = before or Content(), after, query
        # A system's first plan has nothing to be compared with.
        self.is_first = not self.before.fallback
        self.search = Search(query.get("q", ""))
        self.who, self.way = query.get("who", ""), query.get("way", "")

    @cached_property
    def differences(self) -> list[Difference]:
        if not self.is_first:
            return _differences(self.before, self.after)
        return first_answers(self.after)

    @cached_property
    def responders(self) -> dict[str, str]:
        return {
            name: self.after.agencies.get(name) or responder_name(name)
            for name in (*self.after.responders, *self.before.responders)
        }

    @cached_property
    def code_count(self) -> int:
        return len({d.code for d in self.differences})

    @cached_property
    def ways(self) -> list[tuple[str, str, int]]:
        counts = count_codes(self.differences)
        return [(way, label, counts[way]) for way, label in self.headings.items() if counts[way]]

    @property
    def after_label(self) -> str:
        if self.is_first:
            return "Answer"
        return self.labels[1]

    @property
    def is_filtered(self) -> bool:
        return bool(self.search.text or self.who or self.way)

    @property
    def needs_filter(self) -> bool:
        return self.is_filtered or self.page.paginator.count > 12

    @cached_property
    def page(self) -> Page:
        """Return the page of grouped differences that the query's filters leave."""
        shown: Iterable[Difference] = self.differences
        if self.search.text:
            codes = {d.code for d in shown}
            found = {c for c in codes if self.search.finds(c, " ".join(self.wording((c,))))}
            shown = (d for d in shown if d.code in found)
        groups = group_differences(
            d for d in shown if self.who in ("", d.responder) and self.way in ("", d.direction)
        )
        return Paginator(groups, PER_PAGE).get_page(self.query.get("page"))

    @cached_property
    def lines(self) -> list[DiffLine]:
        return [
            DiffLine(
                group,
                self.headings[group.direction],
                self.wording(group.codes),
                self.zone_names(group.zones),
                self.unmoved(group),
                self._rejoining(group),
                label=codes_label(group.codes, self.after.code_list),
                agency_count=len(self.after.agencies),
            )
            for group in self.page
        ]

    def wording(self, codes: tuple[Code, ...]) -> Wording:
        return Wording.of(codes, self.after, self.before)

    def zone_names(self, zones: tuple[str, ...]) -> list[str]:
        if set(zones) >= set(self.after.zones):
            return []
        return [self.after.zones.get(zone) or self.before.zones.get(zone, zone) for zone in zones]

    def unmoved(self, group: DifferenceGroup) -> list[str]:
        """Return the fire agencies that keep their answer although first response changes."""
        if FIRST_RESPONSE not in group.responders:
            return []
        pairs = [
            (self.before.resolve(code, zone), self.after.resolve(code, zone))
            for code in group.codes
            for zone in group.zones
        ]
        return [
            agency
            for agency in self.after.agencies
            if all(answer_for(was, agency).outcome == now[agency].outcome for was, now in pairs)
        ]

    def _rejoining(self, group: DifferenceGroup) -> list[str]:
        """Return the fire agencies in a group that no longer have a rule of their own there."""
        return [
            agency
            for agency in group.responders
            if agency in self.after.agencies
            and not any(
                (rule := self.after.resolve(code, zone)[agency].rule) and rule.cell.is_override
                for code in group.codes
                for zone in group.zones
            )
        ]

    @cached_property
    def summaries(self) -> list[AgencySummary]:
        return by_agency(self.differences, self.responders)

    @property
    def changed_agencies(self) -> list[dict[str, Any]]:
        """Return the summaries. Fire agencies whose few changes are the same share one."""
        entries: dict[object, dict[str, Any]] = {}
        for each in (each for each in self.summaries if each.moves):
            more = max(len(each.moves) - _MOVES, 0)
            said = tuple(
                (m.before.outcome, m.after.outcome, m.codes, m.zones, m.follows) for m in each.moves
            )
            stands_alone = more or each.responder not in self.after.agencies
            key = each.responder if stands_alone else said
            moves = [(move, self._where(move)) for move in each.moves[:_MOVES]]
            entry = entries.setdefault(
                key, {"summary": each, "names": [], "moves": moves, "more": more}
            )
            entry["names"].append((self.responders[each.responder], each.responder))
        return list(entries.values())

    def _where(self, move: Move) -> str:
        """Return the codes and zones of a summary's line, with what its chips do not show."""
        words = move.words(self.after.code_list)
        if len(move.codes) > _NAMED:
            count = f"{len(move.codes):,} codes"
            determinants = len({code.determinant for code in move.codes})
            if determinants != len(move.codes):
                count += f" of {determinants:,} determinant{pluralize(determinants)}"
            words = f"{count}: {words}"
        if zones := self.zone_names(move.zones):
            words += f", in {', '.join(zones)}"
        if move.follows:
            words += ", following first response"
        if move.before.response.note != move.after.response.note and not self.is_first:
            words += "; the note changes"
        return words

    @property
    def unchanged_agencies(self) -> list[str]:
        return [responder_name(each.responder) for each in self.summaries if not each.moves]

    @cached_property
    def settings(self) -> list[SettingView]:
        if self.is_first:
            return []
        changes = changes_between(self.before, self.after)
        return [setting_view(c, self.after) for c in changes if isinstance(c, SettingChange)]

    @cached_property
    def list_changes(self) -> list[str]:
        if self.is_first:
            return []
        return list_changes(self.before, self.after)

    @property
    def editions_differ(self) -> bool:
        return not self.is_first and self.before.code_list.name != self.after.code_list.name
