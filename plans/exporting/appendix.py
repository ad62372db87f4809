"""The table, legend and changes that the workbook and the PDF both show."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, appendix_order
from plans.domain.comparing.diff import DOWN, UP, diff, group_differences
from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.layouts.appendix_rows import table_sections
from plans.domain.resolution import Answer
from plans.domain.responses import COLD, HOT, MODES, NONE, responder_name
from plans.domain.settings import (
    POLICY,
    describe_setting,
    get_setting,
    setting_names,
    setting_title,
)
from plans.domain.targets import Target, describe_targets
from plans.exporting.values import protocol_title

# Ink and ground, as on the pages.
COLOURS = {HOT: ("#a3170d", "#fde7e4"), COLD: ("#0f4f94", "#e2eefc"), NONE: ("#4c5763", "#eceff2")}
NAVY, QUIET, LINE, BAND, DRAFT_INK = "#14304d", "#4c5763", "#b9c2cc", "#dde4ec", "#5b2d9b"
CHANGE_HEADINGS = ["Code", "Descriptor", "Zones", "Responders", "Before", "After", "Direction"]
DIRECTIONS = {DOWN: "Less is sent", UP: "More is sent"}
_MARK_MEANINGS = {
    "override": "The fire agency's own deviation. Without it, the agency follows first response.",
    "standing": "Sent because, in this zone, first response goes wherever an ambulance goes.",
    "fallback": "No rule covers the code, so the plan's fallback answers.",
}


class Heading(NamedTuple):
    """The left of a line. The answers are those of `code`."""

    code: Code
    label: str
    suffixes: str = ""
    descriptor: str = ""


class Line(NamedTuple):
    heading: Heading
    zones: tuple[str, ...]
    answers: Mapping[str, Answer]


def is_covered(content: Content, code: Code) -> bool:
    return any(a.covered for zone in content.zones for a in content.resolve(code, zone).values())


def listed_codes(content: Content) -> list[Heading]:
    return [
        Heading(row.codes[0], str(row.determinant), row.suffixes, row.descriptor)
        for section in table_sections(content)
        for row in section.rows
    ]


def sections(content: Content, headings: Iterable[Heading]) -> list[tuple[str, list[Line]]]:
    """In the appendix's order, with the fallback last. Zones share a line where they agree."""

    def title(line: Line) -> str:
        code = line.heading.code
        if code.protocol:
            return f"Protocol {protocol_title(code, content).replace(' ', ': ', 1)}"
        is_local = code.local and code != ANY_OTHER
        return workbook.LOCAL_HEADING if is_local else workbook.UNLISTED_HEADING

    def order(heading: Heading) -> tuple[object, ...]:
        code = heading.code
        return (not (code.protocol or code.local) or code == ANY_OTHER, *appendix_order(code))

    lines = []
    for heading in sorted([*headings, Heading(ANY_OTHER, workbook.ANY_OTHER_CODE)], key=order):
        alike = defaultdict(list)
        for zone in content.zones:
            answers = content.resolve(heading.code, zone).values()
            alike[tuple((answer.outcome, answer.source) for answer in answers)].append(zone)
        for zones in alike.values():
            lines.append(Line(heading, tuple(zones), content.resolve(heading.code, zones[0])))
    return [(name, list(held)) for name, held in groupby(lines, key=title)]


def legend(content: Content) -> list[list[str]]:
    """Kind, word and meaning."""
    rows = [[workbook.PRIORITY, p.name, MODES[p.mode]] for p in content.priorities.values()]
    rows += [[workbook.CARE, name, ""] for name in content.care]
    rows.append(["Wording", "or", "Any one of the levels of care or referrals named will do"])
    for kind, words in [
        (workbook.EXTRA, content.extras),
        (workbook.REFERRAL, content.referrals),
        (workbook.CONDITION, content.conditions),
    ]:
        rows += [[kind, word, meaning] for word, meaning in words.items()]
    rows += [["Mark", mark, _MARK_MEANINGS[source]] for source, mark in workbook.MARKS.items()]
    rows.append(["Level", "O or Ω", "OMEGA, the least acute level"])
    for slug, name in content.zones.items():
        facts = [name, "the default zone" if slug == content.default_zone else ""]
        if slug in content.standing:
            facts.append(describe_setting(f"standing:{slug}", True))
        rows.append([workbook.ZONE, slug, "; ".join(filter(None, facts))])
    rows += [["Fire agency", code, name] for code, name in content.agencies.items()]
    for owner, letters in sorted(content.code_list.suffixes.items(), key=_owner_order):
        if meanings := [f"{letter}: {text}" for letter, text in sorted(letters.items()) if text]:
            name = f"Protocol {owner:02}" if isinstance(owner, int) else str(owner)
            rows.append(["Suffixes", name, "; ".join(meanings)])
    return rows


def _owner_order(item: tuple[int | Code, object]) -> Code:
    return Code(item[0], "", 0) if isinstance(item[0], int) else item[0]


def change_rows(before: Content, after: Content) -> list[list[str]]:
    """In the order of CHANGE_HEADINGS, downgrades first."""

    def words(answer: Answer, other: Answer) -> str:
        text = str(answer.response) + ("" if answer.covered else f" {workbook.MARKS['fallback']}")
        same_word = answer.response.priority == other.response.priority
        return f"{text}: {MODES[answer.mode]}" if same_word and answer.mode != other.mode else text

    rows = []
    for group in group_differences(diff(before, after)):
        code = group.codes[0]
        everywhere = set(group.zones) >= set(after.zones)
        rows.append(
            [
                group.label,
                after.code_list.descriptor(code) or before.code_list.descriptor(code),
                workbook.ALL_ZONES if everywhere else ", ".join(group.zones),
                ", ".join(map(responder_name, (*group.responders, *group.followers))),
                words(group.before, group.after),
                words(group.after, group.before),
                DIRECTIONS.get(group.direction, "Changed"),
            ]
        )
    return rows


def other_changes(before: Content, after: Content) -> list[str]:
    """What a list of answers does not show."""
    lines = []
    for name in setting_names(after):
        old, new = get_setting(before, name), get_setting(after, name)
        if name == POLICY and old != new:
            lines.append("The policy's title, number or text has changed.")
        elif old != new:
            was, now = describe_setting(name, old), describe_setting(name, new)
            lines.append(f"{setting_title(name)}: {now} (before: {was}).")
    for verb, one, other in (("added", after, before), ("removed", before, after)):
        codes = set(one.determinants) - set(other.determinants)
        for what, names in [
            ("Codes", describe_targets(map(Target.of_determinant, codes))),
            ("Fire agencies", [code for code in one.agencies if code not in other.agencies]),
            ("Zones", [zone for zone in one.zones if zone not in other.zones]),
        ]:
            if names:
                lines.append(f"{what} {verb}: {', '.join(names)}.")
    return lines
