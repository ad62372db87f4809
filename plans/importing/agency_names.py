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

_EVERYWHERE = {"", "*", "all", "any", "all zones", "every zone", "everywhere", "both"}
# Zones that a heading may name before the system has them.
_USUAL_ZONES = ("urban", "suburban", "rural", "wilderness", "frontier")


class Names:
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
        """The names in a shared column's heading, each in the system's spelling if it has one."""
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
        """`First response (urban)` or `CHARLIE Urban` as the rest and the zone's name."""
        names = {*self.known.zones, *self.known.zones.values(), *_USUAL_ZONES}
        for name in sorted(names, key=lambda name: (-len(name), name)):
            zone = re.escape(name)
            found = re.search(rf"(?i)(?:^|[ ,:@(\[/-]+(?:in )?){zone}[)\]]?$|^{zone}[ ,:/-]+", text)
            if found:
                return (text[: found.start()] + text[found.end() :]).strip(), name
        return text, ""

    def zone(self, text: str) -> str | None:
        """The zone's short name. None while the person has yet to say which it is."""
        folded = fold(text)
        if folded in self._zones:
            return self._zones[folded]
        if folded in _EVERYWHERE:
            return EVERY_ZONE
        slug = slugify(re.sub(r"[\W_]+", " ", unmarked(text)))
        if not 0 < len(slug) <= 50 or len(text) > 200 or not text.isprintable():
            raise RuncardError(f"“{shorten(text)}” cannot be a zone's name.")
        answer = "+"
        if self.known.zones or self._asker.given("zones", text):
            options = {"+": "Add it as a new zone", "*": "Every zone", **self.known.zones}
            asked = f"Which zone is “{shorten(text)}”?"
            answer = self._asker.ask(Question("zones", text, asked, options))
        if not answer:
            return None
        if answer == "+":
            check_room(self.zones, self.known.zones, "zones")
            if slug in self.zones:
                raise RuncardError(f"“{shorten(text)}” is too like the zone {self.zones[slug]}.")
            self.zones[slug] = text.capitalize() if text.islower() else text
        self._zones[folded] = {"+": slug, "*": EVERY_ZONE}.get(answer, answer)
        return self._zones[folded]
