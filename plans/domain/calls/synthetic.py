"""Invented calls for a demonstration. No figure here describes real patients."""

from collections import Counter, defaultdict
from datetime import date
from random import Random

from plans.domain.calls.counts import Counts, Slot, Tally
from plans.domain.codes import Code
from plans.domain.content import Content

SEED = 911
CALLS_A_MONTH = 8000
# Level → its share of the calls, and its usual rate of time-critical interventions.
_LEVELS = {
    "O": (0.03, 0.001),
    "A": (0.25, 0.002),
    "B": (0.14, 0.003),
    "C": (0.23, 0.02),
    "D": (0.29, 0.09),
    "E": (0.02, 0.55),
    "": (0.01, 0.01),
}
_NOT_CODED = 0.04


def synthetic_counts(content: Content, months: list[date]) -> Counts:
    """The same code list always gives the same calls."""
    random = Random(SEED)
    # A few determinants take most of the calls, as they do in life.
    popularity = {code: random.lognormvariate(0, 1.1) for code in content.determinants}
    risk = {code: random.lognormvariate(0, 0.6) for code in content.determinants}
    in_level: dict[str, float] = defaultdict(float)
    for code, weight in popularity.items():
        in_level[code.level] += weight
    zones = {zone: 1 / place for place, zone in enumerate(content.zones, 1)}
    suffixes = Counter(code.determinant for code in content.codes)
    counts: dict[Slot, dict[Code | None, Tally]] = defaultdict(dict)
    for zone, size in zones.items():
        calls_here = CALLS_A_MONTH * size / sum(zones.values())
        for month in months:
            counts[Slot(month, zone)][None] = Tally(round(calls_here * _NOT_CODED))
        for code in content.codes:
            bare = code.determinant
            share, rate = _LEVELS[code.level]
            mean = calls_here * share * popularity[bare] / in_level[code.level] / suffixes[bare]
            rate = min(rate * risk[bare], 0.8)
            for month in months:
                if calls := int(mean * random.uniform(0.7, 1.3) + random.random()):
                    treated = int(calls * rate + random.random())
                    critical = int(calls * min(rate * 2, 0.9) + random.random())
                    counts[Slot(month, zone)][code] = Tally(calls, treated, calls, critical, calls)
    return counts
