"""A plan in a profile's layout. Whatever the layout would lose or confuse stops the export."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, code_order, match_code, shorten
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.layouts.flat import csv_text, optional_columns
from plans.domain.layouts.formula_escaping import escape_formula
from plans.domain.layouts.profiles import (
    ANSWER,
    EACH,
    ENCODINGS,
    KEY,
    LABEL,
    RESPONDER_MARK,
    SUMMARIES,
    Column,
    Profile,
    ProfileError,
    check_profile,
    incident_types,
)
from plans.domain.resolution import Answer
from plans.domain.responses import STANDARD_RESPONDERS
from plans.domain.text import join_truncated
from plans.exporting.losses import find_losses
from plans.exporting.values import (
    NOTES,
    answer_values,
    description,
    incident_type,
    plain_characters,
    protocol_title,
    short_title,
    summary,
    summary_lines,
)

_SHOWN = 10


class Place(NamedTuple):
    """What one row is about. With a column for each responder, `responder` is empty."""

    code: Code
    zone: str
    responder: str
    # On a row kept from an earlier plan: its code names its zone, even if that is now the main one.
    names_zone: bool = False

    def __str__(self) -> str:
        return f"{self.code} {self.zone} {self.responder}".strip()


@dataclass(frozen=True)
class Table:
    profile: Profile
    headings: list[str]
    rows: list[list[str]]
    warnings: list[str]

    @property
    def lines(self) -> list[list[str]]:
        return [self.headings, *self.rows] if self.profile.headings else self.rows

    def csv(self) -> bytes:
        return profile_csv(self.profile, self.lines)


def profile_csv(profile: Profile, lines: Iterable[list[str]]) -> bytes:
    """Return the lines with the profile's separator and encoding."""
    return csv_text(lines, profile.separator).encode(ENCODINGS[profile.encoding].codec)


def used_optional_columns(content: Content) -> tuple[str, ...]:
    """Return the optional columns that the plan's flat table has."""
    if not content.optional_keys:
        return ()
    answers = {
        id(answer): answer
        for code in content.flat_table_codes
        for zone in content.zones
        for answer in content.resolve(code, zone).values()
    }
    return optional_columns(answers.values())


class Layout:
    """The rows and cells of one plan in one profile, and what is wrong with them.

    `zone` narrows the file to one zone. `earlier` are the plans that CAD may have held before,
    and are read only for a profile that keeps their rows.
    """

    def __init__(
        self, content: Content, profile: Profile, zone: str = "", earlier: Iterable[Content] = ()
    ) -> None:
        check_profile(profile)
        self.content, self.profile = content, profile
        self._earlier, self._one_zone = earlier, bool(zone)
        self.problems: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.responders = profile.responders or content.responders
        self.zones = self._zones(zone)
        self.columns = [each for column in self._used() for each in self._repeated(column)]
        for responder in dict.fromkeys([*self.responders, *(c.responder for c in self.columns)]):
            if responder and responder not in content.responders:
                raise ProfileError(
                    f"The profile {profile.name} names the responder “{shorten(responder)}”, "
                    "which this plan does not have."
                )
        if profile.wide and profile.fields.isdisjoint(SUMMARIES):
            named = (column.responder for column in self.columns if column.kind.role == ANSWER)
            self.responders = tuple(dict.fromkeys(named))
        self.headings = [self._plain(column.heading, column) for column in self.columns]
        for heading, count in Counter(h.casefold() for h in self.headings).items():
            if count > 1:
                raise ProfileError(f"Two columns have the heading “{shorten(heading)}”.")
        self._cells: list[dict[tuple[str, ...], str]] = [{} for _ in self.columns]
        self._uncut: list[dict[str, str]] = [{} for _ in self.columns]
        self._cuts: dict[int, set[tuple[str, ...]]] = defaultdict(set)
        self._types = {c: incident_types(c) for c in self.columns if c.field == "incident_type"}

    def _used(self) -> list[Column]:
        columns = list(self.profile.columns)
        if not any(column.if_used for column in columns):
            return columns
        used = used_optional_columns(self.content)
        return [column for column in columns if column.field in used or not column.if_used]

    def _zones(self, wanted: str) -> tuple[str, ...]:
        content, profile = self.content, self.profile
        if wanted:
            return (content.read_zone(wanted),)
        if unknown := [zone for zone in profile.zones if zone not in content.zones]:
            raise ProfileError(
                f"The profile {profile.name} names the zone “{shorten(unknown[0])}”, "
                "which this plan does not have."
            )
        if profile.zones or profile.names_zones:
            return profile.zones or tuple(content.zones)
        held = content.default_zone
        if others := [
            zone
            for zone in content.zones
            if any(_differ(content, code, zone, held, self.responders) for code in self.codes)
        ]:
            self.warnings[
                f"This layout holds one zone, here {held}. The answers differ in "
                f"{', '.join(others)}: export each zone on its own."
            ] = None
        return (held,)

    def _repeated(self, column: Column) -> list[Column]:
        whose = self.responders if column.responder == EACH else [column.responder]
        return [
            replace(column, responder=r, heading=column.heading.replace(RESPONDER_MARK, r))
            for r in whose
        ]

    @cached_property
    def codes(self) -> list[Code]:
        return _codes_of(self.content, self.profile)

    @cached_property
    def main_zone(self) -> str:
        """The zone that a code with no zone beside it stands for."""
        return _main_zone(self.content, self.zones)

    def places(self) -> Iterator[Place]:
        """Yield the plan's own rows."""
        return _places_of(self.content, self.profile, self.zones, self.responders)

    @cached_property
    def kept_places(self) -> list[Place]:
        """The rows that an earlier plan had and this one lacks, where the profile keeps them."""
        if not self.profile.keeps_rows:
            return []
        earlier = {place for content in self._earlier for place in self._places_in(content)}
        return sorted(earlier - set(self.places()), key=lambda p: (code_order(p.code), p[1:]))

    def _places_in(self, earlier: Content) -> Iterator[Place]:
        """Yield an earlier plan's rows, each as the place that has the same key today."""
        profile, zones = self.profile, self.zones
        if profile.names_zones and not (self._one_zone or profile.zones):
            zones = tuple(earlier.zones)
        responders = self.responders
        if not profile.responders:
            responders = earlier.responders
        main = _main_zone(earlier, zones)
        for place in _places_of(earlier, profile, zones, responders):
            if "zone" in profile.fields:
                yield place
            elif place.zone == main:
                yield place._replace(zone=self.main_zone)
            else:
                yield place._replace(names_zone=place.zone == self.main_zone)

    def answers(self, place: Place) -> Mapping[str, Answer]:
        """Return every responder's answer. A zone that is gone has the default zone's."""
        zone = place.zone if place.zone in self.content.zones else ""
        return self.content.resolve(place.code, zone)

    def columns_of(self, responder: str) -> list[int]:
        """Return the columns that say what this responder is sent."""
        return [
            index
            for index, column in enumerate(self.columns)
            if column.kind.role == ANSWER and column.responder in ("", responder)
        ]

    def written(self, place: Place, responder: str, answer: Answer) -> list[str]:
        """Return the responder's cells as they would be if this were its answer."""
        answers = {**self.answers(place), responder: answer}
        cells = []
        for index in self.columns_of(responder):
            column = self.columns[index]
            text = _their_text(self._answer_values(column, place, answers), column)
            plain = plain_characters(text, ENCODINGS[self.profile.encoding].repertoire)[0]
            cells.append(plain[: column.length])
        return cells

    @cached_property
    def key_columns(self) -> list[int]:
        """The columns that say which row it is. Beside a whole code, its parts do not."""
        whole = self.profile.fields & {"code", "zoned_code"}
        naming = whole | {"zone", "responder"}
        return [
            index
            for index, column in enumerate(self.columns)
            if column.kind.role == KEY and (column.field in naming or not whole)
        ]

    def row(self, place: Place) -> list[str]:
        return [self.cell(index, place) for index in range(len(self.columns))]

    def cell(self, index: int, place: Place) -> str:
        column = self.columns[index]
        ours = self.our_values(column, place)
        text = self._cells[index].get(ours)
        if text is None:
            whole = self._plain(self._mapped(ours, column, place), column)
            text = self._cells[index][ours] = self._cut(whole, index, place)
            if text != whole:
                self._cuts[index].add(ours)
        return text

    def our_values(self, column: Column, place: Place) -> tuple[str, ...]:
        """Return a cell's value, or a list's several, before the CAD's own words replace them."""
        if column.kind.of_responder or column.field in SUMMARIES:
            return self._answer_values(column, place, self.answers(place))
        if column.kind.role == KEY:
            text = self._key_text(column, place)
        elif column.field == "incident_type":
            text = self._incident_type(column, place.code)
        elif column.field == "fixed":
            text = column.text
        else:
            text = _CODE_WORDS[column.field](place.code, self.content)
        return (text,) if text else ()

    def _answer_values(
        self, column: Column, place: Place, answers: Mapping[str, Answer]
    ) -> tuple[str, ...]:
        if column.field in SUMMARIES:
            write = summary if column.field == "summary" else summary_lines
            return (write({responder: answers[responder] for responder in self.responders}),)
        answer = answer_for(answers, column.responder or place.responder)
        known = [ours for ours, _ in column.values]
        return answer_values(column.field, answer, self.content, known)

    def _key_text(self, column: Column, place: Place) -> str:
        code = place.code
        match column.field:
            case "zoned_code" if place.zone != self.main_zone or place.names_zone:
                return f"{self.profile.spell(code)} {place.zone}"
            case "code" | "zoned_code":
                return self.profile.spell(code)
            case "protocol":
                return code.local or str(code.protocol or "*")
            case "level":
                return code.level if column.values else self.profile.letter(code.level)
            case "determinant":
                return "" if code.local or code.is_level else str(code.number)
            case "suffix":
                return code.suffix
            case _:
                return getattr(place, column.field)

    def _incident_type(self, column: Column, code: Code) -> str:
        text = incident_type(code, self._types[column])
        if text is None:
            whose = f"protocol {code.protocol}" if code.protocol else code
            self.problems[f"Column “{column.heading}” has no incident type for {whose}."] = None
        return text or ""

    def _mapped(self, ours: tuple[str, ...], column: Column, place: Place) -> str:
        if column.field == "incident_type":
            return "".join(ours)
        theirs = dict(column.values)
        for value in ours if theirs else ():
            if value not in theirs:
                start = f"Column “{column.heading}” has no value for “{shorten(value)}”"
                if not any(problem.startswith(start) for problem in self.problems):
                    self.problems[f"{start}, which {place.code} needs."] = None
        return _their_text(ours, column)

    def _plain(self, text: str, column: Column) -> str:
        encoding = ENCODINGS[self.profile.encoding]
        if column.field in ("code", "zoned_code", "level") and text != column.heading:
            omega = self.profile.omega
            if omega in text and plain_characters(omega, encoding.repertoire)[0] != omega:
                self.problems[f"{encoding.title} has no “{omega}” for OMEGA."] = None
        written, lost = plain_characters(text, encoding.repertoire)
        for character in lost:
            what = f"Column “{column.heading}”: {encoding.title} has no “{character}”"
            if column.kind.is_prose:
                self.warnings[f"{what}, so it is written as ?."] = None
            else:
                self.problems[f"{what}, which “{shorten(text)}” needs."] = None
        return written

    def _cut(self, text: str, index: int, place: Place) -> str:
        column = self.columns[index]
        if column.length is None:
            return text
        # The apostrophe that keeps a cell from being a formula counts too.
        room = column.length - (escape_formula(text) != text)
        short = text[:room].rstrip() if len(text) > room else text
        what = f"Column “{column.heading}” holds {column.length} characters"
        if column.field in SUMMARIES:
            needed = len(text.partition(NOTES)[0] if column.field == "summary" else text)
            if needed > room:
                self.problems[f"{what}, but the responses to {place.code} need {needed}."] = None
        elif column.kind.role != LABEL and column.field != "note":
            other = self._uncut[index].setdefault(short, text)
            if other == text and short != text and column.field == "code":
                other = str(match_code(short) or text)
            if other != text:
                self.problems[
                    f"{what}, so “{shorten(other)}” and “{shorten(text)}” "
                    f"would both be “{shorten(short)}”."
                ] = None
        return short

    def rows(self, *, allow_losses: bool = False) -> dict[Place, list[str]]:
        """Return every row, even where `problems` then has something to say.

        A file that says too little cannot be exported, but with `allow_losses` it can be compared.
        """
        places = list(self.places())
        if self.kept_places:
            places = sorted([*places, *self.kept_places], key=lambda p: code_order(p.code))
        rows = {place: self.row(place) for place in places}
        if not self.problems:
            self._check_keys(rows)
        problems, warnings = find_losses(self)
        (self.warnings if allow_losses else self.problems).update(dict.fromkeys(problems))
        self.warnings |= dict.fromkeys([*warnings, *self._cut_warnings(rows)])
        limit = self.profile.row_limit
        if limit and len(rows) > limit:
            self.warnings[
                f"The file has {len(rows):,} rows, and this CAD's own export stops at {limit:,}. "
                "To reconcile it, export the table from its database."
            ] = None
        return rows

    def _check_keys(self, rows: Mapping[Place, list[str]]) -> None:
        seen: dict[tuple[str, ...], Place] = {}
        for place, row in rows.items():
            key = tuple(row[index].casefold() for index in self.key_columns)
            if seen.setdefault(key, place) != place:
                self.problems[f"Nothing tells the rows of {seen[key]} and {place} apart."] = None

    def _cut_warnings(self, rows: Mapping[Place, list[str]]) -> Iterator[str]:
        for index, column in enumerate(self.columns):
            cut = self._cuts.get(index)
            if not cut:
                continue
            places = [place for place in rows if self.our_values(column, place) in cut]
            codes = list(dict.fromkeys(place.code for place in places))
            what = "notes" if column.field in ("summary", "note") else "values"
            yield (
                f"Column “{column.heading}” holds {column.length} characters, so longer {what} "
                f"are cut, in {len(places):,} of the rows: {join_truncated(codes, 5)}."
            )

    def require_faithful(self) -> None:
        if self.problems:
            more = len(self.problems) - _SHOWN
            lines = [*list(self.problems)[:_SHOWN], *([f"And {more:,} more."] if more > 0 else [])]
            start = f"The profile {self.profile.name} cannot carry this plan."
            raise ProfileError("\n".join([start, *lines]))

    @property
    def scope(self) -> str:
        """What the layout leaves out of the plan, in words; empty if nothing."""
        content = self.content
        names = [r.replace("-", " ") if r in STANDARD_RESPONDERS else r for r in self.responders]
        parts = [", ".join(names)] if set(self.responders) < set(content.responders) else []
        if len(self.zones) < len(content.zones):
            parts.append(f"zone {', '.join(self.zones)}")
        return "; ".join(parts)


def _descriptor(code: Code, content: Content) -> str:
    return content.code_list.descriptor(code)


_CODE_WORDS = {
    "descriptor": _descriptor,
    "description": description,
    "title": protocol_title,
    "short_title": short_title,
}


def _their_text(ours: tuple[str, ...], column: Column) -> str:
    if not column.values:
        return "|".join(ours)
    theirs = dict(column.values)
    written = [theirs.get(value, value) for value in ours] or [theirs.get("", "")]
    return "|".join(dict.fromkeys(filter(None, written)))


def _codes_of(content: Content, profile: Profile) -> list[Code]:
    codes = set(content.flat_codes if profile.override_codes else content.codes)
    if profile.level_rows:
        codes.update(code for code in content.flat_table_codes if code.is_pattern)
    if profile.every_suffix:
        codes.update(content.codes_with_every_suffix)
    codes.discard(ANY_OTHER)
    if profile.fallback_row:
        codes.add(ANY_OTHER)
    return sorted(codes, key=code_order)


def _main_zone(content: Content, zones: tuple[str, ...]) -> str:
    return content.default_zone if content.default_zone in zones else zones[0]


def _differ(content: Content, code: Code, zone: str, other: str, whose: Iterable[str]) -> bool:
    here, there = content.resolve(code, zone), content.resolve(code, other)
    return any(here[r].dispatched != there[r].dispatched for r in whose if r in here)


def _places_of(
    content: Content, profile: Profile, zones: tuple[str, ...], responders: tuple[str, ...]
) -> Iterator[Place]:
    """Yield a plan's rows. With no column for zones, another zone has one only where it differs."""
    every_zone, main = "zone" in profile.fields, _main_zone(content, zones)
    for code in _codes_of(content, profile):
        for zone in zones:
            if every_zone or zone == main or _differ(content, code, zone, main, responders):
                for responder in [""] if profile.wide else responders:
                    yield Place(code, zone, responder)


def lay_out(
    content: Content, profile: Profile, zone: str = "", earlier: Iterable[Content] = ()
) -> Table:
    """Return the plan as one table, or raise ProfileError where that would mislead."""
    layout = Layout(content, profile, zone, earlier)
    rows = list(layout.rows().values())
    layout.require_faithful()
    return Table(profile, layout.headings, rows, list(layout.warnings))
