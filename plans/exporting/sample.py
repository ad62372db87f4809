"""A profile proposed from a sample of a CAD's own file, by setting its rows beside a plan's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from plans.domain.codes import ANY_OTHER, Code, match_code, match_pattern, shorten
from plans.domain.content import Content
from plans.domain.layouts.formula_escaping import unescape_formula
from plans.domain.layouts.profiles import (
    ENCODINGS,
    FIELDS,
    MAX_COLUMNS,
    SEPARATORS,
    SPELLINGS,
    SUMMARIES,
    Column,
    Profile,
)
from plans.domain.responses import AMBULANCE, FIRST_RESPONSE, STANDARD_RESPONDERS
from plans.exporting.reconciling.reading import heading_words
from plans.exporting.values import (
    answer_values,
    description,
    protocol_title,
    short_title,
    summary,
    summary_lines,
)
from plans.importing.grid import FileError, Grid

# How many of the sample's rows must bear a guess out. CAD may hold an older plan.
AGREEMENT = 0.85
_ROWS = 3000
_OMEGA = re.compile(r"^(\d{1,3}-?)([^\W\dA-Ea-e])(?=-?\d)")
# Words in a heading that point to a kind of column.
_HINTS = {
    "zone": "zone area beat region",
    "responder": "responder agency department dept service",
    "descriptor": "descriptor description desc nature problem complaint text",
    "mode": "mode lights siren severity color colour",
    "priority": "priority pri prio response resp",
    "care": "care capability los als unit",
    "extras": "extras equipment",
    "refer_to": "refer referral",
    "only_if": "if condition",
    "note": "note notes comment comments remarks",
    "level": "level acuity",
    "source": "source",
    "units": "units",
    "cad_plan": "plan",
    "handed_to": "handed",
    "target_minutes": "target minutes",
}
_RESPONDER_HINTS = {AMBULANCE: "ambulance amb medic ems", FIRST_RESPONSE: "first fire emr fr"}
_LEARNED = ("mode", "priority", "care", "lowest_care", "label")


class Proposed(NamedTuple):
    profile: Profile
    # What was guessed, and what could not be.
    notes: list[str]


def _hinted(heading: str, words: str) -> bool:
    return bool(set(heading_words(heading).split()) & set(words.split()))


def _read_code(text: str) -> Code | None:
    return match_code(text) or match_pattern(text) or match_code(_OMEGA.sub(r"\1O", text))


def propose_profile(grid: Grid, content: Content) -> Proposed:
    """Return a profile like the sample. `content` is the plan that it holds, or one near it."""
    rows, at = _code_column(grid)
    first = next(index for index, row in enumerate(rows) if _read_code(row[at]))
    above = [row for row in rows[:first] if row[at] and any(row[:at] + row[at + 1 :])]
    header = max(above, key=lambda row: sum(map(bool, row)), default=[""] * len(rows[0]))
    coded = [(code, row) for row in rows[first:] if (code := _read_code(row[at]))]
    sample = _Sample(content, coded[:: len(coded) // _ROWS + 1], at)
    headings = [shorten(text, 99) or f"Column {number}" for number, text in enumerate(header, 1)]
    profile = replace(
        sample.profile(headings, is_long=len({code for code, _ in coded}) * 1.5 <= len(coded)),
        headings=bool(above),
        override_codes=any(code.is_override_code for code, _ in coded),
        level_rows=any(code.is_pattern and code != ANY_OTHER for code, _ in coded),
        fallback_row=any(code == ANY_OTHER for code, _ in coded),
        every_suffix=any(c.suffix and c.determinant not in content.split for c, _ in coded),
        separator=grid.separator if grid.separator in SEPARATORS else ",",
        encoding=_encoding(grid),
    )
    lengths = "A sample does not show field lengths: ask the vendor for them."
    return Proposed(profile, [*grid.warnings, *sample.notes, lengths])


def _code_column(grid: Grid) -> tuple[list[list[str]], int]:
    """Return the rows of the sheet that has the most codes in one column, and that column."""

    def code_count(place: tuple[int, int]) -> int:
        rows = grid.sheets[place[0]].rows[:200]
        return sum(_read_code(row[place[1]]) not in (None, ANY_OTHER) for row in rows)

    places = [(s, c) for s, sheet in enumerate(grid.sheets) for c in range(len(sheet.rows[0]))]
    best = max(places, key=code_count)
    if not code_count(best):
        raise FileError(
            "No column of the sample holds codes such as 10D01. If its codes are split over "
            "several columns, start from a copy of a profile instead."
        )
    rows, at = grid.sheets[best[0]].rows, best[1]
    if len(rows[0]) > MAX_COLUMNS:
        raise FileError(f"The sample has more than {MAX_COLUMNS} columns.")
    return rows, at


def _encoding(grid: Grid) -> str:
    name = "utf-16" if grid.encoding.startswith("utf-16") else grid.encoding
    return name if name in ENCODINGS else "utf-8"


class _Sample:
    def __init__(self, content: Content, coded: list[tuple[Code, list[str]]], at: int) -> None:
        self.content, self.at = content, at
        self.codes = [code for code, _ in coded]
        self.cells = [
            [unescape_formula(cell) for cell in column]
            for column in zip(*(row for _, row in coded), strict=True)
        ]
        self.zones = [content.default_zone] * len(coded)
        # For a sample with a row for each responder; "" where the row's is not known.
        self.whose: list[str] = []
        self.notes: list[str] = []
        # Asked only once the zones and responders are known.
        self._ours = cache(self._our_values)

    def profile(self, headings: list[str], *, is_long: bool) -> Profile:
        content = self.content
        found = {self.at: Column(headings[self.at], "code")}
        zones = self._naming("zone", headings, found, content.zones)
        self.zones = [zone or content.default_zone for zone in zones] or self.zones
        if is_long:
            names = {**dict.fromkeys(STANDARD_RESPONDERS, ""), **content.agencies}
            self.whose = self._naming("responder", headings, found, names)
        columns = [found.get(i) or self._column(i, text) for i, text in enumerate(headings)]
        responders = set(self.whose) | {column.responder for column in columns}
        if any(column.field in SUMMARIES for column in columns):
            responders = set(content.responders)
        return Profile(
            "",
            "",
            tuple(columns),
            wide=not self.whose,
            responders=_some_of(content.responders, responders),
            zones=_some_of(content.zones, set(zones)),
            **self._spelling(),
        )

    def _spelling(self) -> dict[str, Any]:
        texts = self.cells[self.at]
        omegas = Counter(found[2] for text in texts if (found := _OMEGA.match(text)))
        omega = omegas.most_common(1)[0][0] if omegas else "O"

        def fit(spelling: str) -> int:
            trial = Profile("", "", (), spelling=spelling, omega=omega)
            return sum(trial.spell(c) == text for c, text in zip(self.codes, texts, strict=True))

        spelling = max(SPELLINGS, key=fit)
        if fit(spelling) < AGREEMENT * len(texts):
            self.notes.append(f"No spelling fits the sample's codes well; {spelling} is nearest.")
        if not omegas:
            self.notes.append("The sample has no OMEGA code: check the letter for OMEGA.")
        return {"spelling": spelling, "omega": omega}

    def _naming(
        self, field: str, headings: list[str], found: dict[int, Column], names: Mapping[str, str]
    ) -> list[str]:
        """Find the column that names each row's zone or responder, and read it."""
        known = {heading_words(n): ours for ours, name in names.items() for n in (name, ours)}
        if field == "responder":
            known |= {w: ours for ours, words in _RESPONDER_HINTS.items() for w in words.split()}
        known.pop("", None)
        for index in sorted(
            range(len(headings)), key=lambda i: not _hinted(headings[i], _HINTS[field])
        ):
            cells = self.cells[index]
            read = [known.get(heading_words(cell), "") for cell in cells]
            if index in found or sum(map(bool, read)) * 2 < len(read):
                continue
            pairs = {ours: theirs for ours, theirs in zip(read, cells, strict=True) if ours}
            same = all(ours == theirs for ours, theirs in pairs.items())
            found[index] = Column(
                headings[index], field, values=() if same else tuple(pairs.items())
            )
            if unknown := sorted(set(cells) - set(pairs.values()) - {""}):
                listed = shorten(", ".join(unknown), 200)
                self.notes.append(f"“{headings[index]}”: no {field} of ours is called {listed}.")
            return read
        return []

    def _our_values(self, field: str, responder: str) -> list[str | None]:
        """Return ours for each row of the sample; None where no rule is there to learn from."""
        content = self.content
        values: list[str | None] = []
        for index, (code, zone) in enumerate(zip(self.codes, self.zones, strict=True)):
            answers = content.resolve(code, zone)
            answer = answers.get(responder or (self.whose[index] if self.whose else AMBULANCE))
            if answer is None or not answer.covered:
                values.append(None)
            elif FIELDS[field].of_responder:
                values.append("|".join(answer_values(field, answer, content)))
            elif field == "summary":
                values.append(summary(answers))
            elif field == "summary_lines":
                values.append(summary_lines(answers))
            else:
                texts = {
                    "descriptor": content.code_list.descriptor(code),
                    "description": description(code, content),
                    "title": protocol_title(code, content),
                    "short_title": short_title(code, content),
                    "determinant": str(code.number),
                }
                values.append(texts[field] if field in texts else str(getattr(code, field)))
        return values

    def _candidates(self, heading: str, fields: Iterable[str]) -> list[tuple[str, str]]:
        """Return fields and responders. Those that the heading hints at are first, and win ties."""
        words = f" {heading_words(heading)} "
        named = [r for r in self.content.agencies if f" {heading_words(r)} " in words]
        named += [r for r, hints in _RESPONDER_HINTS.items() if _hinted(heading, hints)]
        responders = [""] if self.whose else named[:1] or STANDARD_RESPONDERS
        ordered = sorted(fields, key=lambda field: not _hinted(heading, _HINTS.get(field, "")))
        pairs = product(ordered, responders)
        return list(dict.fromkeys((f, r if FIELDS[f].of_responder else "") for f, r in pairs))

    def _column(self, index: int, heading: str) -> Column:
        cells = self.cells[index]
        unfit = {"code", "zoned_code", "zone", "responder", "fixed", "incident_type"}
        if self.whose:
            unfit.update(SUMMARIES)
        as_ours = {
            (field, responder): _agreement(
                self._ours(field, responder), cells, FIELDS[field].is_prose
            )
            for field, responder in self._candidates(heading, [f for f in FIELDS if f not in unfit])
        }
        field, responder = max(as_ours, key=as_ours.__getitem__)
        hinted = _hinted(heading, _HINTS.get(field, ""))
        if as_ours[field, responder] >= AGREEMENT and (len(set(cells)) > 1 or hinted):
            return Column(heading, field, responder)
        if len(set(cells)) == 1:
            return Column(heading, "fixed", text=shorten(cells[0], 499))
        learned = {
            candidate: _learn(self._ours(*candidate), cells)
            for candidate in self._candidates(heading, (*_LEARNED, "level"))
        }
        field, responder = max(learned, key=lambda candidate: learned[candidate][0])
        share, values = learned[field, responder]
        if share >= AGREEMENT:
            self.notes.append(
                f"“{heading}”: its values were matched to ours by comparing the sample with the "
                f"plan, and {share:.0%} of rows agree. Check each pair."
            )
            return Column(heading, field, responder, values=values)
        if _hinted(heading, _HINTS["descriptor"]):
            return Column(heading, "descriptor")
        self.notes.append(f"“{heading}” matches nothing in the plan, and is left empty.")
        return Column(heading, "fixed")


def _some_of(known: Iterable[str], chosen: set[str]) -> tuple[str, ...]:
    """Return the chosen names; none if that is all, so that those added later come too."""
    return () if set(known) <= chosen else tuple(name for name in known if name in chosen)


def _agreement(ours: list[str | None], cells: list[str], may_be_cut: bool) -> float:
    pairs = [(a, b) for a, b in zip(ours, cells, strict=True) if a is not None]
    # Blanks on both sides prove nothing, unless there is nothing else.
    pairs = [pair for pair in pairs if any(pair)] or pairs
    same = sum(a == b or (may_be_cut and len(b) > 9 and a.startswith(b)) for a, b in pairs)
    return same / len(pairs) if pairs else 0


def _learn(ours: list[str | None], cells: list[str]) -> tuple[float, tuple[tuple[str, str], ...]]:
    """Return their usual word for each of ours, and the share of rows that it explains."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for value, cell in zip(ours, cells, strict=True):
        if value is not None and "|" not in value:
            seen[value][cell] += 1
    usual = {value: counts.most_common(1)[0] for value, counts in seen.items()}
    total = sum(counts.total() for counts in seen.values())
    # One word for everything explains nothing, and nor does a word for each row.
    if len({cell for cell, _ in usual.values()}) < 2 or len(seen) == total:
        return 0, ()
    pairs = tuple(
        (value, shorten(cell, 499)) for value, (cell, _) in usual.items() if value or cell
    )
    return sum(count for _, count in usual.values()) / total, pairs
