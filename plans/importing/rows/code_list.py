"""The code list that a table states: determinants, protocol titles and suffixes."""

import re
from collections import defaultdict
from collections.abc import Mapping

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, match_code, shorten
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.text import join_truncated
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.result import ERROR, READ, SKIPPED, WARNING, Entry, Place, RowOutcome
from plans.importing.text import fold, key, unmarked, whole_number

WORDING_LIMIT = 2000


class Listing:
    """Gathers the code list from the rows that are read."""

    def __init__(self, context: Context) -> None:
        self.context, self.reading = context, context.reading
        self._suffixes: dict[int | Code, dict[str, str]] = defaultdict(dict)
        self._suffix_rows: dict[tuple[int | Code, str], Place] = {}

    def wording(self, text: str, place: Place) -> str:
        try:
            return clean_text(text, "The wording", limit=WORDING_LIMIT)
        except RuncardError as error:
            self.reading.report(ERROR, place, str(error))
            return ""

    def read_suffixes(self, layout: Layout) -> None:
        """Read a table of what each suffix means, under a protocol or under one determinant."""
        at = [layout.first(role) for role in ("applies-to", "suffix", "descriptor")]
        skipped = {address.upper() for address in self.context.answers.skip}
        above = ""
        for row in layout.table.body:
            text, letter, meaning = ("" if c is None else row.cells[c] for c in at)
            text, letter = whole_number(unmarked(text)), unmarked(letter).upper()
            above = text = text or above
            kind, detail = READ, f"suffix {letter} of {text}"
            owner = int(text) if re.fullmatch("0*[1-9][0-9]{0,2}", text) else match_code(text)
            if skipped & {str(row.place.row), row.place.address.upper()}:
                kind, detail = SKIPPED, "left out at your request"
            elif not letter:
                kind, detail = SKIPPED, "no suffix" if any(row.cells) else "blank row"
            elif owner is None or (isinstance(owner, Code) and owner.suffix):
                message = f"“{shorten(text)}” is neither a protocol's number nor a determinant."
                self.reading.report(ERROR, row.place.at(at[0]), message)
            elif not re.fullmatch("[A-Z]", letter):
                message = f"A suffix is one letter, not “{shorten(letter)}”."
                self.reading.report(ERROR, row.place.at(at[1]), message)
            else:
                meaning = self.wording(meaning, row.place.at(at[2]))
                first = self._suffix_rows.setdefault((owner, letter), row.place)
                if fold(self._suffixes[owner].setdefault(letter, meaning)) != fold(meaning):
                    message = f"Suffix {letter} of {owner} has another meaning in {first}."
                    self.reading.report(ERROR, row.place.at(at[1]), message)
            self.reading.rows.append(RowOutcome(row.place, kind, detail, row.cells))

    def report_doubles(self, entries: list[Entry], column: int, *, is_list: bool) -> None:
        """Report codes named twice. In a code list two meanings are an error, a misnumbering."""
        seen: dict[object, Entry] = {}
        for entry in entries:
            doubled = [
                (t, first)
                for t in entry.targets
                if (first := seen.setdefault(t, entry)) is not entry
            ]
            if not doubled:
                continue
            target, first = doubled[0]
            message = f"{target} is also in {first.place}"
            if fold(first.descriptor) == fold(entry.descriptor):
                severity, message = WARNING, f"{message}."
            else:
                message += (
                    f", as “{shorten(first.descriptor)}”; here it is “{shorten(entry.descriptor)}”."
                )
                severity = ERROR if is_list else WARNING
            self.reading.report(severity, entry.place.at(column), message, is_double=True)

    def report_same_wording(self, entries: list[Entry]) -> None:
        """Report neighbors with the same words, which are likely a row copied and not edited."""
        alike: dict[object, dict[Code, Entry]] = defaultdict(dict)
        for entry in entries:
            code = entry.targets[0].code
            if code and entry.descriptor and not (code.local or entry.targets[1:] or code.suffix):
                alike[code.protocol, code.level, key(entry.descriptor)][code] = entry
        for same in (same for same in alike.values() if len(same) > 1):
            message = f"{join_truncated([str(code) for code in same])} have the same words."
            self.reading.report(WARNING, next(iter(same.values())).place, message)

    def code_list(self, exported: set[Place]) -> CodeList:
        """Return the list. `exported` are an export's rows, whose override codes are no entries."""
        protocols: dict[int, str] = {}
        said: dict[Code, dict[str, str]] = defaultdict(dict)
        for entry in self.reading.entries:
            for code in filter(None, (target.code for target in entry.targets)):
                if code.is_override_code and entry.place in exported and not entry.descriptor:
                    continue
                said[code.determinant].setdefault(code.suffix, entry.descriptor)
                if not code.local and not protocols.get(code.protocol):
                    protocols[code.protocol] = entry.title
        determinants = {code: _shared(by_suffix) for code, by_suffix in said.items()}
        wordings = {
            code.with_suffix(letter): text
            for code, by_suffix in said.items()
            for letter, text in by_suffix.items()
            if letter and text and text != determinants[code]
        }
        return CodeList(
            self.context.known.code_list.name,
            protocols,
            determinants,
            self._all_suffixes(said, determinants),
            wordings,
            self.reading.remarks,
            frozenset(self.reading.unused),
        )

    def _all_suffixes(
        self, said: dict[Code, dict[str, str]], determinants: dict[Code, str]
    ) -> dict[int | Code, Mapping[str, str]]:
        """Return the suffixes. One known only from a response table is its whole protocol's."""
        known = self.context.known.code_list
        stated = CodeList(suffixes={owner: dict(held) for owner, held in self._suffixes.items()})
        for code, by_suffix in said.items():
            listed = {*known.suffixes_of(code), *stated.suffixes_of(code), ""}
            for letter in by_suffix.keys() - listed:
                after_dash = re.match(
                    rf"{re.escape(determinants[code])} ?[-–—] (.*)", by_suffix[letter]
                )
                held = self._suffixes[code.protocol]
                if not held.get(letter):
                    held[letter] = after_dash[1].strip(" -–—") if after_dash else ""
        return {owner: dict(sorted(held.items())) for owner, held in self._suffixes.items()}


def _shared(said: dict[str, str]) -> str:
    """Return a determinant's own words: `Fall - Park` and `Fall - Gravel` share `Fall`."""
    if said.get("") or len(set(said.values())) == 1:
        return said.get("") or next(iter(said.values()))
    first = next(filter(None, said.values()))
    starts = [first[: dash.end()] for dash in re.finditer("[-–—] ", first)]
    shared = [start for start in starts if all(text.startswith(start) for text in said.values())]
    return shared[-1].rstrip(" -–—") if shared else first
