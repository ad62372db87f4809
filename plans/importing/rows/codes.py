"""Which codes each row is about."""

import re
from dataclasses import replace

from plans.domain.codes import CODE_HELP, shorten
from plans.domain.errors import CodeError
from plans.domain.selectors import Selector, parse_selector
from plans.domain.targets import Target
from plans.importing.columns.header_row import Row
from plans.importing.columns.roles import CODE_ROLES, Layout
from plans.importing.levels import levels_in
from plans.importing.result import HEADING, WARNING
from plans.importing.rows.code_text import PROTOCOL_HEADING, CodeText
from plans.importing.rows.coded_row import CodedRow
from plans.importing.rows.mangled_codes import NUMERIC
from plans.importing.rows.uncoded import UncodedRows
from plans.importing.text import fold, spans

MAX_ANSWERS = 1_000_000
_LOST_OMEGA = re.compile(r"^([0-9]{1,3}[ -]?)[?\ufffd](?=[ \-(]*[0-9])")
_FALLBACK = re.compile(r"\*|fallback|default|any other(?: code)?|all other codes|all others")
_ALL_PROTOCOLS = re.compile(r"\*|(?:all|any|every)(?: others?)?(?: protocols?| cards?)?|default")


class RowCodes:
    """Gives each row of a table its codes, or the reason why it has none."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.context = layout, layout.context
        self.reading = self.context.reading
        self.responding = [column.index for column in layout.responding]
        if layout.is_flat:
            roles = ("mode", "priority", "response")
            self.responding = [c.index for c in layout.columns if c.role in roles]
        self._text = CodeText(layout, self.responding)
        self.at, self.is_split, self.column = self._text.at, self._text.is_split, self._text.column
        self._parsed: dict[str, Selector] = {}
        self._header = [[fold(cell) for cell in row.cells] for row in layout.table.header]
        self._left_out = {address.upper() for address in self.context.answers.skip}
        # How many codes the rows name. Beyond the limit no more are worked out.
        self.spelled_out = 0

    def lines(self) -> list[CodedRow]:
        """Return every row of the table's body, or none if they name too many codes."""
        lines = [CodedRow(row) for row in self.layout.table.body]
        for line in lines:
            if self.spelled_out > MAX_ANSWERS:
                return []
            self._sort(line)
        UncodedRows(self.layout, self._text, self.responding, lines).explain()
        if self.layout.is_export:
            self._narrow_bare_codes(lines)
        if filled := self._text.filled:
            message = f"A blank code, or part of one, is taken from above: {spans(filled)}."
            self.reading.report(WARNING, lines[0].row.place._replace(row=0), message)
        return lines

    def _sort(self, line: CodedRow) -> None:
        """Pass over a row that is blank, left out or headings; read any other's code."""
        row = line.row
        first = fold(row.cells[self.column])
        starts_as_header = any(first == cells[self.column] for cells in self._header)
        if not any(row.cells):
            line.skip("blank row")
        elif self._left_out and self._left_out & {str(row.place.row), row.place.address.upper()}:
            line.skip("left out at your request")
            self.reading.report(WARNING, row.place, "Left out at your request.")
            self._text.start_afresh()
        elif starts_as_header and list(map(fold, row.cells)) in self._header:
            line.kind, line.detail = HEADING, "the headings again"
        elif starts_as_header and first and self._text.responds(row):
            message = "These headings differ from those above. Bring each table on its own."
            line.fail(self.reading, self.column, message)
        elif not self._is_unusable(line):
            self._read(line)

    def _is_unusable(self, line: CodedRow) -> bool:
        row = line.row
        for index, reason in row.unusable.items():
            if index in (self.at[role] for role in CODE_ROLES) and self._text.responds(row):
                message = f"“{shorten(row.cells[index])}” cannot be a code: {reason}."
                line.fail(self.reading, index, message)
                return True
        return False

    def _read(self, line: CodedRow) -> None:
        row, responds = line.row, self._text.responds(line.row)
        text, line.descriptor = self._text.read(row)
        if _LOST_OMEGA.match(text):
            text = _LOST_OMEGA.sub(r"\1Ω", text)
            message = f"The file's encoding has lost an omega: this is read as {shorten(text)}."
            self.reading.report(WARNING, row.place.at(self.column), message)
        if responds and self.layout.levels:
            self._read_across_levels(line, text)
        elif responds and _FALLBACK.fullmatch(fold(text)):
            line.is_fallback = True
        elif self._is_name(row, text):
            line.pending, line.detail = text, f"“{shorten(text)}” is not a code. {CODE_HELP}"
        else:
            self._select(line, text, responds)

    def _is_name(self, row: Row, text: str) -> bool:
        """Tell whether it can only be a call type's name, as ECHO is beside a column of levels."""
        if not text[:1].isalpha() or " " in text:
            return False
        return self.layout.is_export or bool(self.is_split and self._text.cell(row, "protocol"))

    def _select(self, line: CodedRow, text: str, responds: bool) -> None:
        try:
            selector = self._parsed.get(text) or self._parse(line, text)
        except CodeError as error:
            line.pending, line.detail = text or " ", str(error)
            return
        target = selector.targets[0]
        self.spelled_out += len(selector.targets)
        line.protocol = target.protocol or 0
        if target.number is None and not responds and not target.local:
            line.kind, line.detail = HEADING, shorten(text)
        elif NUMERIC.fullmatch(text) and not target.local:
            line.pending = text
        else:
            line.selector = selector

    def _parse(self, line: CodedRow, text: str) -> Selector:
        try:
            self._parsed[text] = parse_selector(text, self.context.known.code_list)
        except CodeError:
            rest, zone = self.context.names.split_zone(text)
            if not levels_in(rest) or self.layout.is_export:
                raise
            line.zone = zone
            return Selector(tuple(Target(level) for level in levels_in(rest)))
        return self._parsed[text]

    def _read_across_levels(self, line: CodedRow, text: str) -> None:
        """Read a row whose cells each answer for one level: of a protocol, or of all of them."""
        heading = PROTOCOL_HEADING.fullmatch(text)
        if heading:
            line.protocol, line.descriptor = int(heading[1]), heading[2] or ""
        elif self.at["protocol"] is not None and not _ALL_PROTOCOLS.fullmatch(fold(text)):
            line.fail(self.reading, self.column, f"“{shorten(text)}” is no protocol's number.")
            return
        targets = (Target(level, line.protocol or None) for level in self.layout.levels)
        line.selector = Selector(tuple(targets))

    def _narrow_bare_codes(self, lines: list[CodedRow]) -> None:
        """Make an export's bare code speak for itself alone where its suffixes have rows.

        `17A02*` is the row for any other suffix, and so stays the whole determinant's.
        """
        selected = [(line, line.selector) for line in lines if line.selector]
        starred = [line.row.cells[self.column].endswith("*") for line, _ in selected]
        split = {
            target._replace(suffix=None)
            for (_, selector), has_star in zip(selected, starred, strict=True)
            for target in selector.targets
            if target.suffix or has_star
        }
        for (line, selector), has_star in zip(selected, starred, strict=True):
            if not has_star and split.intersection(selector.targets):
                exact = (t._replace(suffix="") if t in split else t for t in selector.targets)
                line.selector = replace(selector, targets=tuple(exact))
