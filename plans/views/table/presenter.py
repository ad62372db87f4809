"""The rows and columns that a plan and some filters give."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from plans.domain.checks import Finding
from plans.domain.codes import ANY_OTHER, LEVELS, Code
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.drafting.row_edits import code_for
from plans.domain.layouts.appendix_rows import Row, Section, table_sections
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, MODES, STANDARD_RESPONDERS
from plans.domain.targets import Target, target_order
from plans.views.table.filters import Filters


class Line(NamedTuple):
    # What an edit sets. The fallback's line has none.
    targets: Sequence[Target]
    # The code whose answers it shows.
    code: Code
    label: str
    text: str
    # None for a default and for the fallback.
    row: Row | None = None
    # What its suffixes mean.
    detail: str = ""


class Group(NamedTuple):
    key: str
    heading: str
    lines: list[Line]


def has_own_rule(answer: Answer) -> bool:
    return answer.rule is not None and answer.rule.cell.is_override


def deviates(answer: Answer, first: Answer) -> bool:
    return has_own_rule(answer) and answer.outcome != first.outcome


@dataclass(frozen=True)
class Sheet:
    content: Content
    filters: Filters
    # The plan without the draft, where changes are marked.
    before: Content | None = None
    # A fire agency whose column comes first.
    own_column: str = ""
    findings: Mapping[Code, Sequence[Finding]] = field(default_factory=dict)
    volumes: Mapping[Code, float] = field(default_factory=dict)

    @cached_property
    def agencies(self) -> list[str]:
        if self.filters.agency:
            return [self.filters.agency]
        return sorted(self.content.agencies, key=lambda code: code != self.own_column)

    @cached_property
    def responders(self) -> list[str]:
        return [*STANDARD_RESPONDERS, *self.agencies]

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each responder, with its full name if it is a fire agency."""
        return [(each, self.content.agencies.get(each, "")) for each in self.responders]

    @property
    def has_descriptors(self) -> bool:
        listed = self.content.code_list.determinants
        return any(listed.values()) or not listed

    @property
    def zone_name(self) -> str:
        """Empty where there is only one zone."""
        zones = self.content.zones
        return zones[self.filters.zone] if len(zones) > 1 else ""

    @property
    def modes(self) -> list[tuple[str, str, str]]:
        """For the legend: the priorities of each mode, the mode, and what it means."""
        ranked = sorted(self.content.priorities.values(), key=lambda priority: -priority.rank)
        names = {mode: ", ".join(p.name for p in ranked if p.mode == mode) for mode in MODES}
        return [(names[mode], mode, meaning) for mode, meaning in MODES.items() if names[mode]]

    @cached_property
    def sections(self) -> list[Section]:
        return table_sections(self.content, also=[self.before] if self.before else [])

    @cached_property
    def groups(self) -> list[Group]:
        groups = []
        for group in self._all_groups():
            matching = (self._matching(line, group.heading) for line in group.lines)
            if lines := [line for line in matching if line and self._shows(line)]:
                groups.append(group._replace(lines=lines))
        if self.filters.by_calls and self.volumes:
            lines = [line for group in groups for line in group.lines if line.row]
            lines.sort(key=self.calls, reverse=True)
            return [Group("calls", "Most calls first", lines)] if lines else []
        return groups

    @property
    def count(self) -> int:
        return sum(line.row is not None for group in self.groups for line in group.lines)

    @property
    def total(self) -> int:
        return sum(len(section.rows) for section in self.sections)

    def calls(self, line: Line) -> float:
        return sum(self.volumes[code] for code in self._within(line, self._with_calls))

    def findings_on(self, line: Line) -> list[Finding]:
        found = (f for code in self._within(line, self._with_findings) for f in self.findings[code])
        return list({finding.message: finding for finding in found}.values())

    @cached_property
    def _with_calls(self) -> Mapping[Code, list[Code]]:
        return _by_determinant(self.volumes)

    @cached_property
    def _with_findings(self) -> Mapping[Code, list[Code]]:
        return _by_determinant(self.findings)

    def _within(self, line: Line, index: Mapping[Code, list[Code]]) -> list[Code]:
        row = line.row
        codes = index.get(row.determinant, []) if row else []
        return [code for code in codes if code in row.codes] if row and row.is_split else codes

    def _all_groups(self) -> Iterator[Group]:
        content, filters = self.content, self.filters
        defaults = {
            cell.target
            for each in (content, self.before or content)
            for cell in each.rules
            if cell.target.number is None and not cell.target.local
        }
        if filters.defaults:
            defaults |= {Target(level) for level in LEVELS}
            defaults |= {Target(c.level, c.protocol) for c in content.determinants if not c.local}
        by_protocol: dict[int | None, list[Line]] = defaultdict(list)
        for target in sorted(defaults, key=target_order):
            if filters.admits(target.protocol, target.level):
                by_protocol[target.protocol].append(_default_line(target))
        if filters.protocol != 0 and not (filters.code and filters.code.local):
            yield Group("levels", "Level defaults", by_protocol[None])
        sections = {section.protocol: section for section in self.sections}
        named = {*filter(None, by_protocol), *([filters.code.protocol] if filters.code else [])}
        for protocol in sorted({*sections, *named}, key=lambda number: (number == 0, number)):
            title = content.code_list.protocols.get(protocol, "")
            section = sections.get(protocol) or Section(protocol, title, [])
            rows = (r for r in self._rows(section) if filters.admits(protocol, r.codes[0].level))
            lines = [*by_protocol[protocol], *map(self._line, rows)]
            if by_protocol[protocol]:
                lines.sort(key=lambda line: target_order(line.targets[0])[:4])
            yield Group(f"p{protocol}", section.heading, lines)
        if content.fallback and not filters.q and filters.protocol is None and not filters.level:
            line = Line((), ANY_OTHER, "Any other", "A code that nothing above covers")
            yield Group("fallback", "Fallback", [line])

    def _rows(self, section: Section) -> list[Row]:
        """A code that is searched for has a row to itself, listed or not."""
        code = self.filters.code
        if code is None:
            return section.rows
        if code.protocol != section.protocol:
            return []
        rows = [row for row in section.rows if row.determinant == code.determinant]
        if rows and not code.suffix:
            return rows
        return [Row((code,), bool(code.suffix), self.content.code_list.descriptor(code))]

    def _line(self, row: Row) -> Line:
        code, listed = row.codes[0], self.content.code_list
        detail = ""
        if self.filters.code and code.determinant not in listed.determinants:
            detail = "Not in the code list"
        elif row.is_split and code.suffix:
            meanings = listed.suffixes_of(code)
            known = (meanings.get(each.suffix) for each in row.codes)
            detail = "; ".join(filter(None, known)) if len(row.codes) < 3 else ""
            if self.filters.code == code and code not in self.content.spelled_out(code.determinant):
                detail = f"Suffix {code.suffix} is not in the code list"
        label = str(code) if code.suffix and len(row.codes) == 1 else row.label
        return Line(row.targets, code, label, row.descriptor, row, detail)

    def _matching(self, line: Line, heading: str) -> Line | None:
        """Where the words fit only some suffixes' meanings, a line for just those suffixes."""
        words = self.filters.words
        if not words:
            return line
        answers = self.content.resolve(line.code, self.filters.zone)
        parts = [line.label, line.text, heading, LEVELS.get(line.code.level, "")]
        parts += {answers[responder].response.note for responder in self.responders}
        text = " ".join(parts).casefold()
        missing = [word for word in words if not word.search(text)]
        row = line.row
        if not missing or row is None:
            return None if missing else line
        meanings = self.content.code_list.suffixes_of(line.code)
        codes = tuple(
            code
            for code in (row.codes if row.is_split else self.content.spelled_out(line.code))
            if all(word.search(meanings.get(code.suffix, "").casefold()) for word in missing)
        )
        return self._line(Row(codes, True, row.descriptor)) if codes else None

    def _shows(self, line: Line) -> bool:
        filters = self.filters
        if filters.deviations:
            answers = self.content.resolve(line.code, filters.zone)
            if not any(deviates(answers[a], answers[FIRST_RESPONSE]) for a in self.agencies):
                return False
        if filters.findings and not self.findings_on(line):
            return False
        return not filters.changed or self._is_changed(line)

    def _is_changed(self, line: Line) -> bool:
        before = self.before
        return before is not None and any(
            answer_for(before.resolve(line.code, zone), responder).outcome
            != self.content.resolve(line.code, zone)[responder].outcome
            for zone in self.content.zones
            for responder in self.responders
        )


def _by_determinant(codes: Mapping[Code, Any]) -> Mapping[Code, list[Code]]:
    found = defaultdict(list)
    for code in codes:
        found[code.determinant].append(code)
    return found


def _default_line(target: Target) -> Line:
    level = LEVELS[target.level]
    if target.protocol is None:
        return Line([target], code_for(target), level, f"Default for every {level} code")
    label = f"{target.protocol:02} {level}"
    return Line([target], code_for(target), label, f"Default for this protocol's {level} codes")
