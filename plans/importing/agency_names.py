"""The agencies and zones that a table names, matched to the system's."""

import re

from django.utils.text import slugify

from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, STANDARD_RESPONDERS
from plans.domain.rules import EVERY_ZONE
from plans.importing.questions import Asker
from plans.importing.result import Question
from plans.importing.text import fold, unmarked
from plans.importing.vocabulary import check_room

_EVERYWHERE = re.compile(
    r"|\*|everywhere|(?:county|system|city) ?wide"
    r"|(?:all|any|both|every)(?: (?:zone|area|district)s?)?"
)
_PLACE = re.compile(
    r"\b(?:zones?|(?<!body )areas?|districts?|regions?|sectors?|battalion|station|city"
    r"|town(?:ship)?|village|metro\w*|outlying|remote|unincorporated|island|(?:north|south|east|west)(?:ern)?)\b"
)
# What a title says besides its zone's name.
_AROUND_ZONE = re.compile(r"(?i)^(?:table|appendix) \w+[:.\-– ]+|\s+only$|:$")
_NOT_A_ZONE = "-"
# Zones that a heading may name before the system has them.
_USUAL_ZONES = ("urban", "suburban", "rural", "wilderness", "frontier")


class Names:
    """Grows as the table names agencies and zones that the system lacks."""

    def __init__(self, known: Content, asker: Asker) -> None:
        self.known, self._asker = known, asker
        self.agencies, self.zones = dict(known.agencies), dict(known.zones)
        self._responders = {fold(name): code for code, name in known.agencies.items()}
        self._responders |= {fold(code): code for code in known.responders}
        self._zones = {fold(name): slug for slug, name in known.zones.items()}
        self._zones |= {fold(slug): slug for slug in known.zones}

    def responder(self, text: str) -> str | None:
        return self._responders.get(fold(text))

    def responders(self, text: str) -> list[str]:
        """Return the names in a shared column's heading, in the system's spelling if it has one."""
        if whole := self.responder(text):
            return [whole]
        parts = (part.strip() for part in re.split(r"[/,;+&]| and ", text))
        return list(dict.fromkeys(self.responder(part) or part for part in parts if part))

    def add_agency(self, code: str) -> str:
        if held := self.responder(code):
            return held
        if not re.fullmatch(r"[^\W_][\w .&-]{0,29}", code) or fold(code) == FOLLOW:
            raise RuncardError(
                f"“{shorten(code)}” cannot be a fire agency's short name: that is up to 30 "
                "letters, digits and spaces."
            )
        check_room(self.agencies, self.known.agencies, "fire agencies")
        self.agencies[code] = self._responders[fold(code)] = code
        return code

    def is_new(self, responder: str) -> bool:
        return responder not in STANDARD_RESPONDERS and responder not in self.known.agencies

    def split_zone(self, text: str) -> tuple[str, str]:
        """Split `First response (urban)` or `CHARLIE Urban` into the rest and the zone's name."""
        names = {*self.known.zones, *self.known.zones.values(), *_USUAL_ZONES}
        for name in sorted(names, key=lambda name: (-len(name), name)):
            zone = re.escape(name)
            found = re.search(rf"(?i)(?:^|[ ,:@(\[/-]+(?:in )?){zone}[)\]]?$|^{zone}[ ,:/-]+", text)
            if found:
                return (text[: found.start()] + text[found.end() :]).strip(), name
        return text, ""

    def zone(self, text: str) -> str | None:
        """Return the zone's short name, or None while the person has yet to say which it is."""
        if text in self.zones:
            return text
        folded = fold(text)
        if folded in self._zones:
            return self._zones[folded]
        if _EVERYWHERE.fullmatch(folded):
            return EVERY_ZONE
        _slug_of(text)
        answer = "+"
        if self.known.zones or self._asker.given("zones", text):
            options = {"+": "Add it as a new zone", "*": "Every zone", **self.known.zones}
            asked = f"Which zone is “{shorten(text)}”?"
            answer = self._asker.ask(Question("zones", text, asked, options))
        if not answer:
            return None
        self._zones[folded] = self._chosen_zone(answer, text)
        return self._zones[folded]

    def is_everywhere(self, title: str) -> bool:
        """Tell whether a title such as `All areas` says that its rows are for every zone."""
        return _EVERYWHERE.fullmatch(fold(_AROUND_ZONE.sub("", title))) is not None

    def suggests_zone(self, title: str) -> bool:
        """Tell whether a title, caption or sheet's name may limit its rows to a zone."""
        if self.is_everywhere(title):
            return False
        is_answered = self._asker.given("zones", title)
        return bool(is_answered or self._zone_in(title) or _PLACE.search(fold(title)))

    def zone_under(self, title: str, above: str | None, *, must_ask: bool) -> str | None:
        """Return the zone of the rows under a title, or None while that is an open question.

        Where the title names no zone, they stay in the zone `above`.
        """
        if self.is_everywhere(title):
            return EVERY_ZONE
        name = self._zone_in(title) or _AROUND_ZONE.sub("", title).strip()
        held = self._zones.get(fold(name), "")
        options = {**self.known.zones, "*": "Every zone", _NOT_A_ZONE: "It names no zone"}
        if held:
            options.setdefault(held, self.zones[held])
        else:
            options["+"] = f"A new zone, {shorten(name)}"
        given = self._asker.given("zones", title)
        if given and given.casefold() not in options:
            # On the command line a zone can be given any name.
            name, options[given] = given, given
        asked = f"Which zone are the rows under “{shorten(title)}” for?"
        question = Question("zones", title, asked, options, held or "+")
        if must_ask:
            answer = self._asker.ask(question)
        else:
            answer = self._asker.offer(question._replace(suggested=_NOT_A_ZONE))
        if answer == _NOT_A_ZONE:
            return above
        return self._chosen_zone(answer, name) if answer else None

    def _zone_in(self, title: str) -> str:
        """Return the one zone whose name stands anywhere in the title, or ""."""
        names = {*map(fold, self.known.zones.values()), *_USUAL_ZONES} - {"general"}
        found = [name for name in names if f" {name} " in f" {fold(title)} "]
        return found[0] if len(found) == 1 else ""

    def _chosen_zone(self, answer: str, name: str) -> str:
        """Return the short name of the zone that was chosen, added as `name` if it is new."""
        if answer == "*":
            return EVERY_ZONE
        if answer in self.zones:
            return answer
        if fold(name) not in self._zones:
            slug = _slug_of(name)
            check_room(self.zones, self.known.zones, "zones")
            if slug in self.zones:
                raise RuncardError(f"“{shorten(name)}” is too like the zone {self.zones[slug]}.")
            self.zones[slug] = name.capitalize() if name.islower() else name
            self._zones[fold(name)] = slug
        return self._zones[fold(name)]


def _slug_of(name: str) -> str:
    slug = slugify(re.sub(r"[\W_]+", " ", unmarked(name)))
    if not 0 < len(slug) <= 50 or len(name) > 200 or not name.isprintable():
        raise RuncardError(f"“{shorten(name)}” cannot be a zone's name.")
    return slug
