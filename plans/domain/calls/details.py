"""What is counted beside a Tally: more measures, minutes to arrive, and each district's calls."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import TypeVar

from plans.domain.calls.counts import Slot, Tally
from plans.domain.calls.rates import Rate
from plans.domain.codes import Code

K = TypeVar("K")

# These two are in the Tally.
INTERVENTION, OUTCOME = "intervention", "outcome"
ARREST, ALS, TRANSPORT = "arrest", "als", "transport"
HOT_TRANSPORT, HOT_RESPONSE = "hot_transport", "hot_response"
MEASURES = {
    INTERVENTION: "Time-critical intervention",
    OUTCOME: "Critical hospital outcome",
    ARREST: "Cardiac arrest",
    ALS: "ALS care given",
    TRANSPORT: "Transported",
    HOT_TRANSPORT: "Transported with lights and siren",
    HOT_RESPONSE: "Went with lights and siren",
}
# A procedure or drug on the director's list. It is an intervention once that list is confirmed.
LISTED = "listed"


class Minutes(Counter[int]):
    """Calls by their time to arrive, in tenths of a minute, rounded up."""

    def __missing__(self, key: object) -> int:
        # A template tries `minutes.median` as a key first, and a Counter would answer 0.
        if isinstance(key, str):
            raise KeyError(key)
        return 0

    def percentile(self, percent: int) -> float | None:
        """Return the minutes within which that share of the calls were reached."""
        tenths, wanted = sorted(self), percent * self.total()
        reached = accumulate(self[each] for each in tenths)
        pairs = zip(tenths, reached, strict=True)
        return next((each / 10 for each, calls in pairs if 100 * calls >= wanted), None)

    @property
    def median(self) -> float | None:
        return self.percentile(50)

    @property
    def ninetieth(self) -> float | None:
        return self.percentile(90)

    def within(self, minutes: float) -> Rate:
        return Rate(sum(n for tenths, n in self.items() if tenths / 10 <= minutes), self.total())


class Details(dict[str, int]):
    """Counts under keys such as `yes:arrest`, `known:arrest`, `tenths:64` and `district:SFD`."""

    def add(self, other: Mapping[str, int]) -> None:
        for key, count in other.items():
            self[key] = self.get(key, 0) + count

    def count(self, kind: str, name: object, calls: int) -> None:
        if calls:
            key = f"{kind}:{name}"
            self[key] = self.get(key, 0) + calls

    def count_measure(self, measure: str, yes: int, known: int) -> None:
        self.count("yes", measure, yes)
        self.count("known", measure, known)

    def rate(self, measure: str) -> Rate:
        return Rate(self.get(f"yes:{measure}", 0), self.get(f"known:{measure}", 0))

    @property
    def minutes(self) -> Minutes:
        return Minutes({int(tenths): calls for tenths, calls in self._of_kind("tenths:").items()})

    @property
    def districts(self) -> dict[str, int]:
        """Return the calls in each fire agency's area. Those in no known area are under ""."""
        return self._of_kind("district:")

    def _of_kind(self, lead: str) -> dict[str, int]:
        return {key[len(lead) :]: n for key, n in self.items() if key.startswith(lead)}


# In the shapes of `Counts` and `Volumes`.
DetailCounts = Mapping[Slot, Mapping[Code | None, Details]]
DetailVolumes = Mapping[tuple[Code | None, str], Details]


def added_by_key(parts: Iterable[tuple[K, Mapping[str, int]]]) -> dict[K, Details]:
    found: dict[K, Details] = defaultdict(Details)
    for key, details in parts:
        found[key].add(details)
    return dict(found)


def details_over_all_months(counts: DetailCounts) -> DetailVolumes:
    return added_by_key(
        ((code, slot.zone), details)
        for slot, by_code in counts.items()
        for code, details in by_code.items()
    )


def take_listed(tally: Tally, details: Details) -> Tally:
    """Return the tally with the listed treatments as interventions; take them out of `details`."""
    yes, known = details.pop(f"yes:{LISTED}", 0), details.pop(f"known:{LISTED}", 0)
    if not known:
        return tally
    return tally._replace(
        interventions=tally.interventions + yes,
        interventions_known=tally.interventions_known + known,
    )


def rates_of(tally: Tally, details: Details) -> dict[str, Rate]:
    """Return the rate of every measure, in the order of MEASURES."""
    rates = {measure: details.rate(measure) for measure in MEASURES}
    rates[INTERVENTION] = Rate(tally.interventions, tally.interventions_known)
    rates[OUTCOME] = Rate(tally.outcomes, tally.outcomes_known)
    return rates


def critical_patients(tally: Tally, details: Details) -> Rate:
    """Return the recorded critical patients, by the measure that shows most.

    Counts cannot tell which patients had two of them, so adding them would count some twice.
    """
    outcomes = Rate(tally.outcomes, tally.outcomes_known)
    interventions = Rate(tally.interventions, tally.interventions_known)
    return max(interventions if interventions.calls else outcomes, details.rate(ARREST))
