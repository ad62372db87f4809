"""A report's findings under their checks' headings, as the checks page and a review show them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from plans.domain.checks import CHECKS, Check, Finding
from plans.domain.checks.findings import READABLE
from plans.queries.check_report import Report

# A longer group starts folded, so that it does not bury the next one.
_UNFOLDED = 8
_SETTLED = 100


class Group(NamedTuple):
    check: Check
    findings: list[Finding]
    shown: Sequence[Finding]

    @property
    def codes(self) -> int:
        return len({code for finding in self.findings for code in finding.codes})

    @property
    def size(self) -> str:
        """Return how much was found: `3 warnings, 12 codes`."""
        counts = {self.check.severity: len(self.findings), "code": self.codes}
        return ", ".join(f"{n:,} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)

    @property
    def is_short(self) -> bool:
        return len(self.findings) <= _UNFOLDED

    @property
    def left_out(self) -> int:
        return len(self.findings) - len(self.shown)


def by_check(findings: Iterable[Finding]) -> list[Group]:
    places = list(CHECKS)
    ordered = sorted(findings, key=lambda finding: places.index(finding.check))
    lists = (list(held) for _, held in groupby(ordered, lambda finding: finding.check))
    return [Group(CHECKS[held[0].check], held, held[:READABLE]) for held in lists]


def report_context(report: Report) -> dict[str, Any]:
    return {
        "report": report,
        "cleared": report.cleared[:_SETTLED],
        "accepted": report.accepted[::-1][:_SETTLED],
        "errors": by_check(report.errors),
        "new": by_check(report.new),
        "earlier": by_check(report.standing),
        "earlier_count": len(report.standing),
    }
