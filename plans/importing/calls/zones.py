"""From the file's words for places to the plan's zones and fire agencies."""

import re
from collections.abc import Mapping

from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls.options import (
    AGENCY_VALUE,
    NO_COLUMN,
    ZONE_VALUE,
    Options,
    Question,
    Unclear,
)
from plans.importing.calls.values import UNKNOWN, plain

# With more unknown words than this it is no column of places, and may be one of addresses.
_QUOTED = 25


def _key(text: str) -> str:
    words = re.findall(r"[^\W\d_]+|\d+", plain(text).casefold())
    words = [word.lstrip("0") or "0" for word in words]
    return " ".join([word for word in words if word != "zone"] or words)


class _Places:
    """Reads one column's words as the keys of `names`, and remembers those it does not know."""

    def __init__(self, names: Mapping[str, str], said: Mapping[str, str]) -> None:
        self._names = names
        keys = [_key(name) for name in names.values()]
        self._known = {
            key: short for key, short in zip(keys, names, strict=True) if keys.count(key) == 1
        }
        self._known |= {_key(short): short for short in names}
        self._known |= {_key(word): short for word, short in said.items()}
        self._unknown: dict[str, str] = {}

    def find(self, text: str) -> str | None:
        return text if text in self._names else self._known.get(_key(text))

    def _read(self, text: str, otherwise: str) -> str:
        place = self.find(text)
        if place is not None:
            return place
        if plain(text).casefold() in UNKNOWN:
            return ""
        if len(self._unknown) <= _QUOTED:
            self._unknown.setdefault(_key(text), plain(text))
        return otherwise

    def _quotable(self) -> list[str]:
        """Return the unknown words, unless they are so many or so long as to be addresses."""
        words = sorted(self._unknown.values())
        if len(words) > _QUOTED or any(len(word) > 30 for word in words):
            return []
        return words


class Zones(_Places):
    def __init__(self, content: Content, options: Options) -> None:
        said = {word: content.read_zone(zone) for word, zone in options.zones.items()}
        super().__init__(content.zones, said)
        self._others = content.read_zone(options.other_zones) if options.other_zones else ""

    def read(self, text: str) -> str:
        """Return the zone, or "" for none. `require_known` must follow the last call."""
        return self._read(text, self._others)

    def require_known(self, column: str) -> None:
        if self._others or not self._unknown:
            return
        questions = [
            Question(
                ZONE_VALUE + word,
                f"“{shorten(word)}” in {column} is not a zone of the plan. Which is it?",
                self._names,
            )
            for word in self._quotable()
        ]
        text = f"Many values in {column} are not zones of the plan. Where do those calls count?"
        raise Unclear(*questions or [Question("other_zones", text, self._names)])


class Districts(_Places):
    def __init__(self, content: Content, options: Options) -> None:
        super().__init__(content.agencies, {})
        self._known |= {_key(word): self._named(name) for word, name in options.agencies.items()}
        self._is_answered = bool(options.other_agencies)
        self._others = self._named(options.other_agencies or NO_COLUMN)

    def read(self, text: str) -> str:
        """Return the fire agency, or "" for none. `require_known` must follow the last call."""
        return self._read(text, self._others)

    def require_known(self, column: str) -> None:
        if self._is_answered or not self._unknown:
            return
        nobody = {NO_COLUMN: "No fire agency of this plan"}
        questions = [
            Question(
                AGENCY_VALUE + word,
                f"“{shorten(word)}” in {column} is not a fire agency of the plan. Which is it?",
                {**self._names, **nobody},
            )
            for word in self._quotable()
        ]
        text = f"Many values in {column} are not fire agencies. Whose are those calls?"
        raise Unclear(*questions or [Question("other_agencies", text, nobody)])

    def warnings(self) -> list[str]:
        if not self._unknown or self._others:
            return []
        which = ", ".join(f"“{shorten(word)}”" for word in self._quotable()) or "many values"
        return [f"Not a fire agency of the plan, so counted in no agency's area: {which}."]

    def _named(self, name: str) -> str:
        agency = self.find(name)
        if agency is None and name.casefold() != NO_COLUMN:
            known = ", ".join(self._names) or "none"
            raise RuncardError(f"Unknown fire agency “{shorten(name)}”. The plan has: {known}.")
        return agency or ""
