"""The table, legend and changes that the workbook and the PDF both show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, LEVELS, Code, appendix_order
from plans.domain.comparing.diff import DOWN, UP, codes_label, diff, group_differences
from plans.domain.content import Content
from plans.domain.layouts import workbook
from plans.domain.layouts.appendix_rows import table_sections
from plans.domain.resolution import Answer
from plans.domain.responses import COLD, HOT, MODES, NONE, Priority, responder_name
from plans.domain.settings import (
    POLICY,
    describe_setting,
    get_setting,
    setting_names,
    setting_title,
)
from plans.domain.targets import Target, describe_targets, suffix_words
from plans.exporting.values import protocol_title

# Ink and ground, as on the pages.
COLORS = {HOT: ("#a3170d", "#fde7e4"), COLD: ("#0f4f94", "#e2eefc"), NONE: ("#4c5763", "#eceff2")}
HAND_OFF_COLORS = ("#0b5c5c", "#dcf2f0")
NAVY, QUIET, LINE, BAND, DRAFT_INK = "#14304d", "#4c5763", "#b9c2cc", "#dde4ec", "#5b2d9b"
CHANGE_HEADINGS = ["Code", "Descriptor", "Zones", "Responders", "Before", "After", "Direction"]
DIRECTIONS = {DOWN: "Less is sent", UP: "More is sent"}
_MARK_MEANINGS = {
    "override": "The fire agency's own deviation. Without it, the agency follows first response.",
    "standing": "Sent because, in this zone, first response goes wherever an ambulance goes.",
    "fallback": "No rule covers the code, so the plan's fallback answers.",
}


class Heading(NamedTuple):
    """The left of a line. The answers are those of `code`, which may be a pattern."""

    code: Code
    label: str
    suffixes: str = ""
    descriptor: str = ""


class AppendixLine(NamedTuple):
    heading: Heading
    zones: tuple[str, ...]
    answers: Mapping[str, Answer]


def colors_of(answer: Answer) -> tuple[str, str]:
    """Return an answer's ink and ground. A hand-off never looks like "not sent"."""
    return HAND_OFF_COLORS if answer.handed_to and not answer.is_sent else COLORS[answer.mode]


def is_covered(content: Content, code: Code) -> bool:
    return any(a.covered for zone in content.zones for a in content.resolve(code, zone).values())


def listed_codes(content: Content) -> list[Heading]:
    """Return a heading for each of the table's rows, split where its suffixes' words differ."""
    codes, headings = content.code_list, []
    for row in (row for section in table_sections(content) for row in section.rows):
        alike: dict[str, list[Code]] = defaultdict(list)
        for code in row.codes:
            if not code.is_pattern:
                alike[_words_of(content, code)].append(code)
        for words, group in alike.items():
            suffixes = ""
            if row.is_split:
                letters = (code.suffix for code in group)
                suffixes = suffix_words(letters, codes.suffixes_of(row.determinant))
            headings.append(Heading(group[0], str(row.determinant), suffixes, words))
    return headings


def _words_of(content: Content, code: Code) -> str:
    codes = content.code_list
    remarks = [codes.remark(code), "not used in this system" if codes.is_unused(code) else ""]
    remark = "; ".join(filter(None, remarks))
    if not remark:
        return codes.descriptor(code)
    return f"{codes.descriptor(code)}{workbook.REMARK}{remark}".strip()


def unlisted_codes(content: Content) -> Iterator[Heading]:
    """Yield what broader rules answer for the codes and suffixes with no line of their own."""
    for code in content.flat_table_codes:
        label = workbook.code_text(code)
        if code.is_level:
            where = " of this protocol" if code.protocol else ""
            yield Heading(code, label, "", f"Any other {LEVELS[code.level]} code{where}")
        elif code.is_pattern and code != ANY_OTHER:
            yield Heading(code, label, workbook.OTHER_SUFFIX, content.code_list.descriptor(code))


def sections(content: Content, headings: Iterable[Heading]) -> list[tuple[str, list[AppendixLine]]]:
    """Return the titled sections: what the plan decides, then the fallback, then what it answers.

    Zones share a line where they agree. Their targets may differ, and are in the legend.
    """
    every = [*headings, Heading(ANY_OTHER, workbook.ANY_OTHER_CODE)]
    titled = sorted(((_section(content, each.code), each) for each in every), key=_order)
    return [
        (title, [line for _, heading in held for line in _lines(content, heading)])
        for (_, title), held in groupby(titled, key=lambda pair: pair[0])
    ]


def _section(content: Content, code: Code) -> tuple[int, str]:
    """Return the place and the title of the section that a code is listed in."""
    if code == ANY_OTHER or (code.is_level and not code.protocol):
        return 2, workbook.UNLISTED_HEADING
    if not is_covered(content, code):
        return 3, workbook.GAPS_HEADING
    if code.local:
        return 1, workbook.LOCAL_HEADING
    return 0, f"Protocol {protocol_title(code, content).replace(' ', ': ', 1)}"


def _order(titled: tuple[tuple[int, str], Heading]) -> tuple[object, ...]:
    """Sort as the appendix does, with each pattern after the codes that it does not stand for."""
    (place, _), heading = titled
    code = heading.code
    return (place, *appendix_order(code)[:-1], code.is_level, code.number, code.is_pattern, code)


def _lines(content: Content, heading: Heading) -> Iterator[AppendixLine]:
    alike = defaultdict(list)
    for zone in content.zones:
        answers = content.resolve(heading.code, zone).values()
        alike[tuple((each.response, each.covered, each.source) for each in answers)].append(zone)
    for zones in alike.values():
        yield AppendixLine(heading, tuple(zones), content.resolve(heading.code, zones[0]))


def legend(content: Content) -> list[list[str]]:
    """Return the legend's rows: kind, word and meaning."""
    return [*_response_words(content), *_places(content), *_suffix_meanings(content)]


def _priority_meaning(content: Content, priority: Priority) -> str:
    handed_to = content.hand_offs.get(priority.name)
    if handed_to is None:
        return MODES[priority.mode]
    if priority.mode == NONE:
        return f"{workbook.HANDED_TO}{handed_to}"
    return f"{MODES[priority.mode]}; {workbook.HANDED_TO}{handed_to}"


def _response_words(content: Content) -> Iterator[list[str]]:
    for priority in content.priorities.values():
        yield [workbook.PRIORITY, priority.name, _priority_meaning(content, priority)]
    for name, by_zone in content.target_minutes.items():
        for zone, minutes in by_zone.items():
            yield [workbook.TARGET, name, f"{minutes:g} in {zone}" if zone else f"{minutes:g}"]
    yield from ([workbook.CARE, name, ""] for name in content.care)
    yield ["Wording", "or", "Any one of the levels of care or referrals named will do"]
    for name, unit_type in content.unit_types.items():
        facts = (responder_name(unit_type.responder), unit_type.care)
        yield [workbook.UNIT_TYPE, name, "; ".join(filter(None, facts))]
    if content.unit_types:
        yield ["Wording", "1 … + 1 …", "All of the units named go"]
    for kind, words in [
        (workbook.EXTRA, content.extras),
        (workbook.REFERRAL, content.referrals),
        (workbook.CONDITION, content.conditions),
    ]:
        yield from ([kind, word, meaning] for word, meaning in words.items())
    yield from (["Mark", mark, _MARK_MEANINGS[source]] for source, mark in workbook.MARKS.items())
    yield ["Level", "O or Ω", "OMEGA, the least acute level"]


def _places(content: Content) -> Iterator[list[str]]:
    for slug, name in content.zones.items():
        facts = [name, "the default zone" if slug == content.default_zone else ""]
        if slug in content.standing:
            facts.append(describe_setting(f"standing:{slug}", True))
        yield [workbook.ZONE, slug, "; ".join(filter(None, facts))]
    yield from (["Fire agency", code, name] for code, name in content.agencies.items())


def _suffix_meanings(content: Content) -> Iterator[list[str]]:
    for owner, letters in sorted(content.code_list.suffixes.items(), key=_owner_order):
        if meanings := [f"{letter}: {text}" for letter, text in sorted(letters.items()) if text]:
            yield ["Suffixes", workbook.owner_text(owner), "; ".join(meanings)]


def suffix_letters(content: Content) -> Iterator[list[str]]:
    """Yield legend rows that say what "all" stands for, in "all but P, U"."""
    for owner, letters in sorted(content.code_list.suffixes.items(), key=_owner_order):
        yield [workbook.SUFFIX_LETTERS, workbook.owner_text(owner), suffix_words(letters)]


def _owner_order(item: tuple[int | Code, object]) -> Code:
    return Code(item[0], "", 0) if isinstance(item[0], int) else item[0]


def change_rows(before: Content, after: Content) -> list[list[str]]:
    """Return rows in the order of CHANGE_HEADINGS, downgrades first."""

    def words(answer: Answer, other: Answer) -> str:
        text = answer.label
        if answer.response.note:
            text += f" ({answer.response.note})"
        if not answer.covered:
            text += f" {workbook.MARKS['fallback']}"
        if answer.response.priority == other.response.priority and answer.mode != other.mode:
            text += f": {answer.mode_words}"
        return text

    rows = []
    for group in group_differences(diff(before, after)):
        code = group.codes[0]
        everywhere = set(group.zones) >= set(after.zones)
        rows.append(
            [
                codes_label(group.codes, after.code_list),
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
    """Return the changes that a list of answers does not show."""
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
