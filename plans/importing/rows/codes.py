"""Which codes each row is about, or why it is about none."""

import re
from dataclasses import dataclass, replace

from plans.domain.codes import CODE_HELP, LEVELS, local_code, shorten
from plans.domain.errors import CodeError
from plans.domain.selectors import Selector, parse_selector
from plans.domain.targets import Target
from plans.importing.cells.phrases import kinds_in
from plans.importing.columns.header_row import Row
from plans.importing.columns.roles import CODE_ROLES, Layout
from plans.importing.result import ERROR, HEADING, READ, SKIPPED, WARNING
from plans.importing.rows.mangled_codes import CAUSE, NUMERIC, Echoes
from plans.importing.text import fold, from_exponent, spans, unmarked, whole_number

MAX_ANSWERS = 1_000_000
_PROTOCOL_HEADING = re.compile(
    r"(?i)(?:protocol |card )?0*([1-9][0-9]{0,2})(?:[ .:\-–—]+([^\W\d_]{3}.*))?"
)
_LOST_OMEGA = re.compile(r"^([0-9]{1,3}[ -]?)[?\ufffd](?=[ \-(]*[0-9])")
_MONTH = re.compile(
    r"(?i)\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b|[0-9]+/[0-9]+/[0-9]+"
)
# A letter typed for a digit must not make a local call type.
_MISTYPED = re.compile(r"(?i)[0-9ILO]{1,2}[A-E][0-9ILO]?[0-9][A-Z]?|[A-E][0-9]{1,2}")
_LEGEND = re.compile(r"(?:\w+ )?(?:legend|key|notes?|abbreviations|definitions|footnotes?)")
_FALLBACK = {
    "*",
    "fallback",
    "default",
    "any other code",
    "all other codes",
    "any other",
    "all others",
}


@dataclass
class Line:
    row: Row
    kind: str = READ
    detail: str = ""
    selector: Selector | None = None
    is_fallback: bool = False
    # A zone named in the code's own cell, as in `CHARLIE Urban`.
    zone: str = ""
    protocol: int = 0
    title: str = ""
    # Code text that only the rows around it can explain.
    pending: str = ""


def _narrow_bare_codes(lines: list[Line]) -> None:
    """In an export, a bare code beside rows for its suffixes speaks for itself alone."""
    targets = {target for line in lines if line.selector for target in line.selector.targets}
    split = {target._replace(suffix=None) for target in targets if target.suffix}
    for line in lines:
        if line.selector and split.intersection(line.selector.targets):
            exact = (t._replace(suffix="") if t in split else t for t in line.selector.targets)
            line.selector = replace(line.selector, targets=tuple(exact))


class RowCodes:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.context = layout, layout.context
        self.reading = self.context.reading
        self.at = {role: layout.first(role) for role in (*CODE_ROLES, "zone", "descriptor")}
        self.is_split = self.at["code"] is None and self.at["protocol"] is not None
        self.column = next(
            c for r in ("code", "protocol", "level") if (c := self.at[r]) is not None
        )
        self.responding = [column.index for column in layout.responding]
        if layout.is_flat:
            self.responding = [
                c.index for c in layout.columns if c.role in ("mode", "priority", "response")
            ]
        self._parsed: dict[str, Selector] = {}
        self._above: dict[str, str] = {}
        self._protocol = ""
        # How many codes the rows name. Beyond the limit no more are worked out.
        self.spelled_out = 0
        # Merged cells leave many blanks, which repeat what is above. One blank alone is a slip.
        rows = [row for row in layout.table.body if self._responds(row)] or layout.table.body
        self._gappy = {
            role
            for role in ("code", "protocol", "level")
            if (at := self.at[role]) is not None
            and sum(not row.cells[at] for row in rows) * 10 > len(rows)
        }
        self._filled: list[int] = []

    def lines(self) -> list[Line]:
        skipped = {address.upper() for address in self.context.answers.skip}
        header = [[fold(cell) for cell in row.cells] for row in self.layout.table.header]
        firsts = {cells[self.column] for cells in header}
        lines = []
        for row in self.layout.table.body:
            if self.spelled_out > MAX_ANSWERS:
                return []
            line = Line(row)
            if not any(row.cells):
                line.kind, line.detail = SKIPPED, "blank row"
            elif skipped and skipped & {str(row.place.row), row.place.address.upper()}:
                line.kind, line.detail = SKIPPED, "left out at your request"
                self.reading.report(WARNING, row.place, "Left out at your request.")
                self._above.clear()
            elif fold(row.cells[self.column]) in firsts and list(map(fold, row.cells)) in header:
                line.kind, line.detail = HEADING, "the headings again"
            elif fold(row.cells[self.column]) in firsts - {""} and self._responds(row):
                self._fail(
                    line, "These headings differ from those above. Bring each table on its own."
                )
            else:
                self._read(line)
            lines.append(line)
        self._explain(lines)
        if self.layout.is_export:
            _narrow_bare_codes(lines)
        if self._filled:
            message = f"A blank code, or part of one, is taken from above: {spans(self._filled)}."
            self.reading.report(WARNING, lines[0].row.place._replace(row=0), message)
        return lines

    def _cell(self, row: Row, role: str) -> str:
        index = self.at[role]
        return "" if index is None else whole_number(unmarked(row.cells[index]))

    def _responds(self, row: Row) -> bool:
        return any(row.cells[index] for index in self.responding)

    def _fail(self, line: Line, message: str, column: int | None = None) -> None:
        line.kind, line.detail = ERROR, message
        self.reading.report(
            ERROR, line.row.place.at(self.column if column is None else column), message
        )

    def _text(self, row: Row) -> str:
        """The row's code as one text, whichever columns hold it."""
        suffix = self._cell(row, "suffix")
        suffix = "" if suffix.upper() in ("-", "–", "—", "N/A", "NA") else suffix
        if not self.is_split:
            text = self._cell(row, "code" if self.at["code"] is not None else "level")
            if not text and (suffix or self._cell(row, "zone")) and "code" in self._above:
                self._filled.append(row.place.row)
                text = self._above["code"]
            if self._gappy & {"code", "level"}:
                self._above["code"] = text
            return f"{text} {suffix}".strip() if text else ""
        if self._cell(row, "protocol") == "*":
            return "*"
        parts = {
            r: from_exponent(self._cell(row, r).lstrip("*#"))
            for r in ("protocol", "level", "number")
        }
        if parts["protocol"] and parts["protocol"] != self._protocol:
            self._above, self._protocol = {}, parts["protocol"]
        if (
            parts["number"][:1].isdigit()
            or (parts["level"].upper() in LEVELS.values() and self._responds(row))
        ) and not all(parts[r] for r in ("protocol", "level")):
            filled = {
                role: parts[role] or self._above.get(role, "") for role in ("protocol", "level")
            }
            self._filled += [row.place.row] if all(filled.values()) else []
            parts |= filled
        self._above |= {r: text for r, text in parts.items() if text and r in self._gappy}
        if parts["number"][-1:].isalpha() and fold(suffix) == fold(parts["number"][-1]):
            suffix = ""
        if not parts["protocol"] and not self._responds(row) and not parts["number"][:1].isdigit():
            return ""
        if heading := _PROTOCOL_HEADING.fullmatch(parts["protocol"]):
            if (
                parts["level"]
                and not parts["number"]
                and not self._responds(row)
                and len(parts["level"]) > 7
            ):
                return f"{heading[1]} {parts['level']}"
            parts["protocol"] = heading[1] if parts["level"] else parts["protocol"]
        return " ".join(filter(None, [*parts.values(), suffix]))

    def _read(self, line: Line) -> None:
        row = line.row
        for index, reason in row.unusable.items():
            if index in (self.at[role] for role in CODE_ROLES) and self._responds(row):
                self._fail(
                    line, f"“{shorten(row.cells[index])}” cannot be a code: {reason}.", index
                )
                return
        text = self._text(row)
        if _LOST_OMEGA.match(text):
            text = _LOST_OMEGA.sub(r"\1Ω", text)
            message = f"The file's encoding has lost an omega: this is read as {shorten(text)}."
            self.reading.report(WARNING, row.place.at(self.column), message)
        if fold(text) in _FALLBACK and self._responds(row):
            line.is_fallback = True
            return
        # Beside a level column, or in an export, ECHO is a call type's name and not a level.
        if (
            text[:1].isalpha()
            and " " not in text
            and (self.layout.is_export or (self.is_split and self._cell(row, "protocol")))
        ):
            line.pending, line.detail = text, f"“{shorten(text)}” is not a code. {CODE_HELP}"
            return
        if text[:1].isalpha() and text not in self._parsed:
            rest, zone = self.context.names.split_zone(text)
            if rest.upper() in LEVELS.values():
                text, line.zone = rest, zone
        try:
            if text not in self._parsed:
                self._parsed[text] = parse_selector(text, self.context.known.code_list)
        except CodeError as error:
            line.pending, line.detail = text or " ", str(error)
            return
        line.selector = self._parsed[text]
        self.spelled_out += len(line.selector.targets)
        target = line.selector.targets[0]
        line.protocol = target.protocol or 0
        if target.number is None and not self._responds(row):
            line.kind, line.detail, line.selector = HEADING, shorten(text), None
        elif NUMERIC.fullmatch(text):
            line.selector, line.pending = None, text

    def _explain(self, lines: list[Line]) -> None:
        coded = [i for i, line in enumerate(lines) if line.selector]
        named = {target for line in lines if line.selector for target in line.selector.targets}
        self._echoes = Echoes(
            self.context.known.code_list.determinants,
            {target.protocol for target in named if target.protocol},
            any(target.number == 0 for target in named),
        )
        following = [0] * len(lines)
        for i in range(len(lines) - 2, -1, -1):
            following[i] = lines[i + 1].protocol if lines[i + 1].selector else following[i + 1]
        before, title, in_legend = 0, "", False
        titles: dict[int, str] = {}
        for i, line in enumerate(lines):
            if line.pending:
                below = bool(coded) and i > coded[-1]
                in_legend = in_legend or (below and bool(_LEGEND.fullmatch(fold(line.pending))))
                self._explain_one(line, {before, following[i]}, following[i], below, in_legend)
            if line.kind == HEADING and line.title:
                title = "" if line.protocol else line.title
                titles |= {line.protocol: line.title} if line.protocol else {}
            elif line.selector and line.protocol:
                if title and line.protocol != before:
                    titles.setdefault(line.protocol, title)
                line.title, title = titles.get(line.protocol, ""), ""
            before = line.protocol or before

    def _explain_one(
        self, line: Line, around: set[int], following: int, below: bool, in_legend: bool
    ) -> None:
        row, text = line.row, line.pending.strip()
        responds = self._responds(row)
        heading = _PROTOCOL_HEADING.fullmatch(text)
        is_numeric = bool(NUMERIC.fullmatch(text)) and not self.is_split
        others = [cell for c, cell in enumerate(row.cells) if cell and c != self.column]
        says_response = responds and any(
            "unknown" not in kinds_in(row.cells[c], self.context.words)
            for c in self.responding
            if row.cells[c]
        )
        # Three digits are more often an ECHO code that a spreadsheet made a number.
        if heading and not says_response and (len(heading[1]) < 3 or int(heading[1]) == following):
            number = int(heading[1])
            if (
                self.responding
                or number == following
                or not is_numeric
                or not self._echoes.fitting(text, around)
            ):
                # A title merged across the columns beside its number is no response.
                is_title = set(others) == {self._cell(row, "descriptor")}
                if responds and number != following and not is_title:
                    self._fail(line, line.detail)
                    return
                line.kind, line.protocol = HEADING, number
                line.title = heading[2] or self._cell(row, "descriptor") or next(iter(others), "")
                line.detail = f"protocol {number}"
                return
        if is_numeric:
            self._recover_echo(line, text, around)
        elif self.is_split and _MONTH.search(self._cell(row, "number")):
            self._fail(
                line,
                f"“{shorten(text)}” is no code: a spreadsheet has turned its range into a date.",
                self.at["number"],
            )
        elif re.match(r"[0-9]{1,3} ?[^\W\d] ?[0-9]", text):
            self._fail(line, line.detail)
        elif in_legend or (below and self._is_legend(row, text, says_response)):
            line.kind, line.detail = SKIPPED, "a legend or note under the table"
            if says_response:
                message = f"“{shorten(text)}” is taken for part of a legend, and is not read."
                self.reading.report(WARNING, row.place, message)
        elif (
            text[:1].isalpha()
            and " " not in text
            and (
                responds
                or (others and self.at["descriptor"] is not None and self._cell(row, "descriptor"))
            )
            and re.fullmatch(r"[\w-]+", text)
        ):
            self._local(line, text, responds)
        elif responds:
            self._fail(line, line.detail if text else "This row has responses but no code.")
        elif len([cell for cell in row.cells if cell]) == 1 and not (below and text.endswith(":")):
            line.kind, line.title = HEADING, text or others[0]
            line.detail = shorten(line.title)
            if below and len(line.title) > 30:
                line.kind, line.detail = SKIPPED, "a legend or note under the table"
        elif below:
            line.kind, line.detail = SKIPPED, "a legend or note under the table"
        elif self.responding or not text:
            line.kind, line.detail = SKIPPED, "no code and no response"
        else:
            self._fail(line, line.detail)

    def _is_legend(self, row: Row, text: str, says_response: bool) -> bool:
        """Text that explains a word of the table, or that holds no response at all."""
        if not text[:1].isalpha() and says_response:
            return False
        used = {fold(cell) for c in self.responding for cell in self.layout.cells[c]}
        filled = sum(map(bool, row.cells))
        if fold(text) in used and filled <= 2:
            return True
        if not self._responds(row) or any(
            self.layout.cells[c][unmarked(row.cells[c])] > 1
            for c in self.responding
            if row.cells[c]
        ):
            return False
        if says_response:
            # `ALS, Advanced life support` gives one word twice.
            words = self.context.words.lexicon
            said = {words.get(fold(cell).removesuffix(" unit")) for cell in row.cells if cell}
            return filled == 2 and len(said) == 1 and None not in said
        return filled <= 2 or " " in text

    def _local(self, line: Line, text: str, responds: bool) -> None:
        if not responds and self.responding:
            line.kind, line.detail = SKIPPED, "a local call type with no response"
            return
        try:
            code = local_code(text)
            if (
                _MISTYPED.fullmatch(text)
                and code not in self.context.known.code_list.determinants
                and self._echoes.protocols
            ):
                raise CodeError(f"“{shorten(text)}” looks like a mistyped code. {CODE_HELP}")
        except CodeError as error:
            self._fail(line, str(error))
            return
        line.selector, line.detail = Selector((Target.exactly(code),)), ""

    def _recover_echo(self, line: Line, text: str, around: set[int]) -> None:
        fits = self._echoes.fitting(text, around)
        if len(fits) != 1:
            could = (
                f"It could be {' or '.join(map(str, fits))}" if fits else "No ECHO code fits here"
            )
            self._fail(
                line, f"“{shorten(text)}” is a number, not a code. {CAUSE}. {could}: type the code."
            )
            return
        selector = Selector((Target.of_determinant(fits[0]),))
        warning = f"“{text}” is read as {fits[0]}, the only code that fits. {CAUSE}."
        line.selector, line.protocol = replace(selector, warnings=(warning,)), fits[0].protocol
        line.detail = ""
