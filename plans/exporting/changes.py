"""The change list: what to key in to turn one plan's flat table into another's."""

from typing import Any, NamedTuple

from plans.domain.codes import Code, code_order
from plans.domain.comparing.diff import answer_for, direction
from plans.domain.content import Content
from plans.domain.layouts.flat import ANSWER_COLUMNS, answer_cells, csv_text
from plans.domain.resolution import Answer

PLACE_COLUMNS = ("code", "descriptor", "zone", "responder", "change", "direction")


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
        answers = {"before": self.before.to_json(), "after": self.after.to_json()}
        return {**self._asdict(), "code": str(self.code), **answers}


def list_changes(old: Content, new: Content) -> list[Change]:
    """In code order. A new code is listed even if a broader rule gave it that answer before."""
    old_codes, new_codes = set(old.flat_codes), set(new.flat_codes)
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
                    kind = "changed" if had == has else "added" if has else "removed"
                    way = direction(before, after, new) if differs else "same"
                    changes.append(
                        Change(code, descriptor, zone, responder, kind, way, before, after)
                    )
    return changes


def changes_csv(changes: list[Change], old_name: str, new_name: str) -> bytes:
    answers = [f"{side}_{name}" for side in ("new", "old") for name in ANSWER_COLUMNS]
    rows = [
        [str(c.code), *c[1:6], *answer_cells(c.after), *answer_cells(c.before), old_name, new_name]
        for c in changes
    ]
    return csv_text([[*PLACE_COLUMNS, *answers, "from_plan", "to_plan"], *rows]).encode()
