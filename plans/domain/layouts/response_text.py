"""Reading a response back from the words that Runcard wrote for it."""

import re
from collections.abc import Iterable

from plans.domain.content import Content
from plans.domain.responses import Response


class _Names:
    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.casefold(): name for name in names}
        longest_first = sorted(self._names.values(), key=len, reverse=True)
        self.pattern = f"(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})"

    def find(self, text: str | None, gap: str = "") -> tuple[str, ...]:
        found = re.findall(f"(?:^|{gap})({self.pattern})(?={gap}|$)", text or "", re.IGNORECASE)
        return tuple(self._names.get(name.casefold(), name) for name in found)


class LabelReader:
    """The inverse of `str(response)`. A name may hold commas, so it takes the plan's words."""

    def __init__(
        self,
        *,
        priorities: Iterable[str],
        care: Iterable[str],
        extras: Iterable[str],
        referrals: Iterable[str],
        conditions: Iterable[str],
    ) -> None:
        self._names = [_Names(n) for n in (priorities, care, extras, conditions, referrals)]
        priority, level, extra, condition, referral = (names.pattern for names in self._names)
        self._pattern = re.compile(
            rf"({priority})(?:, ({level}(?: or {level})*))?((?:, \+{extra})*)"
            rf"(?:, only if ({condition}))?(?:, refer to ({referral}(?: or {referral})*))?"
            r"(?: \((.*)\))?",
            re.IGNORECASE | re.DOTALL,
        )

    @classmethod
    def of(cls, content: Content) -> "LabelReader":
        return cls(
            priorities=content.priorities,
            care=content.care,
            extras=content.extras,
            referrals=content.referrals,
            conditions=content.conditions,
        )

    def read(self, text: str) -> Response | None:
        found = self._pattern.fullmatch(text.strip())
        if found is None:
            return None
        priorities, care, extras, conditions, referrals = self._names
        return Response(
            priorities.find(found[1])[0],
            care.find(found[2], " or "),
            extras.find(found[3], r", \+"),
            referrals.find(found[5], " or "),
            next(iter(conditions.find(found[4])), None),
            found[6] or "",
        )
