"""Keeping a code list. Plans hold their own copy, so no published answer changes here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting, validate
from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, stored_code
from plans.domain.drafting.validation import clean_text
from plans.domain.targets import Target
from plans.models import Determinant, Edition, Protocol, Suffix
from plans.models.code_lists import SuffixedCode

DESCRIPTOR_LIMIT = 2000


class Merged(NamedTuple):
    edition: Edition
    added: int
    changed: int


def merge_code_list(
    *, by: Membership, codes: CodeList, reason: str, reword: bool = False
) -> Merged:
    """Add what the edition `codes.name` lacks, making the edition if need be.

    Empty wording is filled in; wording that is there is replaced only with `reword`. A code can
    be marked unused here, but only its own entry takes the mark off.
    """
    with acting(by, Permission.MANAGE) as act:
        reason = clean_text(reason, "A reason", required=True)
        edition = act.system.editions.filter(name=codes.name.strip()).first()
        is_new = edition is None
        if edition is None:
            edition = Edition(system=act.system, name=codes.name)
            validate(edition)
            act.save(edition, reason)
        merge = _Merge(act, edition, reason, reword)
        merge.rows(Protocol, ("number",), _protocol_rows(codes))
        merge.rows(Determinant, ("code",), _determinant_rows(codes))
        merge.rows(Suffix, ("owner", "letter"), _suffix_rows(codes))
        merge.rows(SuffixedCode, ("code",), _suffixed_code_rows(codes))
        if is_new or merge.added or merge.changed:
            act.record(
                "code_list.changed",
                f"Code list {edition}: {merge.added:,} entries added, {merge.changed:,} changed",
                reason=reason,
                targets=merge.targets(),
            )
        return Merged(edition, merge.added, merge.changed)


# A row's key → its other fields.
_Rows = Mapping[tuple[Any, ...], Mapping[str, Any]]


def _protocol_rows(codes: CodeList) -> _Rows:
    numbers = {code.protocol for code in codes.determinants if not code.local}
    return {
        (n,): {"title": codes.protocols.get(n, "")} for n in sorted({*numbers, *codes.protocols})
    }


def _determinant_rows(codes: CodeList) -> _Rows:
    marked = [code for code in (*codes.remarks, *codes.unused) if not code.suffix]
    descriptors = dict.fromkeys(marked, "")
    descriptors |= {code.determinant: text for code, text in codes.determinants.items()}
    return {(str(code),): _code_fields(codes, code, text) for code, text in descriptors.items()}


def _suffix_rows(codes: CodeList) -> _Rows:
    return {
        (str(owner), letter): {"meaning": meaning}
        for owner, held in codes.suffixes.items()
        for letter, meaning in held.items()
    }


def _suffixed_code_rows(codes: CodeList) -> _Rows:
    return {
        (str(code),): _code_fields(codes, code, codes.wordings.get(code, ""))
        for code in sorted({*codes.wordings, *codes.remarks, *codes.unused})
        if code.suffix
    }


def _code_fields(codes: CodeList, code: Code, descriptor: str) -> dict[str, Any]:
    remark = codes.remarks.get(code, "")
    return {"descriptor": descriptor, "remark": remark, "unused": code in codes.unused}


class _Merge:
    def __init__(self, act: Act, edition: Edition, reason: str, reword: bool) -> None:
        self.act, self.edition, self.reason, self.reword = act, edition, reason, reword
        self.added = self.changed = 0
        self.touched: list[Any] = []

    def rows(self, model: Any, keys: tuple[str, ...], wanted: _Rows) -> None:
        """Add the wanted rows of one model, and bring those that it has up to them."""
        held = {
            tuple(getattr(row, key) for key in keys): row
            for row in model.objects.filter(edition=self.edition)
        }
        new, changed = [], []
        changed_fields: set[str] = set()
        for key, given in wanted.items():
            fields = {name: _cleaned(value, name, key) for name, value in given.items()}
            if key not in held:
                new.append(
                    model(edition=self.edition, **dict(zip(keys, key, strict=True)), **fields)
                )
            elif updated := self._update(held[key], fields):
                changed.append(held[key])
                changed_fields |= updated
        self.act.create_all(new, self.reason)
        if changed:
            self.act.update_all(changed, sorted(changed_fields), self.reason)
        self.added += len(new)
        self.changed += len(changed)
        self.touched += new + changed

    def _update(self, row: Any, fields: Mapping[str, Any]) -> set[str]:
        """Change a row in memory, and return the names of the fields that changed."""
        updated = set()
        for name, value in fields.items():
            old = getattr(row, name)
            if value and value != old and (self.reword or not old):
                setattr(row, name, value)
                updated.add(name)
        if not getattr(row, "active", True):
            row.active = True
            updated.add("active")
        return updated

    def targets(self) -> list[str]:
        """Return the keys of the determinants that were touched, for the audit log."""
        codes = (row.code for row in self.touched if isinstance(row, Determinant | SuffixedCode))
        return list(dict.fromkeys(Target.of_determinant(stored_code(code)).key for code in codes))


def _cleaned(value: Any, field: str, key: tuple[Any, ...]) -> Any:
    if not isinstance(value, str):
        return value
    return clean_text(value, f"The {field} of {' '.join(map(str, key))}", limit=DESCRIPTOR_LIMIT)
