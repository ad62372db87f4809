"""What a plan would send to a set of calls, and what a change would do to that."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from plans.domain.calls.counts import Volumes, is_medical
from plans.domain.calls.details import Details, DetailVolumes
from plans.domain.codes import Code
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, COLD, HOT, NONE, STANDARD_RESPONDERS

# Whether the condition held is CAD's to judge, so these are neither hot nor cold here.
CONDITIONAL = "conditional"
# NEMSQA's target: under this share of responses with lights and siren.
HOT_TARGET = 0.30


def kind_of_run(answer: Answer) -> str:
    """Return the answer's mode, or CONDITIONAL."""
    return CONDITIONAL if answer.response.only_if and answer.mode != NONE else answer.mode


@dataclass
class Runs:
    hot: int = 0
    cold: int = 0
    none: int = 0
    conditional: int = 0

    def add(self, answer: Answer, calls: int) -> None:
        vars(self)[kind_of_run(answer)] += calls

    def add_vehicles(self, answer: Answer, calls: int) -> None:
        """Add each unit in its own mode. A response that names none is one vehicle."""
        kind = kind_of_run(answer)
        if kind == NONE:
            return
        if kind == CONDITIONAL or not answer.response.units:
            vars(self)[kind] += answer.vehicles * calls
            return
        for unit in answer.response.units:
            vars(self)[unit.mode or kind] += unit.count * calls

    def exchanged(self, gone: "Runs", come: "Runs") -> "Runs":
        """Return these runs with some taken out and others put in."""
        return Runs(**{k: n - vars(gone)[k] + vars(come)[k] for k, n in vars(self).items()})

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
    # Fire and police codes.
    non_medical: int = 0
    # Calls with only a protocol and level, whether or not they could be counted.
    no_determinant: int = 0
    vehicles: dict[str, Runs] = field(default_factory=dict)
    # Of each responder's `none`, the calls on which another plan decides what goes.
    handed_off: Counter[str] = field(default_factory=Counter)

    def to_json(self) -> dict[str, Any]:
        """Return the figures of calls. `to_full_json` has the rest too."""
        return {
            "calls": self.calls,
            "not_coded": self.not_coded,
            "fallback": self.fallback.total(),
            "responders": {name: dict(vars(runs)) for name, runs in self.responders.items()},
            "fallback_codes": {str(code): calls for code, calls in busiest(self.fallback)},
        }

    def to_full_json(self) -> dict[str, Any]:
        vehicles = {
            name: {HOT: sent.hot, COLD: sent.cold, CONDITIONAL: sent.conditional}
            for name, sent in self.vehicles.items()
        }
        return {
            "calls": self.calls,
            "not_coded": self.not_coded,
            "non_medical": self.non_medical,
            "no_determinant": self.no_determinant,
            **self.to_json(),
            "vehicles": vehicles,
            "handed_off": {name: self.handed_off[name] for name in self.responders},
        }


def busiest(calls: Mapping[Code, int]) -> list[tuple[Code, int]]:
    return sorted(calls.items(), key=lambda pair: (-pair[1], pair[0]))


def is_covered(answers: Mapping[str, Answer]) -> bool:
    return all(answers[responder].covered for responder in STANDARD_RESPONDERS)


def answers_to(content: Content, code: Code | None, zone: str) -> Mapping[str, Answer] | None:
    """Return what the plan sends to calls under this code, or None if it cannot say.

    Calls with no determinant have an answer only where their whole level is answered alike.
    """
    if code is None or not is_medical(code, content):
        return None
    if not code.is_level:
        return content.resolve(code, zone)
    codes = [each for each in content.codes if each[:2] == code[:2] and each.number]
    every = [content.resolve(each, zone) for each in codes or [Code(code.protocol, code.level, 1)]]
    is_alike = len({tuple(map(_what_goes, answers.values())) for answers in every}) == 1
    return every[0] if is_alike else None


def _what_goes(answer: Answer) -> object:
    response = answer.response
    return (response.priority, response.care, response.only_if, response.units, answer.covered)


def measure(
    content: Content,
    volumes: Volumes,
    beside: Content | None = None,
    areas: DetailVolumes | None = None,
) -> Impact:
    """Return what the plan sends. Responders' runs count only the calls that it covers.

    To compare two plans, measure each `beside` the other. A call that they answer differently
    then counts on both sides, with what the fallback sends: closing a gap makes no new run.
    With `areas`, each fire agency is counted on the calls in its own area alone.
    """
    names = list(dict.fromkeys([*content.responders, *(beside.responders if beside else ())]))
    impact = Impact(
        responders={name: Runs() for name in names},
        levels={name: defaultdict(Runs) for name in names},
        vehicles={name: Runs() for name in names},
    )
    for (code, zone), tally in volumes.items():
        impact.calls += tally.calls
        answers = _counted_answers(impact, content, beside, code, zone, tally.calls)
        if code is None or answers is None:
            continue
        own = None if areas is None else areas.get((code, zone), Details()).districts
        for name in names:
            calls = tally.calls
            if own is not None and name not in STANDARD_RESPONDERS:
                calls = own.get(name, 0)
            if calls:
                _add_runs(impact, name, code.level, answer_for(answers, name), calls)
        _add_ambulance(impact, code, answers[AMBULANCE], tally.calls)
    return impact


def _counted_answers(
    impact: Impact,
    content: Content,
    beside: Content | None,
    code: Code | None,
    zone: str,
    calls: int,
) -> Mapping[str, Answer] | None:
    """Return the answers whose runs count. Otherwise add the calls to the reason why not."""
    if code and not is_medical(code, content):
        impact.non_medical += calls
        return None
    if code and code.is_level:
        impact.no_determinant += calls
    answers = answers_to(content, code, zone)
    others = answers_to(beside, code, zone) if beside else answers
    if not (code and calls and answers and others):
        impact.not_coded += calls
        return None
    if is_covered(answers):
        return answers
    impact.fallback[code] += calls
    return None if are_alike(answers, others) else answers


def _add_runs(impact: Impact, name: str, level: str, answer: Answer, calls: int) -> None:
    impact.responders[name].add(answer, calls)
    impact.levels[name][level].add(answer, calls)
    impact.vehicles[name].add_vehicles(answer, calls)
    if answer.handed_to and answer.mode == NONE:
        impact.handed_off[name] += calls


def _add_ambulance(impact: Impact, code: Code, answer: Answer, calls: int) -> None:
    kind = kind_of_run(answer)
    if kind in (HOT, COLD):
        impact.care[answer.response.care] += calls
    if kind == HOT:
        is_by_suffix = answer.rule is not None and answer.rule.cell.target.suffix is not None
        impact.hot_codes[code if is_by_suffix else code.determinant] += calls


def are_alike(one: Mapping[str, Answer], other: Mapping[str, Answer]) -> bool:
    if one is other or one == other:
        return True
    return all(answer_for(one, n).outcome == answer_for(other, n).outcome for n in {*one, *other})


def describe_change(
    before: Runs, after: Runs, per_year: float, period: str = "a year", noun: str = "run"
) -> str:
    """Return `212 more runs a year, all hot`, or "" where nothing changes."""
    exact = {kind: vars(after)[kind] - vars(before)[kind] for kind in (HOT, COLD, CONDITIONAL)}
    if not any(exact.values()):
        return ""
    hot, cold, conditional = (round(step * per_year) for step in exact.values())

    def runs(count: int) -> str:
        return f"{noun}{'s' * (abs(count) != 1)} {period}"

    parts = []
    if hot and exact[HOT] == -exact[COLD]:
        way = "hot instead of cold" if hot > 0 else "cold instead of hot"
        parts.append(f"{abs(hot):,} {runs(hot)} {way}")
    elif hot * cold < 0:
        parts.append(f"{_more(hot)} hot {runs(hot)} and {_more(cold)} cold")
    elif hot or cold:
        parts.append(f"{_more(hot + cold)} {runs(hot + cold)}, {_by_mode(hot, cold)}")
    if conditional:
        parts.append(f"{_more(conditional)} conditional {runs(conditional)}")
    return "; ".join(parts) or f"less than one {runs(1)} changes"


def _more(step: int) -> str:
    return f"{abs(step):,} {'more' if step > 0 else 'fewer'}"


def _by_mode(hot: int, cold: int) -> str:
    if hot and cold:
        return f"{abs(hot):,} hot and {abs(cold):,} cold"
    return "all hot" if hot else "all cold"
