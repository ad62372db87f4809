"""The table's filters, as they are kept in the URL."""

import re
from dataclasses import dataclass
from functools import cached_property

from django.http import QueryDict
from django.utils.http import urlencode

from plans.domain.codes import CODE_HELP, LEVEL_SPELLINGS, LEVELS, Code, match_code, shorten
from plans.domain.content import Content
from plans.domain.errors import CodeError, RuncardError

_WORD = re.compile(r"\w+")
_LONGEST_SEARCH = 200


@dataclass(frozen=True)
class Filters:
    zone: str
    # False where the zone is only the plan's default.
    zone_chosen: bool = False
    q: str = ""
    # What `q` was read as: a code, or the start of one. Otherwise it is words.
    code: Code | None = None
    start: tuple[int, str] | None = None
    # 0 for the local call types.
    protocol: int | None = None
    level: str = ""
    agency: str = ""
    deviations: bool = False
    changed: bool = False
    findings: bool = False
    # Also the defaults that nobody has set.
    defaults: bool = False
    by_calls: bool = False
    # CAD's name for a set of units.
    cad_plan: str = ""

    # For the form.
    levels = tuple(reversed(LEVELS.items()))
    code_help = CODE_HELP

    @property
    def narrows(self) -> bool:
        by_answers = (
            self.agency or self.cad_plan or self.deviations or self.changed or self.findings
        )
        return self.names_codes or bool(by_answers)

    @property
    def names_codes(self) -> bool:
        return bool(self.q or self.level) or self.protocol is not None

    @property
    def named_protocol(self) -> int | None:
        """Return the protocol that was chosen, or typed alone or with a level."""
        if self.start:
            return self.start[0]
        return self.protocol

    @property
    def only_call_types(self) -> bool:
        return self.protocol == 0 or bool(self.code and self.code.local)

    @property
    def looks_like_code(self) -> bool:
        return self.code is None and bool(re.match(r"[0-9]+\W*[^\W\d]", self.q))

    @property
    def order_query(self) -> str:
        """Return the query that starts "Make a change" on the calls and the agency in view."""
        query = {"who": self.agency}
        if self.code:
            query["codes"] = str(self.code)
        else:
            protocol, level = self.start or (self.protocol, "")
            query |= {"protocols": str(protocol or ""), "levels": level or self.level}
        if self.zone_chosen:
            query["zones"] = self.zone
        return urlencode({name: value for name, value in query.items() if value})

    @cached_property
    def words(self) -> list[re.Pattern[str]]:
        """Return patterns for the start of a word, so "falls" and "fall" find one another."""
        if self.code or self.start:
            return []
        typed = _WORD.findall(self.q.casefold()) or self.q.split()
        stems = (word.removesuffix("s") if len(word) > 3 else word for word in typed)
        return [re.compile(rf"(?<!\w){re.escape(stem)}") for stem in stems]

    def admits(self, protocol: int | None, level: str) -> bool:
        """Return whether such rows are shown. None is every protocol, as in a level's default."""
        named = (self.code.protocol, self.code.level) if self.code else self.start
        return all(
            (None in (protocol, wanted) or protocol == wanted) and wanted_level in ("", level)
            for wanted, wanted_level in ((self.protocol, self.level), named or (None, ""))
        )


def typed_code(content: Content, text: str) -> Code | None:
    try:
        return content.code_list.read(text)
    except CodeError:
        return None


def _start_of_code(text: str) -> tuple[int, str] | None:
    """Read `17`, or `17A` in any spelling, as a protocol and a level."""
    if re.fullmatch(r"[0-9]{1,3}", text) and int(text):
        return int(text), ""
    code = match_code(f"{text} 1")
    if code and code.number == 1:
        return (code.protocol, code.level)
    return None


def _read_protocol(text: str) -> int | None:
    if not re.fullmatch(r"[0-9]{0,3}", text):
        raise RuncardError(f"“{shorten(text)}” is not a protocol's number.")
    if not text:
        return None
    return int(text)


def _read_level(text: str) -> str:
    if text and text.upper() not in LEVEL_SPELLINGS:
        levels = ", ".join(LEVELS.values())
        raise RuncardError(f"Unknown level “{shorten(text)}”. The levels are: {levels}.")
    return LEVEL_SPELLINGS.get(text.upper(), "")


def _read_agency(content: Content, text: str) -> str:
    agencies = {code.casefold(): code for code in content.agencies}
    if text and text.casefold() not in agencies:
        raise RuncardError(f"This plan has no fire agency “{shorten(text)}”.")
    return agencies.get(text.casefold(), "")


def read_filters(content: Content, query: QueryDict) -> Filters:
    def typed(name: str) -> str:
        return " ".join(query.get(name, "").split())

    q, zone = typed("q"), typed("zone")
    if len(q) > _LONGEST_SEARCH:
        raise RuncardError(f"A search can have {_LONGEST_SEARCH} characters at most.")
    code = typed_code(content, q)

    def checked(name: str) -> bool:
        return query.get(name, "") not in ("", "0")

    return Filters(
        zone=content.read_zone(zone),
        zone_chosen=bool(zone),
        q=q,
        code=code,
        start=None if code else _start_of_code(q),
        protocol=_read_protocol(typed("protocol")),
        level=_read_level(typed("level")),
        agency=_read_agency(content, typed("agency")),
        deviations=checked("deviations"),
        changed=checked("changed"),
        findings=checked("findings"),
        defaults=checked("defaults"),
        by_calls=query.get("sort") == "calls",
        cad_plan=query.get("cad_plan", "").strip(),
    )
