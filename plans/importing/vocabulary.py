"""The words of responses: the system's own, the conventional ones, and those that a table adds."""

import re
from collections.abc import Sized
from dataclasses import replace
from typing import Any, NamedTuple

from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.domain.responses import (
    AMBULANCE,
    COLD,
    FIRST_RESPONSE,
    HOT,
    MODE_RANK,
    MODES,
    NONE,
    Priority,
    responder_name,
)
from plans.domain.units import UnitType, check_unit_type_name
from plans.importing.questions import Asker
from plans.importing.result import Question
from plans.importing.text import fold

MAX_NEW = 100
# A narrow PDF cell moves the spaces in its words. From this many letters on they do not count.
JOINED_FROM = 7
MEANINGS = {
    HOT: "A priority: lights and siren",
    COLD: "A priority: no lights or siren",
    NONE: "A priority: not sent",
    "sent": "Sent, with no priority given",
    "care": "A level of care",
    "extra": "Something extra to bring",
    "referral": "Where the call is referred",
    "condition": "A condition: sent only if it holds",
    "first-response": "First response goes too",
    "ambulance-unit": "A kind of ambulance",
    "first-response-unit": "A vehicle or team of first response",
    "note": "A note to keep with the response",
    "ignore": "Nothing: leave it out",
}
UNIT_KINDS = {"ambulance-unit": AMBULANCE, "first-response-unit": FIRST_RESPONSE}
# A cell that holds only this is a priority, which hands the decision to another plan.
HAND_OFFS = {"efd": ("EFD", "fire protocol")}
_USUAL_MODES = {"code 3": HOT, "code 1": COLD}
_DEFAULT_NAMES = {HOT: "Hot", COLD: "Cold", NONE: "No response"}
_CARE_RANKS = {"BLS": 2, "Intermediate": 3, "ALS": 4, "Paramedic": 4, "CCT": 5}
_FIELDS = {"care": "care", "extra": "extras", "referral": "referrals", "condition": "conditions"}

_SIREN = "(|red )(light|lights)( and | or | )(siren|sirens)"
# Kind, name, and the spellings that mean it everywhere. `(a|b)` stands for each of a and b.
_CONVENTIONAL = [
    (HOT, "RLS", "rls|rl and s"),
    (HOT, "Hot", f"hot|{_SIREN}|l and s|emergent|emergency"),
    (COLD, "NRLS", "nrls|(no|non) rls"),
    (
        COLD,
        "Cold",
        f"cold|(no|non|without|w o) ({_SIREN}|l and s)|non( |)(emergent|emergency)|routine",
    ),
    (
        NONE,
        "",
        "none|n a|na|no( ems| medical|) response|not (sent|dispatched|indicated|needed|required)",
    ),
    (NONE, "", "no ambulance|do not (send|respond|dispatch)|nr"),
    ("numbered", "", "(code|priority|p) (1|2|3|4|5)"),
    ("care", "ALS", "als|advanced life support"),
    ("care", "BLS", "bls|basic|basic life support"),
    ("care", "Paramedic", "paramedic"),
    ("care", "Intermediate", "intermediate|ils|aemt"),
    ("care", "CCT", "cct|critical care"),
    ("care", "MH crisis", "(mh|mental health) crisis"),
    ("extra", "AED", "aed"),
    ("referral", "law", "law|law enforcement|police|sheriff"),
    ("referral", "fire protocol", "efd|fire protocol"),
    ("referral", "poison control", "poison control(| ctr| center| centre)"),
    ("referral", "primary care", "primary care(| physician| provider)|pcp"),
    ("referral", "nurse line", "nurse (line|advice line|triage)"),
    ("condition", "the agency chooses", "optional"),
    ("first-response", "", "fd|emr|first (response|responder|responders)|fire (dept|department)"),
    ("first-response", "", "fire|engine"),
    ("no-first-response", "", "no (emr|fd|fire|engine|first response|first responder)"),
    ("sent", "", "yes"),
    ("follow", "", "(follow|follows|same as)(| first response| county| emr| standard)"),
    ("unused", "", "(|this code is |code )not (used|in use)|unused"),
    ("refer", "", "(refer|referred|referral|transfer) to|refer"),
    ("if", "", "only (if|when)|if"),
    ("only", "", "only"),
    ("and", "", "and|plus"),
    ("ignore", "", "or|with|response|unit|ambulance|closest|the|running"),
]
# Vehicles whose responder is the same everywhere. A rescue or a squad may be either's.
_VEHICLES = [
    ("ambulance-unit", "Ambulance", "(ambulance|amb|transport unit)(|s)"),
    ("ambulance-unit", "Medic", "medic(|s| unit| units| ambulance)"),
    ("first-response-unit", "Engine", "(|fire )engine(|s| company| companies)"),
    ("first-response-unit", "Truck", "(|fire |ladder )truck(|s| company| companies)"),
    ("first-response-unit", "Ladder", "ladder(|s| company)"),
    ("first-response-unit", "Pumper", "pumper(|s)"),
    ("first-response-unit", "Quint", "quint(|s)"),
    ("first-response-unit", "Battalion Chief", "bat|batt|battalion(| chief| chiefs)"),
]


class Word(NamedTuple):
    kind: str
    name: str = ""


def _spellings(pattern: str) -> list[str]:
    group = re.search(r"\(([^()]*)\)", pattern)
    if group is None:
        return [pattern]
    before, after = pattern[: group.start()], pattern[group.end() :]
    return [each for part in group[1].split("|") for each in _spellings(before + part + after)]


CONVENTIONAL = {
    spelling: Word(kind, name or (spelling.title() if kind == "numbered" else ""))
    for kind, name, patterns in _CONVENTIONAL
    for spelling in _spellings(f"({patterns})")
}
_VEHICLE_WORDS = {
    spelling: Word(kind, name)
    for kind, name, patterns in _VEHICLES
    for spelling in _spellings(f"({patterns})")
}


def check_name(name: str, what: str, limit: int) -> str:
    if "|" in name:
        raise RuncardError(f"{what} “{shorten(name)}” cannot hold the | sign.")
    return clean_text(name, f"{what} “{shorten(name)}”", limit=limit, required=True)


def check_room(held: Sized, known: Sized, what: str) -> None:
    """Refuse hundreds of new names, which mean that a column of something else is being read."""
    if len(held) - len(known) >= MAX_NEW:
        raise RuncardError(f"The table adds more than {MAX_NEW} {what}, the limit.")


class Words:
    """Grows as the table uses words that the system lacks; `content` gives the result."""

    def __init__(self, known: Content, asker: Asker) -> None:
        self._known, self._asker = known, asker
        self.priorities = dict(known.priorities)
        self._terms = {kind: dict(getattr(known, name)) for kind, name in _FIELDS.items()}
        self.lexicon = dict(CONVENTIONAL)
        for kind in ("condition", "referral", "extra", "care"):
            for name in self._terms[kind]:
                self._learn(name, Word(kind, name))
        for name, mode, _ in known.priorities.values():
            if not (fold(name) in HAND_OFFS and mode == NONE):
                self.lexicon[fold(name)] = Word("priority", name)
        for text in asker.answers.words:
            if self.lexicon.get(fold(text), Word("")).kind != "priority":
                self.lexicon[fold(text)] = Word("answered", text)
        for spelling, word in list(self.lexicon.items()):
            if len(joined := spelling.replace(" ", "")) >= JOINED_FROM:
                self.lexicon.setdefault(joined, word)
        self.unit_types, self.hand_offs = dict(known.unit_types), dict(known.hand_offs)
        self.target_minutes = dict(known.target_minutes)
        # The lexicon for a cell that lists vehicles.
        self.with_vehicles = self.lexicon | self._vehicle_words()
        self.longest = max(len(spelling.split()) for spelling in self.with_vehicles)
        # Numbered priorities that the table uses against convention, each with the mode that fits.
        self.unusual_modes: dict[str, str] = {}

    def _vehicle_words(self) -> dict[str, Word]:
        """Return the spellings of vehicles, except those that this system uses otherwise."""
        found = dict(_VEHICLE_WORDS)
        for name, (responder, _) in self.unit_types.items():
            word = Word(f"{responder}-unit", name)
            if usual := _VEHICLE_WORDS.get(fold(name)):
                found |= {
                    spelling: word for spelling, same in _VEHICLE_WORDS.items() if same == usual
                }
            found[f"{fold(name)}s"] = word
        found |= {fold(n): Word(f"{t.responder}-unit", n) for n, t in self.unit_types.items()}
        found = {s: word for s, word in found.items() if self.lexicon.get(s) == CONVENTIONAL.get(s)}
        for text, meaning in self._asker.answers.words.items():
            if meaning in UNIT_KINDS and fold(text) not in map(fold, self.unit_types):
                found[fold(text)] = Word(meaning, text)
            elif meaning in UNIT_KINDS:
                found[fold(text)] = Word(meaning, self._unit_named(text))
        return found

    def _unit_named(self, name: str) -> str:
        return next((held for held in self.unit_types if fold(held) == fold(name)), name)

    def unit_type(self, name: str, responder: str, care: str = "") -> str:
        """Return the name of this responder's unit type, added if it is new."""
        if name not in self.unit_types:
            name = self._unit_named(name)
        if name not in self.unit_types:
            check_room(self.unit_types, self._known.unit_types, "unit types")
            check_unit_type_name(name)
            self.unit_types[check_name(name, "The unit", 80)] = UnitType(responder, care)
        if (owner := self.unit_types[name].responder) != responder:
            raise RuncardError(
                f"“{name}” belongs to {responder_name(owner).lower()}, so it cannot be sent as "
                f"{responder_name(responder).lower()}."
            )
        return name

    def add_usual(self, *, with_units: bool) -> None:
        """Add the commonest words of each kind that is lacking, for an editor to offer."""
        modes = {p.mode for p in self.priorities.values() if not self._hands_off(p)}
        for mode in (mode for mode in MODES if mode not in modes):
            self.priority_for(mode)
        for kind, names in (("care", ("ALS", "BLS")), ("extra", ("AED",))):
            for name in () if self._terms[kind] else names:
                self.term(kind, name)
        usual = {name: UnitType(UNIT_KINDS[kind]) for kind, name, _ in _VEHICLES}
        usual |= {f"{care} Ambulance": UnitType(AMBULANCE, care) for care in self.care_ranks}
        held = set(map(fold, self.unit_types))
        if with_units:
            self.unit_types |= {
                name: kind for name, kind in usual.items() if fold(name) not in held
            }

    def ask_whose_unit(self, name: str, suggested: str) -> str:
        """Return which of UNIT_KINDS an unknown vehicle is, or "" until the person says."""
        options = {kind: MEANINGS[kind] for kind in UNIT_KINDS}
        asked = f"Whose unit is “{shorten(name)}”?"
        return self._asker.ask(Question("words", name, asked, options, suggested))

    def hand_off(self, name: str, plan: str) -> str:
        """Return the priority of this name, which sends nobody and hands the decision to `plan`."""
        name = self.add_priority(name, NONE)
        self.hand_offs.setdefault(name, plan)
        return name

    @property
    def care_ranks(self) -> dict[str, int]:
        return self._terms["care"]

    def _learn(self, name: str, word: Word) -> None:
        """Let the system's own name stand for the other spellings of the same thing too."""
        usual = CONVENTIONAL.get(fold(name))
        if usual and usual.kind == word.kind:
            self.lexicon.update({s: word for s, same in self.lexicon.items() if same == usual})
        self.lexicon[fold(name)] = word

    def content(self) -> Content:
        terms: dict[str, Any] = {name: self._terms[kind] for kind, name in _FIELDS.items()}
        return replace(
            self._known,
            priorities=self.priorities,
            unit_types=self.unit_types,
            hand_offs=self.hand_offs,
            target_minutes=self.target_minutes,
            **terms,
        )

    def mode(self, priority: str) -> str:
        return self.priorities[priority].mode

    def term(self, kind: str, name: str) -> str:
        """Return the name of this level of care, extra, referral or condition, adding a new one."""
        held = self._terms[kind]
        if name in held:
            return name
        word = self.lexicon.get(fold(name), Word(""))
        if same := [each for each in held if each.casefold() == name.casefold()]:
            return same[0]
        if word.kind == kind and word.name in held:
            return word.name
        check_room(held, getattr(self._known, _FIELDS[kind]), "words of one kind")
        held[check_name(name, "The name", 80)] = _CARE_RANKS.get(name, 1) if kind == "care" else ""
        return name

    def named_priority(self, name: str) -> str | None:
        if name in self.priorities:
            return name
        return next((each for each in self.priorities if fold(each) == fold(name)), None)

    def add_priority(self, name: str, mode: str) -> str:
        if held := self.named_priority(name):
            return held
        check_room(self.priorities, self._known.priorities, "priorities")
        ranks = [p.rank for p in self._known.priorities.values() if p.mode == mode]
        rank = max(ranks, default=MODE_RANK[mode] * 10)
        self.priorities[name] = Priority(check_name(name, "The priority", 50), mode, rank)
        return name

    def priority_for(self, mode: str, name: str = "", said: str = "") -> str | None:
        """Return the system's priority with this mode, or None until the person says which."""
        held = self._known.priorities if name else self.priorities
        same = [p.name for p in held.values() if p.mode == mode and not self._hands_off(p)]
        if mode == NONE:
            same.sort(key=lambda each: CONVENTIONAL.get(fold(each)) != Word(NONE))
        if not same:
            name = name or _DEFAULT_NAMES[mode]
            taken = self.named_priority(name)
            return self.add_priority(
                f"{name} ({mode})" if taken and self.mode(taken) != mode else name, mode
            )
        if len(same) == 1 or mode == NONE:
            return same[0]
        said = said or mode
        options = {f"={each}": each for each in same}
        question = Question("words", said, f"Which of your priorities is “{said}”?", options)
        return self._asker.ask(question)[1:] or None

    def _hands_off(self, priority: Priority) -> bool:
        is_usual = priority.mode == NONE and fold(priority.name) in HAND_OFFS
        return is_usual or priority.name in self.hand_offs

    def settle(self, word: Word, said: str) -> Word | None:
        """Return a word as responses use it, or None while a question about it is open."""
        if word.kind in ("numbered", "answered", "unknown"):
            return self._ask(said)
        if word.kind in MODES:
            name = self.priority_for(word.kind, word.name, said)
            return Word("priority", name) if name else None
        if word.kind in _FIELDS:
            return Word(word.kind, self.term(word.kind, word.name))
        return word

    def _ask_about_number(self, name: str, same_as: dict[str, str]) -> str:
        """Ask for the mode of a priority such as Code 3, which is not the same everywhere."""
        options = {mode: MEANINGS[mode] for mode in MODES} | same_as
        asked = f"Does “{name}” use lights and siren?"
        if fitting := self.unusual_modes.get(fold(name)):
            calls = "most" if fitting == HOT else "least"
            asked += f" The table gives it to its {calls} serious calls, which suggests {fitting}."
            return self._asker.ask(Question("words", name, asked, options, fitting))
        usual = _USUAL_MODES.get(fold(name), "")
        assumption = f"“{name}” is read as {usual}: {MODES[usual]}." if usual else ""
        return self._asker.ask(Question("words", name, asked, options, usual), assumption)

    def _ask(self, text: str) -> Word | None:
        usual = CONVENTIONAL.get(fold(text), Word(""))
        same_as = {f"={name}": f"The same as {name}" for name in self._known.priorities}
        if usual.kind == "numbered":
            text = usual.name
            answer = self._ask_about_number(text, same_as)
        else:
            asked = f"What is “{shorten(text)}”?"
            answer = self._asker.ask(Question("words", text, asked, MEANINGS | same_as))
        if not answer:
            return None
        if answer.startswith("="):
            return Word("priority", answer[1:])
        if answer in MODES:
            return Word("priority", self.add_priority(text, answer))
        return Word(answer, self.term(answer, text) if answer in _FIELDS else text)
