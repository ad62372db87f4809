"""Which of a proposal's changes lie behind an answer that differs."""

from collections.abc import Iterable

from plans.domain.codes import ANY_OTHER, Code
from plans.domain.comparing.diff import Difference, DifferenceGroup, answer_for
from plans.domain.content import Content
from plans.domain.drafting.changes import Change, RuleChange, SettingChange
from plans.domain.responses import AMBULANCE, FOLLOW, standard_of
from plans.domain.rules import Rule, narrowest
from plans.domain.settings import HANDED_TO, STANDING_UNITS, TARGET_MINUTES
from plans.domain.targets import Target

_PRIORITY_SETTINGS = ("priority", HANDED_TO, TARGET_MINUTES)


class Causes:
    def __init__(self, before: Content, after: Content, changes: Iterable[Change]) -> None:
        self._before, self._after = before, after
        given = list(changes)
        self._rules = {c.cell: c for c in given if isinstance(c, RuleChange)}
        self._settings = {c.key for c in given if isinstance(c, SettingChange)}
        # An answer never names a `follow` rule, so these responders' rules are searched.
        self._following = {
            c.cell.responder for c in self._rules.values() if FOLLOW in (c.before, c.after)
        }

    def of_line(self, line: DifferenceGroup) -> list[str]:
        return sorted(
            {
                key
                for code in line.codes
                for zone in line.zones
                for responder in (*line.responders, *line.followers)
                for key in self.of(code, zone, responder)
            }
        )

    def of_all(self, differences: Iterable[Difference]) -> set[str]:
        """Return the keys of the changes behind any of these. Most share a pair of answers."""
        keys, seen = set(), set()
        for d in differences:
            pair = (id(d.before), id(d.after))
            if pair not in seen or d.responder in self._following:
                keys |= self.of(d.code, d.zone, d.responder)
            if "standing" not in (d.before.source, d.after.source):
                seen.add(pair)
        return keys

    def of(self, code: Code, zone: str, responder: str) -> set[str]:
        """Return the keys of the changes that give this answer, or took away what gave it."""
        was = answer_for(self._before.resolve(code, zone), responder)
        now = answer_for(self._after.resolve(code, zone), responder)
        keys = self._between(was.rule, now.rule)
        if responder in self._following and code != ANY_OTHER:
            own = (
                narrowest(content.rules, responder, zone, Target.exactly(code))
                for content in (self._before, self._after)
            )
            keys |= self._between(*own)
        settings = {f"{kind}:{now.response.priority}" for kind in _PRIORITY_SETTINGS}
        if now.rule is None:
            settings.add(f"fallback:{standard_of(responder)}")
        if "standing" in (was.source, now.source):
            settings |= {f"standing:{zone}", f"{STANDING_UNITS}:{zone}"}
            keys |= self.of(code, zone, AMBULANCE)
        return keys | (settings & self._settings)

    def _between(self, was: Rule | None, now: Rule | None) -> set[str]:
        keys = {now.cell.key} if now and now.cell in self._rules else set()
        if was and was.cell in self._rules and self._rules[was.cell].after in (None, FOLLOW):
            keys.add(was.cell.key)
        return keys
