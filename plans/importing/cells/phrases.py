"""One response cell, word by word: `NRLS/ALS or BLS`, `Paramedic/F.D./AED`, `Refer to law`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, NONE, responder_name
from plans.domain.units import Unit, units_label
from plans.importing.text import fold, unmarked
from plans.importing.vocabulary import CONVENTIONAL, JOINED_FROM, Word, Words

CELL_LIMIT = 2000
_TOKEN = re.compile(r"[^\W\d_](?:\.?[^\W\d_])*\.?|\d+|[^\s.\-_:\u2010-\u2015\u2212'\"“”]")
_BREAKS = frozenset("/,;|()+")
_NOTE = re.compile(r"(?:^|[,;.]? )note: ?(.*)$", re.IGNORECASE)
_BRACKETS = re.compile(r"\((.*)\)$")
_NO_REMARK = {"if", "refer", "agency", "priority", "numbered", *MODES}
# These say something only where they are the whole cell: "no ALS" is not "not sent".
_WHOLE = {"no": Word(NONE), "n": Word(NONE), "y": Word("sent")}
_WHOLE |= {"✓": Word("sent"), "✔": Word("sent")}
_MARKS = {
    "follow": "follows first response",
    "unused": "the code is not used",
    "left-out": "its rows are left out",
    "first-response": "first response goes",
    "no-first-response": "no first response",
}


@dataclass
class Phrase:
    """What one cell says, before the row's other cells are joined to it."""

    priority: str = ""
    care: list[str] = field(default_factory=list)
    extras: list[str] = field(default_factory=list)
    refer_to: list[str] = field(default_factory=list)
    only_if: str = ""
    note: str = ""
    # Words with no value of their own: sent, follow, unused, only, (no-)first-response.
    marks: set[str] = field(default_factory=set)
    # In a column that agencies share: what one of them does instead.
    exceptions: dict[str, "Phrase"] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # False while a question about one of its words is open.
    understood: bool = True
    # The condition follows a level of care, and so may be the ambulance's.
    if_follows_care: bool = False
    units: list[Unit] = field(default_factory=list)
    cad_plan: str = ""
    # In a cell that names who goes: what it says for the ambulance and for first response.
    shares: dict[str, "Phrase"] = field(default_factory=dict)

    @property
    def is_referral(self) -> bool:
        return bool(self.refer_to) and not (self.care or self.priority or "sent" in self.marks)

    def describe(self, words: Words) -> str:
        """Return what the cell was understood to say, for a person to check."""
        if self.shares:
            said = (f"{responder_name(r)}: {own.describe(words)}" for r, own in self.shares.items())
            return "; ".join(said)
        parts = []
        if self.priority in words.hand_offs:
            parts.append(f"{self.priority} (handed to {words.hand_offs[self.priority]})")
        elif self.priority:
            parts.append(f"{self.priority} ({MODES[words.mode(self.priority)]})")
        elif self.is_referral:
            parts.append("not sent")
        parts.append(units_label(self.units) or " or ".join(self.care))
        parts += self._mark_words()
        parts += [f"with {extra}" for extra in self.extras]
        clauses = {
            "only if": self.only_if,
            "refer to": " or ".join(self.refer_to),
            "note:": self.note,
        }
        parts += [f"{opening} {text}" for opening, text in clauses.items() if text]
        parts += [f"but {code}: {own.describe(words)}" for code, own in self.exceptions.items()]
        return ", ".join(filter(None, parts)) or "nothing"

    def _mark_words(self) -> list[str]:
        said = [text for mark, text in _MARKS.items() if mark in self.marks]
        if "sent" in self.marks and not (self.priority or self.care or self.units):
            said.insert(0, "sent")
        if {"only", "first-response"} <= self.marks:
            said.append("no ambulance")
        return said


def scan(text: str, lexicon: Mapping[str, Word], longest: int) -> list[tuple[Word, str]]:
    """Return the longest known run of words at each place, with its text. Others are `unknown`."""
    tokens = list(_TOKEN.finditer(text))
    folded = ["" if token[0] in _BREAKS else fold(token[0]) for token in tokens]
    found: list[tuple[Word, str]] = []
    start = unknown_from = 0
    while start < len(tokens):
        end, word = start + 1, Word("break", tokens[start][0])
        if folded[start]:
            length, word = _longest_known(folded[start : start + longest + 2], lexicon)
            end = start + length
        if word.kind == "unknown" and found and found[-1][0].kind == "unknown":
            found.pop()
        else:
            unknown_from = start
        found.append((word, text[tokens[unknown_from].start() : tokens[end - 1].end()]))
        start = end
    return found


def _longest_known(folded: list[str], lexicon: Mapping[str, Word]) -> tuple[int, Word]:
    """Return how many of these tokens make the first word, and the word."""
    for length in range(len(folded), 0, -1):
        run = folded[:length]
        known = lexicon.get(" ".join(filter(None, run)))
        if not known and all(run) and len(joined := "".join(run)) >= JOINED_FROM:
            known = lexicon.get(joined)
        if known and run[-1]:
            return length, known
    return 1, Word("unknown")


def kinds_in(text: str, words: Words) -> set[str]:
    """Return what sorts of word a cell holds, with nothing asked or added."""
    return {word.kind for word, _ in scan(unmarked(text)[:200], words.lexicon, words.longest)}


def split_note(text: str) -> tuple[str, str]:
    """Return the cell without its `note: …`, and the note."""
    if len(text) > CELL_LIMIT:
        raise RuncardError(f"The cell has {len(text):,} characters; the limit is {CELL_LIMIT:,}.")
    note = _NOTE.search(text)
    return (text[: note.start()], note[1]) if note else (text, "")


def read_phrase(
    text: str, words: Words, agencies: Collection[str] = (), *, exported: bool = False
) -> Phrase:
    """Return what a cell says. `agencies` share the cell's column, and so may be named in it.

    In a cell that Runcard `exported`, whatever stands in brackets is the note.
    """
    phrase = Phrase()
    without_note, note = split_note(text)
    if not exported:
        text, phrase.note = without_note, note
    lexicon = words.lexicon
    if len(agencies) > 1:
        lexicon = lexicon | {fold(code): Word("agency", code) for code in agencies}
    brackets = _BRACKETS.search(text)
    if brackets and brackets.start() and not phrase.note and fold(text) not in lexicon:
        inside = [word.kind for word, _ in scan(brackets[1], lexicon, words.longest)]
        # Brackets that hold a priority or a condition are more than a remark.
        is_remark = "unknown" in inside and not _NO_REMARK.intersection(inside)
        if exported or is_remark:
            phrase.note, text = brackets[1], text[: brackets.start()]
        if is_remark and not exported:
            phrase.warnings.append(f"“{shorten(phrase.note)}” is kept as a note.")
    text = unmarked(text)
    _Builder(phrase, words, text).build(_words_of(text, lexicon, words.longest, phrase))
    return phrase


def _words_of(
    text: str, lexicon: Mapping[str, Word], longest: int, phrase: Phrase
) -> list[tuple[Word, str]]:
    """Return the cell's words, of which some mean something only as the whole cell."""
    if fold(text) in ("n a", "na") and lexicon[fold(text)].kind == NONE:
        phrase.warnings.append(f"“{text}” is read as not sent, wherever it stands.")
    if text and not text.strip("-\u2010\u2011\u2012\u2013\u2014\u2015\u2212 "):
        return [(Word("answered", "-"), text)]
    if fold(text) in _WHOLE and fold(text) not in lexicon:
        return [(_WHOLE[fold(text)], text)]
    found = scan(text, lexicon, longest)
    if any(word.kind == "unknown" for word, _ in found):
        return _completed(text, lexicon, phrase) or found
    return found


def _completed(text: str, lexicon: Mapping[str, Word], phrase: Phrase) -> list[tuple[Word, str]]:
    """Return the word that a narrow column cut short, if only one meaning fits."""
    start = fold(text)
    fits = {spelling: word for spelling, word in lexicon.items() if spelling.startswith(start)}
    meanings = {
        word if word.kind != "priority" else CONVENTIONAL.get(s, word) for s, word in fits.items()
    }
    if len(start) < 6 or len(meanings) != 1 or any(s.startswith(f"{start} ") for s in fits):
        return []
    whole = min(fits, key=len)
    phrase.warnings.append(f"“{text}” is cut short, and is read as “{whole}”.")
    return [(fits[whole], whole)]


class _Builder:
    """Fills in a phrase from a cell's words, left to right."""

    def __init__(self, phrase: Phrase, words: Words, text: str) -> None:
        self.whole = self.phrase = phrase
        self.words, self.text = words, text
        # After "refer to", until a word that is no referral.
        self._is_referring = False
        # The word before this one in its clause, and the last kind of word that named a unit.
        self._before, self._unit = Word(""), ""

    def build(self, found: list[tuple[Word, str]]) -> None:
        while found:
            word, said = found.pop(0)
            if word.kind in ("break", "and"):
                self._separate(word)
                continue
            settled = self.words.settle(self._in_context(word, said, found), said)
            if settled is None:
                self.whole.understood = False
            elif settled.kind == "refer" and not found:
                raise RuncardError(f"“{shorten(self.text)}” does not say where to refer.")
            elif settled.kind == "refer":
                self._is_referring = True
            elif settled.kind != "ignore":
                self._take(settled)
        for code, own in self.whole.exceptions.items():
            if own == Phrase() and self.whole.understood:
                raise RuncardError(f"“{shorten(self.text)}” does not say what {code} does.")

    def _separate(self, word: Word) -> None:
        if word.name in (",", ";"):
            self._before = Word("")
        if word.kind != "and" and word.name != "/":
            self._is_referring = False

    def _in_context(self, word: Word, said: str, rest: list[tuple[Word, str]]) -> Word:
        """Return what the word means after those before it. A condition uses up those after."""
        if word.kind == "if":
            self._check_scope(self._before)
            self.phrase.if_follows_care = self._unit == "care"
            return Word("condition", self._clause(said, rest))
        if self._is_referring and word.kind == "unknown":
            is_initials = said.isupper() and len(said) < 6
            return Word("referral", said if is_initials else said.lower())
        if self._is_referring and word.kind == "first-response" and fold(said) == "fire":
            return self.words.lexicon["fire protocol"]
        return word

    def _take(self, word: Word) -> None:
        if word.kind != "referral":
            self._is_referring = False
        if word.kind != "only":
            self._before = word
        if word.kind in ("care", "first-response"):
            self._unit = word.kind
        if word.kind.endswith("-unit"):
            raise RuncardError(f"“{shorten(self.text)}” cannot be read as a list of units.")
        self._add(word)

    def _check_scope(self, before: Word) -> None:
        """Refuse `BLS cold, ALS if over 65`, lest the whole response wait on the condition."""
        phrase = self.phrase
        if (before.kind == "care" and len(phrase.care) > 1) or (
            before.kind in ("extra", "referral") and (phrase.priority or phrase.care)
        ):
            raise RuncardError(
                f"In “{shorten(self.text)}” the condition may be for {before.name} alone. Write "
                "“, only if …” if nobody is sent without it, and otherwise “note: …”."
            )

    def _clause(self, opening: str, found: list[tuple[Word, str]]) -> str:
        """Take the condition off the words: one of the system's, or all up to the next comma."""
        if (
            found
            and found[0][0].kind == "condition"
            and (len(found) == 1 or found[1][0].kind == "break")
        ):
            return found.pop(0)[0].name
        said = []
        while found and found[0][0] not in [Word("break", mark) for mark in ",;)"]:
            said.append(found.pop(0)[1])
        if not said:
            raise RuncardError(f"“{shorten(self.text)}” has no condition after “{opening}”.")
        as_typed = re.search(r"\W*?".join(map(re.escape, said)), self.text)
        return as_typed[0] if as_typed else " ".join(said)

    def _add(self, word: Word) -> None:
        phrase = self.phrase
        lists = {"care": phrase.care, "extra": phrase.extras, "referral": phrase.refer_to}
        if word.kind == "agency":
            self.phrase = self.whole.exceptions.setdefault(word.name, Phrase())
        elif word.kind in lists:
            lists[word.kind].append(word.name)
        elif word.kind in ("priority", "condition"):
            name = "priority" if word.kind == "priority" else "only_if"
            if (held := getattr(phrase, name)) and held != word.name:
                raise RuncardError(f"“{shorten(self.text)}” says both {held} and {word.name}.")
            setattr(phrase, name, word.name)
        elif word.kind == "note":
            phrase.note = f"{phrase.note} {word.name}".strip()
        else:
            phrase.marks.add(word.kind)
