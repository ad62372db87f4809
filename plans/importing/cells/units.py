"""A cell that lists who goes: `2 Engine, 1 Ambulance (ALS)`, `ALS engine + BLS ambulance, hot`."""

import re
from dataclasses import dataclass, field, replace

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, MODE_RANK, MODES, NONE, standard_of
from plans.domain.units import MOST_OF_ONE_UNIT, Unit
from plans.importing.cells.phrases import Phrase, read_phrase, scan, split_note
from plans.importing.text import fold, unmarked
from plans.importing.vocabulary import UNIT_KINDS, Word, Words

Said = tuple[Word, str]

_NUMBERS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "a": 1, "an": 1}
_COUNT = re.compile(
    rf"(?i)(?:([0-9]{{1,3}})(?![0-9]|st\b|nd\b|rd\b|th\b)|({'|'.join(_NUMBERS)})\b)"
    r" ?(?:[x×]\b)? ?(.*)"
)
_COUNT_AFTER = re.compile(r"(?i)[x×] ?([0-9]{1,3})")
_PRIORITIES = {"priority", "numbered", *MODES}
# Alone and uncounted, these say no more than that their responder goes.
_PLAIN = {"", "Ambulance", "Engine"}


class Unclear(Exception):
    """A cell that could mean several things, so that a person has to say what it sends."""


@dataclass
class _Clause:
    """The words between two separators: at most one unit, or a choice of units."""

    # What joins it to the clause before: "and", "," or "/".
    joiner: str
    said: list[Said] = field(default_factory=list)
    count: int | None = None
    condition: str = ""

    def of(self, *kinds: str) -> list[Said]:
        return [each for each in self.said if each[0].kind in kinds]

    @property
    def vehicles(self) -> list[Said]:
        return self.of(*UNIT_KINDS, "first-response")

    @property
    def is_bare_care(self) -> bool:
        return bool(self.of("care")) and not (self.vehicles or self.of("unknown"))

    @property
    def names_unit(self) -> bool:
        return bool(self.vehicles or self.of("care", "unknown")) and not self.of("refer")

    @property
    def separate_cares(self) -> int:
        """How many levels of care it names, counting `ALS or BLS` as one."""
        cares = self.of("care")
        return len(cares) - len(self.choices) + 1 if cares else 0

    @property
    def choices(self) -> list[list[Said]]:
        found: list[list[Said]] = [[]]
        for word, said in self.said:
            if fold(said) == "or":
                found.append([])
            elif word.kind in ("care", "unknown", "first-response", *UNIT_KINDS):
                found[-1].append((word, said))
        return [choice for choice in found if choice]


def _clauses(text: str, words: Words) -> list[_Clause]:
    found = scan(unmarked(text), words.with_vehicles, words.longest)
    kinds = ["", *(word.kind for word, _ in found), ""]
    clauses, in_brackets = [_Clause(",")], False
    for index, (word, said) in enumerate(found):
        clause = clauses[-1]
        if word.name in ("(", ")") and word.kind == "break":
            in_brackets = word.name == "("
        elif word == Word("break", "/") and kinds[index] == kinds[index + 2] == "care":
            clause.said.append((Word("ignore"), "or"))
        elif word.kind == "if" or (clause.condition and word.name not in (",", ";")):
            clause.condition += f" {said}"
        elif joiner := _joiner(word, said):
            if joiner == "and" or not in_brackets:
                clauses.append(_Clause(joiner))
        else:
            _add_word(clauses, word, said)
    return [clause for clause in clauses if clause.said or clause.count or clause.condition]


def _joiner(word: Word, said: str) -> str:
    if word.kind == "and" or word == Word("break", "+") or fold(said) == "with":
        return "and"
    if word.kind == "break":
        return "/" if word.name == "/" else ","
    return ""


def _add_word(clauses: list[_Clause], word: Word, said: str) -> None:
    """Add a word to the last clause. A second count starts another: `1 Medic 1 Engine`."""
    if word.kind == "unknown" and (after := _COUNT_AFTER.fullmatch(said)):
        clauses[-1].count = int(after[1])
        return
    counted = _COUNT.fullmatch(said) if word.kind == "unknown" else None
    if counted and clauses[-1].names_unit and clauses[-1].count is None:
        # `Medic 2` may be two of them, or the one that has that number.
        counted = None
    if counted:
        if clauses[-1].names_unit:
            follows_or = fold(clauses[-1].said[-1][1]) == "or"
            clauses.append(_Clause("/" if follows_or else ","))
        clauses[-1].count = int(counted[1] or _NUMBERS[counted[2].lower()])
        said = counted[3]
    if said:
        clauses[-1].said.append((word, said))


def lists_units(text: str, words: Words, *, any_vehicle: bool = False) -> bool:
    """Tell whether the cell has to be read vehicle by vehicle, and not as a single response."""
    clauses = _clauses(text[:2000], words)
    units = [clause for clause in clauses if clause.names_unit]
    known = [clause for clause in units if clause.vehicles or clause.of("care")]
    named = [word for clause in units for word, _ in clause.of(*UNIT_KINDS)]
    if any(clause.count is not None for clause in known) or (named and any_vehicle):
        return True
    if any(word.name not in _PLAIN for word in named):
        return True
    if any(clause.of("unknown") for clause in units):
        return any_vehicle and any(clause.count for clause in units)
    return _needs_clauses(clauses, known)


def _needs_clauses(clauses: list[_Clause], units: list[_Clause]) -> bool:
    """Tell whether a word is for one of several vehicles, or two levels of care are no choice."""
    firsts = [c for c in units if c.of("first-response", "first-response-unit")]
    has_ambulance = any(clause.of("ambulance-unit") for clause in units)
    priorities = {fold(said) for clause in clauses for _, said in clause.of(*_PRIORITIES)}
    cares = sum(clause.separate_cares for clause in units)
    if cares > 1 and len(units) == 1 and units[0].condition:
        return False
    return (
        cares > 1
        or any(clause.of("care") for clause in firsts)
        or (len(priorities) > 1 and bool(firsts or has_ambulance))
        or (has_ambulance and any(c.of("only", "no-first-response") for c in clauses))
        or (has_ambulance and bool(firsts))
    )


def is_one_vehicle(text: str, words: Words) -> bool:
    """Tell whether a heading names one vehicle or level of care, and nothing else."""
    clauses = _clauses(text[:200], words)
    if len(clauses) != 1 or clauses[0].count is not None or clauses[0].condition:
        return False
    (clause,) = clauses
    named = clause.of("care", *UNIT_KINDS)
    return bool(named) and len(named) + len(clause.of("ignore")) == len(clause.said)


def read_units(
    text: str, words: Words, owner: str = "", *, by_name: bool = False, from_legend: bool = False
) -> Phrase:
    """Return the cell with a share for each responder that it names.

    A level of care with no vehicle is the `owner`'s, or else the ambulance's. With `by_name`,
    even a lone ambulance or engine is kept as a unit.
    """
    text, note = split_note(text)
    return _UnitList(text, words, owner, by_name=by_name, from_legend=from_legend).read(note)


@dataclass
class _Named:
    """One unit, or a choice of units, as a clause names it."""

    clause: _Clause
    responder: str
    # Each choice's level of care and vehicle. Either may be "".
    choices: list[tuple[str, str]]
    priority: str


class _UnitList:
    def __init__(
        self, text: str, words: Words, owner: str, *, by_name: bool, from_legend: bool
    ) -> None:
        self._text, self._words, self._from_legend = text, words, from_legend
        self._owner = standard_of(owner) if owner else ""
        self._clauses = _clauses(text, words)
        self._is_counted = any(clause.count is not None for clause in self._clauses)
        self._by_name = by_name or self._is_counted
        self._understood = True

    def read(self, note: str) -> Phrase:
        if any(clause.count is not None and not clause.names_unit for clause in self._clauses):
            raise Unclear
        absent = self._take_absent()
        named = self._units()
        rest = self._rest()
        if not (self._understood and rest.understood):
            return Phrase(understood=False)
        self._check_joins(named)
        stated = {unit.priority for unit in named} - {""}
        if not rest.priority and len(stated) == 1:
            rest.priority = stated.pop()
        shares = {}
        for responder in (AMBULANCE, FIRST_RESPONSE):
            own = [unit for unit in named if unit.responder == responder and unit.clause.count != 0]
            if own:
                shares[responder] = self._share(responder, own, rest.priority, bool(stated))
            elif responder in absent or any(clause.of("only") for clause in self._clauses):
                shares[responder] = Phrase(self._words.priority_for(NONE) or "")
        self._hand_out(replace(rest, note=note or rest.note), shares)
        return Phrase(shares=shares, warnings=rest.warnings)

    def _take_absent(self) -> set[str]:
        """Take out the clauses such as `no ambulance`, and return whom they leave at home."""
        absent = set()
        for clause in list(self._clauses):
            if clause.of("no-first-response"):
                absent.add(FIRST_RESPONSE)
            elif [fold(said) for _, said in clause.said] == ["no ambulance"]:
                absent.add(AMBULANCE)
            else:
                continue
            self._clauses.remove(clause)
        return absent

    def _units(self) -> list[_Named]:
        found: list[_Named] = []
        priorities = sum(bool(clause.of(*_PRIORITIES)) for clause in self._clauses)
        for clause in list(self._clauses):
            last = found[-1] if found else None
            if last and self._gives_care_to(last, clause):
                cares = [self._words.term("care", word.name) for word, _ in clause.of("care")]
                last.choices = [(care, name) for care in cares for _, name in last.choices]
                last.priority = last.priority or self._priority(clause)
            elif clause.names_unit:
                found.append(self._unit(clause))
            elif last and not last.priority and priorities > 1 and clause.of(*_PRIORITIES):
                # `ALS, hot; BLS, cold`
                last.priority = self._priority(clause)
                clause.said = [each for each in clause.said if each[0].kind not in _PRIORITIES]
        return found

    def _gives_care_to(self, last: _Named, clause: _Clause) -> bool:
        """Tell whether this is the ALS of `Ambulance, ALS`."""
        lacks_care = last.responder == AMBULANCE and not any(care for care, _ in last.choices)
        return lacks_care and clause.is_bare_care and not clause.count and clause.joiner != "and"

    def _priority(self, clause: _Clause) -> str:
        settled = {
            self._words.settle(word, said) for word, said in clause.of(*_PRIORITIES, "answered")
        }
        self._understood = self._understood and None not in settled
        names = {word.name for word in settled if word and word.kind == "priority"}
        if len(names) > 1 or any(
            word and word.kind not in ("priority", "ignore") for word in settled
        ):
            raise Unclear
        return names.pop() if names else ""

    def _unit(self, clause: _Clause) -> _Named:
        choices = [self._choice(words, clause) for words in clause.choices]
        responder, _, vehicle = choices[-1]
        # In `ALS or BLS ambulance`, both are ambulances.
        whose = {who or responder for who, _, _ in choices}
        if len(whose) > 1 and self._understood:
            raise Unclear
        responder = responder or self._owner or AMBULANCE
        named = [(care, name or vehicle) for _, care, name in choices]
        return _Named(clause, responder, named, self._priority(clause))

    def _choice(self, said: list[Said], clause: _Clause) -> tuple[str, str, str]:
        """Return the responder, level of care and name of one vehicle. Any may be ""."""
        cares = [self._words.term("care", word.name) for word, _ in said if word.kind == "care"]
        rest = [each for each in said if each[0].kind != "care"]
        care = cares[0] if cares else ""
        if len(cares) > 1:
            raise Unclear
        if any(word.kind == "unknown" for word, _ in rest):
            return self._unknown_vehicle(" ".join(text for _, text in rest), care, clause)
        if len(rest) > 1:
            raise Unclear
        if not rest:
            return "", care, ""
        word, text = rest[0]
        if word.kind in UNIT_KINDS:
            return UNIT_KINDS[word.kind], care, word.name
        # `Paramedic F.D.` may be an ambulance and the fire department, or an ALS engine.
        is_alone = sum(each.names_unit for each in self._clauses) == 1
        if care and is_alone and not self._owner and not fold(text).startswith("first"):
            raise Unclear
        return FIRST_RESPONSE, care, ""

    def _unknown_vehicle(self, name: str, care: str, clause: _Clause) -> tuple[str, str, str]:
        is_in_list = self._from_legend or (clause.count is not None and len(name.split()) < 4)
        if not (is_in_list or (self._is_counted and len(name.split()) < 3)):
            raise Unclear
        kind = self._words.ask_whose_unit(name, "first-response-unit" if self._from_legend else "")
        self._understood = self._understood and bool(kind)
        return UNIT_KINDS.get(kind, FIRST_RESPONSE), care, name

    def _rest(self) -> Phrase:
        """Return what the cell says besides its units: a mode, extras, a referral, a condition."""
        texts = []
        for clause in self._clauses:
            if clause.names_unit:
                texts += [said for _, said in clause.of("extra", "referral", "condition")]
            else:
                texts.append(" ".join(said for _, said in clause.said) + clause.condition)
        return read_phrase(", ".join(filter(None, texts)), self._words)

    def _check_joins(self, named: list[_Named]) -> None:
        """Raise where two units of one responder may be a choice: `ALS, BLS`, `Engine/Truck`."""
        for index, unit in enumerate(named):
            clause = unit.clause
            earlier = [each for each in named[:index] if each.responder == unit.responder]
            if clause.is_bare_care and self._is_counted and clause.count is None:
                raise Unclear
            if not earlier or clause.joiner == "and" or clause.condition:
                continue
            is_bare = clause.is_bare_care and clause.count is None
            has_own_mode = unit.priority and earlier[-1].priority
            if clause.joiner == "/" or (is_bare and not has_own_mode):
                raise Unclear

    def _share(self, responder: str, own: list[_Named], usual: str, others_say: bool) -> Phrase:
        words = self._words
        priorities = [unit.priority or usual for unit in own]
        if others_say and not all(priorities):
            raise Unclear
        going = [
            (unit, p)
            for unit, p in zip(own, priorities, strict=True)
            if not p or words.mode(p) != NONE
        ]
        if not going:
            return Phrase(priorities[0])
        share = Phrase(marks={"sent"}, only_if=self._condition([unit for unit, _ in going]))
        share.priority = max(
            (p for _, p in going), key=lambda p: MODE_RANK[words.mode(p)] if p else 0
        )
        is_plain = len(going) == 1 and all(name in _PLAIN for _, name in going[0][0].choices)
        if is_plain and not self._by_name:
            share.care = [care for care, _ in going[0][0].choices if care]
            return share
        share.units = [self._counted(unit, priority) for unit, priority in going]
        return share

    def _counted(self, unit: _Named, priority: str) -> Unit:
        count = unit.clause.count or 1
        if count > MOST_OF_ONE_UNIT:
            raise RuncardError(f"A unit's count is at most {MOST_OF_ONE_UNIT}, not {count}.")
        types = tuple(self._type(unit.responder, care, name) for care, name in unit.choices)
        return Unit(count, types, self._words.mode(priority) if priority else None)

    def _type(self, responder: str, care: str, vehicle: str) -> str:
        if not vehicle:
            vehicle = "unit" if responder == AMBULANCE else "First responder"
        return self._words.unit_type(f"{care} {vehicle}".strip(), responder, care)

    def _condition(self, own: list[_Named]) -> str:
        conditional = [unit for unit in own if unit.clause.condition]
        if conditional and len(own) > 1:
            name = " ".join(filter(None, conditional[0].choices[0]))
            raise RuncardError(
                f"In “{shorten(self._text)}” the condition may be for {name} alone. Write "
                "“, only if …” if nobody is sent without it, and otherwise “note: …”."
            )
        return read_phrase(own[0].clause.condition, self._words).only_if if conditional else ""

    def _hand_out(self, rest: Phrase, shares: dict[str, Phrase]) -> None:
        """Give extras to first response if it goes, and the rest to the first responder named."""
        going = [share for share in shares.values() if "sent" in share.marks]
        if not shares or (rest.only_if and len(going) != 1):
            raise Unclear
        first = next(iter(shares.values()))
        first.refer_to, first.note = rest.refer_to, rest.note
        if going:
            going[-1].extras = rest.extras
            going[0].only_if = going[0].only_if or rest.only_if
