"""An edition's protocols, determinants, local call types and suffixes as one spreadsheet."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from import_export.fields import Field

from plans.actions.code_entries import Entry, check_entry, entries_of
from plans.domain.codes import Code, call_type_name, local_code, match_code, parse_code, shorten
from plans.domain.errors import RuncardError
from plans.importing.rows.mangled_codes import NUMERIC, echo_codes
from plans.models import Edition
from plans.resources.base import YES_OR_NO, Choice, ListResource, column
from plans.resources.sheets import ListRow

_PROTOCOL = re.compile(r"0*([0-9]{1,3})(?:[.,]0+)?")
# Under "unused", words such as "in use" would say the opposite of what they mean.
_YES_OR_NO_ALONE = {
    word: YES_OR_NO[word] for word in ("yes", "y", "true", "1", "no", "n", "false", "0")
}
# Before a call type that starts with a digit, which would otherwise be a mistyped code.
_CALL_TYPE = "#"


class CodeListResource(ListResource):
    protocol = Field(readonly=True)
    code = Field(readonly=True)
    suffix = column("suffix")
    descriptor = column("descriptor")
    active = column("active", Choice(YES_OR_NO))
    remark = column("remark")
    unused = column("unused", Choice(_YES_OR_NO_ALONE))

    headings = {
        "protocol": ("protocol number", "card"),
        "code": ("determinant code", "MPDS code", "call type"),
        "suffix": ("suffix letter",),
        "descriptor": ("description", "wording", "meaning"),
        "active": ("in use",),
        "remark": ("remarks",),
        "unused": ("not used",),
    }
    required = ("code", "descriptor")

    def __init__(self, edition: Edition) -> None:
        entries = entries_of(edition)
        super().__init__({entry.key: entry for entry in entries})
        self.protocols = {entry.protocol for entry in entries}
        # The list's keys, to which a file's determinants and suffixes are added.
        self._listed = {entry.key for entry in entries}

    def exported_columns(self) -> list[str]:
        """Return the columns, with remarks and unused codes only where the list has some."""
        entries = self.held.values()
        absent = {
            name for name in ("remark", "unused") if not any(getattr(e, name) for e in entries)
        }
        return [name for name in self.headings if name not in absent]

    def dehydrate_protocol(self, entry: Entry) -> str:
        return str(entry.protocol or "")

    def dehydrate_suffix(self, entry: Entry) -> str:
        return entry.suffix or (entry.code.suffix if entry.code else "")

    def dehydrate_code(self, entry: Entry) -> str:
        code = entry.code
        if code and code.local[:1].isdigit():
            return f"{_CALL_TYPE}{code}"
        return str(code or "")

    def key_of(self, row: Mapping[str, str]) -> tuple[str, str]:
        return (row["owner"], row["suffix"])

    def values_of(self, instance: Entry) -> dict[str, Any]:
        return asdict(instance)

    def init_instance(self, row: dict[str, str]) -> Entry:
        return Entry(row["owner"])

    def before_import(self, dataset: Any, **kwargs: Any) -> None:
        codes = (match_code(text) for text in dataset["code"])
        self.protocols |= {code.protocol for code in codes if code}
        # A code with a suffix needs its determinant and suffix, which may come later in the file.
        for source in self.source:
            with suppress(RuncardError):
                row = dict(source.cells)
                self._identify(row, [])
                if not (code := Entry(row["owner"]).code) or not code.suffix:
                    self._listed.add(self.key_of(row))

    def tidy_row(self, row: dict[str, str], source: ListRow) -> None:
        notes: list[str] = []
        self._identify(row, notes)
        self.notes += [f"Row {source.number}: {note}" for note in notes]

    def _identify(self, row: dict[str, str], notes: list[str]) -> None:
        """Set the row's owner and suffix, as its entry has them."""
        row["suffix"] = row.get("suffix", "").upper()
        protocol = None
        if typed := row.get("protocol"):
            if not (found := _PROTOCOL.fullmatch(typed)):
                raise RuncardError(f"“{shorten(typed)}” is not a protocol's number.")
            protocol = int(found[1])
        if not row["code"]:
            if protocol is None:
                raise RuncardError("It has neither a code nor a protocol's number.")
            row["owner"] = str(protocol)
            return
        code = self._read_code(row["code"], protocol, notes)
        if protocol not in (None, code.protocol):
            raise RuncardError(f"{code} is not a code of protocol {protocol}.")
        row["owner"] = Entry.of_code(code).owner
        if code.suffix:
            self._check_own_words_meant(code, row["suffix"])
            row["suffix"] = ""

    def _check_own_words_meant(self, code: Code, suffix: str) -> None:
        """Refuse a code with a suffix whose words might be meant for its determinant or suffix."""
        if suffix == code.suffix or (not suffix and (str(code), "") in self.held):
            return
        raise RuncardError(
            f"{code} has a suffix. List {code.determinant} alone, and {code.suffix} as a suffix. "
            f"To give {code} words of its own, repeat {code.suffix} under “suffix”."
        )

    def _read_code(self, text: str, protocol: int | None, notes: list[str]) -> Code:
        as_call_type = Entry.of_code(Code(0, "", 0, local=call_type_name(text)))
        is_listed_type = as_call_type.key in self.held and not protocol and not match_code(text)
        if is_listed_type or text[0].isalpha() or text.startswith(_CALL_TYPE):
            return local_code(text.removeprefix(_CALL_TYPE))
        if NUMERIC.fullmatch(text):
            return self._read_number(text, protocol, notes)
        return parse_code(text)

    def _read_number(self, text: str, protocol: int | None, notes: list[str]) -> Code:
        protocols = {protocol} if protocol else self.protocols
        fitting = sorted(code for code in echo_codes(text) if code.protocol in protocols)
        # A bare 17 is more likely a protocol's heading than 17E0.
        if len(fitting) == 1 and (protocol or fitting[0].number):
            notes.append(
                f"{text} is read as {fitting[0]}, which a spreadsheet turns into that number."
            )
            return fitting[0]
        could_be = f" It could be {' or '.join(map(str, fitting))}." if fitting else ""
        raise RuncardError(
            f"{text} is a number, not a code: spreadsheets turn 9E1 into 90.{could_be} "
            "Write an ECHO code as 9-E-1, a protocol's number under “protocol”, "
            f"and a local call type as {_CALL_TYPE}{text}."
        )

    def validate_instance(self, instance: Entry, errors: Any = None, **kwargs: Any) -> None:
        super().validate_instance(instance, errors)
        check_entry(instance, self._listed)
