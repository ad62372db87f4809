"""A plan in a profile's layout. Whatever the layout would lose or confuse stops the export."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, code_order, match_code, shorten
from plans.domain.content import Content
from plans.domain.layouts.flat import csv_text
from plans.domain.layouts.formula_escaping import escape_formula
from plans.domain.layouts.profiles import (
    ANSWER,
    EACH,
    ENCODINGS,
    KEY,
    LABEL,
    RESPONDER_MARK,
    Column,
    Profile,
    ProfileError,
    check_profile,
)
from plans.domain.responses import STANDARD_RESPONDERS
from plans.exporting.values import (
    NOTES,
    answer_values,
    description,
    plain_characters,
    protocol_title,
    summary,
)

_SHOWN = 10


class Place(NamedTuple):
    """What one row is about. With a column for each responder, `responder` is empty."""

    code: Code
    zone: str
    responder: str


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
        codec = ENCODINGS[self.profile.encoding].codec
        return csv_text(self.lines, self.profile.separator).encode(codec)


class Layout:
    """`zone` narrows the file to one zone."""

    def __init__(self, content: Content, profile: Profile, zone: str = "") -> None:
        check_profile(profile)
        self.content, self.profile = content, profile
        self.problems: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.responders = profile.responders or content.responders
        self.zones = self._zones(zone)
        self.columns = [each for column in profile.columns for each in self._repeated(column)]
        for responder in dict.fromkeys([*self.responders, *(c.responder for c in self.columns)]):
            if responder and responder not in content.responders:
                raise ProfileError(
                    f"The profile {profile.name} names the responder “{shorten(responder)}”, "
                    "which this plan does not have."
                )
        if profile.wide and "summary" not in profile.fields:
            named = (column.responder for column in self.columns if column.kind.role == ANSWER)
            self.responders = tuple(dict.fromkeys(named))
        self.headings = [self._plain(column.heading, column) for column in self.columns]
        for heading, count in Counter(h.casefold() for h in self.headings).items():
            if count > 1:
                raise ProfileError(f"Two columns have the heading “{shorten(heading)}”.")
        self._cells: list[dict[tuple[str, ...], str]] = [{} for _ in self.columns]
        self._uncut: list[dict[str, str]] = [{} for _ in self.columns]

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
            if any(self._differ(code, zone, held) for code in content.flat_codes)
        ]:
            self.warnings[
                f"This layout holds one zone, here {held}. The answers differ in "
                f"{', '.join(others)}: export each zone on its own."
            ] = None
        return (held,)

    def _differ(self, code: Code, zone: str, other: str) -> bool:
        here, there = self.content.resolve(code, zone), self.content.resolve(code, other)
        return any(here[r].response != there[r].response for r in self.responders if r in here)

    def _repeated(self, column: Column) -> list[Column]:
        whose = self.responders if column.responder == EACH else [column.responder]
        return [
            replace(column, responder=r, heading=column.heading.replace(RESPONDER_MARK, r))
            for r in whose
        ]

    @cached_property
    def codes(self) -> list[Code]:
        content, profile = self.content, self.profile
        codes = set(content.flat_codes)
        if not profile.override_codes:
            codes = {*content.codes, ANY_OTHER}
        if profile.every_suffix:
            codes.update(content.codes_with_every_suffix)
        if not profile.fallback_row:
            codes.remove(ANY_OTHER)
        return sorted(codes, key=code_order)

    @cached_property
    def main_zone(self) -> str:
        """The zone that a code with no zone beside it stands for."""
        default = self.content.default_zone
        return default if default in self.zones else self.zones[0]

    def places(self) -> Iterator[Place]:
        only_differing = "zone" not in self.profile.fields
        for code in self.codes:
            for zone in self.zones:
                is_other = only_differing and zone != self.main_zone
                if not is_other or self._differ(code, zone, self.main_zone):
                    for responder in [""] if self.profile.wide else self.responders:
                        yield Place(code, zone, responder)

    @cached_property
    def key_columns(self) -> list[int]:
        """Beside a whole code, columns with its parts do not say which row it is."""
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
        ours = self.our_values(self.columns[index], place)
        text = self._cells[index].get(ours)
        if text is None:
            column = self.columns[index]
            text = self._plain(self._mapped(ours, column, place), column)
            text = self._cells[index][ours] = self._cut(text, index, place)
        return text

    def our_values(self, column: Column, place: Place) -> tuple[str, ...]:
        code, zone, responder = place
        content, field = self.content, column.field
        if column.kind.of_responder:
            answer = content.resolve(code, zone)[column.responder or responder]
            return answer_values(field, answer, content, [ours for ours, _ in column.values])
        match field:
            case "code":
                text = self.profile.spell(code)
            case "zoned_code":
                text = self.profile.spell(code) + ("" if zone == self.main_zone else f" {zone}")
            case "protocol":
                text = code.local or str(code.protocol)
            case "level":
                text = code.level if column.values else self.profile.letter(code.level)
            case "determinant":
                text = "" if code.local else str(code.number)
            case "descriptor":
                text = content.code_list.descriptor(code)
            case "description":
                text = description(code, content)
            case "title":
                text = protocol_title(code, content)
            case "summary":
                answers = content.resolve(code, zone)
                text = summary({responder: answers[responder] for responder in self.responders})
            case _:
                texts = {"suffix": code.suffix, "zone": zone, "responder": responder}
                text = texts.get(field, column.text)
        return (text,) if text else ()

    def _mapped(self, ours: tuple[str, ...], column: Column, place: Place) -> str:
        if not column.values:
            return "|".join(ours)
        theirs = dict(column.values)
        for value in ours:
            if value not in theirs:
                start = f"Column “{column.heading}” has no value for “{shorten(value)}”"
                if not any(problem.startswith(start) for problem in self.problems):
                    self.problems[f"{start}, which {place.code} needs."] = None
        written = [theirs.get(value, value) for value in ours] or [theirs.get("", "")]
        return "|".join(dict.fromkeys(filter(None, written)))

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
        if column.field == "summary":
            needed = len(text.partition(NOTES)[0])
            if needed > room:
                self.problems[f"{what}, but the responses to {place.code} need {needed}."] = None
        elif column.kind.role != LABEL and column.field != "note":
            other = self._uncut[index].setdefault(short, text)
            misread = match_code(short) if short != text and column.field == "code" else None
            if other != text or misread:
                other = other if other != text else str(misread)
                self.problems[
                    f"{what}, so “{shorten(other)}” and “{shorten(text)}” "
                    f"would both be “{shorten(short)}”."
                ] = None
        if short != text and column.kind.role != LABEL:
            cut = "notes are" if column.field == "summary" else "values are"
            self.warnings[f"{what}, so longer {cut} cut."] = None
        return short

    def rows(self) -> dict[Place, list[str]]:
        """Every row, even where `problems` then has something to say."""
        rows = {place: self.row(place) for place in self.places()}
        if not self.problems:
            seen: dict[tuple[str, ...], Place] = {}
            for place, row in rows.items():
                key = tuple(row[index].casefold() for index in self.key_columns)
                if seen.setdefault(key, place) != place:
                    one, other = (" ".join(map(str, each)).strip() for each in (seen[key], place))
                    self.problems[f"Nothing tells the rows of {one} and {other} apart."] = None
        return rows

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


def lay_out(content: Content, profile: Profile, zone: str = "") -> Table:
    layout = Layout(content, profile, zone)
    rows = list(layout.rows().values())
    layout.require_faithful()
    return Table(profile, layout.headings, rows, list(layout.warnings))
