"""Keeping a code list. Plans hold their own copy, so no published answer changes here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting, validate
from plans.domain.code_lists import CodeList
from plans.domain.drafting.validation import clean_text
from plans.domain.targets import Target
from plans.models import Determinant, Edition, Protocol, Suffix

DESCRIPTOR_LIMIT = 2000


class Merged(NamedTuple):
    edition: Edition
    added: int
    changed: int


def merge_code_list(
    *, by: Membership, codes: CodeList, reason: str, reword: bool = False
) -> Merged:
    """Add what the edition `codes.name` lacks, making the edition if need be.

    Empty wording is filled in; wording that is there is replaced only with `reword`.
    """
    with acting(by, Permission.MANAGE) as act:
        reason = clean_text(reason, "A reason", required=True)
        edition = act.system.editions.filter(name=codes.name.strip()).first()
        is_new = edition is None
        if edition is None:
            edition = Edition(system=act.system, name=codes.name)
            validate(edition)
            act.save(edition, reason)
        numbers = {code.protocol for code in codes.determinants if not code.local}
        protocols = {(n,): codes.protocols.get(n, "") for n in sorted({*numbers, *codes.protocols})}
        determinants = {(str(code.determinant),): text for code, text in codes.determinants.items()}
        suffixes = {
            (str(owner), letter): meaning
            for owner, held in codes.suffixes.items()
            for letter, meaning in held.items()
        }
        merge = _Merge(act, edition, reason, reword)
        merge.rows(Protocol, ("number",), "title", protocols)
        merge.rows(Determinant, ("code",), "descriptor", determinants)
        merge.rows(Suffix, ("owner", "letter"), "meaning", suffixes)
        if is_new or merge.added or merge.changed:
            touched = {row.code for row in merge.touched if isinstance(row, Determinant)}
            act.record(
                "code_list.changed",
                f"Code list {edition}: {merge.added:,} entries added, {merge.changed:,} changed",
                reason=reason,
                targets=[
                    Target.of_determinant(c).key for c in codes.determinants if str(c) in touched
                ],
            )
        return Merged(edition, merge.added, merge.changed)


class _Merge:
    def __init__(self, act: Act, edition: Edition, reason: str, reword: bool) -> None:
        self.act, self.edition, self.reason, self.reword = act, edition, reason, reword
        self.added = self.changed = 0
        self.touched: list[Any] = []

    def rows(
        self, model: Any, keys: tuple[str, ...], wording: str, wanted: Mapping[Any, str]
    ) -> None:
        held = {
            tuple(getattr(row, key) for key in keys): row
            for row in model.objects.filter(edition=self.edition)
        }
        can_retire = model is not Protocol
        new, changed = [], []
        for key, text in wanted.items():
            where = " ".join(map(str, key))
            text = clean_text(text, f"The {wording} of {where}", limit=DESCRIPTOR_LIMIT)
            row = held.get(key)
            if row is None:
                fields = dict(zip(keys, key, strict=True))
                new.append(model(edition=self.edition, **fields, **{wording: text}))
                continue
            old = getattr(row, wording)
            text = text if text and (self.reword or not old) else old
            if text != old or (can_retire and not row.active):
                setattr(row, wording, text)
                row.active = True
                changed.append(row)
        self.act.create_all(new, self.reason)
        self.act.update_all(changed, [wording, "active"] if can_retire else [wording], self.reason)
        self.added += len(new)
        self.changed += len(changed)
        self.touched += new + changed
