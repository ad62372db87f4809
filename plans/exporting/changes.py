"""The change list: what to key in to turn one plan's flat table into another's."""

from typing import Any, NamedTuple

from plans.domain.codes import Code, code_order
from plans.domain.comparing.diff import answer_for, direction
from plans.domain.content import Content
from plans.domain.layouts.flat import ANSWER_COLUMNS, answer_cell, csv_text, optional_columns
from plans.domain.resolution import OPTIONAL_KEYS, Answer

PLACE_COLUMNS = ("code", "descriptor", "zone", "responder", "change", "direction")
# By whether the old table has the row, and whether the new one does.
_KINDS = {(True, True): "changed", (False, True): "added", (True, False): "removed"}


class Change(NamedTuple):
    code: Code
    descriptor: str
    zone: str
    responder: str
    # Whether the flat table's row is "added", "changed" or "removed".
    change: str
    # "down", "up", "other", or "same" where a row comes or goes and the answer stays.
    direction: str
    before: Answer
    after: Answer

    def to_json(self) -> dict[str, Any]:
        answers = {
            "before": self.before.to_json(OPTIONAL_KEYS),
            "after": self.after.to_json(OPTIONAL_KEYS),
        }
        return {**self._asdict(), "code": str(self.code), **answers}


def list_changes(old: Content, new: Content) -> list[Change]:
    """Return the rows that differ, in code order.

    A new row is listed even if a broader rule gave its code that answer before.
    """
    old_codes, new_codes = set(old.flat_table_codes), set(new.flat_table_codes)
    responders = dict.fromkeys([*new.responders, *old.responders])
    changes = []
    for code in sorted(old_codes | new_codes, key=code_order):
        descriptor = new.code_list.descriptor(code) or old.code_list.descriptor(code)
        for zone in dict.fromkeys([*new.zones, *old.zones]):
            was, now = old.resolve(code, zone), new.resolve(code, zone)
            for responder in responders:
                had = code in old_codes and zone in old.zones and responder in was
                has = code in new_codes and zone in new.zones and responder in now
                before, after = answer_for(was, responder), answer_for(now, responder)
                differs = before.outcome != after.outcome
                if had != has or (has and differs):
                    kind = _KINDS[had, has]
                    way = direction(before, after, new) if differs else "same"
                    changes.append(
                        Change(code, descriptor, zone, responder, kind, way, before, after)
                    )
    return changes


def changes_csv(changes: list[Change], old_name: str, new_name: str) -> bytes:
    """Return the change list. Each optional column comes last, and only if a change uses it."""
    optional = optional_columns([side for each in changes for side in (each.before, each.after)])
    headings = [*PLACE_COLUMNS, *_headings(ANSWER_COLUMNS), "from_plan", "to_plan"]
    lines = [[*headings, *_headings(optional)]]
    for each in changes:
        place = [str(each.code), *each[1:6]]
        plans = [old_name, new_name]
        lines.append([*place, *_cells(each, ANSWER_COLUMNS), *plans, *_cells(each, optional)])
    return csv_text(lines).encode()


def _headings(columns: tuple[str, ...]) -> list[str]:
    return [f"{side}_{name}" for side in ("new", "old") for name in columns]


def _cells(change: Change, columns: tuple[str, ...]) -> list[str]:
    return [answer_cell(side, name) for side in (change.after, change.before) for name in columns]
