"""What people must decide before a plan moves to another edition, and what they have decided."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, NamedTuple

from plans.domain.code_lists import CodeList
from plans.domain.codes import LEVELS, Code, appendix_order
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.editions.carrying import Source, carry, carry_own_words, level_matters
from plans.domain.editions.matching import (
    ADDED,
    MOVED,
    REMOVED,
    REWORDED,
    SAME,
    UNSURE,
    Listed,
    Listing,
    Match,
    crosswalk,
    same_meaning,
)

KINDS: Final = (UNSURE, MOVED, ADDED, REMOVED, REWORDED, SAME)
# A choice is NOTHING, an old code, an old code and BY_LEVEL, or a suffix letter.
NOTHING: Final = "nothing"
UNDECIDED: Final = ""
BY_LEVEL: Final = " level"


class Question(NamedTuple):
    """One line of the upgrade: a match of codes, or a suffix that the plan has rules for."""

    # It covers the wording, so an answer lapses when either list is reworded.
    key: str
    kind: str
    old: str
    old_text: str
    new: str
    new_text: str
    note: str
    protocol: int
    # Choice → its words. The first is the suggestion.
    options: Mapping[str, str]
    # What a person chose, or UNDECIDED.
    choice: str
    match: Match | None = None

    @property
    def suggestion(self) -> str:
        return next(iter(self.options))

    @property
    def answer(self) -> str:
        """The choice; or the suggestion where the meaning is unchanged, which needs no decision."""
        if not self.choice and self.kind in (SAME, REWORDED):
            return self.suggestion
        return self.choice

    @property
    def in_words(self) -> str:
        return self.options.get(self.answer, "Not decided")

    @property
    def suggestion_in_words(self) -> str:
        return self.options[self.suggestion]

    @property
    def title(self) -> str:
        return " → ".join(dict.fromkeys(filter(None, (self.old, self.new))))


def _key(*parts: object) -> str:
    return digest_of(canonical_json(parts))[:16]


def _listing(codes: CodeList, more: tuple[Code, ...] = ()) -> Listing:
    rows = [Listed(code, codes.descriptor(code)) for code in {*codes.determinants, *more}]
    return Listing(rows, codes.protocols)


@dataclass(frozen=True)
class Worksheet:
    """The questions of one upgrade, and the plan that their answers give."""

    base: Content
    new_list: CodeList
    choices: Mapping[str, str]

    @cached_property
    def matches(self) -> list[Match]:
        # An override code stands for its level in every edition, so its rules stay as they are.
        named = tuple(code for code in self.base.determinants if not code.is_override_code)
        found = crosswalk(_listing(self.base.code_list, named), _listing(self.new_list))
        return [match for match in found if not match.code.is_override_code]

    @cached_property
    def questions(self) -> list[Question]:
        """Every line, protocol by protocol: its codes, then its suffixes."""
        both = [*self._code_questions, *self._suffix_questions[0]]
        return sorted(both, key=lambda question: (not question.protocol, question.protocol))

    @cached_property
    def undecided(self) -> list[Question]:
        return [question for question in self.questions if not question.answer]

    @cached_property
    def digest(self) -> str:
        """A digest that changes with anything that would carry the rules differently."""
        return _key([(question.key, question.answer) for question in self.questions])

    @cached_property
    def sources(self) -> dict[Code, Source]:
        """Each new code's old one. Where a line is undecided, its suggestion stands in."""
        olds = {str(match.old.code): match.old.code for match in self.matches if match.old}
        found = {}
        for question in self._code_questions:
            answer = question.answer or question.suggestion
            if question.match and question.match.new and answer != NOTHING:
                old = olds[answer.removesuffix(BY_LEVEL)]
                found[question.match.new.code] = Source(old, answer.endswith(BY_LEVEL))
        return found

    @cached_property
    def content(self) -> Content:
        """The plan in the new edition."""
        questions, keys = self._suffix_questions
        answers = {q.key: q.answer or q.suggestion for q in questions}
        letters = {
            place: None if answers[key] == NOTHING else answers[key] for place, key in keys.items()
        }
        rules = carry(self.base, self.new_list, self.sources, letters)
        return replace(self.base, code_list=self.new_list, rules=rules)

    @cached_property
    def own_words(self) -> CodeList:
        """The system's remarks, suffix wording and unused marks, under the new codes.

        They follow a code's meaning, not a decision about its rules, so only sure matches count.
        """
        moves = {
            match.old.code: match.new.code
            for match in self.matches
            if match.old and match.new and match.kind in (SAME, REWORDED, MOVED)
        }
        return carry_own_words(self.base.code_list, self.new_list, moves)

    def _chosen(self, key: str, options: Mapping[str, str]) -> str:
        choice = self.choices.get(key, UNDECIDED)
        if choice in options:
            return choice
        return UNDECIDED

    @cached_property
    def _code_questions(self) -> list[Question]:
        olds: dict[int, list[Listed]] = defaultdict(list)
        for listed in sorted(
            (match.old for match in self.matches if match.old), key=lambda o: appendix_order(o.code)
        ):
            olds[listed.code.protocol].append(listed)
        questions = []
        for match in self.matches:
            old, new = ((str(side.code), side.text) if side else ("", "") for side in match[:2])
            key, protocol = _key(old, new), match.code.protocol
            options = self._options(match, olds[protocol])
            choice = self._chosen(key, options)
            questions.append(
                Question(key, match.kind, *old, *new, match.note, protocol, options, choice, match)
            )
        return questions

    def _options(self, match: Match, olds: list[Listed]) -> dict[str, str]:
        """Return a code's choices with their words, the suggestion first."""
        if match.new is None:
            return {NOTHING: "Retire it"}
        new, options = match.new.code, {}
        if match.old:
            old = match.old.code
            options[str(old)] = f"Keep the responses of old {old}"
            if level_matters(self.base, old, new):
                options[f"{old}{BY_LEVEL}"] = (
                    f"Keep only old {old}’s own rules; follow {LEVELS[new.level]} otherwise"
                )
        options[NOTHING] = "Start with no rules of its own"
        for listed in olds:
            options.setdefault(str(listed.code), f"Copy old {listed.code}: {listed.text[:60]}")
        return options

    @cached_property
    def _suffix_questions(self) -> tuple[list[Question], dict[tuple[Code, str], str]]:
        """The questions, and which one each new code's old letter hangs on."""
        questions: dict[str, Question] = {}
        keys = {}
        for new, source in self.sources.items():
            before = self.base.code_list.suffixes_of(source.code)
            now = self.new_list.suffixes_of(new)
            # A list that names no suffixes for a code says nothing against the old ones.
            if not now:
                continue
            for letter in sorted(self.base.split.get(source.code, frozenset()) - {""}):
                meaning = before.get(letter, "")
                key = _key(new.protocol, letter, meaning, now)
                if key not in questions:
                    questions[key] = self._suffix_question(key, new.protocol, letter, meaning, now)
                keys[new, letter] = key
        return list(questions.values()), keys

    def _suffix_question(
        self, key: str, protocol: int, letter: str, meaning: str, now: Mapping[str, str]
    ) -> Question:
        kind, new = _match_suffix(letter, meaning, now)
        options = _suffix_options(letter, new, now)
        unexplained = kind == UNSURE and not (meaning and now[letter])
        return Question(
            key,
            kind,
            f"{protocol} suffix {letter}",
            meaning,
            f"{protocol} suffix {new}" if new else "",
            now.get(new, ""),
            "Only one list says what this letter means." if unexplained else "",
            protocol,
            options,
            self._chosen(key, options),
        )


def _match_suffix(letter: str, meaning: str, now: Mapping[str, str]) -> tuple[str, str]:
    """Return the kind of match that an old suffix has among the new ones, and its letter or ""."""
    alike = [other for other, text in now.items() if same_meaning(meaning, text)]
    if now.get(letter) == meaning and (letter in alike or not meaning):
        return SAME, letter
    if letter in alike:
        return REWORDED, letter
    if len(alike) == 1:
        return MOVED, alike[0]
    if letter in now:
        return (UNSURE, letter)
    return (REMOVED, "")


def _suffix_options(letter: str, suggested: str, now: Mapping[str, str]) -> dict[str, str]:
    options = {suggested: f"Carry its rules to suffix {suggested}"} if suggested else {}
    options[NOTHING] = "Drop the rules for this suffix"
    for other, text in now.items():
        options.setdefault(other, f"Carry its rules to suffix {other}: {text[:60]}")
    options.setdefault(letter, f"Keep its rules, though the new list has no {letter}")
    return options
