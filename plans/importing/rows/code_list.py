"""The code list that a table states: determinants, protocol titles and suffixes."""

import re
from collections import defaultdict

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, match_code, shorten
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.text import some
from plans.importing.columns.roles import Layout
from plans.importing.context import Context
from plans.importing.result import ERROR, READ, SKIPPED, WARNING, Entry, Place, RowOutcome
from plans.importing.text import fold, key, unmarked, whole_number

WORDING_LIMIT = 2000


class Listing:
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
        """A table of what each suffix means, under a protocol or under one determinant."""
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
        """In a code list, one code with two meanings is an error: one of them is misnumbered."""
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
        """Neighbours with the same words are likely a row that was copied and not edited."""
        alike: dict[object, dict[Code, Entry]] = defaultdict(dict)
        for entry in entries:
            code = entry.targets[0].code
            if code and entry.descriptor and not (code.local or entry.targets[1:] or code.suffix):
                alike[code.protocol, code.level, key(entry.descriptor)][code] = entry
        for same in (same for same in alike.values() if len(same) > 1):
            message = f"{some([str(code) for code in same])} have the same words."
            self.reading.report(WARNING, next(iter(same.values())).place, message)

    def code_list(self, exported: set[Place]) -> CodeList:
        """`exported` are an export's rows, whose override codes are not entries of the list."""
        known = self.context.known.code_list
        protocols: dict[int, str] = {}
        wordings: dict[Code, dict[str, str]] = defaultdict(dict)
        for entry in self.reading.entries:
            for code in filter(None, (target.code for target in entry.targets)):
                if code.is_override_code and entry.place in exported and not entry.descriptor:
                    continue
                wordings[code.determinant].setdefault(code.suffix, entry.descriptor)
                if not code.local and not protocols.get(code.protocol):
                    protocols[code.protocol] = entry.title
        determinants = {code: _shared(said) for code, said in wordings.items()}
        stated = CodeList(suffixes={owner: dict(held) for owner, held in self._suffixes.items()})
        for code, said in wordings.items():
            listed = {*known.suffixes_of(code), *stated.suffixes_of(code), ""}
            for letter in said.keys() - listed:
                # A suffix known only from a response table belongs to its whole protocol.
                rest = said[letter].removeprefix(determinants[code])
                meaning = (
                    rest.strip(" -–—")
                    if rest != said[letter] and re.match(" ?[-–—] ", rest)
                    else ""
                )
                held = self._suffixes[code.protocol]
                held[letter] = (
                    meaning if held.get(letter, meaning) in ("", meaning) else held[letter]
                )
        suffixes = {owner: dict(sorted(held.items())) for owner, held in self._suffixes.items()}
        return CodeList(known.name, protocols, determinants, suffixes)


def _shared(said: dict[str, str]) -> str:
    """A determinant's own words: `Fall - Park` and `Fall - Gravel` share `Fall`."""
    if said.get("") or len(set(said.values())) == 1:
        return said.get("") or next(iter(said.values()))
    first = next(filter(None, said.values()))
    starts = [first[: dash.end()] for dash in re.finditer("[-–—] ", first)]
    shared = [start for start in starts if all(text.startswith(start) for text in said.values())]
    return shared[-1].rstrip(" -–—") if shared else first
