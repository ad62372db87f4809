"""What a recipient's files have proved of one plan, and what is left.

A *claim* is one thing that CAD has to be shown to hold: that a responder is sent as planned for a
code in a zone, or one part of that answer which differs from a plan that CAD may still have.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from plans.domain.codes import ANY_OTHER, Code, code_order, stored_code
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.dispatch_scope import Scope
from plans.domain.layouts.flat import RowFinder
from plans.domain.parts import PARTS
from plans.domain.resolution import Answer
from plans.domain.responses import COLD, HOT, STANDARD_RESPONDERS, responder_name
from plans.domain.rules import Cell
from plans.domain.text import join_truncated
from plans.exporting.reconciling.coverage import Coverage, Post
from plans.exporting.reconciling.entries import EXTRA, Comparison

# The two claims that hold whether or not anything changed.
_SENT, _SECOND_UNIT = "sent", "second unit"
_NOUNS = {name: part.noun for name, part in PARTS.items()} | {
    "units": "units",
    "target_minutes": "time target",
}


class Claim(NamedTuple):
    code: Code
    part: str


# For each claim, the wrong answers that a file has to rule out.
Claims = Mapping[Post, Mapping[Claim, list[Answer]]]


def claims_of(content: Content, earlier: Iterable[Content], scope: Scope) -> Claims:
    """Return all that a recipient has to prove, coming from any of the earlier plans."""
    posts = [(z, r) for z in content.zones for r in content.responders if scope.includes(z, r)]
    claims: dict[Post, dict[Claim, list[Answer]]] = {post: defaultdict(list) for post in posts}
    for (zone, responder), own in claims.items():
        for code in content.table_codes:
            answer = content.resolve(code, zone)[responder]
            if answer.covered:
                own[Claim(code, _SENT)] = []
            if answer.vehicles > 1:
                own[Claim(code, _SECOND_UNIT)].append(_with_part(answer, "units", ()))
    for old in earlier:
        for post, own in claims.items():
            for code, before, after in _changed_rows(old, content, post):
                for part, wrong in _changes(before, after):
                    own[Claim(code, part)].append(wrong)
    return claims


def _changed_rows(old: Content, new: Content, post: Post) -> list[tuple[Code, Answer, Answer]]:
    """Return the rows whose change has to be shown, with the answer before and after.

    A row that only answers for unlisted codes is left out where listed ones show the same rule's
    change, since many CAD systems have no such rows.
    """
    zone, responder = post
    old_zone = zone if zone in old.zones else ""
    changed = []
    for code in {*new.flat_table_codes, *old.flat_table_codes}:
        before = answer_for(old.resolve(code, old_zone), responder)
        after = new.resolve(code, zone)[responder]
        if before.dispatched != after.dispatched:
            changed.append((code, before, after))
    listed = {*new.table_codes, *old.table_codes, ANY_OTHER}
    shown = {_rule_of(after) for code, _, after in changed if code in listed}
    return [row for row in changed if row[0] in listed or _rule_of(row[2]) not in shown]


def _rule_of(answer: Answer) -> Cell | None:
    return answer.rule.cell if answer.rule else None


def _with_part(answer: Answer, name: str, value: Any) -> Answer:
    return replace(answer, response=replace(answer.response, **{name: value}))


def _changes(before: Answer, after: Answer) -> Iterator[tuple[str, Answer]]:
    """Yield each part that changed, with the answer that CAD would give if it missed only that."""
    if before.is_sent != after.is_sent:
        yield "priority", before
        return
    old, new = before.response, after.response
    if (old.priority, before.mode, before.handed_to) != (new.priority, after.mode, after.handed_to):
        wrong = _with_part(after, "priority", old.priority)
        yield "priority", replace(wrong, mode=before.mode, handed_to=before.handed_to)
    elif before.target_minutes != after.target_minutes:
        yield "target_minutes", replace(after, target_minutes=before.target_minutes)
    for name in PARTS:
        if name != "priority" and getattr(old, name) != getattr(new, name):
            yield name, _with_part(after, name, getattr(old, name))


def _other_mode(answer: Answer) -> Answer:
    """Return an answer that any file which says how a responder goes would write differently."""
    wrong = _with_part(answer, "priority", f"not {answer.response.priority}")
    return replace(wrong, mode=COLD if answer.mode == HOT else HOT)


def _proved_by(coverage: Coverage, content: Content, claims: Claims) -> dict[Post, set[Claim]]:
    proved: dict[Post, set[Claim]] = defaultdict(set)
    for post, own in claims.items():
        (zone, responder), rows = post, RowFinder(coverage.codes.get(post, ()))
        shows_mode: bool | None = None
        for claim, wrong_answers in own.items():
            # CAD answers a code that has no row from a broader one, which may well be right.
            row = rows.row_for(claim.code)
            answer = content.resolve(claim.code, zone)[responder]
            if row is None or content.resolve(row, zone)[responder].dispatched != answer.dispatched:
                continue
            if shows_mode is None:
                shows_mode = coverage.tells_from(row, post, _other_mode(answer))
            if claim.part == _SENT and not shows_mode:
                continue
            if all(coverage.tells_from(row, post, wrong) for wrong in wrong_answers):
                proved[post].add(claim)
    return proved


class Dispute(NamedTuple):
    """A file that differed. It stands until one at least as wide is compared."""

    # The reconciliation's key.
    record: int | None
    # Where it differed; and each zone and responder that it held, with what it said of them.
    differing: list[list[str]]
    width: list[list[Any]]
    codes: list[str]

    @classmethod
    def of(cls, record: int, comparison: Comparison) -> "Dispute":
        coverage, entries = comparison.coverage, comparison.entries
        posts = {post for entry in entries for post in entry.posts}
        width = [
            [zone, responder, sorted(coverage.details.get(responder, ()))]
            for zone, responder in sorted(coverage.codes)
        ]
        codes = {entry.code for entry in entries if entry.kind != EXTRA}
        return cls(record, sorted(map(list, posts)), width, sorted(codes))

    def concerns(self, scope: Scope) -> bool:
        return any(scope.includes(zone, responder) for zone, responder in self.differing)

    def as_gap(self, scope: Scope) -> dict[str, Any]:
        posts = [post for post in self.differing if scope.includes(*post)]
        responders = sorted({r for _, r in posts}, key=lambda r: (r not in STANDARD_RESPONDERS, r))
        who = join_truncated([responder_name(responder) for responder in responders])
        where = f", on {join_truncated(self.codes, 4)}" if self.codes else ""
        return {
            "reason": "differs",
            "responders": responders,
            "zones": list(dict.fromkeys(zone for zone, _ in posts)),
            "code_count": len(self.codes),
            "changed_codes": [],
            "reconciliation": self.record,
            "message": f"{who}: a file differed{where}. Only a clean one as wide clears that.",
        }

    def is_replaced_by(self, comparison: Comparison, content: Content, scope: Scope) -> bool:
        coverage = comparison.coverage
        for zone, responder, details in self.width:
            has_post = (zone, responder) in coverage.codes
            has_details = coverage.details.get(responder, frozenset()).issuperset(details)
            if scope.includes(zone, responder) and not (has_post and has_details):
                return False
        for zone, responder in self.differing:
            is_planned = zone in content.zones and responder in content.responders
            is_theirs = is_planned and scope.includes(zone, responder)
            if is_theirs and (zone, responder) not in coverage.codes:
                return False
        # A row that the plan does not have is mended by deleting it.
        planned = {str(code) for code in content.flat_table_codes}.intersection(self.codes)
        held = {str(code) for code in set().union(*coverage.codes.values())}
        return planned <= held | {entry.code for entry in comparison.entries}


@dataclass
class Proof:
    """What the files for one delivery add up to."""

    proved: dict[Post, set[Claim]] = field(default_factory=dict)
    disputes: list[Dispute] = field(default_factory=list)

    @classmethod
    def disputing(cls, claims: Claims) -> "Proof":
        """Return a proof in which a file of unknown width differed: only a whole one clears it."""
        return cls(disputes=[Dispute(None, [list(post) for post in claims], [], [])])

    def add(
        self, record: int, comparison: Comparison, content: Content, claims: Claims, scope: Scope
    ) -> None:
        """Take in one more file. Only a clean one proves anything."""
        self.disputes = [
            each for each in self.disputes if not each.is_replaced_by(comparison, content, scope)
        ]
        if comparison.entries:
            self.disputes.append(Dispute.of(record, comparison))
            return
        for post, proved in _proved_by(comparison.coverage, content, claims).items():
            self.proved.setdefault(post, set()).update(proved)

    def open_disputes(self, scope: Scope) -> list[Dispute]:
        return [dispute for dispute in self.disputes if dispute.concerns(scope)]

    def not_covered(self, content: Content, claims: Claims, scope: Scope) -> list[dict[str, Any]]:
        """Return the differences that stand, then what no clean file has shown."""
        disputes = [dispute.as_gap(scope) for dispute in self.open_disputes(scope)]
        return [*disputes, *self._gaps(content, claims)]

    def _gaps(self, content: Content, claims: Claims) -> list[dict[str, Any]]:
        """Return the claims that are left, with like responders and zones together."""
        by_zone: dict[tuple[str, frozenset[Claim]], list[str]] = defaultdict(list)
        for (zone, responder), own in claims.items():
            if left := frozenset(own.keys() - self.proved.get((zone, responder), set())):
                by_zone[zone, left].append(responder)
        alike: dict[tuple[tuple[str, ...], frozenset[Claim]], list[str]] = defaultdict(list)
        for (zone, left), responders in by_zone.items():
            alike[tuple(responders), left].append(zone)
        gaps = [_gap(content, who, zones, left) for (who, left), zones in alike.items()]
        return sorted(gaps, key=lambda gap: not gap["changed_codes"])

    def to_json(self) -> dict[str, Any]:
        # Most responders have proved the same codes, so each list is stored once.
        alike: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
        for post, claims in self.proved.items():
            by_part = defaultdict(list)
            for code, part in claims:
                by_part[part].append(str(code))
            for part, codes in by_part.items():
                alike[tuple(sorted(codes))].append([*post, part])
        return {
            "proved": [{"codes": "|".join(codes), "of": sorted(of)} for codes, of in alike.items()],
            "disputes": [dispute._asdict() for dispute in self.disputes],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Proof":
        proof = cls(disputes=[Dispute(**each) for each in data.get("disputes", ())])
        for group in data.get("proved", ()):
            codes = [stored_code(text) for text in group["codes"].split("|")]
            for zone, responder, part in group["of"]:
                own = proof.proved.setdefault((zone, responder), set())
                own.update(Claim(code, part) for code in codes)
        return proof


def _codes(claims: Iterable[Claim]) -> list[str]:
    return [str(code) for code in sorted({claim.code for claim in claims}, key=code_order)]


def _gap(
    content: Content, responders: tuple[str, ...], zones: list[str], left: frozenset[Claim]
) -> dict[str, Any]:
    """Return one line of what is left, for programs and in words."""
    changes = [claim for claim in left if claim.part not in (_SENT, _SECOND_UNIT)]
    changed = _codes(changes)
    unseen = _codes(claim for claim in left if claim.part == _SENT)
    with_units = _codes(claim for claim in left if claim.part == _SECOND_UNIT)
    words = []
    if changed:
        nouns = ", ".join(sorted({_NOUNS[claim.part] for claim in changes}))
        words.append(f"the change of {nouns} on {join_truncated(changed, 4)}")
    if unseen:
        words.append(f"the response to {len(unseen):,} code{'s' * (len(unseen) > 1)}")
    elif with_units:
        words.append(f"the units on {join_truncated(with_units, 4)}")
    who = ", ".join(map(responder_name, responders))
    where = f" in {', '.join(zones)}" if len(content.zones) > 1 else ""
    return {
        "reason": "not_shown",
        "responders": list(responders),
        "zones": zones,
        "code_count": len(_codes(left)),
        "changed_codes": changed,
        "reconciliation": None,
        "message": f"{who}{where}: {'; '.join(words)}.",
    }
