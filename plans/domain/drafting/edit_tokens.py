"""Tokens for what a person saw, so that two people or two tabs never overwrite each other."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import lru_cache

from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.errors import OutOfDate
from plans.domain.rules import Rule
from plans.domain.settings import get_setting
from plans.domain.targets import Target, chain, describe_targets

_NAMED = 8
# Thousands of rules share a few dozen values.
_written = lru_cache(maxsize=4096)(repr)


def _scope(target: Target) -> Target:
    """Return the target without its suffix."""
    if target.suffix is None:
        return target
    return chain(target)[1]


class Snapshots:
    """Gives tokens, each for a determinant with its suffixes, or a level, and every responder."""

    def __init__(self, content: Content) -> None:
        self._rules: dict[Target, list[Rule]] = defaultdict(list)
        for rule in content.rules.values():
            self._rules[_scope(rule.cell.target)].append(rule)

    def token(self, target: Target) -> str:
        scope = _scope(target)
        rules = (rule for step in chain(scope) for rule in self._rules.get(step, ()))
        lines = sorted(f"{rule.cell.key} {_written(rule.value)}" for rule in rules)
        return digest_of("\n".join([scope.key, *lines]))[:16]

    def require(self, targets: Iterable[Target], seen: Collection[str]) -> None:
        """Raise OutOfDate unless each target's token is among those that the person saw."""
        tokens = set(seen)
        moved = describe_targets(
            t for t in set(map(_scope, targets)) if self.token(t) not in tokens
        )
        if moved:
            names = ", ".join(moved[:_NAMED])
            if len(moved) > _NAMED:
                names += " and more"
            raise OutOfDate(
                f"{names} changed while you were editing, in another tab or by someone else, "
                "so nothing was saved. Look at what it says now."
            )


def setting_snapshot(content: Content, name: str) -> str:
    return digest_of(canonical_json([name, get_setting(content, name)]))[:16]
