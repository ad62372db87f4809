"""Changes, and what happens when several proposals' changes meet one plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from plans.domain.content import Content
from plans.domain.drafting.list_edits import EntryKey, entries_named_by, with_additions
from plans.domain.errors import RuncardError
from plans.domain.responses import Value, describe_value, value_from_json, value_to_json
from plans.domain.rules import Cell, Rule, cell_order
from plans.domain.settings import (
    DEFAULT_ZONE,
    EDITION,
    POLICY,
    STANDING_UNITS,
    CodeLists,
    describe_setting,
    get_setting,
    priority_of_setting,
    setting_names,
    setting_title,
    with_setting,
)


def rule_value(content: Content, cell: Cell) -> Value | None:
    """Return what the plan's rule for exactly this cell says, if it has one."""
    rule = content.rules.get(cell)
    return rule.value if rule else None


class RuleChange(NamedTuple):
    cell: Cell
    before: Value | None
    after: Value | None

    @property
    def key(self) -> str:
        return self.cell.key

    @property
    def title(self) -> str:
        return str(self.cell)

    def describe(self, value: Value | None) -> str:
        return describe_value(value)

    def value_in(self, content: Content) -> Value | None:
        return rule_value(content, self.cell)

    def to_json(self) -> list[Any]:
        return [self.key, value_to_json(self.before), value_to_json(self.after)]


class SettingChange(NamedTuple):
    key: str
    before: Any
    after: Any

    @property
    def title(self) -> str:
        return setting_title(self.key)

    def describe(self, value: Any) -> str:
        return describe_setting(self.key, value)

    def value_in(self, content: Content) -> Any:
        return get_setting(content, self.key)

    def to_json(self) -> list[Any]:
        return list(self)


Change = RuleChange | SettingChange


@dataclass(frozen=True)
class Batch:
    """A proposal's changes, without those that were struck."""

    number: int
    # The edition of the plan that it was drafted against.
    edition: str
    changes: Sequence[Change]
    # For a change of edition: the digest of the rules that it carried over.
    rules_seen: str = ""
    # The list entries that an import brings with it.
    additions: Content | None = None

    @property
    def changes_edition(self) -> bool:
        return any(isinstance(c, SettingChange) and c.key == EDITION for c in self.changes)

    def fits_edition_of(self, content: Content) -> bool:
        """Tell whether its codes mean in this plan what they meant. Policy text names no code."""
        if self.edition == content.code_list.name:
            return True
        return self.additions is None and [change.key for change in self.changes] == [POLICY]


class Conflict(NamedTuple):
    proposal: int
    # The change's key, or "" where the whole proposal is concerned.
    key: str
    message: str


class ConflictError(RuncardError):
    def __init__(self, conflicts: Sequence[Conflict], lead: str = "") -> None:
        self.conflicts = list(conflicts)
        lines = [lead] if lead else []
        lines += [conflict.message for conflict in self.conflicts[:20]]
        if len(self.conflicts) > 20:
            lines.append(f"And {len(self.conflicts) - 20:,} more.")
        super().__init__("\n".join(lines))


def stale_changes(base: Content, batch: Batch) -> list[Conflict]:
    """Return the conflicts where the proposal's "before" is no longer true of the plan."""
    number = batch.number
    found = _stale_edition(base, batch)
    if not batch.fits_edition_of(base):
        return found
    for change in batch.changes:
        now: Any = change.value_in(base)
        # A plan that already says what the proposal asks for loses nothing by it.
        if now != change.before and now != change.after:
            message = (
                f"{change.title}: proposal {number} replaces “{change.describe(change.before)}” "
                f"with “{change.describe(change.after)}”, but the plan now says "
                f"“{change.describe(now)}”."
            )
            found.append(Conflict(number, change.key, message))
    return found


def _stale_edition(base: Content, batch: Batch) -> list[Conflict]:
    if not batch.fits_edition_of(base):
        message = (
            f"Proposal {batch.number} was drafted for edition {batch.edition}, but the plan uses "
            f"{base.code_list.name}, where the same codes can mean other things."
        )
    elif batch.changes_edition and batch.rules_seen != base.rules_digest:
        message = (
            f"Proposal {batch.number} changes the edition, but the plan has changed since its "
            "rules were carried over. Carry them over again."
        )
    else:
        return []
    return [Conflict(batch.number, "", message)]


def _beside_an_upgrade(batches: Sequence[Batch]) -> list[Conflict]:
    upgrade = next((batch for batch in batches if batch.changes_edition), None)
    if upgrade is None:
        return []
    return [
        Conflict(
            batch.number,
            "",
            f"Proposal {upgrade.number} changes the edition and proposal {batch.number} was "
            f"drafted for {batch.edition}. A change of edition is published on its own.",
        )
        for batch in batches
        if batch is not upgrade
    ]


def edition_conflicts(base: Content, batches: Sequence[Batch]) -> list[Conflict]:
    """Return the conflicts that no signature settles, because codes would change their meaning."""
    stale = [conflict for batch in batches for conflict in _stale_edition(base, batch)]
    return stale + _beside_an_upgrade(batches)


def collisions(batches: Sequence[Batch]) -> list[Conflict]:
    """Return the conflicts where proposals picked for one plan set one rule differently."""
    found = _beside_an_upgrade(batches)
    if found or len(batches) < 2:
        return found
    claimed: dict[str, tuple[int, Any]] = {}
    for batch in batches:
        for change in batch.changes:
            other, value = claimed.setdefault(change.key, (batch.number, change.after))
            if value != change.after:
                message = (
                    f"{change.title}: proposal {other} says “{change.describe(value)}” and "
                    f"proposal {batch.number} says “{change.describe(change.after)}”."
                )
                found.append(Conflict(batch.number, change.key, message))
    return found


def conflicts(base: Content, batches: Sequence[Batch]) -> list[Conflict]:
    stale = [conflict for batch in batches for conflict in stale_changes(base, batch)]
    return stale + collisions(batches)


def overlay(base: Content, batch: Batch, code_lists: CodeLists) -> Content:
    """Return the plan as one proposal would leave it, conflicts or not."""
    base = with_additions(base, batch.additions)
    if not batch.changes:
        return base
    content, rules, origins = base, dict(base.rules), dict(base.origins)
    overrides = []
    for change in batch.changes:
        if change.value_in(base) == change.after:
            continue
        if isinstance(change, SettingChange):
            content = with_setting(content, change.key, change.after, code_lists)
            origins[change.key] = batch.number
        elif change.after is None:
            del rules[change.cell]
        else:
            rules[change.cell] = Rule(change.cell, change.after, batch.number)
            if change.cell.is_override:
                overrides.append(change.cell)
    content = replace(content, rules=rules, origins=origins)
    for cell in overrides:
        rules[cell] = Rule(cell, rules[cell].value, batch.number, content.beneath(cell))
    return content


def combine(base: Content, batches: Sequence[Batch], code_lists: CodeLists) -> Content:
    """Return the plan with all these proposals in it, whether or not they agree."""
    content = base
    # A deviation remembers the first response that its district saw, not a change that is
    # published along with it: so proposals that hold only overrides go in first.
    for batch in sorted(batches, key=lambda batch: (not _only_overrides(batch), batch.number)):
        content = overlay(content, batch, code_lists)
    return content


def _only_overrides(batch: Batch) -> bool:
    return all(isinstance(c, RuleChange) and c.cell.is_override for c in batch.changes)


def changes_between(old: Content, new: Content) -> list[Change]:
    """Return the changes that turn one plan's rules and settings into another's."""
    names = dict.fromkeys([*setting_names(old), *setting_names(new)])
    found: list[Change] = []
    for name in names:
        before, after = get_setting(old, name), get_setting(new, name)
        # A priority that one side lacks is vocabulary, not a decision.
        priority = priority_of_setting(name)
        is_new_word = priority and not (priority in old.priorities and priority in new.priorities)
        if before != after and not is_new_word:
            found.append(SettingChange(name, before, after))
    rules = [RuleChange(c, rule.value, None) for c, rule in old.rules.items() if c not in new.rules]
    for cell, rule in new.rules.items():
        was = rule_value(old, cell)
        if was != rule.value:
            rules.append(RuleChange(cell, was, rule.value))
    return found + in_order(rules)


def reverse(changes: Iterable[Change]) -> list[Change]:
    """Return the changes that take these back."""
    return [change._replace(before=change.after, after=change.before) for change in changes]


def entries_needed(changes: Iterable[Change]) -> set[EntryKey]:
    """Return the list entries that a plan must have to take these changes."""
    cells: list[Cell] = []
    values: list[Value | None] = []
    needed = set()
    for change in changes:
        if change.after is None:
            continue
        if isinstance(change, RuleChange):
            cells.append(change.cell)
            values.append(change.after)
            continue
        kind, _, which = change.key.partition(":")
        if kind == "fallback":
            values.append(value_from_json(change.after))
        elif kind == DEFAULT_ZONE:
            needed.add(EntryKey("zones", change.after))
        elif kind in ("standing", STANDING_UNITS):
            needed.add(EntryKey("zones", which))
        elif priority_of_setting(change.key):
            needed.add(EntryKey("priorities", which))
    return needed | entries_named_by(cells, values)


def in_order(changes: Iterable[Change]) -> list[Change]:
    """Return settings first, then rules as the table lists them."""
    given = list(changes)
    settings = sorted((c for c in given if isinstance(c, SettingChange)), key=lambda c: c.key)
    rules = [c for c in given if isinstance(c, RuleChange)]
    return [*settings, *sorted(rules, key=lambda change: cell_order(change.cell))]
