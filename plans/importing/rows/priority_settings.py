"""What a table's rows say of their priorities: a hand-off, and a target in each zone."""

import re
from collections import defaultdict

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.importing.context import Context
from plans.importing.vocabulary import check_name

_MINUTES = re.compile(
    r"(?i)([0-9]{1,4}(?:\.[0-9]{1,6})?)(?::([0-5][0-9]))? ?(?:mins?\.?|minutes?)?"
)


class PrioritySettings:
    """Gathers them row by row. Rows that share a priority must agree."""

    def __init__(self, context: Context) -> None:
        self._context, self._words = context, context.words
        self._hand_offs: dict[str, str] = {}
        self._targets: dict[str, dict[str, float | None]] = defaultdict(dict)

    def note_hand_off(self, priority: str, plan: str) -> None:
        if plan:
            plan = check_name(plan, "The plan", 80)
        if self._hand_offs.setdefault(priority, plan) != plan:
            raise RuncardError(f"Another row hands “{priority}” to something else.")

    def note_target(self, priority: str, zone: str, text: str) -> None:
        minutes = _minutes(text)
        if self._targets[priority].setdefault(zone, minutes) != minutes:
            raise RuncardError(f"Another row gives “{priority}” a different target in this zone.")

    def apply(self) -> None:
        """Give the vocabulary the hand-offs and targets in which the table differs from it."""
        for priority, plan in self._hand_offs.items():
            self._words.hand_offs.pop(priority, None)
            if plan:
                self._words.hand_offs[priority] = plan
        for priority, stated in self._targets.items():
            self._apply_target(priority, stated)

    def _apply_target(self, priority: str, stated: dict[str, float | None]) -> None:
        targets = self._words.target_minutes
        held = targets.get(priority, {})
        now = {zone: held.get(zone, held.get("")) for zone in self._context.names.zones}
        wanted = now | stated
        if "" in stated:
            wanted = {zone: stated.get(zone, stated[""]) for zone in now} or stated
        if wanted == now:
            return
        by_zone = {zone: minutes for zone, minutes in wanted.items() if minutes}
        if by_zone == wanted and len(set(by_zone.values())) == 1:
            by_zone = {"": by_zone.popitem()[1]}
        targets.pop(priority, None)
        if by_zone:
            targets[priority] = by_zone


def _minutes(text: str) -> float | None:
    """Return the minutes in `8`, `8.5`, `8:30` or `8 min`, or None for a blank."""
    if not text:
        return None
    found = _MINUTES.fullmatch(text)
    minutes = round(float(found[1]) + int(found[2] or 0) / 60, 6) if found else 0
    if not minutes:
        raise RuncardError(f"A target is a number of minutes, not “{shorten(text)}”.")
    return int(minutes) if float(minutes).is_integer() else minutes
