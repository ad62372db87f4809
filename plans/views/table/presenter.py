"""The rows and columns that a plan and some filters give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from plans.domain.responses import FIRST_RESPONSE, MODES, STANDARD_RESPONDERS, Response
from plans.domain.targets import Target, target_order
from plans.queries.remembering import remembered
from plans.views.table.filters import Filters

# A row of more suffixes than this has their short form alone.
_MEANINGS_SHOWN = 3


class TableLine(NamedTuple):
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

    @property
    def is_default(self) -> bool:
        return self.row is None and bool(self.targets)


class Group(NamedTuple):
    key: str
    heading: str
    lines: list[TableLine]


def row_key(targets: Iterable[Target]) -> str:
    """Return what names a row to the page's script, which puts spaces between rows."""
    return ",".join(target.key.replace(" ", "%20") for target in targets)


def priority_meaning(answer: Answer) -> str:
    """Return what an answer's priority means: its mode, its hand-off and its time target."""
    words = [answer.mode_words]
    if answer.handed_to and answer.is_sent:
        words.append(f"handed to {answer.handed_to}")
    if answer.target_minutes is not None:
        words.append(f"within {answer.target_minutes:g} min")
    return ", ".join(words)


def what_is_sent(answer: Answer) -> object:
    """Return the answer without its time target, which the legend gives for the zone in view."""
    return (answer.response, answer.mode, answer.covered)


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
        """Return each responder, with its full name if it is a fire agency."""
        return [(each, self.content.agencies.get(each, "")) for each in self.responders]

    @cached_property
    def by_level(self) -> bool:
        """Return whether the plan has no code list, so that its level rules are the table."""
        listed = self.content.code_list.determinants
        has_defaults = bool(self._set_defaults) or self.filters.defaults
        return has_defaults and all(code.local for code in listed)

    @property
    def has_descriptors(self) -> bool:
        listed = self.content.code_list.determinants
        return any(listed.values()) or not listed

    @property
    def zone_name(self) -> str:
        """Return the name of the zone in view, or nothing where there is only one."""
        zones = self.content.zones
        if len(zones) > 1:
            return zones[self.filters.zone]
        return ""

    @property
    def zone_choices(self) -> list[tuple[str, str, bool]]:
        """Return each zone's value in the address, its label, and whether it is in view."""
        choices = []
        for slug, name in self.content.zones.items():
            is_shown = slug == self.filters.zone
            if slug != self.content.default_zone:
                choices.append((slug, name, is_shown))
            else:
                value = slug if is_shown and self.filters.zone_chosen else ""
                choices.append((value, f"{name} (default)", is_shown))
        return choices

    @property
    def modes(self) -> list[tuple[str, str, str]]:
        """Return, for the legend, priorities that mean the same, their chip's class, and that."""
        content = self.content
        order = list(MODES)
        names: dict[tuple[str, str], list[str]] = defaultdict(list)
        for each in sorted(
            content.priorities.values(), key=lambda p: (order.index(p.mode), -p.rank)
        ):
            answer = content.answer_of(Response(each.name), self.filters.zone)
            look = each.mode
            if answer.handed_to and not answer.is_sent:
                look = "none handed"
            names[look, priority_meaning(answer)].append(each.name)
        return [(", ".join(same), look, meaning) for (look, meaning), same in names.items()]

    @cached_property
    def cad_plans(self) -> list[str]:
        """Return CAD's names for the sets of units that the plan uses."""
        return sorted({each.cad_plan for each in self.content.responses if each.cad_plan})

    @cached_property
    def sections(self) -> list[Section]:
        return _sections_of(self.content, self.before)

    @property
    def protocols(self) -> list[Section]:
        """Return the protocols that have codes or rules of their own, local call types last."""
        return self._sections_with(target.protocol for target in self._set_defaults)

    @cached_property
    def groups(self) -> list[Group]:
        groups = []
        for group in self._all_groups():
            matching = (self._matching(line, group.heading) for line in group.lines)
            if lines := [line for line in matching if line and self._shows(line)]:
                groups.append(group._replace(lines=lines))
        if self.filters.by_calls and self.volumes:
            return self._busiest_first(groups)
        return groups

    def is_counted(self, line: TableLine) -> bool:
        """Return whether the line is one of the table's own rows, which can be selected."""
        return line.row is not None or (self.by_level and line.is_default)

    @cached_property
    def count(self) -> int:
        return sum(self.is_counted(line) for group in self.groups for line in group.lines)

    @cached_property
    def total(self) -> int:
        rows = sum(len(section.rows) for section in self.sections)
        if self.by_level:
            return rows + len(self._defaults)
        return rows

    def calls(self, line: TableLine) -> float:
        return sum(self.volumes[code] for code in self._within(line, self._with_calls))

    def findings_on(self, line: TableLine) -> list[Finding]:
        found = (f for code in self._within(line, self._with_findings) for f in self.findings[code])
        return list({finding.message: finding for finding in found}.values())

    @cached_property
    def _with_calls(self) -> Mapping[Code, list[Code]]:
        return _by_determinant(self.volumes)

    @cached_property
    def _with_findings(self) -> Mapping[Code, list[Code]]:
        return _by_determinant(self.findings)

    def _within(self, line: TableLine, index: Mapping[Code, list[Code]]) -> list[Code]:
        row = line.row
        if row is None:
            if not line.is_default:
                return []
            return index.get(line.code, [])
        codes = index.get(row.determinant, [])
        if row.is_split:
            return [code for code in codes if code in row.codes]
        return codes

    def _busiest_first(self, groups: list[Group]) -> list[Group]:
        lines = [line for group in groups for line in group.lines if self.is_counted(line)]
        lines.sort(key=self.calls, reverse=True)
        if not lines:
            return []
        return [Group("calls", "Most calls first", lines)]

    @cached_property
    def _set_defaults(self) -> set[Target]:
        contents = filter(None, (self.content, self.before))
        targets = {cell.target for content in contents for cell in content.rules}
        return {target for target in targets if target.code is None}

    @cached_property
    def _defaults(self) -> list[Target]:
        """Return the levels, and the protocols' levels, that get a line."""
        defaults = set(self._set_defaults)
        if self.filters.defaults or self.by_level:
            defaults |= {Target(level) for level in LEVELS}
        if self.filters.defaults:
            codes = (code for code in self.content.determinants if not code.local)
            defaults |= {Target(code.level, code.protocol) for code in codes}
        if self.by_level and self.filters.named_protocol:
            # With no code list, naming a protocol is the way to give it rules of its own.
            defaults |= {Target(level, self.filters.named_protocol) for level in LEVELS}
        return sorted(defaults, key=target_order)

    def _sections_with(self, protocols: Iterable[int | None]) -> list[Section]:
        sections = {section.protocol: section for section in self.sections}
        for protocol in protocols:
            if protocol is not None and protocol not in sections:
                title = self.content.code_list.protocols.get(protocol, "")
                sections[protocol] = Section(protocol, title, [])
        return sorted(sections.values(), key=lambda each: (each.protocol == 0, each.protocol))

    def _all_groups(self) -> Iterator[Group]:
        filters = self.filters
        defaults: dict[int | None, list[TableLine]] = defaultdict(list)
        for target in self._defaults:
            if filters.admits(target.protocol, target.level):
                defaults[target.protocol].append(_default_line(target))
        levels = []
        if not filters.only_call_types:
            heading = "By level" if self.by_level else "Level defaults"
            levels.append(Group("levels", heading, defaults[None]))
        sections = self._sections_with([*defaults, filters.code and filters.code.protocol])
        protocols = [self._protocol_group(each, defaults[each.protocol]) for each in sections]
        # Whoever asked for a protocol or a code sees that first.
        if filters.named_protocol or filters.code:
            yield from (*protocols, *levels)
        else:
            yield from (*levels, *protocols)
        if self.content.fallback and not filters.names_codes:
            line = TableLine((), ANY_OTHER, "Any other", "A code that nothing above covers")
            yield Group("fallback", "Fallback", [line])

    def _protocol_group(self, section: Section, defaults: list[TableLine]) -> Group:
        admits = self.filters.admits
        rows = (row for row in self._rows(section) if admits(section.protocol, row.codes[0].level))
        lines = [*defaults, *map(self._line, rows)]
        if defaults:
            lines.sort(key=lambda line: target_order(line.targets[0])[:4])
        return Group(f"p{section.protocol}", section.heading, lines)

    def _rows(self, section: Section) -> list[Row]:
        """Return the section's rows. A code that is searched for has its own, listed or not."""
        code = self.filters.code
        if code is None:
            return section.rows
        if code.protocol != section.protocol:
            return []
        rows = [row for row in section.rows if row.determinant == code.determinant]
        if rows and not code.suffix:
            return rows
        return [Row((code,), bool(code.suffix), self.content.code_list.descriptor(code))]

    def _line(self, row: Row) -> TableLine:
        code, listed = row.codes[0], self.content.code_list
        label = row.label_in(listed)
        if code.suffix and len(row.codes) == 1:
            label = str(code)
        return TableLine(row.targets, code, label, row.descriptor, row, self._detail(row))

    def _detail(self, row: Row) -> str:
        code, listed = row.codes[0], self.content.code_list
        if listed.is_unused(code):
            return "Not used here"
        if self.filters.code and code.determinant not in listed.determinants:
            if self.by_level:
                return ""
            return "Not in the code list"
        if not code.suffix:
            return ""
        if self.filters.code == code and code not in self.content.spelled_out(code.determinant):
            return f"Suffix {code.suffix} is not in the code list"
        if len(row.codes) > _MEANINGS_SHOWN:
            return ""
        meanings = listed.suffixes_of(code)
        return "; ".join(filter(None, (meanings.get(each.suffix) for each in row.codes)))

    def remark(self, line: TableLine) -> str:
        if not line.row:
            return ""
        return self.content.code_list.remark(line.code)

    def _matching(self, line: TableLine, heading: str) -> TableLine | None:
        """Return the line if the words fit it, or one for the suffixes that they fit."""
        if not self.filters.words:
            return line
        text = self._searched_text(line, heading)
        missing = [word for word in self.filters.words if not word.search(text)]
        if not missing:
            return line
        row = line.row
        if row is None:
            return None
        meanings = self.content.code_list.suffixes_of(line.code)
        candidates = row.codes if row.is_split else self.content.spelled_out(line.code)
        codes = tuple(
            code
            for code in candidates
            if all(word.search(meanings.get(code.suffix, "").casefold()) for word in missing)
        )
        if not codes:
            return None
        return self._line(Row(codes, True, row.descriptor))

    def _searched_text(self, line: TableLine, heading: str) -> str:
        parts = [line.label, line.text, self.remark(line), heading, LEVELS.get(line.code.level, "")]
        for response in self._responses(line):
            parts += [response.note, response.cad_plan or ""]
        return " ".join(parts).casefold()

    def _responses(self, line: TableLine) -> list[Response]:
        answers = self.content.resolve(line.code, self.filters.zone)
        return [answers[responder].response for responder in self.responders]

    def _shows(self, line: TableLine) -> bool:
        filters = self.filters
        if filters.deviations and not self._has_deviation(line):
            return False
        if filters.cad_plan and all(r.cad_plan != filters.cad_plan for r in self._responses(line)):
            return False
        if filters.findings and not self.findings_on(line):
            return False
        return not filters.changed or self._is_changed(line)

    def _has_deviation(self, line: TableLine) -> bool:
        answers = self.content.resolve(line.code, self.filters.zone)
        return any(deviates(answers[agency], answers[FIRST_RESPONSE]) for agency in self.agencies)

    def _is_changed(self, line: TableLine) -> bool:
        before = self.before
        return before is not None and any(
            answer_for(before.resolve(line.code, zone), responder).outcome
            != self.content.resolve(line.code, zone)[responder].outcome
            for zone in self.content.zones
            for responder in self.responders
        )


@remembered(objects=2)
def _sections_of(content: Content, before: Content | None) -> list[Section]:
    if before is None:
        return table_sections(content)
    return table_sections(content, also=[before])


def _by_determinant(codes: Mapping[Code, Any]) -> Mapping[Code, list[Code]]:
    found = defaultdict(list)
    for code in codes:
        found[code.determinant].append(code)
    return found


def _default_line(target: Target) -> TableLine:
    level = LEVELS[target.level]
    if target.protocol is None:
        return TableLine([target], code_for(target), level, f"Default for every {level} code")
    label = f"{target.protocol:02} {level}"
    return TableLine(
        [target], code_for(target), label, f"Default for this protocol's {level} codes"
    )
