"""A signature as the answers that its signer saw, before and after.

A *place* is where an answer holds: a responder, a zone and a target, standing for every code in
the target that no narrower target names. A `Cell` serves as one. So a few hundred places cover
every well-formed code, listed or not. A setting's name is a place too.
"""

import json
import sys
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from plans.domain.codes import ANY_OTHER, ANY_SUFFIX, Code
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content, canonical_json
from plans.domain.drafting.changes import Change, RuleChange, SettingChange
from plans.domain.resolution import UNDECIDED, Answer
from plans.domain.responses import FIRST_RESPONSE, MODES, NONE, Response
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.settings import POLICY, get_setting
from plans.domain.targets import Target, chain, parse_target, target_order

# The codes that no target names.
THE_REST = Target.exactly(ANY_OTHER)

# The sequence of answers that are about to be signed at a stop, and so later than any other.
ABOUT_TO_BE_SIGNED = sys.maxsize

Place = Cell | str


class Sent(NamedTuple):
    """What dispatch acts on in an answer, whichever rule gave it."""

    response: Response
    mode: str
    handed_to: str | None = None
    target_minutes: float | None = None

    @classmethod
    def of(cls, answer: Answer) -> "Sent":
        return cls(*answer.dispatched)

    @property
    def meaning(self) -> str:
        """Return what the priority means here, in words."""
        if self.handed_to and self.mode == NONE:
            return ", ".join(self.terms)
        return ", ".join([MODES[self.mode], *self.terms])

    @property
    def terms(self) -> list[str]:
        """Return the priority's hand-off and time target, in words."""
        words = []
        if self.handed_to:
            words.append(f"handed to {self.handed_to}")
        if self.target_minutes is not None:
            words.append(f"within {self.target_minutes:g} min")
        return words

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "response": self.response.to_json()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Sent":
        known = {name: data[name] for name in cls._fields if name in data}
        return cls(**{**known, "response": Response.from_json(data["response"])})


class Move(NamedTuple):
    """From one `Sent` to another, or from one value of a setting to another."""

    before: Any
    after: Any


@dataclass(frozen=True, eq=False)
class Signature:
    """The answers and settings that one signer saw change."""

    edition: str
    zones: Sequence[str]
    responders: Sequence[str]
    # By target, then by zone and responder. A target that stays as it was has an empty entry.
    answers: Mapping[Target, Mapping[tuple[str, str], Move]]
    settings: Mapping[str, Move]
    # The rest is not stored with the answers. None for answers that were signed at a stop.
    proposal: int | None = None
    # Higher is later.
    sequence: int = 0
    # For an amendment of a temporary plan: the regular plan that was beneath it.
    regular: Content | None = None

    def at(self, place: Place) -> Move | None:
        """Return what was signed for a place, even one that no rule named at the time."""
        if isinstance(place, str):
            return self.settings.get(place)
        responder, zone = place.responder, place.zone
        # A zone or an agency that was added since takes the general answer.
        if zone not in self.zones:
            zone = EVERY_ZONE
        if responder not in self.responders:
            responder = FIRST_RESPONSE
        for target in (*chain(place.target), THE_REST):
            if target in self.answers:
                return self.answers[target].get((zone, responder))
        return None

    def says_the_same_as(self, other: "Signature") -> bool:
        """Tell whether two signatures agree at every place."""
        places = {
            Cell(responder, zone, target)
            for target in {*self.answers, *other.answers}
            for zone in (EVERY_ZONE, *self.zones, *other.zones)
            for responder in (*self.responders, *other.responders)
        }
        return all(self.at(place) == other.at(place) for place in places)


def signature_for(before: Content, after: Content, changes: Sequence[Change]) -> Signature:
    """Return what someone signs who approves these changes, from `before` to `after`."""
    targets = targets_reached(changes, [before, after])
    answers: dict[Target, dict[tuple[str, str], Move]] = {target: {} for target in targets}
    for place, was, will_be in answers_at(targets, [EVERY_ZONE, *after.zones], before, after):
        if was.response == UNDECIDED and not _is_stated(place, will_be):
            continue
        move = Move(Sent.of(was), Sent.of(will_be))
        if move.before != move.after:
            answers[place.target][place.zone, place.responder] = move
    settings = {c.key: Move(c.before, c.after) for c in changes if isinstance(c, SettingChange)}
    return _signature(after, answers, settings)


def with_confirmations(signature: Signature, after: Content, otherwise: Content) -> Signature:
    """Return the signature, also covering answers that it keeps from becoming `otherwise`'s."""
    answers = {target: dict(moves) for target, moves in signature.answers.items()}
    for place, kept, other in answers_at(answers, [EVERY_ZONE, *after.zones], after, otherwise):
        sent = Sent.of(kept)
        if sent != Sent.of(other):
            answers[place.target].setdefault((place.zone, place.responder), Move(sent, sent))
    return replace(signature, answers=answers)


def signature_over(moves: Mapping[Place, Move], before: Content, after: Content) -> Signature:
    """Return a signature for these places alone."""
    cells = [place for place in moves if isinstance(place, Cell)]
    within = {cell.target for cell in cells}
    targets = _named_targets([before, after]) | within
    if THE_REST not in within:
        targets = _inside(targets, within)
    answers: dict[Target, dict[tuple[str, str], Move]] = {target: {} for target in targets}
    for cell in cells:
        answers[cell.target][cell.zone, cell.responder] = moves[cell]
    settings = {place: move for place, move in moves.items() if isinstance(place, str)}
    return _signature(after, answers, settings)


def _signature(content: Content, answers: Any, settings: Mapping[str, Move]) -> Signature:
    zones, responders = list(content.zones), list(content.responders)
    return Signature(content.code_list.name, zones, responders, answers, settings)


def _is_stated(place: Cell, answer: Answer) -> bool:
    """Tell whether an answer has a rule of its own.

    Of a first plan, a proposal signs only those: another proposal may bring the rest.
    """
    return answer.rule is not None and answer.rule.cell.responder == place.responder


def targets_reached(
    changes: Iterable[Change], contents: Iterable[Content], signed: Iterable[Signature] = ()
) -> list[Target]:
    """Return a target for each distinct set of answers that these changes can alter."""
    changes = list(changes)
    changed = {change.cell.target for change in changes if isinstance(change, RuleChange)}
    recorded = {target for signature in signed for target in signature.answers}
    targets = _named_targets(contents) | changed | recorded
    if any(isinstance(change, SettingChange) and change.key != POLICY for change in changes):
        targets.add(THE_REST)
    else:
        targets = _inside(targets, changed)
    return sorted(targets, key=target_order)


def _named_targets(contents: Iterable[Content]) -> set[Target]:
    return {cell.target for content in contents for cell in content.rules}


def _inside(targets: Iterable[Target], broader: set[Target]) -> set[Target]:
    return {target for target in targets if not broader.isdisjoint(chain(target))}


def answers_at(
    targets: Iterable[Target], zones: Collection[str], before: Content, after: Content
) -> Iterator[tuple[Cell, Answer, Answer]]:
    """Yield each place in these targets and zones, with its answer in both plans."""
    for target in targets:
        code = code_for(target)
        for zone in zones:
            was, will_be = before.resolver.resolve(code, zone), after.resolver.resolve(code, zone)
            for responder, answer in will_be.items():
                yield Cell(responder, zone, target), answer_for(was, responder), answer


def value_at(content: Content, place: Place) -> Any:
    """Return what a plan sends at a place, or a setting's value."""
    if isinstance(place, str):
        return get_setting(content, place)
    answers = content.resolver.resolve(code_for(place.target), place.zone)
    return Sent.of(answer_for(answers, place.responder))


def code_for(target: Target) -> Code:
    """Return the code or the pattern that stands for a target's place."""
    if target.code is None:
        return Code.of_level(target.level, target.protocol)
    if target.suffix is None and not target.local:
        return target.code.with_suffix(ANY_SUFFIX)
    return target.code


def write_signature(signature: Signature) -> str:
    """Return the text that is stored. Targets point into `rows`, and rows into `sent`."""
    sent: dict[Sent, int] = {}
    rows: dict[Hashable, int] = {}

    def index(value: Sent) -> int:
        return sent.setdefault(value, len(sent))

    targets = {}
    for target in sorted(signature.answers, key=target_order):
        moves = signature.answers[target].items()
        row = tuple((*where, index(move.before), index(move.after)) for where, move in moves)
        targets[target.key] = rows.setdefault(row, len(rows))
    return canonical_json(
        {
            "edition": signature.edition,
            "zones": signature.zones,
            "responders": signature.responders,
            "targets": targets,
            "rows": list(rows),
            "sent": [value.to_json() for value in sent],
            "settings": signature.settings,
        }
    )


def read_signature(text: str) -> Signature:
    """Return the signature that `write_signature` wrote."""
    data = json.loads(text)
    sent = [Sent.from_json(each) for each in data["sent"]]
    rows = [
        {(zone, responder): Move(sent[old], sent[new]) for zone, responder, old, new in row}
        for row in data["rows"]
    ]
    answers = {_read_target(key): rows[row] for key, row in data["targets"].items()}
    settings = {name: Move(*move) for name, move in data["settings"].items()}
    return Signature(data["edition"], data["zones"], data["responders"], answers, settings)


def _read_target(key: str) -> Target:
    if key == THE_REST.key:
        return THE_REST
    return parse_target(key)
