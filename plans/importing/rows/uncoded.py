"""The rows that name no MPDS code: headings, legends, local call types and spoiled codes."""

import re
from math import inf

from plans.domain.codes import CODE_HELP, local_code, parse_code, shorten
from plans.domain.errors import CodeError
from plans.domain.responses import COLD, HOT
from plans.domain.selectors import Selector
from plans.domain.targets import Target
from plans.importing.cells.phrases import kinds_in, scan
from plans.importing.cells.units import lists_units
from plans.importing.columns.header_row import LEGEND_TITLE, Row
from plans.importing.columns.roles import Layout
from plans.importing.result import HEADING, WARNING, Question
from plans.importing.rows.code_text import PROTOCOL_HEADING, CodeText
from plans.importing.rows.coded_row import CodedRow
from plans.importing.rows.mangled_codes import CAUSE, NUMERIC, Echoes, is_exponent, may_be_echo
from plans.importing.text import fold, unmarked

LEGEND_ROW = "a legend or note under the table"
_MONTH = re.compile(
    r"(?i)\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b|[0-9]+/[0-9]+/[0-9]+"
)
# A letter typed for a digit must not make a local call type.
_MISTYPED = re.compile(r"(?i)[0-9ILO]{1,2}[A-E][0-9ILO]?[0-9][A-Z]?|[A-E][0-9]{1,2}")
_LIKE_A_CODE = re.compile(r"[0-9]{1,3} ?[^\W\d] ?[0-9]")
_ONE_WORD = re.compile(r"[^\W\d_][\w-]*")
_CALL_TYPE = {"call-type": "A local call type", "skip": "Leave its row out"}


class UncodedRows:
    """Explains each row whose code could not be read, by the rows around it."""

    def __init__(
        self, layout: Layout, text: CodeText, responding: list[int], lines: list[CodedRow]
    ) -> None:
        self._layout, self._context, self._reading = layout, layout.context, layout.context.reading
        self._text, self._responding, self._lines = text, responding, lines
        self._listed = self._context.known.code_list.determinants
        named = {target for line in lines if line.selector for target in line.selector.targets}
        self._echoes = Echoes(
            self._listed,
            {target.protocol for target in named if target.protocol},
            any(target.number == 0 for target in named),
        )
        # A spreadsheet that spoiled one ECHO code would have spoiled these too.
        self._has_whole_echo = any(
            re.fullmatch("(?i)[0-9]+E[0-9]+", cell) for cell in layout.cells[text.column]
        )
        # The first blank row under the last code.
        self._first_gap = inf
        self._used = {fold(cell) for index in responding for cell in layout.cells[index]}

    def explain(self) -> None:
        """Explain the rows, and give each coded one its protocol's title."""
        lines = self._lines
        last_coded = max((i for i, line in enumerate(lines) if line.selector), default=len(lines))
        following = [0] * len(lines)
        for i in reversed(range(len(lines) - 1)):
            following[i] = lines[i + 1].protocol if lines[i + 1].selector else following[i + 1]
        blanks = (n.row.place.row for n in lines[last_coded:] if not any(n.row.cells))
        self._first_gap = next(blanks, inf)
        before, in_legend = 0, False
        for i, line in enumerate(lines):
            if line.pending:
                is_below = i > last_coded
                in_legend = in_legend or (
                    is_below and bool(LEGEND_TITLE.fullmatch(fold(line.pending)))
                )
                self._explain_one(line, (before, following[i]), is_below, in_legend)
            before = line.protocol or before
        _hand_down_titles(lines)

    def _explain_one(
        self, line: CodedRow, around: tuple[int, int], is_below: bool, in_legend: bool
    ) -> None:
        """Decide what one row is. `around` are the protocols before it and after it."""
        row, text = line.row, line.pending.strip()
        if self._read_protocol_heading(line, text, around):
            return
        if self._is_number(text):
            self._read_number(line, text, around)
        elif self._text.is_split and _MONTH.search(self._text.cell(row, "number")):
            why = f"“{shorten(text)}” is no code: a spreadsheet has turned its range into a date."
            line.fail(self._reading, self._text.at["number"], why)
        elif _LIKE_A_CODE.match(text):
            self._fail(line)
        elif in_legend or (is_below and self._is_legend(row, text)):
            line.skip(LEGEND_ROW)
            if self._says_response(row):
                message = f"“{shorten(text)}” is taken for part of a legend, and is not read."
                self._reading.report(WARNING, row.place, message)
        elif self._may_be_call_type(row, text):
            self._read_call_type(line, text)
        else:
            self._pass_over(line, text, is_below)

    def _fail(self, line: CodedRow, message: str = "") -> None:
        line.fail(self._reading, self._text.column, message or line.detail)

    def _others(self, row: Row) -> list[str]:
        return [cell for c, cell in enumerate(row.cells) if cell and c != self._text.column]

    def _says_response(self, row: Row) -> bool:
        """Tell whether one of its response cells has only words that the reader knows."""
        cells = filter(None, (row.cells[index] for index in self._responding))
        words = self._context.words
        return any("unknown" not in kinds_in(c, words) or lists_units(c, words) for c in cells)

    def _is_number(self, text: str) -> bool:
        return bool(NUMERIC.fullmatch(text)) and not self._text.is_split

    def _read_protocol_heading(self, line: CodedRow, text: str, around: tuple[int, int]) -> bool:
        """Read `17` or `17 Falls` as a heading, and tell whether that dealt with the row."""
        row, heading = line.row, PROTOCOL_HEADING.fullmatch(text)
        if heading is None or self._says_response(row) or self._layout.is_flat:
            return False
        number, is_number = int(heading[1]), self._is_number(text)
        descriptor = self._text.cell(row, "descriptor")
        if number != around[1] and not self._layout.levels:
            # Three digits are more often an ECHO code that a spreadsheet made a number.
            is_echo = not self._responding and is_number and self._echoes.fitting(text, around)
            # A title merged across the columns beside its number is no response.
            responds = self._text.responds(row) and set(self._others(row)) != {descriptor}
            if number > 99 or is_echo or responds:
                return False
        line.kind, line.protocol, line.detail = HEADING, number, f"protocol {number}"
        line.title = heading[2] or descriptor or next(iter(self._others(row)), "")
        return True

    def _is_legend(self, row: Row, text: str) -> bool:
        """Tell whether the row explains a word of the table, or holds no response at all."""
        says_response, filled = self._says_response(row), sum(map(bool, row.cells))
        if says_response and not text[:1].isalpha():
            return False
        if fold(text) in self._used and filled <= 2:
            return True
        cells = [(index, unmarked(row.cells[index])) for index in self._responding]
        is_usual = any(self._layout.cells[index][cell] > 1 for index, cell in cells)
        if is_usual or not self._text.responds(row):
            return False
        if says_response:
            # `ALS, Advanced life support` gives one word twice.
            words = self._context.words.lexicon
            said = {words.get(fold(cell).removesuffix(" unit")) for cell in row.cells if cell}
            return filled == 2 and len(said) == 1 and None not in said
        is_prose = filled <= 2 or (" " in text and not text.isupper())
        return is_prose and not self._continues_table(row, text)

    def _continues_table(self, row: Row, text: str) -> bool:
        """Tell whether a name in capitals follows the codes at once, and explains no word."""
        is_word = "unknown" not in kinds_in(text, self._context.words)
        is_used = is_word or any(f" {fold(text)} " in f" {cell} " for cell in self._used)
        is_name = text.isupper() and text[0].isalpha() and _is_name(text)
        return is_name and not is_used and row.place.row < self._first_gap

    def _may_be_call_type(self, row: Row, text: str) -> bool:
        if self._text.responds(row):
            is_in_parts = self._text.is_split and self._text.cell(row, "level")
            return bool(_ONE_WORD.fullmatch(text)) or (_is_name(text) and not is_in_parts)
        is_name = _ONE_WORD.fullmatch(text) or (not self._responding and text.isupper())
        return bool(is_name and self._text.cell(row, "descriptor"))

    def _read_call_type(self, line: CodedRow, text: str) -> None:
        if self._responding and not self._text.responds(line.row):
            line.skip("a local call type with no response")
        elif _MISTYPED.fullmatch(text) and self._echoes.protocols and not self._is_listed(text):
            self._fail(line, f"“{shorten(text)}” looks like a mistyped code. {CODE_HELP}")
        elif (
            _ONE_WORD.fullmatch(text)
            or (text.isupper() and text[0].isalpha())
            or self._layout.is_export
        ):
            self._keep_call_type(line, text)
        else:
            # CAD's names are in capitals. This may as well be a heading, or a code gone wrong.
            asked = f"Is “{shorten(text)}” a local call type?"
            self._ask(line, Question("codes", text, asked, _CALL_TYPE))

    def _is_listed(self, text: str) -> bool:
        return _is_name(text) and local_code(text) in self._listed

    def _keep_call_type(self, line: CodedRow, text: str) -> None:
        try:
            line.selector, line.detail = Selector((Target.exactly(local_code(text)),)), ""
        except CodeError as error:
            self._fail(line, str(error))

    def _ask(self, line: CodedRow, question: Question) -> bool:
        """Read the row as the person says, and tell whether they have said."""
        answer = self._context.asker.ask(question)
        if answer == "call-type":
            self._keep_call_type(line, question.key)
        elif answer == "skip":
            line.skip("left out at your request")
        elif answer:
            line.selector, line.detail = Selector((Target.of_determinant(parse_code(answer)),)), ""
        else:
            line.wait()
        return bool(answer)

    def _read_number(self, line: CodedRow, text: str, around: tuple[int, int]) -> None:
        """Read a number as an ECHO code only with evidence that a spreadsheet made it."""
        fits = self._echoes.fitting(text, around)
        is_supported = any(
            code in self._listed or code.protocol in {*around, *self._echoes.protocols}
            for code in fits
        )
        is_doubtful = self._has_whole_echo or self._goes_cold(line.row)
        is_spoiled = is_exponent(text) or (is_supported and not is_doubtful)
        is_plain = text.isdigit() and len(text) > 2 and not may_be_echo(text)
        is_own = self._layout.is_export and text.isdigit() and (self._has_whole_echo or not fits)
        is_answered = self._context.asker.given("codes", text)
        if (is_plain or is_own) and not is_answered:
            self._keep_call_type(line, text)
        elif len(fits) == 1 and is_spoiled and not is_answered:
            warning = f"“{text}” is read as {fits[0]}, the only code that fits. {CAUSE}."
            line.selector = Selector((Target.of_determinant(fits[0]),), (warning,))
            line.protocol, line.detail = fits[0].protocol, ""
        else:
            self._ask_about_number(line, text, [str(code) for code in fits])

    def _goes_cold(self, row: Row) -> bool:
        """Tell whether the row says cold and never hot, as an ECHO code's hardly would."""
        words = self._context.words
        cells = (row.cells[index][:200] for index in self._responding)
        found = [word for cell in cells for word, _ in scan(cell, words.lexicon, words.longest)]
        modes = {words.mode(w.name) if w.kind == "priority" else w.kind for w in found}
        return COLD in modes and HOT not in modes

    def _ask_about_number(self, line: CodedRow, text: str, fits: list[str]) -> None:
        options = _CALL_TYPE | {code: f"The ECHO code {code}" for code in fits}
        suggested = "call-type" if self._has_whole_echo and len(text) > 2 else ""
        question = Question("codes", text, f"Is “{text}” a local call type?", options, suggested)
        if text.isdigit() and (self._ask(line, question) or suggested):
            return
        could = f"It could be {' or '.join(fits)}" if fits else "No ECHO code fits here"
        self._fail(
            line,
            f"“{shorten(text)}” is a number, not a code. {CAUSE}. {could}: type the code, or say "
            "that it is a call type.",
        )

    def _pass_over(self, line: CodedRow, text: str, is_below: bool) -> None:
        """Take a row with no code for a heading or a note, unless it has a response to lose."""
        filled = [cell for cell in line.row.cells if cell]
        if self._text.responds(line.row):
            self._fail(line, "" if text else "This row has responses but no code.")
        elif len(filled) == 1 and not (is_below and text.endswith(":")):
            line.kind, line.title = HEADING, text or filled[0]
            line.detail = shorten(line.title)
            if is_below and len(line.title) > 30:
                line.skip(LEGEND_ROW)
        elif is_below:
            line.skip(LEGEND_ROW)
        elif self._responding or not text:
            line.skip("no code and no response")
        else:
            self._fail(line)


def _is_name(text: str) -> bool:
    """Tell whether a local call type can have this name."""
    try:
        local_code(text)
    except CodeError:
        return False
    return True


def _hand_down_titles(lines: list[CodedRow]) -> None:
    """Give each coded row the title of its protocol, from the heading above it."""
    titles: dict[int, str] = {}
    before, unnumbered = 0, ""
    for line in lines:
        if line.kind == HEADING and line.title and line.protocol:
            titles[line.protocol], unnumbered = line.title, ""
        elif line.kind == HEADING and line.title:
            unnumbered = line.title
        elif line.selector and line.protocol:
            if unnumbered and line.protocol != before:
                titles.setdefault(line.protocol, unnumbered)
            line.title, unnumbered = titles.get(line.protocol, ""), ""
        before = line.protocol or before
