"""Matches two editions' codes by meaning, within each protocol."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

from plans.domain.codes import Code, appendix_order
from plans.domain.editions.wording import (
    Comparer,
    Wording,
    differing_words,
    likeness,
    read_descriptors,
    read_wording,
    title_words,
)
from plans.domain.errors import RuncardError

SAME: Final = "same"
REWORDED: Final = "reworded"
MOVED: Final = "moved"
ADDED: Final = "added"
REMOVED: Final = "removed"
UNSURE: Final = "unsure"

# How alike two descriptors must be, of 100, to be offered as a pair, and what a kept number adds.
_ALIKE = 70
_SAME_NUMBER = 15
# Every code of a protocol is compared with every other. Only local call types can be this many.
_MOST_COMPARED = 250_000


class Listed(NamedTuple):
    code: Code
    text: str


class Listing(NamedTuple):
    """A code list as printed: a mistake can give one code two rows."""

    rows: Iterable[Listed]
    titles: Mapping[int, str]


class Match(NamedTuple):
    """A code of the old list and its counterpart in the new. One of them may be missing."""

    old: Listed | None
    new: Listed | None
    kind: str
    note: str = ""

    @property
    def code(self) -> Code:
        listed = self.new or self.old
        assert listed
        return listed.code

    @property
    def codes(self) -> list[Code]:
        return [listed.code for listed in (self.old, self.new) if listed]

    def to_json(self) -> dict[str, str | None]:
        return {
            "old": str(self.old.code) if self.old else None,
            "new": str(self.new.code) if self.new else None,
            "kind": self.kind,
            "old_descriptor": self.old.text if self.old else None,
            "new_descriptor": self.new.text if self.new else None,
            "note": self.note,
        }


Side = dict[Listed, Wording]


def crosswalk(old: Listing, new: Listing) -> list[Match]:
    """Return matches in the new list's order, with each row of either list in exactly one."""
    titles = {
        n: f"{old.titles.get(n, '')} {new.titles.get(n, '')}" for n in {*old.titles, *new.titles}
    }
    olds, news = _by_protocol(old, titles), _by_protocol(new, titles)
    comparer = Comparer(_wordings(olds), _wordings(news))
    matches = []
    for number in {*olds, *news}:
        found = _Protocol(olds.get(number, {}), news.get(number, {}), comparer).matches()
        before, after = old.titles.get(number, ""), new.titles.get(number, "")
        if _is_other_subject(before, after):
            note = f"The protocol was “{before}” and is now “{after}”."
            found = [_doubted(match, note) for match in found]
        matches += found
    return sorted(matches, key=lambda match: (appendix_order(match.code), bool(match.new)))


def _doubted(match: Match, note: str) -> Match:
    """Return a pair as unsure. An added or removed code stays as it is."""
    if match.old and match.new:
        return match._replace(kind=UNSURE, note=note)
    return match


def _is_other_subject(before: str, after: str) -> bool:
    """Return whether a protocol's number was reused, so a shared `Not alert` proves nothing."""
    general = {"prob", "inju", "inci", "othe", "spec"}
    old, new = ({word[:4] for word in title_words(title)} - general for title in (before, after))
    return bool(old and new and not old & new)


def _by_protocol(listing: Listing, titles: Mapping[int, str]) -> dict[int, Side]:
    """Return each protocol's distinct rows, with their wording."""
    rows: dict[int, list[Listed]] = defaultdict(list)
    for row in dict.fromkeys(listing.rows):
        rows[row.code.protocol].append(row)
    sides: dict[int, Side] = {}
    for number, held in rows.items():
        wordings = read_descriptors((row.text for row in held), titles.get(number, ""))
        # A code listed twice in the same words, or once with none, is listed once.
        described = {row.code for row, w in zip(held, wordings, strict=True) if w.words}
        distinct = {
            (row.code, wording.words): (row, wording)
            for row, wording in zip(reversed(held), reversed(wordings), strict=True)
            if wording.words or row.code not in described
        }
        sides[number] = dict(sorted(distinct.values(), key=lambda pair: pair[0]))
    return sides


def _doubled(side: Side) -> set[Listed]:
    """Return the rows whose code has another row."""
    counts = Counter(row.code for row in side)
    return {row for row in side if counts[row.code] > 1}


def _wordings(sides: Mapping[int, Side]) -> list[Wording]:
    return [wording for side in sides.values() for wording in side.values()]


class _Protocol:
    """Matches the codes of one protocol."""

    def __init__(self, old: Side, new: Side, comparer: Comparer) -> None:
        if len(old) * len(new) > _MOST_COMPARED:
            raise RuncardError(
                f"One protocol has {max(len(old), len(new)):,} codes, which is too many to match."
            )
        self.old, self.new, self.comparer = old, new, comparer
        self.left_old, self.left_new = dict(old), dict(new)
        self.found: list[Match] = []
        self.doubled = _doubled(old) | _doubled(new)

    def matches(self) -> list[Match]:
        """Return the matches. The surest kind goes first, and uses up its codes."""
        self._pair_unchanged()
        for old, new in self._pairs():
            if self._agree(old, new):
                self._pair_moved(old, new)
        self._pair_unsure()
        self._leave_unpaired()
        return self.found

    def _pair_unchanged(self) -> None:
        for old, new in self._pairs():
            if old.code == new.code and self._keeps_meaning(old, new):
                same = self.old[old].plain == self.new[new].plain or old.code.is_override_code
                self._pair(old, new, SAME if same else REWORDED, _boundary_note(old, new))

    def _pair_unsure(self) -> None:
        for old, new in self._pairs():
            if old.code == new.code and (note := self._undescribed(old, new)):
                self._pair(old, new, UNSURE, note)
        scored = [(self._score(old, new), old, new) for old, new in self._pairs()]
        for score, old, new in sorted(scored, key=lambda entry: -entry[0]):
            if score >= _ALIKE:
                self._pair(old, new, UNSURE, differing_words(self.old[old], self.new[new]))

    def _leave_unpaired(self) -> None:
        now = {row.code: f"Its number now means “{row.text}”." for row in self.new}
        before = {row.code: f"Its number used to mean “{row.text}”." for row in self.old}
        for old in list(self.left_old):
            self._pair(old, None, REMOVED, now.get(old.code, ""))
        for new in list(self.left_new):
            self._pair(None, new, ADDED, before.get(new.code, ""))

    def _pairs(self) -> list[tuple[Listed, Listed]]:
        """Return the pairs still possible. Override codes stand for a level, so never move."""
        return [
            (old, new)
            for old in self.left_old
            for new in self.left_new
            if old.code == new.code or not (old.code.is_override_code or new.code.is_override_code)
        ]

    def _pair(self, old: Listed | None, new: Listed | None, kind: str, note: str) -> None:
        """Record a match, unless one of its rows is already matched."""
        if (old and old not in self.left_old) or (new and new not in self.left_new):
            return
        for row, left in ((old, self.left_old), (new, self.left_new)):
            if row:
                del left[row]
                if row in self.doubled:
                    kind, note = UNSURE, f"{row.code} is listed more than once, in different words."
        self.found.append(Match(old, new, kind, note))

    def _agree(self, old: Listed, new: Listed) -> bool:
        low = {old.code.level, new.code.level} <= {"A", "O"}
        return self.comparer.agree(self.old[old], self.new[new], low_acuity=low)

    def _keeps_meaning(self, old: Listed, new: Listed) -> bool:
        unchanged = old.text == new.text and bool(old.text or old.code.local)
        return unchanged or old.code.is_override_code or self._agree(old, new)

    def _pair_moved(self, old: Listed, new: Listed) -> None:
        rivals = [row.code for row in self.old if row != old and self._agree(row, new)]
        rivals += [row.code for row in self.new if row != new and self._agree(old, row)]
        if rivals:
            self._pair(old, new, UNSURE, f"{rivals[0]} has the same words.")
        else:
            self._pair(old, new, MOVED, _boundary_note(old, new))

    def _undescribed(self, old: Listed, new: Listed) -> str:
        """Return why one list's words cannot tell this code from others, or nothing."""
        for name, side, row in (("old", self.old, old), ("new", self.new, new)):
            if not side[row].words:
                return f"The {name} list does not describe it, so only the number matches."
            sharing = sum(wording.words == side[row].words for wording in side.values())
            if sharing > 2:
                return f"The {name} list gives {sharing} codes these words: only the number fits."
        return ""

    def _score(self, old: Listed, new: Listed) -> float:
        score = likeness(self.old[old], self.new[new])
        if old.code == new.code:
            score += _SAME_NUMBER
        return score


def _boundary_note(old: Listed, new: Listed) -> str:
    """Return a note if only one side has ≥: lists print an underlined >, and lose the line."""
    inclusive = [any(sign in row.text for sign in ("≥", "≤", ">=", "<=")) for row in (old, new)]
    if inclusive[0] != inclusive[1]:
        return "One list includes the limit itself (≥ or ≤)."
    return ""


def same_meaning(old: str, new: str) -> bool:
    """Return whether two texts on their own agree, such as the meanings of a suffix."""
    a, b = read_wording(old), read_wording(new)
    return Comparer([a], [b]).agree(a, b)
