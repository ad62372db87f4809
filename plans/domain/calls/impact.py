"""What a plan would send to a set of calls, and what a change would do to that."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from plans.domain.calls.counts import Volumes
from plans.domain.codes import Code
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, COLD, HOT, NONE, STANDARD_RESPONDERS

# Whether the condition held is CAD's to judge, so these are neither hot nor cold here.
CONDITIONAL = "conditional"
# NEMSQA's target: under this share of responses with lights and siren.
HOT_TARGET = 0.30


@dataclass
class Runs:
    hot: int = 0
    cold: int = 0
    none: int = 0
    conditional: int = 0

    def add(self, answer: Answer, calls: int) -> None:
        kind = CONDITIONAL if answer.response.only_if and answer.mode != NONE else answer.mode
        vars(self)[kind] += calls

    @property
    def sent(self) -> int:
        return self.hot + self.cold

    @property
    def hot_share(self) -> float | None:
        return self.hot / self.sent if self.sent else None


@dataclass
class Impact:
    calls: int = 0
    not_coded: int = 0
    fallback: Counter[Code] = field(default_factory=Counter)
    responders: dict[str, Runs] = field(default_factory=dict)
    # Responder → level → runs. Local call types are under "".
    levels: dict[str, dict[str, Runs]] = field(default_factory=dict)
    # The ambulance's runs by the levels of care that would do.
    care: Counter[tuple[str, ...]] = field(default_factory=Counter)
    # The ambulance's hot runs.
    hot_codes: Counter[Code] = field(default_factory=Counter)

    def to_json(self) -> dict[str, Any]:
        return {
            "calls": self.calls,
            "not_coded": self.not_coded,
            "fallback": self.fallback.total(),
            "responders": {name: dict(vars(runs)) for name, runs in self.responders.items()},
            "fallback_codes": {str(code): calls for code, calls in busiest(self.fallback)},
        }


def busiest(calls: Mapping[Code, int]) -> list[tuple[Code, int]]:
    return sorted(calls.items(), key=lambda pair: (-pair[1], pair[0]))


def _is_covered(answers: Mapping[str, Answer]) -> bool:
    return all(answers[responder].covered for responder in STANDARD_RESPONDERS)


def measure(content: Content, volumes: Volumes, beside: Content | None = None) -> Impact:
    """Responders' runs count only the calls that the plan covers.

    To compare two plans, measure each `beside` the other. A call that they answer differently
    then counts on both sides, with what the fallback sends: closing a gap makes no new run.
    """
    responders = dict.fromkeys([*content.responders, *(beside.responders if beside else ())])
    impact = Impact(
        responders={name: Runs() for name in responders},
        levels={name: defaultdict(Runs) for name in responders},
    )
    for (code, zone), tally in volumes.items():
        calls = tally.calls
        impact.calls += calls
        if code is None or not calls:
            impact.not_coded += calls
            continue
        answers = content.resolve(code, zone)
        if not _is_covered(answers):
            impact.fallback[code] += calls
            if beside is None or _alike(answers, beside.resolve(code, zone)):
                continue
        for name in responders:
            answer = answer_for(answers, name)
            impact.responders[name].add(answer, calls)
            impact.levels[name][code.level].add(answer, calls)
        ambulance = answers[AMBULANCE]
        if ambulance.mode != NONE and not ambulance.response.only_if:
            impact.care[ambulance.response.care] += calls
            if ambulance.mode == HOT:
                impact.hot_codes[
                    code if code.determinant in content.split else code.determinant
                ] += calls
    return impact


def _alike(one: Mapping[str, Answer], other: Mapping[str, Answer]) -> bool:
    return all(answer_for(one, n).outcome == answer_for(other, n).outcome for n in {*one, *other})


def describe_change(before: Runs, after: Runs, per_year: float) -> str:
    """`212 more runs a year, all hot`, or "" where nothing changes."""
    exact = {kind: vars(after)[kind] - vars(before)[kind] for kind in (HOT, COLD, CONDITIONAL)}
    if not any(exact.values()):
        return ""
    hot, cold, conditional = (round(step * per_year) for step in exact.values())
    parts = []
    if hot and exact[HOT] == -exact[COLD]:
        way = "hot instead of cold" if hot > 0 else "cold instead of hot"
        parts.append(f"{abs(hot):,} {_runs(hot)} a year {way}")
    elif hot * cold < 0:
        parts.append(f"{_more(hot)} hot {_runs(hot)} a year and {_more(cold)} cold")
    elif hot or cold:
        split = f"{abs(hot):,} hot and {abs(cold):,} cold"
        split = split if hot and cold else "all hot" if hot else "all cold"
        parts.append(f"{_more(hot + cold)} {_runs(hot + cold)} a year, {split}")
    if conditional:
        parts.append(f"{_more(conditional)} conditional {_runs(conditional)} a year")
    return "; ".join(parts) or "less than one run a year changes"


def _more(step: int) -> str:
    return f"{abs(step):,} {'more' if step > 0 else 'fewer'}"


def _runs(count: int) -> str:
    return "run" if abs(count) == 1 else "runs"
