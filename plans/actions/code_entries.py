"""A code list as a flat list of entries, each of which can be set outright."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.code_lists import DESCRIPTOR_LIMIT
from plans.domain.codes import Code, code_order, shorten, stored_code
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.targets import Target
from plans.models import Determinant, Edition, Protocol, Suffix
from plans.models.code_lists import SuffixedCode

# For each model: its field → the field of `Entry` that it holds.
_FIELDS: dict[Any, dict[str, str]] = {
    Protocol: {"title": "descriptor"},
    Determinant: {name: name for name in ("descriptor", "active", "remark", "unused")},
    Suffix: {"meaning": "descriptor", "active": "active"},
    SuffixedCode: {name: name for name in ("descriptor", "remark", "unused")},
}
WORDING: dict[Any, str] = {model: next(iter(fields)) for model, fields in _FIELDS.items()}

Key = tuple[str, str]


@dataclass
class Entry:
    """A protocol's title, a determinant, a call type, a suffix, or a code with a suffix."""

    # A protocol's number, such as "7", or a canonical code. A call type of digits is "#410".
    owner: str = ""
    suffix: str = ""
    descriptor: str = ""
    active: bool = True
    # Only a code has these two.
    remark: str = ""
    unused: bool = False

    @classmethod
    def of_code(cls, code: Code) -> "Entry":
        return cls(f"#{code}" if str(code).isdigit() else str(code))

    def __str__(self) -> str:
        owner = str(self.code or f"protocol {self.owner}")
        if self.suffix:
            return f"suffix {self.suffix} of {owner}"
        return owner

    @property
    def key(self) -> Key:
        return (self.owner, self.suffix)

    @property
    def name(self) -> str:
        """Its name in an address: `7` for a protocol, `07D01` for a code, `7.G` for a suffix."""
        if self.suffix:
            return f"{self.owner}.{self.suffix}"
        return self.owner.replace("/", "~")

    @property
    def code(self) -> Code | None:
        if self.owner.isdigit():
            return None
        return stored_code(self.owner.removeprefix("#"))

    @property
    def protocol(self) -> int:
        """Its protocol's number, or 0 for a local call type."""
        if self.code:
            return self.code.protocol
        return int(self.owner)

    @property
    def order(self) -> tuple[Any, ...]:
        return (code_order(self.code or Code(self.protocol, "", 0)), self.suffix)


def key_of_name(name: str) -> Key:
    """Return the key of the entry whose `name` this is."""
    owner, _, suffix = name.partition(".")
    return (owner.replace("~", "/"), suffix)


def entry_of(row: Protocol | Determinant | Suffix | SuffixedCode) -> Entry:
    if isinstance(row, Protocol):
        entry = Entry(str(row.number))
    elif isinstance(row, Suffix):
        entry = Entry(row.owner, row.letter)
    else:
        entry = Entry.of_code(stored_code(row.code))
    for field, name in _FIELDS[type(row)].items():
        setattr(entry, name, getattr(row, field))
    return entry


def rows_of(edition: Edition) -> dict[Key, Any]:
    """Return every row of the code list, retired ones too, by its entry's key."""
    rows = (row for model in _FIELDS for row in model.objects.filter(edition=edition))
    return {entry_of(row).key: row for row in rows}


def entries_of(edition: Edition) -> list[Entry]:
    """Return every entry of the code list, retired ones too, in the list's order."""
    return sorted(map(entry_of, rows_of(edition).values()), key=lambda entry: entry.order)


def check_entry(entry: Entry, listed: Container[Key] = ()) -> None:
    """Refuse an entry that makes no sense. `listed` are the keys of the list's other entries."""
    clean_text(entry.descriptor, "The wording", limit=DESCRIPTOR_LIMIT)
    clean_text(entry.remark, "The remark", limit=DESCRIPTOR_LIMIT)
    code = entry.code
    if code is None and not 1 <= entry.protocol <= 999:
        raise RuncardError("A protocol's number is from 1 to 999.")
    if code and code.is_pattern:
        raise RuncardError(f"{code} stands for many codes. List each one.")
    if (entry.remark or entry.unused) and (entry.suffix or code is None):
        raise RuncardError("Only a code can have a remark or be marked unused.")
    if code and code.suffix:
        _check_suffixed_code(entry, code, listed)
    elif entry.suffix:
        _check_suffix(entry)
    elif code is None and not entry.active:
        raise RuncardError("A protocol cannot be retired. Retire its determinants.")


def _check_suffix(entry: Entry) -> None:
    if not (len(entry.suffix) == 1 and "A" <= entry.suffix <= "Z"):
        raise RuncardError(f"“{shorten(entry.suffix)}” is not a suffix, which is one letter.")
    if entry.code and entry.code.local:
        raise RuncardError(f"{entry.code} is a local call type, which takes no suffix.")


def _check_suffixed_code(entry: Entry, code: Code, listed: Container[Key]) -> None:
    """Refuse words for a code with a suffix unless its determinant and suffix are listed."""
    bare = str(code.determinant)
    has_suffix = any((owner, code.suffix) in listed for owner in (str(code.protocol), bare))
    has_halves = (bare, "") in listed and has_suffix
    if entry.suffix or not (has_halves or entry.key in listed):
        raise RuncardError(
            f"{code} has a suffix. List {code.determinant} alone, and {code.suffix} as a suffix."
        )
    if not entry.active:
        raise RuncardError(f"{code} cannot be retired by itself. Mark it unused.")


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
        listed = {*held, *(entry.key for entry in entries if not _is_suffixed_code(entry))}
        for entry in entries:
            check_entry(entry, listed)
        protocols = (Entry(str(n)) for n in sorted({entry.protocol for entry in entries}) if n)
        wanted = {entry.key: entry for entry in protocols if entry.key not in held}
        wanted |= {entry.key: entry for entry in entries}
        touched = _save_rows(act, edition, held, wanted, reason)
        if touched:
            act.record(
                "code_list.changed",
                f"Code list {edition}: {_summary(touched)}",
                reason=reason,
                targets=[Target.of_determinant(e.code).key for _, e in touched if e.code],
            )


def _is_suffixed_code(entry: Entry) -> bool:
    return bool(entry.code and entry.code.suffix)


def _save_rows(
    act: Act, edition: Edition, held: Mapping[Key, Any], wanted: Mapping[Key, Entry], reason: str
) -> list[tuple[Entry | None, Entry]]:
    """Save the entries that differ from their rows, and return each before and after."""
    new: dict[Any, list[Any]] = defaultdict(list)
    changed: dict[Any, list[Any]] = defaultdict(list)
    touched: list[tuple[Entry | None, Entry]] = []
    for key, entry in wanted.items():
        before = entry_of(held[key]) if key in held else None
        row = held.get(key) or _new_row(edition, entry)
        for field, name in _FIELDS[type(row)].items():
            value = getattr(entry, name)
            setattr(row, field, clean_text(value, "The wording") if type(value) is str else value)
        if entry_of(row) != before:
            (changed if before else new)[type(row)].append(row)
            touched.append((before, entry_of(row)))
    for model, fields in _FIELDS.items():
        act.create_all(new[model], reason)
        act.update_all(changed[model], list(fields), reason)
    return touched


def _new_row(edition: Edition, entry: Entry) -> Any:
    if entry.suffix:
        return Suffix(edition=edition, owner=entry.owner, letter=entry.suffix)
    if entry.code is None:
        return Protocol(edition=edition, number=entry.protocol)
    model = SuffixedCode if entry.code.suffix else Determinant
    return model(edition=edition, code=str(entry.code))


def _summary(touched: list[tuple[Entry | None, Entry]]) -> str:
    if len(touched) > 3:
        added = sum(before is None for before, _ in touched)
        return f"{added:,} entries added, {len(touched) - added:,} changed"
    return "; ".join(step for before, after in touched for step in _steps(before, after))


def _steps(before: Entry | None, after: Entry) -> Iterator[str]:
    """Yield what was done to one entry, in words."""
    if before is None:
        yield f"added {after}"
        return
    if before.descriptor != after.descriptor:
        yield f"reworded {after} from “{before.descriptor}” to “{after.descriptor}”"
    if before.remark != after.remark:
        yield f"changed the remark on {after} from “{before.remark}” to “{after.remark}”"
    if before.unused != after.unused:
        yield f"marked {after} {'unused' if after.unused else 'as used'}"
    if before.active != after.active:
        yield f"{'brought back' if after.active else 'retired'} {after}"
