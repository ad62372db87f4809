"""The text of each row's code, from whichever columns hold it."""

import re
from collections import Counter

from plans.domain.codes import LEVELS
from plans.importing.columns.header_row import Row, prefix_of
from plans.importing.columns.roles import CODE_ROLES, Layout, share
from plans.importing.levels import levels_in
from plans.importing.result import Question
from plans.importing.text import fold, from_exponent, unmarked, whole_number

PROTOCOL_HEADING = re.compile(
    r"(?i)(?:protocol |card )?0*([1-9][0-9]{0,2})(?:[ .:\-–—]+([^\W\d_]{3}.*))?"
)
_NAMES = "|".join(LEVELS.values())
# A lone letter after the code may be a suffix or a word, and `except P` is about the code.
_CODE_AND_WORDS = re.compile(
    rf"(?i)(?P<code>[0-9]{{1,3}}[ .\-]?(?:{_NAMES}|[A-EOΩ])[ .\-]?[0-9]{{1,3}}"
    rf"(?:-[0-9]{{1,2}}|-?[A-Z])?|{_NAMES})(?: [-–—=] |[:.)] | )"
    r"(?!(?:except|excluding|but|(?:(?:with|no|all|any) )?suffix(?:es)?|or|and|thru|through)\b)"
    r"(?P<words>(?:[^\W\d_]{2}|(?-i:A [a-z]{2})|[(\"“<>≤≥] ?\w\w|[0-9]+(?:st|nd|rd|th)\b).*)"
)


class CodeText:
    """Joins a code's parts, fills in merged cells' blanks, and takes off what is no code."""

    def __init__(self, layout: Layout, responding: list[int]) -> None:
        self._layout, self._responding = layout, responding
        self.at = {role: layout.first(role) for role in (*CODE_ROLES, "zone", "descriptor")}
        self.is_split = self.at["code"] is None and self.at["protocol"] is not None
        held = (self.at[role] for role in ("code", "protocol", "level"))
        self.column = next((index for index in held if index is not None), 0)
        # The rows in which something was taken from above.
        self.filled: list[int] = []
        self._above: dict[str, str] = {}
        self._protocol = ""
        # Merged cells leave many blanks, which repeat what is above. One blank alone is a slip.
        rows = [row for row in layout.table.body if self.responds(row)] or layout.table.body
        self._gappy = {
            role
            for role in ("code", "protocol", "level")
            if (at := self.at[role]) is not None
            and sum(not row.cells[at] for row in rows) * 10 > len(rows)
        }
        cells = layout.cells[self.column]
        is_own_column = not (self.is_split or layout.is_export)
        self._prefixes = self._dropped_prefixes(cells) if is_own_column else set()
        self._has_words = is_own_column and self._holds_words(cells)

    def cell(self, row: Row, role: str) -> str:
        index = self.at[role]
        return "" if index is None else whole_number(unmarked(row.cells[index]))

    def responds(self, row: Row) -> bool:
        return any(row.cells[index] for index in self._responding)

    def start_afresh(self) -> None:
        """Take nothing more from the rows so far."""
        self._above.clear()

    def read(self, row: Row) -> tuple[str, str]:
        """Return the row's code as one text, and any words that share its cell."""
        suffix = self.cell(row, "suffix")
        if suffix.upper() in ("-", "–", "—", "N/A", "NA"):
            suffix = ""
        if self.is_split:
            return self._joined(row, suffix), ""
        text, words = self.cell(row, "level" if self.at["code"] is None else "code"), ""
        if not text and (suffix or self.cell(row, "zone")) and "code" in self._above:
            self.filled.append(row.place.row)
            text = self._above["code"]
        if self._gappy & {"code", "level"}:
            self._above["code"] = text
        for prefix in self._prefixes:
            text = re.sub(rf"(?i)^{re.escape(prefix)}(?=[0-9])", "", text)
        if self._has_words and (found := self._code_and_words(text)):
            text, words = found["code"], found["words"]
        return (f"{text} {suffix}".strip() if text else ""), words

    def _code_and_words(self, text: str) -> re.Match[str] | None:
        found = _CODE_AND_WORDS.fullmatch(text)
        if found is None or levels_in(self._layout.context.names.split_zone(text)[0]):
            return None
        return found

    def _holds_words(self, cells: Counter[str]) -> bool:
        """Tell whether the column gives each code with its words. One such cell is a slip."""
        coded = Counter({c: n for c, n in cells.items() if c[:1].isdigit() and len(c) > 2}) or cells
        found = [each for each in map(self._code_and_words, coded) if each]
        is_unique = len({each["code"] for each in found}) == len(found)
        # `ALPHA north` and `ALPHA south` are zones, not descriptors.
        if not is_unique and coded is cells:
            return False
        return share(coded, self._code_and_words) > 0.5

    def _dropped_prefixes(self, cells: Counter[str]) -> set[str]:
        context = self._layout.context
        listed = {code.local for code in context.known.code_list.determinants}
        examples: dict[str, list[str]] = {}
        for cell in cells:
            if cell.upper() not in listed and (prefix := prefix_of(cell)):
                examples.setdefault(prefix.upper(), []).append(cell)
        dropped = set()
        for prefix, named in examples.items():
            if len(named) < 2 and prefix[-1].isalpha():
                continue
            options = {
                "drop": f"Drop it: {named[0]} is {named[0][len(prefix) :]}",
                "keep": "Keep it: they are local call types",
            }
            asked = f"Codes such as {named[0]} start with “{prefix}”. Drop that?"
            if context.asker.ask(Question("codes", prefix, asked, options, "drop")) != "keep":
                dropped.add(prefix)
        return dropped

    def _joined(self, row: Row, suffix: str) -> str:
        """Return the code that stands in columns for protocol, level and number."""
        if self.cell(row, "protocol") == "*":
            return "*"
        protocol, level, number = self._parts(row)
        if number[-1:].isalpha() and fold(suffix) == fold(number[-1]):
            suffix = ""
        if not (protocol or self.responds(row) or number[:1].isdigit()):
            return ""
        heading = PROTOCOL_HEADING.fullmatch(protocol)
        if len(letters := levels_in(level)) == 1 and level.upper() not in LEVELS.values():
            level = letters[0] if len(level) > 1 else level
        if heading and level:
            protocol = heading[1]
            if not number and not self.responds(row) and len(level) > 7:
                return f"{protocol} {level}"
        return " ".join(filter(None, [protocol, level, number, suffix]))

    def _parts(self, row: Row) -> tuple[str, str, str]:
        protocol, level, number = (
            from_exponent(self.cell(row, role).lstrip("*#"))
            for role in ("protocol", "level", "number")
        )
        if protocol and protocol != self._protocol:
            self._above, self._protocol = {}, protocol
        is_level_rule = level.upper() in LEVELS.values() and self.responds(row)
        if (number[:1].isdigit() or is_level_rule) and not (protocol and level):
            protocol = protocol or self._above.get("protocol", "")
            level = level or self._above.get("level", "")
            if protocol and level:
                self.filled.append(row.place.row)
        for role, text in (("protocol", protocol), ("level", level)):
            if text and role in self._gappy:
                self._above[role] = text
        return protocol, level, number
