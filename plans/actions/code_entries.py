"""A code list as a flat list of entries, each of which can be set outright."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import acting
from plans.actions.code_lists import DESCRIPTOR_LIMIT
from plans.domain.codes import Code, code_order, shorten, stored_code
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.targets import Target
from plans.models import Determinant, Edition, Protocol, Suffix

WORDING: dict[Any, str] = {Protocol: "title", Determinant: "descriptor", Suffix: "meaning"}


@dataclass
class Entry:
    """A protocol's title, a determinant, a local call type or a suffix."""

    # A protocol's number, such as "7", or a canonical code.
    owner: str = ""
    suffix: str = ""
    descriptor: str = ""
    active: bool = True

    def __str__(self) -> str:
        owner = str(self.code or f"protocol {self.owner}")
        return f"suffix {self.suffix} of {owner}" if self.suffix else owner

    @property
    def key(self) -> tuple[str, str]:
        return (self.owner, self.suffix)

    @property
    def name(self) -> str:
        """In an address: `7` is a protocol, `07D01` a determinant, and `7.G` a suffix."""
        return f"{self.owner}.{self.suffix}" if self.suffix else self.owner

    @property
    def code(self) -> Code | None:
        return None if self.owner.isdigit() else stored_code(self.owner)

    @property
    def protocol(self) -> int:
        """0 for a local call type."""
        return self.code.protocol if self.code else int(self.owner)

    @property
    def order(self) -> tuple[Any, ...]:
        return (code_order(self.code or Code(self.protocol, "", 0)), self.suffix)


def entry_of(row: Protocol | Determinant | Suffix) -> Entry:
    if isinstance(row, Protocol):
        return Entry(str(row.number), "", row.title)
    if isinstance(row, Determinant):
        return Entry(row.code, "", row.descriptor, row.active)
    return Entry(row.owner, row.letter, row.meaning, row.active)


def rows_of(edition: Edition) -> dict[tuple[str, str], Any]:
    """Every row of the code list, retired ones too, by its entry's key."""
    rows = (row for model in WORDING for row in model.objects.filter(edition=edition))
    return {entry_of(row).key: row for row in rows}


def entries_of(edition: Edition) -> list[Entry]:
    """The same as entries, in the list's order."""
    return sorted(map(entry_of, rows_of(edition).values()), key=lambda entry: entry.order)


def check_entry(entry: Entry) -> None:
    clean_text(entry.descriptor, "The wording", limit=DESCRIPTOR_LIMIT)
    code = entry.code
    if code and code.suffix:
        raise RuncardError(
            f"{code} has a suffix. List {code.determinant} alone, and {code.suffix} as a suffix."
        )
    if code is None and not 1 <= entry.protocol <= 999:
        raise RuncardError("A protocol's number is from 1 to 999.")
    if entry.suffix and not (len(entry.suffix) == 1 and "A" <= entry.suffix <= "Z"):
        raise RuncardError(f"“{shorten(entry.suffix)}” is not a suffix, which is one letter.")
    if entry.suffix and code and code.local:
        raise RuncardError(f"{code} is a local call type, which takes no suffix.")
    if not (code or entry.suffix or entry.active):
        raise RuncardError("A protocol cannot be retired. Retire its determinants.")


def add_entry(*, by: Membership, edition: Edition, entry: Entry, reason: str) -> None:
    with acting(by, Permission.MANAGE):
        held = rows_of(edition)
        if entry.key in held:
            advice = "reword it" if entry_of(held[entry.key]).active else "bring it back into use"
            raise RuncardError(f"The code list has {entry} already. Open it to {advice}.")
        if entry.suffix and entry.code and (entry.owner, "") not in held:
            raise RuncardError(f"The code list has no {entry.code}. Add it first.")
        save_entries(by=by, edition=edition, entries=[entry], reason=reason)


def save_entries(
    *, by: Membership, edition: Edition, entries: Sequence[Entry], reason: str
) -> None:
    """Add or overwrite each entry. A protocol that an entry needs is added without a title."""
    with acting(by, Permission.MANAGE) as act:
        if edition.system_id != act.system.pk:
            raise RuncardError("This code list belongs to another system.")
        reason = clean_text(reason, "A reason", required=True)
        held = rows_of(edition)
        for entry in entries:
            check_entry(entry)
        protocols = (Entry(str(n)) for n in sorted({entry.protocol for entry in entries}) if n)
        wanted = {entry.key: entry for entry in protocols if entry.key not in held}
        wanted |= {entry.key: entry for entry in entries}
        new: dict[Any, list[Any]] = defaultdict(list)
        changed: dict[Any, list[Any]] = defaultdict(list)
        touched: list[tuple[Entry | None, Entry]] = []
        for key, entry in wanted.items():
            before = entry_of(held[key]) if key in held else None
            row = held.get(key) or _new_row(edition, entry)
            setattr(row, WORDING[type(row)], clean_text(entry.descriptor, "The wording"))
            row.active = entry.active
            if entry_of(row) != before:
                (changed if before else new)[type(row)].append(row)
                touched.append((before, entry_of(row)))
        for model, wording in WORDING.items():
            act.create_all(new[model], reason)
            fields = [wording] if model is Protocol else [wording, "active"]
            act.update_all(changed[model], fields, reason)
        if touched:
            act.record(
                "code_list.changed",
                f"Code list {edition}: {_summary(touched)}",
                reason=reason,
                targets=[Target.of_determinant(e.code).key for _, e in touched if e.code],
            )


def _new_row(edition: Edition, entry: Entry) -> Any:
    if entry.suffix:
        return Suffix(edition=edition, owner=entry.owner, letter=entry.suffix)
    if entry.code:
        return Determinant(edition=edition, code=entry.owner)
    return Protocol(edition=edition, number=entry.protocol)


def _summary(touched: list[tuple[Entry | None, Entry]]) -> str:
    if len(touched) > 3:
        added = sum(before is None for before, _ in touched)
        return f"{added:,} entries added, {len(touched) - added:,} changed"
    steps = []
    for before, after in touched:
        if before is None:
            steps.append(f"added {after}")
            continue
        if before.descriptor != after.descriptor:
            steps.append(f"reworded {after} from “{before.descriptor}” to “{after.descriptor}”")
        if before.active != after.active:
            steps.append(f"{'brought back' if after.active else 'retired'} {after}")
    return "; ".join(steps)
