"""How often each code's patients were critical, and what that allows."""

from collections import defaultdict
from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

from plans.domain.calls.counts import Tally, Volumes, total
from plans.domain.checks import Hit, across_zones
from plans.domain.checks.findings import basis_of
from plans.domain.codes import Code
from plans.domain.comparing.diff import DOWN, diff
from plans.domain.content import Content
from plans.domain.layouts.appendix_rows import Row, table_sections
from plans.domain.responses import AMBULANCE, HOT, responder_name

# The normal quantile of a two-sided 95% interval.
Z = 1.959964
ABOVE, BETWEEN, BELOW, TOO_FEW = "above", "between", "below", "too-few"
VERDICTS = {
    ABOVE: "Above the threshold",
    BETWEEN: "Between the thresholds",
    BELOW: "Below the threshold",
    TOO_FEW: "Not enough evidence",
}


class Rate(NamedTuple):
    events: int
    calls: int

    @property
    def percent(self) -> float:
        return 100 * self.events / self.calls

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% score interval, in percent."""
        events, calls = self
        centre = events + Z**2 / 2
        half = Z * sqrt(events * (calls - events) / calls + Z**2 / 4)
        scale = 100 / (calls + Z**2)
        return max((centre - half) * scale, 0), min((centre + half) * scale, 100)

    def __str__(self) -> str:
        low, high = self.interval
        return (
            f"{self.events:,} of {self.calls:,} calls "
            f"({self.percent:.2f}%, 95% interval {low:.2f} to {high:.2f}%)"
        )


class Thresholds(NamedTuple):
    """Limits are in percent."""

    min_calls: int
    intervention_limit: float
    # None: hospital outcomes are judged only where a file has no interventions.
    outcome_limit: float | None
    # Between the limits and this, the evidence points neither way. None: no such band.
    upper_limit: float | None
    # Judge each protocol and level as a whole.
    by_level: bool
    # A rate is below a limit only if its whole interval is.
    whole_interval: bool

    def __str__(self) -> str:
        unit = "A protocol and level" if self.by_level else "A code"
        text = (
            f"{unit} is below the threshold with at least {self.min_calls:,} calls and under "
            f"{self.intervention_limit:g}% time-critical interventions"
        )
        if self.outcome_limit is not None:
            text += f" and under {self.outcome_limit:g}% critical outcomes"
        text += ", over the whole 95% interval." if self.whole_interval else "."
        if self.upper_limit is not None:
            text += f" Over {self.upper_limit:g}% is above it."
        return text


class Preset(NamedTuple):
    title: str
    rule: str
    source: str
    thresholds: Thresholds


PRESETS = {
    "vithalani": Preset(
        "1% critical patients",
        "A code with 1% or more critical patients keeps top priority. Runcard adds that a code "
        "goes cold only if its whole interval is under 1%, which takes at least 381 calls.",
        "Vithalani 2021, Annals of Emergency Dispatch & Response",
        Thresholds(100, 1, None, None, by_level=False, whole_interval=True),
    ),
    "levy": Preset(
        "Safe to hold in a queue",
        "Per protocol and level with at least 120 calls, under 1% interventions and under 5% "
        "critical hospital outcomes is safe to hold; over 10% on either is not. The study is "
        "about queueing, not sirens.",
        "Levy 2024, Prehospital Emergency Care, PMID 38626286",
        Thresholds(120, 1, 5, 10, by_level=True, whole_interval=False),
    ),
}
DEFAULT_THRESHOLDS = PRESETS["vithalani"].thresholds


def _measures(tally: Tally, limits: Thresholds) -> list[tuple[str, Rate, float]]:
    treated = Rate(tally.interventions, tally.interventions_known)
    critical = Rate(tally.outcomes, tally.outcomes_known)
    intervention = ("a time-critical intervention", treated, limits.intervention_limit)
    if limits.outcome_limit is not None:
        return [intervention, ("a critical outcome", critical, limits.outcome_limit)]
    if critical.calls and not treated.calls:
        return [("a critical outcome", critical, limits.intervention_limit)]
    return [intervention]


def _reached(tally: Tally, limits: Thresholds) -> list[tuple[str, Rate, float]]:
    """The measures at or over their limit. A few calls do count if the whole interval is over."""
    return [
        (name, rate, limit)
        for name, rate, limit in _measures(tally, limits)
        if rate.calls
        and (rate.percent if rate.calls >= limits.min_calls else rate.interval[0]) >= limit
    ]


def judge(tally: Tally, limits: Thresholds) -> str:
    if reached := _reached(tally, limits):
        upper = limits.upper_limit
        is_over = upper is None or any(rate.percent > upper for _, rate, _ in reached)
        return ABOVE if is_over else BETWEEN
    for _, rate, limit in _measures(tally, limits):
        if rate.calls < max(limits.min_calls, 1):
            return TOO_FEW
        if limits.whole_interval and rate.interval[1] >= limit:
            return TOO_FEW
    return BELOW


class Evidence(NamedTuple):
    """One row of the table, with its calls."""

    row: Row
    tally: Tally
    # What the verdict rests on: the row's own calls, or its protocol and level's.
    judged: Tally
    verdict: str
    # Whether the table sends the ambulance hot, in any zone.
    is_hot: bool

    @property
    def could_go_cold(self) -> bool:
        return self.is_hot and self.verdict == BELOW

    @property
    def interventions(self) -> Rate:
        return Rate(self.tally.interventions, self.tally.interventions_known)

    @property
    def outcomes(self) -> Rate:
        return Rate(self.tally.outcomes, self.tally.outcomes_known)

    def in_words(self, limits: Thresholds) -> str:
        said = " and ".join(f"{name} on {rate}" for name, rate, _ in _measures(self.judged, limits))
        return said if self.judged == self.tally else f"in its protocol and level, {said}"


def has_outcomes(volumes: Volumes) -> bool:
    return any(t.interventions_known or t.outcomes_known for t in volumes.values())


def weigh(content: Content, volumes: Volumes, limits: Thresholds) -> list[Evidence]:
    """Every row that has had calls, in the table's order."""
    own: dict[Code, list[Tally]] = defaultdict(list)
    pooled: dict[object, list[Tally]] = defaultdict(list)
    for (code, _), tally in volumes.items():
        if code:
            own[code if code.determinant in content.split else code.determinant].append(tally)
            pooled[_level_of(code)].append(tally)
    levels = {level: total(tallies) for level, tallies in pooled.items()}
    found = []
    for row in (row for section in table_sections(content) for row in section.rows):
        judged = tally = total(each for code in row.codes for each in own.get(code, ()))
        if not tally.calls:
            continue
        # A quiet level never hides a determinant whose own patients were critical.
        if limits.by_level and not _reached(tally, limits):
            judged = levels[_level_of(row.determinant)]
        answers = (content.resolve(row.codes[0], zone)[AMBULANCE] for zone in content.zones)
        is_hot = any(answer.covered and answer.mode == HOT for answer in answers)
        found.append(Evidence(row, tally, judged, judge(judged, limits), is_hot))
    return found


def _level_of(code: Code) -> object:
    return (code.protocol, code.level, code.local)


def risky_downgrades(
    before: Content, after: Content, volumes: Volumes, limits: Thresholds, *, synthetic: bool
) -> Iterator[Hit]:
    """Where less is sent to codes at or over a threshold. Both plans are of one edition."""
    risky: dict[Code, str] = {}
    for evidence in weigh(before, volumes, limits):
        if reached := _reached(evidence.judged, limits):
            name, rate, limit = reached[0]
            whose = "" if evidence.judged == evidence.tally else " in its protocol and level"
            text = f"there was {name} on {rate}{whose}; the threshold is {limit:g}%."
            text += " These calls are synthetic." if synthetic else ""
            for code in evidence.row.codes:
                is_split_now = not evidence.row.is_split and code in after.split
                risky |= dict.fromkeys(after.spelled_out(code) if is_split_now else [code], text)

    def found() -> Iterator[tuple[str, Hit]]:
        for d in diff(before, after, risky):
            if d.direction == DOWN and not d.follows and d.zone in after.zones:
                message = (
                    f"{responder_name(d.responder)} goes from “{d.before.response.label}” to "
                    f"“{d.after.response.label}”, but {risky[d.code]}"
                )
                basis = f"{basis_of(d.before, d.after)}|{synthetic}"
                yield d.zone, Hit("evidence-downgrade", d.code, d.responder, message, basis)

    return across_zones(after, found())
