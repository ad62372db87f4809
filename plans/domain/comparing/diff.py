"""Which answers really differ between two plans, and in which direction."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, appendix_order
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import FIRST_RESPONSE, MODE_RANK, NONE, STANDARD_RESPONDERS
from plans.domain.targets import suffix_words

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
        return self.responder not in STANDARD_RESPONDERS and not any(
            answer.rule and answer.rule.cell.is_override for answer in (self.before, self.after)
        )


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


def codes_label(codes: tuple[Code, ...]) -> str:
    """Codes of one determinant in few words: `17A02P`, `17A02 P, U`."""
    if len(codes) == 1:
        return "Any other code" if codes[0] == ANY_OTHER else str(codes[0])
    return f"{codes[0].determinant} {suffix_words(code.suffix for code in codes)}"


def _lowest_care(content: Content, answer: Answer) -> int:
    return min((content.care.get(name, 0) for name in answer.response.care), default=0)


def direction(before: Answer, after: Answer, content: Content) -> str:
    """`down` where less is sent in any way, even if more is sent in another."""
    old, new = before.response, after.response
    steps = [MODE_RANK[after.mode] - MODE_RANK[before.mode]]
    if NONE not in (before.mode, after.mode):
        steps.append(bool(old.only_if) - bool(new.only_if))
        steps += [-bool(set(old.extras) - set(new.extras)), bool(set(new.extras) - set(old.extras))]
        if old.care and new.care:
            steps.append(_lowest_care(content, after) - _lowest_care(content, before))
        ranks = content.priorities
        if before.mode == after.mode and old.priority in ranks and new.priority in ranks:
            steps.append(ranks[new.priority].rank - ranks[old.priority].rank)
    elif before.mode == after.mode:
        steps.append(bool(new.refer_to) - bool(old.refer_to))
    return DOWN if min(steps) < 0 else UP if max(steps) > 0 else OTHER


def answer_for(answers: Mapping[str, Answer], responder: str) -> Answer:
    """A fire agency that a plan does not know would follow its first response."""
    return answers.get(responder) or answers[FIRST_RESPONSE]


def diff(old: Content, new: Content, codes: Iterable[Code] | None = None) -> list[Difference]:
    """Every answer that differs, over both plans' codes, zones and responders, in order."""
    if codes is None:
        same = old.flat_codes == new.flat_codes
        codes = new.flat_codes if same else {*old.flat_codes, *new.flat_codes}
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


def group_differences(differences: Iterable[Difference]) -> list[DifferenceGroup]:
    """Few lines that say the same as the differences, downgrades first."""
    alike: dict[object, list[Difference]] = defaultdict(list)
    for d in differences:
        alike[d.code, d.zone, d.before.outcome, d.after.outcome].append(d)
    by_zone: dict[object, DifferenceGroup] = {}
    for same in alike.values():
        d = same[0]
        responders = tuple(each.responder for each in same if not each.follows)
        followers = tuple(each.responder for each in same if each.follows)
        line = DifferenceGroup((d.code,), (), responders, followers, d.before, d.after, d.direction)
        key = (d.code, _likeness(line))
        line = by_zone.get(key, line)
        by_zone[key] = line._replace(zones=(*line.zones, d.zone))
    by_code: dict[object, DifferenceGroup] = {}
    for line in by_zone.values():
        key = (line.codes[0].determinant, _likeness(line))
        held = by_code.get(key)
        by_code[key] = held._replace(codes=held.codes + line.codes) if held else line
    return sorted(by_code.values(), key=lambda line: (DOWN, UP, OTHER).index(line.direction))


def _likeness(line: DifferenceGroup) -> object:
    return (line.zones, line.responders, line.followers, line.before.outcome, line.after.outcome)
