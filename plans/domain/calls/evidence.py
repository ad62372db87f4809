"""How often each code's patients were critical, against the director's thresholds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plans.domain.calls.borrowing import chances_under
from plans.domain.calls.counts import Tally, Volumes, is_medical, total
from plans.domain.calls.details import (
    ARREST,
    INTERVENTION,
    LISTED,
    OUTCOME,
    Details,
    DetailVolumes,
    added_by_key,
)
from plans.domain.calls.rates import NOT_KNOWN, Rate
from plans.domain.checks import Hit, across_zones
from plans.domain.checks.findings import basis_of
from plans.domain.codes import Code, appendix_order
from plans.domain.comparing.diff import DOWN, diff
from plans.domain.content import Content
from plans.domain.layouts.appendix_rows import Row
from plans.domain.responses import AMBULANCE, HOT, responder_name

ABOVE, BETWEEN, BELOW, TOO_FEW = "above", "between", "below", "too-few"
VERDICTS = {
    ABOVE: "Above the threshold",
    BETWEEN: "Between the thresholds",
    BELOW: "Below the threshold",
    TOO_FEW: "Not enough evidence",
}
# What a judgment rests on: a code's own calls, its level's as a whole, or its own with its
# neighbors' help.
OWN, LEVEL, BORROWED = "own", "level", "borrowed"
# As sure as the upper end of a 95% interval is.
_SURE = 0.975
_EVENTS = {
    INTERVENTION: "a time-critical intervention",
    OUTCOME: "a critical outcome",
    ARREST: "a cardiac arrest",
}


class Thresholds(NamedTuple):
    """What the director asks of the evidence. Limits are in percent."""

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
        "goes cold only if its whole interval is under 1%, which takes 381 calls of its own, or "
        "fewer where it can borrow strength from its protocol and level.",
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


class Comparison(NamedTuple):
    """One measure's rate beside its limit."""

    measure: str
    rate: Rate
    limit: float

    @property
    def looks_over(self) -> bool:
        return bool(self.rate.calls) and self.rate.percent >= self.limit

    def is_reached(self, limits: Thresholds) -> bool:
        """Tell whether the rate is at its limit. A few calls count if their whole interval is."""
        if self.rate.calls >= limits.min_calls:
            return self.looks_over
        return self.looks_over and self.rate.interval[0] >= self.limit

    def is_cleared(self, limits: Thresholds) -> bool:
        if self.looks_over or self.rate.calls < max(limits.min_calls, 1):
            return False
        return not limits.whole_interval or self.rate.interval[1] < self.limit

    def __str__(self) -> str:
        return f"{_EVENTS[self.measure]} on {self.rate}"


def _rate(tally: Tally, measure: str) -> Rate:
    if measure == INTERVENTION:
        return Rate(tally.interventions, tally.interventions_known)
    return Rate(tally.outcomes, tally.outcomes_known)


def _to_clear(tally: Tally, limits: Thresholds) -> list[Comparison]:
    """Return the measures that must all be under their limits for a code to be cleared."""
    treated = Comparison(INTERVENTION, _rate(tally, INTERVENTION), limits.intervention_limit)
    outcomes = _rate(tally, OUTCOME)
    if limits.outcome_limit is not None:
        return [treated, Comparison(OUTCOME, outcomes, limits.outcome_limit)]
    if outcomes.calls and not treated.rate.calls:
        return [Comparison(OUTCOME, outcomes, limits.intervention_limit)]
    return [treated]


def _to_watch(tally: Tally, limits: Thresholds, arrests: Rate) -> list[Comparison]:
    """Return the measures that can reach a threshold. Having no arrests clears nothing."""
    return [*_to_clear(tally, limits), Comparison(ARREST, arrests, limits.intervention_limit)]


def _reached(tally: Tally, limits: Thresholds, arrests: Rate) -> list[Comparison]:
    return [each for each in _to_watch(tally, limits, arrests) if each.is_reached(limits)]


def judge(tally: Tally, limits: Thresholds, arrests: Rate = NOT_KNOWN) -> str:
    """Return where these calls stand against the thresholds: one of VERDICTS."""
    if reached := _reached(tally, limits, arrests):
        upper = limits.upper_limit
        is_over = upper is None or any(each.rate.percent > upper for each in reached)
        return ABOVE if is_over else BETWEEN
    if all(each.is_cleared(limits) for each in _to_clear(tally, limits)):
        return BELOW
    return TOO_FEW


class Judgment(NamedTuple):
    """What one code's calls show, whatever the plan sends to them."""

    tally: Tally
    details: Details
    # One of VERDICTS.
    result: str
    basis: str
    # The calls of its protocol and level, its own included.
    level: Tally
    # The measures that gave the result.
    reasons: list[Comparison]

    @property
    def is_reached(self) -> bool:
        return self.result in (ABOVE, BETWEEN)

    def in_words(self) -> str:
        said = " and ".join(str(each) for each in self.reasons if each.rate.calls)
        if not said:
            return "no call says whether the patient was critical"
        if self.basis == LEVEL:
            return f"in its protocol and level, {said}"
        if self.basis == BORROWED:
            others = self.level.calls - self.tally.calls
            return f"{said}, with strength borrowed from {others:,} calls of its protocol and level"
        if unknown := self.tally.calls - max(each.rate.calls for each in self.reasons):
            return f"{said}, and it was not recorded on {unknown:,} more"
        return said


def judge_codes(
    volumes: Volumes, limits: Thresholds, details: DetailVolumes | None = None
) -> dict[Code, Judgment]:
    """Judge every code that has calls, each suffix apart, in the table's order."""
    tallies: dict[Code, list[Tally]] = defaultdict(list)
    for (code, _), tally in volumes.items():
        if code and tally.calls:
            tallies[code].append(tally)
    detailed = added_by_key((code, each) for (code, _), each in (details or {}).items())
    levels: dict[object, dict[Code, Tally]] = defaultdict(dict)
    for code, held in tallies.items():
        # A local call type has no neighbors.
        levels[code[:2] if code.protocol else code][code] = total(held)
    found: dict[Code, Judgment] = {}
    for members in levels.values():
        level = _Level(members, limits)
        found |= {code: level.judge(code, detailed.get(code, Details())) for code in members}
    return {code: found[code] for code in sorted(found, key=appendix_order)}


class _Level:
    """The codes of one protocol and level."""

    def __init__(self, members: Mapping[Code, Tally], limits: Thresholds) -> None:
        self._members, self._limits = members, limits
        self._whole = total(members.values())
        self._chances: dict[str, dict[Code, float]] = {}

    def judge(self, code: Code, details: Details) -> Judgment:
        tally, limits, arrests = self._members[code], self._limits, details.rate(ARREST)
        result, basis = self._result(code, details)
        judged = tally
        if basis == LEVEL:
            judged, arrests = self._whole, NOT_KNOWN
        reasons = _reached(judged, limits, arrests) or _to_clear(judged, limits)
        return Judgment(tally, details, result, basis, self._whole, reasons)

    def _result(self, code: Code, details: Details) -> tuple[str, str]:
        tally, limits, arrests = self._members[code], self._limits, details.rate(ARREST)
        result, basis = judge(tally, limits, arrests), OWN
        if result in (ABOVE, BETWEEN):
            return result, OWN
        if limits.by_level and tally != self._whole:
            result, basis = judge(self._whole, limits), LEVEL
        if result in (ABOVE, BETWEEN):
            return result, basis
        if not self._may_be_cleared(code, details):
            return TOO_FEW, OWN
        if result == TOO_FEW and not limits.by_level and self._borrows_enough(code):
            return BELOW, BORROWED
        return result, basis

    def _may_be_cleared(self, code: Code, details: Details) -> bool:
        """Tell whether a code's own calls leave room for it to be cleared, by any means."""
        tally, limits = self._members[code], self._limits
        if any(each.looks_over for each in _to_watch(tally, limits, details.rate(ARREST))):
            return False
        # Deaths in hospital must not clear a code whose treatments still wait to be counted.
        is_waiting = details.rate(LISTED).calls > tally.interventions_known
        is_known = any(each.rate.calls for each in _to_clear(tally, limits))
        return is_known and not is_waiting and not code.is_level

    def _borrows_enough(self, code: Code) -> bool:
        for each in _to_clear(self._members[code], self._limits):
            if each.is_cleared(self._limits):
                continue
            others = _rate(self._whole, each.measure).calls - each.rate.calls
            if not each.rate.calls or others < self._limits.min_calls:
                return False
            if self._chance_under(code, each) < _SURE:
                return False
        return True

    def _chance_under(self, code: Code, comparison: Comparison) -> float:
        measure = comparison.measure
        if measure not in self._chances:
            rates = [_rate(tally, measure) for tally in self._members.values()]
            chances = chances_under(rates, comparison.limit)
            self._chances[measure] = dict(zip(self._members, chances, strict=True))
        return self._chances[measure][code]


class Evidence(NamedTuple):
    """One code, as a row of its own, with its calls."""

    row: Row
    tally: Tally
    # What the verdict rests on: the code's own calls, or its protocol and level's.
    judged: Tally
    verdict: str
    # Whether the table sends the ambulance hot, in any zone.
    is_hot: bool

    @property
    def could_go_cold(self) -> bool:
        return self.is_hot and self.verdict == BELOW

    @property
    def interventions(self) -> Rate:
        return _rate(self.tally, INTERVENTION)

    @property
    def outcomes(self) -> Rate:
        return _rate(self.tally, OUTCOME)

    def in_words(self, limits: Thresholds) -> str:
        known = (each for each in _to_clear(self.judged, limits) if each.rate.calls)
        said = " and ".join(map(str, known))
        return said if self.judged == self.tally else f"in its protocol and level, {said}"


def has_outcomes(volumes: Volumes) -> bool:
    return any(t.interventions_known or t.outcomes_known for t in volumes.values())


def row_of(content: Content, code: Code) -> Row:
    """Return a row of this code alone. It takes in suffixes only where none is listed or named."""
    has_suffixes = len(content.spelled_out(code.determinant)) > 1
    is_split = bool(code.suffix) or has_suffixes or code in content.split
    return Row((code,), is_split, content.code_list.descriptor(code))


def weigh(content: Content, volumes: Volumes, limits: Thresholds) -> list[Evidence]:
    """Return the evidence of each medical code with calls. `verdicts.py` says what follows."""
    found = []
    for code, judgment in judge_codes(volumes, limits).items():
        if code.is_level or not is_medical(code, content):
            continue
        answers = (content.resolve(code, zone)[AMBULANCE] for zone in content.zones)
        is_hot = any(answer.covered and answer.mode == HOT for answer in answers)
        judged = judgment.level if judgment.basis == LEVEL else judgment.tally
        row = row_of(content, code)
        found.append(Evidence(row, judgment.tally, judged, judgment.result, is_hot))
    return found


def risky_downgrades(
    before: Content, after: Content, volumes: Volumes, limits: Thresholds, *, synthetic: bool
) -> Iterator[Hit]:
    """Find where less is sent to codes that reach a threshold. Both plans are of one edition."""
    reasons = reasons_against_less(judge_codes(volumes, limits), synthetic=synthetic)
    return downgrades_among(before, after, reasons, grounds=str(synthetic))


def reasons_against_less(judgments: Mapping[Code, Judgment], *, synthetic: bool) -> dict[Code, str]:
    """Return the end of a sentence for each code that reaches a threshold."""
    ending = " These calls are synthetic." if synthetic else ""
    found = {}
    for code, judgment in judgments.items():
        if judgment.is_reached and not code.is_level:
            reason = judgment.reasons[0]
            whose = " in its protocol and level" if judgment.basis == LEVEL else ""
            found[code] = f"there was {reason}{whose}; the threshold is {reason.limit:g}%.{ending}"
    return found


def downgrades_among(
    before: Content, after: Content, reasons: Mapping[Code, str], *, grounds: str
) -> Iterator[Hit]:
    """Find where less is sent to these codes, each with the reason why it should not be.

    A warning that was accepted on some `grounds` comes back on others.
    """
    found = []
    for change in diff(before, after, [code for code in reasons if is_medical(code, after)]):
        if change.direction != DOWN or change.follows or change.zone not in after.zones:
            continue
        message = (
            f"{responder_name(change.responder)} goes from “{change.before.response.label}” to "
            f"“{change.after.response.label}”, but {reasons[change.code]}"
        )
        basis = f"{basis_of(change.before, change.after)}|{grounds}"
        hit = Hit("evidence-downgrade", change.code, change.responder, message, basis)
        found.append((change.zone, hit))
    return across_zones(after, found)
