"""Invented calls for a demonstration. No figure here describes real patients."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from random import Random
from typing import NamedTuple, TypeVar

from plans.domain.calls.call_mix import BUSIEST_DETERMINANTS, CALL_MIX
from plans.domain.calls.counts import Counts, Slot, Tally
from plans.domain.calls.details import (
    ALS,
    ARREST,
    HOT_RESPONSE,
    HOT_TRANSPORT,
    TRANSPORT,
    DetailCounts,
    Details,
)
from plans.domain.calls.impact import is_covered
from plans.domain.calls.verdicts import CareLevels
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, HOT, NONE

_K = TypeVar("_K")

SEED = 911
CALLS_A_MONTH = 8000
_NOT_CODED = 0.04
# The weight of a protocol and level, or of a local call type, that the real mix lacks.
_UNHEARD_OF = 0.5
# No determinant but the real mix's busiest has more calls than this.
_MOST_OF_ANOTHER = 50
# Level → its usual rates of time-critical interventions, ALS care and transport.
_LEVELS = {
    "O": (0.001, 0.03, 0.35),
    "A": (0.002, 0.12, 0.62),
    "B": (0.003, 0.18, 0.50),
    "C": (0.018, 0.50, 0.78),
    "D": (0.06, 0.62, 0.74),
    "E": (0.55, 0.90, 0.55),
    "": (0.01, 0.20, 0.50),
}
# A published plan must not be shown as unsafe by invented patients, so those of a code that it
# sends cold or BLS stay under any usual threshold, unless that code is the planted one.
_QUIET = 0.003
# Crews have habits of their own on some codes, but only of these levels.
_OFTEN_DEPARTED_FROM = ("O", "A", "B")
_PLANTED_RATE, _PLANTED_SHARE = 0.08, 0.008
# A month's calls of one code are drawn in at most this many lots, each with one time and area.
_LOTS = 4


class _Habits(NamedTuple):
    """What stays the same about a code from month to month."""

    share: float
    critical: float
    # How often crews go in the other mode than the plan's.
    departs: float


def synthetic_counts(content: Content, months: list[date]) -> Counts:
    """Return calls for these months. The same plan always gives the same calls."""
    return synthetic_calls(content, dict.fromkeys(months, content))[0]


def synthetic_calls(
    content: Content,
    plans: Mapping[date, Content],
    *,
    calls_a_month: int = CALLS_A_MONTH,
    under_triage: Code | None = None,
) -> tuple[Counts, DetailCounts]:
    """Return calls on `content`'s codes. Crews follow the plan that `plans` gives each month.

    The patients of the code `under_triage` are often critical, whatever is sent to them.
    """
    maker = _Maker(content, under_triage)
    zones = _falling_shares(list(content.zones))
    counts: dict[Slot, dict[Code | None, Tally]] = defaultdict(dict)
    details: dict[Slot, dict[Code | None, Details]] = defaultdict(dict)
    for month, plan in plans.items():
        for zone, share in zones.items():
            slot, calls_here = Slot(month, zone), calls_a_month * share
            counts[slot][None] = Tally(round(calls_here * _NOT_CODED))
            for code, habits in maker.habits.items():
                if calls := maker.about(calls_here * (1 - _NOT_CODED) * habits.share):
                    answer = plan.resolve(code, zone)[AMBULANCE]
                    counts[slot][code], details[slot][code] = maker.calls(code, calls, answer)
    return counts, details


def _divided(whole: float, weights: Mapping[_K, float]) -> dict[_K, float]:
    together = sum(weights.values())
    return {key: whole * weight / together for key, weight in weights.items()}


def _falling_shares(names: list[str]) -> dict[str, float]:
    return _divided(1, {name: 1 / place for place, name in enumerate(names, 1)})


class _Maker:
    def __init__(self, content: Content, planted: Code | None) -> None:
        self._content, self._random = content, Random(SEED)
        self._care = CareLevels.of(content)
        self._areas = _falling_shares(list(content.agencies) or [""])
        self._calls_so_far: dict[Code, int] = defaultdict(int)
        self.habits = {code: self._habits(code, share) for code, share in self._shares().items()}
        if planted:
            share = self.habits[planted].share if planted in self.habits else 0
            self.habits[planted] = _Habits(max(share, _PLANTED_SHARE), _PLANTED_RATE, 0.3)

    def _shares(self) -> dict[Code, float]:
        """Give each protocol and level its real share, and divide that among its codes."""
        levels: dict[tuple[int, str], dict[Code, list[Code]]] = defaultdict(dict)
        for code in self._content.codes:
            levels[code.protocol, code.level].setdefault(code.determinant, []).append(code)
        sizes: dict[Code, float] = {}
        for level, determinants in levels.items():
            calls = CALL_MIX.get(level) or _UNHEARD_OF
            for determinant, size in self._among_determinants(calls, determinants).items():
                weights = {code: self._weight(code) for code in determinants[determinant]}
                sizes |= _divided(size, weights)
        return _divided(1, sizes)

    def _among_determinants(
        self, calls: float, determinants: Mapping[Code, list[Code]]
    ) -> dict[Code, float]:
        """Give the busiest determinants their real calls, and the others what is left."""
        sizes: dict[Code, float] = {}
        others: dict[Code, float] = {}
        for determinant, codes in determinants.items():
            if determinant in BUSIEST_DETERMINANTS:
                sizes[determinant] = BUSIEST_DETERMINANTS[determinant]
            else:
                others[determinant] = max(map(self._weight, codes))
        rest = _divided(max(calls - sum(sizes.values()), _UNHEARD_OF), others)
        return sizes | {each: min(size, _MOST_OF_ANOTHER) for each, size in rest.items()}

    def _weight(self, code: Code) -> float:
        weight = self._random.lognormvariate(0, 0.7)
        if code.is_override_code or not is_covered(self._content.resolve(code)):
            return weight / 100
        return weight / 10 if code.suffix else weight

    def _habits(self, code: Code, share: float) -> _Habits:
        critical = min(_LEVELS[code.level][0] * self._random.lognormvariate(0, 0.6), 0.8)
        answers = (self._content.resolve(code, zone)[AMBULANCE] for zone in self._content.zones)
        if any(map(self._care.could_send_more, answers)):
            critical = min(critical, _QUIET)
        departs = 0.02
        if code.level in _OFTEN_DEPARTED_FROM and self._random.random() < 0.08:
            departs = 0.35
        return _Habits(share, critical, departs)

    def about(self, mean: float) -> int:
        return self._rounded(mean * self._random.uniform(0.7, 1.3))

    def _rounded(self, number: float) -> int:
        return int(number + self._random.random())

    def calls(self, code: Code, calls: int, answer: Answer) -> tuple[Tally, Details]:
        habits, before = self.habits[code], self._calls_so_far[code]
        self._calls_so_far[code] += calls

        def steadily(rate: float) -> int:
            """Never run ahead of the rate, so that chance plants no case of its own."""
            return int((before + calls) * rate) - int(before * rate)

        details = Details()
        _, als, transport = _LEVELS[code.level]
        transported = self._rounded(calls * transport)
        hurried = self._rounded(transported * min(0.02 + habits.critical * 1.5, 0.9))
        arrests = habits.critical * (0.8 if code.level == "E" else 0.1)
        details.count_measure(ARREST, steadily(arrests), calls)
        details.count_measure(ALS, self._rounded(calls * max(als, habits.critical)), calls)
        details.count_measure(TRANSPORT, transported, calls)
        details.count_measure(HOT_TRANSPORT, hurried, transported)
        if answer.mode != NONE:
            hot = 1 - habits.departs if answer.mode == HOT else habits.departs
            details.count_measure(HOT_RESPONSE, self._rounded(calls * hot), calls)
        self._add_times_and_areas(details, calls, answer)
        treated, died = steadily(habits.critical), steadily(habits.critical / 2)
        return Tally(calls, treated, calls, died, calls), details

    def _add_times_and_areas(self, details: Details, calls: int, answer: Answer) -> None:
        usual = 6.0 if answer.mode == HOT else 9.0
        median = 0.62 * answer.target_minutes if answer.target_minutes else usual
        lots = min(calls, _LOTS)
        areas = self._random.choices(list(self._areas), list(self._areas.values()), k=lots)
        for lot, area in enumerate(areas):
            size = (calls + lot) // lots
            details.count("district", area, size)
            if answer.mode != NONE:
                minutes = median * self._random.lognormvariate(0, 0.36)
                details.count("tenths", max(round(minutes * 10), 1), size)
