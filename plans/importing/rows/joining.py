"""One responder's part of each cell in a row, and those parts joined into one."""

from dataclasses import replace
from typing import NamedTuple

from plans.domain.errors import RuncardError
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, MODE_RANK, NONE, standard_of
from plans.importing.cells.phrases import Phrase
from plans.importing.cells.responses import Unanswered
from plans.importing.cells.units import read_units
from plans.importing.context import Context
from plans.importing.result import WARNING, Column, Place, Question


class Part(NamedTuple):
    """What one cell says for one responder."""

    column: Column
    text: str
    phrase: Phrase


class Joiner:
    """Makes one phrase of all that a row's cells say for a responder."""

    def __init__(self, context: Context) -> None:
        self._context, self._words = context, context.words

    def not_sent(self) -> str:
        return self._words.priority_for(NONE) or ""

    def sends(self, phrase: Phrase) -> bool:
        if phrase.priority:
            return self._words.mode(phrase.priority) != NONE
        return bool(phrase.care or phrase.units or phrase.marks & {"sent", "first-response"})

    def share_of(self, phrase: Phrase, column: Column, responder: str) -> Phrase | None:
        """Return this responder's part of a cell, or None if the cell is silent about it."""
        is_for_both = column.role in ("packed", "units")
        if phrase.shares:
            return self._named_share(phrase, column, responder, is_for_both)
        if is_for_both:
            return self._unpacked(phrase)[responder == FIRST_RESPONSE]
        if responder not in column.responders:
            return None
        if phrase.exceptions:
            phrase = phrase.exceptions.get(responder) or replace(phrase, exceptions={}, warnings=[])
            if phrase == Phrase():
                raise RuncardError(f"The cell does not say what {responder} does.")
        if responder == AMBULANCE and phrase.marks & {"first-response", "no-first-response"}:
            raise _names_another(responder)
        if "no-first-response" in phrase.marks:
            if phrase.priority and self.sends(phrase):
                raise RuncardError(f"The cell says both {phrase.priority} and no first response.")
            return replace(phrase, priority=self.not_sent())
        return phrase

    def _named_share(
        self, phrase: Phrase, column: Column, responder: str, is_for_both: bool
    ) -> Phrase | None:
        own = phrase.shares.get(standard_of(responder))
        others = [share for share in phrase.shares.values() if share is not own]
        if not (is_for_both or column.by_value) and any(map(self.sends, others)):
            raise _names_another(responder)
        if own is None and (is_for_both or responder in column.responders):
            return Phrase(self.not_sent())
        return own

    def _unpacked(self, phrase: Phrase) -> tuple[Phrase, Phrase]:
        """Return the ambulance's part and first response's, of a cell such as `BLS/F.D./AED`."""
        not_sent = self.not_sent()
        if "unused" in phrase.marks:
            return phrase, phrase
        rest = phrase.marks - {"first-response", "no-first-response", "only"}
        if "first-response" not in phrase.marks:
            return replace(phrase, marks=rest), Phrase(priority=not_sent)
        if phrase.if_follows_care:
            raise RuncardError(
                "The cell does not say if its condition is the ambulance's or first response's. "
                "Give each a column of its own."
            )
        priority = "" if phrase.priority == not_sent else phrase.priority
        first = Phrase(priority, extras=phrase.extras, only_if=phrase.only_if, marks={"sent"})
        goes_alone = not phrase.care and ("only" in phrase.marks or phrase.refer_to)
        if phrase.priority == not_sent or goes_alone:
            return Phrase(not_sent, refer_to=phrase.refer_to, note=phrase.note), first
        if not phrase.care:
            raise RuncardError(
                "The cell names first response and does not say if an ambulance goes."
            )
        return replace(phrase, extras=[], only_if="", marks=rest), first

    def join(self, parts: list[Part], responder: str, place: Place) -> Phrase:
        """Return one phrase from several columns, such as a level of care and a priority."""
        if len(parts) == 1:
            return parts[0].phrase
        parts = self._by_vehicle(self._agreed(self._referred(parts, place), responder), responder)
        phrases = [part.phrase for part in parts]
        care = self._care(phrases, place)
        priorities = {phrase.priority for phrase in phrases}
        if priorities & self._words.hand_offs.keys():
            priorities.discard(self.not_sent())
        return Phrase(
            priority=_only_one(priorities),
            care=care,
            extras=[name for phrase in phrases for name in phrase.extras],
            refer_to=[name for phrase in phrases for name in phrase.refer_to],
            only_if=_only_one({phrase.only_if for phrase in phrases}),
            note=" ".join(dict.fromkeys(phrase.note for phrase in phrases if phrase.note)),
            marks={mark for phrase in phrases for mark in phrase.marks},
            units=[unit for phrase in phrases for unit in phrase.units],
            cad_plan=max(phrase.cad_plan for phrase in phrases),
        )

    def _care(self, phrases: list[Phrase], place: Place) -> list[str]:
        care = sorted({name for phrase in phrases for name in phrase.care})
        if any(phrase.care and set(phrase.care) != set(care) for phrase in phrases):
            message = f"Two columns give levels of care, and each is accepted: {' or '.join(care)}."
            self._context.reading.report(WARNING, place, message)
        return care

    def _referred(self, parts: list[Part], place: Place) -> list[Part]:
        """Return the parts without their levels of care, if one only refers the call."""
        phrases = [part.phrase for part in parts]
        if any(each.priority for each in phrases) or not any(each.is_referral for each in phrases):
            return parts
        if care := " or ".join(sorted({name for phrase in phrases for name in phrase.care})):
            message = f"The call is referred, so nobody is sent and “{care}” is not read."
            self._context.reading.report(WARNING, place, message)
        return [
            p._replace(phrase=replace(p.phrase, priority=self.not_sent(), care=[])) for p in parts
        ]

    def _agreed(self, parts: list[Part], responder: str) -> list[Part]:
        """Return the parts that hold, where a column of units and another differ on who goes."""
        listed = next((part for part in parts if part.column.role == "units"), None)
        if listed is None:
            return parts
        goes = self.sends(listed.phrase)
        others = [
            p for p in parts if p is not listed and (p.phrase.priority or self.sends(p.phrase))
        ]
        against = [part for part in others if self.sends(part.phrase) != goes]
        if not against:
            return parts
        other, who = against[0].column, "first response" if responder != AMBULANCE else "ambulance"
        asked = (
            f"“{listed.text}” sends {'the' if goes else 'no'} {who}, but {other.name} says "
            f"“{against[0].text}”. Which holds?"
        )
        options = {"units": f"{listed.column.name} holds", "other": f"{other.name} holds"}
        about = f"{listed.text} against {other.key} {against[0].text}"
        answer = self._context.asker.ask(Question("decisions", about, asked, options, "units"))
        if not answer:
            raise Unanswered
        dropped = against if answer == "units" else [listed]
        return [part for part in parts if part not in dropped]

    def _by_vehicle(self, parts: list[Part], responder: str) -> list[Part]:
        """Return the parts with those of columns such as `ALS unit` and `Truck` made into one."""
        vehicles = [part for part in parts if part.column.vehicle]
        going = [part for part in vehicles if self.sends(part.phrase)]
        rest = [part for part in parts if not part.column.vehicle]
        if len(vehicles) < 2 or not going:
            return parts
        named = [part for part in going if not self._is_care(part.column)]
        if len(going) == 1 or (len(named) == 1 and len(going) == 2 and not _modes_differ(going)):
            return [*going, *rest]
        if not named and not _modes_differ(going) and not self._both_go(going):
            return [*going, *rest]
        priorities = filter(None, (part.phrase.priority for part in going))
        hottest = max(priorities, key=lambda name: MODE_RANK[self._words.mode(name)], default="")
        return [*(self._as_unit(part, responder, hottest) for part in going), *rest]

    def _is_care(self, column: Column) -> bool:
        return column.vehicle.casefold() == column.adds.casefold()

    def _both_go(self, going: list[Part]) -> bool:
        names = " and ".join(part.column.name for part in going)
        options = {"both": "Both go", "either": "Either will do"}
        about = " and ".join(part.column.key for part in going)
        asked = f"Where a row marks {names}, do both go?"
        answer = self._context.asker.ask(Question("decisions", about, asked, options))
        if not answer:
            raise Unanswered
        return answer == "both"

    def _as_unit(self, part: Part, responder: str, hottest: str) -> Part:
        phrase = part.phrase
        if phrase.only_if:
            raise RuncardError(
                f"The condition under {part.column.name} is for one of several units, which a "
                "response cannot say. Write “note: …” instead."
            )
        units = (
            phrase.units or units_under(self._context, part.column, responder, phrase.care).units
        )
        mode = self._words.mode(phrase.priority) if phrase.priority else None
        units = [replace(unit, mode=unit.mode or mode) for unit in units]
        return part._replace(phrase=replace(phrase, priority=hottest, care=[], units=units))


def units_under(context: Context, column: Column, responder: str, care: list[str]) -> Phrase:
    """Return the one unit that a column's heading names, with the cell's level of care."""
    vehicle = column.vehicle
    if care and not column.adds:
        vehicle = f"{' or '.join(care)} {vehicle}"
    (share,) = read_units(vehicle, context.words, responder, by_name=True).shares.values()
    return share


def _modes_differ(parts: list[Part]) -> bool:
    return len({part.phrase.priority for part in parts} - {""}) > 1


def _only_one(said: set[str]) -> str:
    if len(names := sorted(said - {""})) > 1:
        raise RuncardError(f"The row says both {' and '.join(names)} for one responder.")
    return names[0] if names else ""


def _names_another(responder: str) -> RuncardError:
    if responder == AMBULANCE:
        return RuncardError(
            "The ambulance's column names first response. Does it hold both responses?"
        )
    return RuncardError("This column names an ambulance. Does it hold both responses?")
