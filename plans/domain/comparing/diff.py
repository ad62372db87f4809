"""Which answers really differ between two plans, and in which direction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import ANY_OTHER, Code, appendix_order
from plans.domain.content import Content, representative_codes
from plans.domain.parts import PARTS
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, MODE_RANK, STANDARD_RESPONDERS
from plans.domain.targets import suffix_words, targets_of

DOWN, UP, OTHER = "down", "up", "other"


class Difference(NamedTuple):
    code: Code
    zone: str
    responder: str
    before: Answer
    after: Answer
    direction: str

    @property
    def follows(self) -> bool:
        """A fire agency that changes only because it follows first response."""
        if self.responder in STANDARD_RESPONDERS:
            return False
        was, now = self.before.rule, self.after.rule
        return not ((now and now.cell.is_override) or (was and was.cell.is_override))


class DifferenceGroup(NamedTuple):
    """One line of a review: a determinant's codes that change alike for the same responders."""

    codes: tuple[Code, ...]
    zones: tuple[str, ...]
    responders: tuple[str, ...]
    # The fire agencies that change along with first response.
    followers: tuple[str, ...]
    before: Answer
    after: Answer
    direction: str

    @property
    def label(self) -> str:
        return codes_label(self.codes)


def codes_label(codes: tuple[Code, ...], code_list: CodeList | None = None) -> str:
    """Return codes of one determinant in few words: `17A02 P, U`, `17A02 all but P, U`."""
    if len(codes) == 1:
        return codes[0].label
    possible = code_list.suffixes_of(codes[0]) if code_list else ()
    return f"{codes[0].determinant} {suffix_words((code.suffix for code in codes), possible)}"


def direction(before: Answer, after: Answer, content: Content) -> str:
    """Return `down` where less is sent in any way, even if more is sent in another."""
    steps = list(_steps(before, after, content))
    if min(steps) < 0:
        return DOWN
    return UP if max(steps) > 0 else OTHER


def _steps(before: Answer, after: Answer, content: Content) -> Iterator[float]:
    """Yield a number for each way to compare two answers: negative for less, positive for more."""
    yield MODE_RANK[after.mode] - MODE_RANK[before.mode]
    if before.is_sent != after.is_sent:
        return
    for part in PARTS.values():
        yield from part.compare(before, after, content)
    if not before.is_sent:
        yield bool(after.handed_to) - bool(before.handed_to)
    old, new = before.target_minutes, after.target_minutes
    if old and new:
        yield old - new
    elif before.response.priority == after.response.priority:
        # A priority that loses its target may take any time.
        yield bool(new) - bool(old)


def answer_for(answers: Mapping[str, Answer], responder: str) -> Answer:
    """Return a responder's answer. A fire agency that a plan lacks would follow."""
    return answers.get(responder) or answers[FIRST_RESPONSE]


def _codes_to_compare(old: Content, new: Content) -> list[Code]:
    """Return the representative codes; where only rules differ, those that such a rule matches."""
    codes = representative_codes(old, new)
    settings = (each.name for each in fields(Content) if each.name not in ("rules", "origins"))
    if any(getattr(old, name) != getattr(new, name) for name in settings):
        return codes
    changed = {cell.target for cell in old.rules.keys() - new.rules.keys()}
    changed |= {cell.target for cell, rule in new.rules.items() if old.rules.get(cell) != rule}
    return [code for code in codes if not changed.isdisjoint(targets_of(code))]


def first_answers(content: Content) -> list[Difference]:
    """Return a first plan's answers as differences from no plan, in the order of the table."""
    nothing = Content(zones=content.zones, default_zone=content.default_zone)
    undecided = nothing.resolve(ANY_OTHER)[FIRST_RESPONSE]
    return [
        Difference(code, zone, responder, undecided, answer, OTHER)
        for code in sorted(representative_codes(content), key=appendix_order)
        for zone in content.zones
        for responder, answer in content.resolve(code, zone).items()
        if answer.rule or answer.outcome != undecided.outcome
    ]


def diff(old: Content, new: Content, codes: Iterable[Code] | None = None) -> list[Difference]:
    """Return every answer that differs, over both plans' codes, zones and responders, in order."""
    if codes is None:
        codes = _codes_to_compare(old, new)
    zones = dict.fromkeys([*new.zones, *old.zones])
    responders = dict.fromkeys([*new.responders, *old.responders])
    found = []
    for code in codes:
        for zone in zones:
            was, now = old.resolve(code, zone), new.resolve(code, zone)
            if was == now:
                continue
            for responder in responders:
                before, after = answer_for(was, responder), answer_for(now, responder)
                if before.outcome != after.outcome:
                    way = direction(before, after, new)
                    found.append(Difference(code, zone, responder, before, after, way))
    return sorted(found, key=lambda difference: appendix_order(difference.code))


def across_zones(differences: Iterable[Difference]) -> list[Difference]:
    """Return the differences without time targets that only tell one change's zones apart."""
    given = list(differences)
    targets: dict[object, set[object]] = defaultdict(set)
    for d in given:
        if d.before.target_minutes or d.after.target_minutes:
            targets[_in_any_zone(d)].add((d.before.target_minutes, d.after.target_minutes))
    if not targets:
        return given

    def untimed(d: Difference) -> Difference:
        if d.before.response == d.after.response or len(targets[_in_any_zone(d)]) < 2:
            return d
        before, after = (replace(each, target_minutes=None) for each in (d.before, d.after))
        return d._replace(before=before, after=after)

    return [untimed(d) for d in given]


def _in_any_zone(d: Difference) -> object:
    return (d.code, d.responder, d.before.response, d.after.response, d.direction)


class _Outcomes:
    """Numbers for outcomes. Many differences share a few answers, which are slow to hash."""

    def __init__(self) -> None:
        self._by_identity: dict[int, int] = {}
        self._by_value: dict[object, int] = {}

    def number(self, answer: Answer) -> int:
        """Return the outcome's number. The caller keeps the answer alive."""
        found = self._by_identity.get(id(answer))
        if found is None:
            found = self._by_value.setdefault(answer.outcome, len(self._by_value))
            self._by_identity[id(answer)] = found
        return found


def group_differences(differences: Iterable[Difference]) -> list[DifferenceGroup]:
    """Return few lines that say the same as the differences, downgrades first."""
    number = _Outcomes().number
    alike: dict[tuple[Code, str, int, int], list[Difference]] = defaultdict(list)
    for d in across_zones(differences):
        alike[d.code, d.zone, number(d.before), number(d.after)].append(d)
    # Each key starts with the code, and goes on with all else that lines must share to be one.
    by_zone: dict[tuple[Any, ...], tuple[Difference, list[str]]] = {}
    for (code, zone, was, now), same in alike.items():
        followers = tuple([each.responder for each in same if each.follows])
        responders = tuple([each.responder for each in same if each.responder not in followers])
        by_zone.setdefault((code, responders, followers, was, now), (same[0], []))[1].append(zone)
    by_code: dict[object, DifferenceGroup] = {}
    for (code, responders, followers, *outcomes), (d, zones) in by_zone.items():
        key = (code.determinant, tuple(zones), responders, followers, *outcomes)
        codes = (*by_code[key].codes, code) if key in by_code else (code,)
        first = by_code.get(key, d)
        by_code[key] = DifferenceGroup(
            codes, tuple(zones), responders, followers, first.before, first.after, first.direction
        )
    return sorted(by_code.values(), key=lambda line: (DOWN, UP, OTHER).index(line.direction))
