"""What a code's evidence says about the plan: raise it, lower it, keep it, or not known."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from plans.domain.calls.counts import is_medical
from plans.domain.calls.details import rates_of
from plans.domain.calls.evidence import ABOVE, BELOW, BORROWED, OWN, Judgment, Thresholds
from plans.domain.calls.impact import answers_to
from plans.domain.calls.rates import Rate
from plans.domain.checks import Hit, across_zones
from plans.domain.checks.findings import basis_of
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, COLD, HOT, NONE
from plans.domain.targets import Target, targets_of

RAISE, LOWER, KEEP, UNKNOWN = "raise", "lower", "keep", "unknown"
VERDICT_TITLES = {
    RAISE: "Possible under-triage",
    LOWER: "Could be lowered",
    KEEP: "Keep",
    UNKNOWN: "Too few calls",
}


class CareLevels(NamedTuple):
    """The system's own words for basic and advanced life support; "" where it has only one."""

    basic: str
    advanced: str
    ranks: Mapping[str, int]

    @classmethod
    def of(cls, content: Content) -> "CareLevels":
        """Go by the usual names, and otherwise take the lowest and the highest rank."""
        ranks = content.care
        in_order = sorted(ranks, key=ranks.__getitem__) or [""]
        basic = next((n for n in in_order if n.upper() in ("BLS", "EMT", "BASIC")), in_order[0])
        advanced = next((n for n in in_order if n.upper() in ("ALS", "PARAMEDIC")), in_order[-1])
        if ranks.get(basic, 0) >= ranks.get(advanced, 0):
            return cls("", "", ranks)
        return cls(basic, advanced, ranks)

    def is_basic_only(self, care: Collection[str]) -> bool:
        if not care or not self.basic:
            return False
        return max(self.ranks.get(name, 0) for name in care) <= self.ranks[self.basic]

    def is_advanced_only(self, care: Collection[str]) -> bool:
        if not care or not self.advanced:
            return False
        return min(self.ranks.get(name, 0) for name in care) >= self.ranks[self.advanced]

    def could_send_more(self, answer: Answer) -> bool:
        """Tell whether an ambulance is cold, BLS-only, unsent, or sent only on a condition."""
        if answer.mode == NONE:
            return not answer.handed_to
        response = answer.response
        return answer.mode == COLD or bool(response.only_if) or self.is_basic_only(response.care)

    def could_send_less(self, answer: Answer) -> bool:
        if answer.mode == NONE:
            return False
        return answer.mode == HOT or self.is_advanced_only(answer.response.care)


class CodeEvidence(NamedTuple):
    """One code with its suffix: its calls, what the ambulance is sent, and what follows."""

    code: Code
    descriptor: str
    judgment: Judgment
    # By zone. Empty for calls with no determinant, unless their level is answered alike.
    answers: Mapping[str, Answer]
    verdict: str
    is_never_lowered: bool

    @property
    def calls(self) -> int:
        return self.judgment.tally.calls

    @property
    def rates(self) -> dict[str, Rate]:
        return rates_of(self.judgment.tally, self.judgment.details)

    @property
    def verdict_title(self) -> str:
        return VERDICT_TITLES[self.verdict]

    @property
    def is_borrowed(self) -> bool:
        return self.judgment.basis == BORROWED

    @property
    def has_determinant(self) -> bool:
        return not self.code.is_level

    @property
    def distinct_answers(self) -> list[Answer]:
        """Return the zones' answers, each once, with only what bears on a verdict."""
        brief = map(_in_brief, self.answers.values())
        return list({(answer.response, answer.covered): answer for answer in brief}.values())

    @property
    def sent(self) -> str:
        return " / ".join(answer.response.label for answer in self.distinct_answers)

    @property
    def summary(self) -> str:
        """Return the evidence as a sentence."""
        words = self.judgment.in_words()
        return f"{words[0].upper()}{words[1:]}."

    def to_json(self, measures: Collection[str]) -> dict[str, Any]:
        rates = {name: rate for name, rate in self.rates.items() if name in measures}
        return {
            "code": str(self.code),
            "calls": self.calls,
            "measures": {
                name: {"yes": yes, "known": known} for name, (yes, known) in rates.items()
            },
            "verdict": self.verdict,
            "basis": self.judgment.basis,
            "never_lowered": self.is_never_lowered,
        }


def _in_brief(answer: Answer) -> Answer:
    response = replace(answer.response, units=(), cad_plan=None, extras=(), note="")
    return replace(answer, response=response, target_minutes=None)


def verdicts(
    content: Content,
    judgments: Mapping[Code, Judgment],
    limits: Thresholds,
    never_lowered: Collection[Target] = (),
) -> list[CodeEvidence]:
    """Return the verdict on each medical code, in the order of `judgments`."""
    care, found = CareLevels.of(content), []
    for code, judgment in judgments.items():
        if not is_medical(code, content):
            continue
        by_zone = ((zone, answers_to(content, code, zone)) for zone in content.zones)
        answers = {zone: each[AMBULANCE] for zone, each in by_zone if each}
        is_marked = is_among(code, never_lowered)
        verdict = _verdict(judgment, limits, care, answers.values())
        if verdict == LOWER and is_marked:
            verdict = KEEP
        descriptor = content.code_list.descriptor(code)
        found.append(CodeEvidence(code, descriptor, judgment, answers, verdict, is_marked))
    return found


def is_among(code: Code, targets: Collection[Target]) -> bool:
    return bool(targets) and any(target in targets for target in targets_of(code))


def _verdict(
    judgment: Judgment, limits: Thresholds, care: CareLevels, answers: Iterable[Answer]
) -> str:
    if judgment.result == BELOW:
        return LOWER if any(map(care.could_send_less, answers)) else KEEP
    if not judgment.is_reached or _rests_on_one_patient(judgment, limits):
        return UNKNOWN
    # A level that is judged whole stops downgrades, but only a code's own patients raise it.
    is_own = judgment.result == ABOVE and judgment.basis == OWN
    return RAISE if is_own and any(map(care.could_send_more, answers)) else KEEP


def _rests_on_one_patient(judgment: Judgment, limits: Thresholds) -> bool:
    """Among hundreds of rare codes, some have one critical patient by chance alone."""
    rates = [reason.rate for reason in judgment.reasons]
    return all(rate.events < 2 and rate.calls < limits.min_calls for rate in rates)


def most_urgent_first(evidence: Iterable[CodeEvidence]) -> list[CodeEvidence]:
    """Return the possible under-triage, with the most critical patients first."""
    raised = [each for each in evidence if each.verdict == RAISE]
    return sorted(raised, key=lambda each: -max(r.rate.events for r in each.judgment.reasons))


def under_triaged(
    content: Content, evidence: Iterable[CodeEvidence], *, synthetic: bool
) -> Iterator[Hit]:
    """Find the codes whose patients are often critical and whose ambulance could be more."""
    care, found = CareLevels.of(content), []
    ending = " These calls are synthetic." if synthetic else ""
    for each in evidence:
        if each.verdict != RAISE or not each.has_determinant:
            continue
        reason = each.judgment.reasons[0]
        for zone, answer in each.answers.items():
            if not care.could_send_more(answer):
                continue
            sent = _in_brief(answer).response.label
            message = (
                f"The ambulance is “{sent}”, but there was {reason}; the "
                f"threshold is {reason.limit:g}%.{ending}"
            )
            # An acceptance holds until the rate has about doubled.
            size = int(reason.rate.percent / reason.limit).bit_length()
            basis = f"{content.code_list.name}|{basis_of(answer)}|{synthetic}|{size}"
            found.append((zone, Hit("under-triage", each.code, AMBULANCE, message, basis)))
    return across_zones(content, found)
