"""An edition's protocols, determinants, local call types and suffixes as one spreadsheet."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from import_export.fields import Field

from plans.actions.code_entries import Entry, check_entry, entries_of
from plans.domain.codes import Code, local_code, match_code, parse_code, shorten
from plans.domain.errors import RuncardError
from plans.importing.rows.mangled_codes import NUMERIC, echo_codes
from plans.models import Edition
from plans.resources.base import YES_OR_NO, Choice, ListResource, column
from plans.resources.sheets import ListRow

_PROTOCOL = re.compile(r"0*([0-9]{1,3})(?:[.,]0+)?")


class CodeListResource(ListResource):
    protocol = Field(readonly=True)
    code = Field(readonly=True)
    suffix = column("suffix")
    descriptor = column("descriptor")
    active = column("active", Choice(YES_OR_NO))

    headings = {
        "protocol": ("protocol number", "card"),
        "code": ("determinant code", "MPDS code", "call type"),
        "suffix": ("suffix letter",),
        "descriptor": ("description", "wording", "meaning"),
        "active": ("in use",),
    }
    required = ("code", "descriptor")

    def __init__(self, edition: Edition) -> None:
        entries = entries_of(edition)
        super().__init__({entry.key: entry for entry in entries})
        self.protocols = {entry.protocol for entry in entries}

    def dehydrate_protocol(self, entry: Entry) -> str:
        return str(entry.protocol or "")

    def dehydrate_code(self, entry: Entry) -> str:
        return str(entry.code or "")

    def key_of(self, row: Mapping[str, str]) -> tuple[str, str]:
        return (row["owner"], row["suffix"])

    def values_of(self, instance: Entry) -> dict[str, Any]:
        return asdict(instance)

    def init_instance(self, row: dict[str, str]) -> Entry:
        return Entry(row["owner"])

    def before_import(self, dataset: Any, **kwargs: Any) -> None:
        codes = (match_code(text) for text in dataset["code"])
        self.protocols |= {code.protocol for code in codes if code}

    def tidy_row(self, row: dict[str, str], source: ListRow) -> None:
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
        code = self._read_code(row["code"], protocol, source)
        if protocol not in (None, code.protocol):
            raise RuncardError(f"{code} is not a code of protocol {protocol}.")
        row["owner"] = str(code)

    def _read_code(self, text: str, protocol: int | None, source: ListRow) -> Code:
        if text[0].isalpha():
            return local_code(text)
        if not NUMERIC.fullmatch(text):
            return parse_code(text)
        protocols = {protocol} if protocol else self.protocols
        fitting = sorted(code for code in echo_codes(text) if code.protocol in protocols)
        # A bare 17 is more likely a protocol's heading than 17E0.
        if len(fitting) == 1 and (protocol or fitting[0].number):
            self.notes.append(
                f"Row {source.number}: {text} is read as {fitting[0]}, "
                "which a spreadsheet turns into that number."
            )
            return fitting[0]
        could_be = f" It could be {' or '.join(map(str, fitting))}." if fitting else ""
        raise RuncardError(
            f"{text} is a number, not a code: spreadsheets turn 9E1 into 90.{could_be} "
            "Write an ECHO code as 9-E-1, and a protocol's number under “protocol”."
        )

    def validate_instance(self, instance: Entry, errors: Any = None, **kwargs: Any) -> None:
        super().validate_instance(instance, errors)
        check_entry(instance)
