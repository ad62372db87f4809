"""One response cell, word by word: `NRLS/ALS or BLS`, `Paramedic/F.D./AED`, `Refer to law`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import MODES, NONE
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


@dataclass
class Phrase:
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

    @property
    def is_referral(self) -> bool:
        return bool(self.refer_to) and not (self.care or self.priority or "sent" in self.marks)

    def describe(self, words: Words) -> str:
        marks = {
            "sent": "sent",
            "follow": "follows first response",
            "unused": "the code is not used",
            "first-response": "first response goes",
            "no-first-response": "no first response",
            "only": "no ambulance" if "first-response" in self.marks else "",
        }
        parts = [
            f"{self.priority} ({MODES[words.mode(self.priority)]})" if self.priority else "",
            "not sent" if self.is_referral else "",
            " or ".join(self.care),
            *(text for mark, text in marks.items() if mark in self.marks),
            *(f"with {extra}" for extra in self.extras),
            f"only if {self.only_if}" if self.only_if else "",
            f"refer to {' or '.join(self.refer_to)}" if self.refer_to else "",
            f"note: {self.note}" if self.note else "",
            *(f"but {code}: {own.describe(words)}" for code, own in self.exceptions.items()),
        ]
        return ", ".join(part for part in parts if part) or "nothing"


def scan(text: str, lexicon: Mapping[str, Word], longest: int) -> list[tuple[Word, str]]:
    """The longest known run of words at each place, with its text. Others are `unknown`."""
    tokens = list(_TOKEN.finditer(text))
    folded = ["" if token[0] in _BREAKS else fold(token[0]) for token in tokens]
    found: list[tuple[Word, str]] = []
    start = unknown_from = 0
    while start < len(tokens):
        end, word = start + 1, Word("unknown") if folded[start] else Word("break", tokens[start][0])
        for stop in (
            range(min(len(tokens), start + longest + 2), start, -1) if folded[start] else ()
        ):
            known = lexicon.get(" ".join(filter(None, folded[start:stop])))
            if not known and all(folded[start:stop]):
                joined = "".join(folded[start:stop])
                known = lexicon.get(joined) if len(joined) >= JOINED_FROM else None
            if known and folded[stop - 1]:
                end, word = stop, known
                break
        if word.kind == "unknown" and found and found[-1][0].kind == "unknown":
            found.pop()
        else:
            unknown_from = start
        found.append((word, text[tokens[unknown_from].start() : tokens[end - 1].end()]))
        start = end
    return found


def kinds_in(text: str, words: Words) -> set[str]:
    """What sorts of word a cell holds, with nothing asked or added."""
    return {word.kind for word, _ in scan(unmarked(text)[:200], words.lexicon, words.longest)}


def read_phrase(
    text: str, words: Words, agencies: Collection[str] = (), *, exported: bool = False
) -> Phrase:
    """`agencies` share the cell's column, and so may be named in it.

    In a cell that Runcard `exported`, whatever stands in brackets is the note.
    """
    if len(text) > CELL_LIMIT:
        raise RuncardError(f"The cell has {len(text):,} characters; the limit is {CELL_LIMIT:,}.")
    phrase = Phrase()
    if not exported and (note := _NOTE.search(text)):
        phrase.note, text = note[1], text[: note.start()]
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
            phrase.warnings += [] if exported else [f"“{shorten(phrase.note)}” is kept as a note."]
    text = unmarked(text)
    if fold(text) in ("n a", "na") and lexicon[fold(text)].kind == NONE:
        phrase.warnings.append(f"“{text}” is read as not sent, wherever it stands.")
    if text and not text.strip("-\u2010\u2011\u2012\u2013\u2014\u2015\u2212 "):
        found = [(Word("answered", "-"), text)]
    elif fold(text) in _WHOLE and fold(text) not in lexicon:
        found = [(_WHOLE[fold(text)], text)]
    else:
        found = scan(text, lexicon, words.longest)
        if any(word.kind == "unknown" for word, _ in found):
            found = _completed(text, lexicon, phrase) or found
    _Builder(phrase, words, text).build(found)
    return phrase


def _completed(text: str, lexicon: Mapping[str, Word], phrase: Phrase) -> list[tuple[Word, str]]:
    """A narrow column cuts text short. It is completed only where one meaning fits."""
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
    def __init__(self, phrase: Phrase, words: Words, text: str) -> None:
        self.whole = self.phrase = phrase
        self.words, self.text = words, text

    def build(self, found: list[tuple[Word, str]]) -> None:
        referring, last, joined = False, "", False
        # The word before this one in its clause, and the last kind of word that named a unit.
        before, unit = Word(""), ""
        while found:
            word, said = found.pop(0)
            if word.kind == "if":
                self._check_scope(before)
                self.phrase.if_follows_care = unit == "care"
                word = Word("condition", self._clause(said, found))
            elif referring and word.kind == "unknown":
                word = Word("referral", said if said.isupper() and len(said) < 6 else said.lower())
            elif referring and word.kind == "first-response" and fold(said) == "fire":
                word = self.words.lexicon["fire protocol"]
            if word.kind in ("break", "and"):
                before = Word("") if word.name in (",", ";") else before
                joined = joined or word.kind == "and" or word.name == "+"
                referring = referring and (word.kind == "and" or word.name == "/")
                continue
            settled = self.words.settle(word, said)
            if settled is None:
                self.whole.understood = False
            elif settled.kind == "refer":
                referring = True
                if not found:
                    raise RuncardError(f"“{shorten(self.text)}” does not say where to refer.")
            elif settled.kind != "ignore":
                if joined and last == settled.kind == "care":
                    self.whole.warnings.append(
                        f"“{shorten(self.text)}” is read as either level of care, not as two units."
                    )
                referring = referring and settled.kind == "referral"
                last, joined = settled.kind, False
                before = before if last == "only" else settled
                unit = last if last in ("care", "first-response") else unit
                self._add(settled)
        for code, own in self.whole.exceptions.items():
            if own == Phrase() and self.whole.understood:
                raise RuncardError(f"“{shorten(self.text)}” does not say what {code} does.")

    def _check_scope(self, before: Word) -> None:
        """`BLS cold, ALS if over 65` must not make the whole response wait on the condition."""
        phrase = self.phrase
        if (before.kind == "care" and len(phrase.care) > 1) or (
            before.kind in ("extra", "referral") and (phrase.priority or phrase.care)
        ):
            raise RuncardError(
                f"In “{shorten(self.text)}” the condition may be for {before.name} alone. Write "
                "“, only if …” if nobody is sent without it, and otherwise “note: …”."
            )

    def _clause(self, opening: str, found: list[tuple[Word, str]]) -> str:
        """A condition is one of the system's, or runs to the next comma."""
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
