"""What confirming an import would do. Reads the database and writes nothing."""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.drafting.changes import Change, RuleChange, changes_between
from plans.domain.responses import FIRST_RESPONSE, FOLLOW, STANDARD_RESPONDERS
from plans.domain.rules import narrowest
from plans.domain.text import join_truncated
from plans.importing.choices import Answers
from plans.importing.files import read_grid, read_pasted
from plans.importing.grid import FileError, Grid
from plans.importing.proposal.merging import extended, merged
from plans.importing.reader import read_table
from plans.importing.result import ERROR, WARNING, Finding, Place, Reading, Statement
from plans.importing.text import spans
from plans.models.imports import Import
from plans.queries.draft_content import base_content

_KEPT = 2
_grids: OrderedDict[tuple[str, str, str], Grid] = OrderedDict()
_lock = Lock()
_ADDED = {
    "agencies": "Fire agencies",
    "zones": "Zones",
    "priorities": "Priorities",
    "care": "Levels of care",
    "extras": "Extras",
    "referrals": "Referrals",
    "conditions": "Conditions",
    "unit_types": "Unit types",
}


def grid_of(upload: Import, encoding: str = "") -> Grid:
    """Return the file's cells. The last few are kept, since a PDF takes seconds to read."""
    key = (upload.digest, "" if upload.pasted else upload.filename, encoding)
    with _lock:
        grid = _grids.get(key)
    if grid is None:
        data = bytes(upload.content)
        grid = (
            read_pasted(data.decode())
            if upload.pasted
            else read_grid(data, upload.filename, encoding=encoding)
        )
        with _lock:
            _grids[key] = grid
            while len(_grids) > _KEPT:
                _grids.popitem(last=False)
    return grid


@dataclass
class Preview:
    upload: Import
    reading: Reading
    # The plan that a draft would start from; for a code list, with that edition's codes.
    base: Content
    # Of a text file.
    encoding: str = ""

    @cached_property
    def before(self) -> Content:
        if self.upload.agency_id:
            return self.base
        return extended(self.base, self.reading)

    @cached_property
    def after(self) -> Content:
        return merged(self.before, self.reading) if self.reading.is_complete else self.before

    @cached_property
    def changes(self) -> list[Change]:
        return changes_between(self.before, self.after)

    @cached_property
    def added(self) -> dict[str, list[str]]:
        """The words, agencies and zones that the system lacks, under their headings."""
        found = {
            title: [
                name
                for name in getattr(self.reading.vocabulary, field)
                if name not in getattr(self.base, field)
            ]
            for field, title in _ADDED.items()
        }
        return {title: names for title, names in found.items() if names}

    @cached_property
    def new_codes(self) -> int:
        return len(
            self.reading.code_list.determinants.keys() - self.base.code_list.determinants.keys()
        )

    @cached_property
    def new_suffixes(self) -> int:
        held = self.base.code_list.suffixes
        return sum(
            len(letters.keys() - held.get(owner, {}).keys())
            for owner, letters in self.reading.code_list.suffixes.items()
        )

    @property
    def adds_to_lists(self) -> bool:
        """Whether the proposal would carry new words, agencies, zones or codes."""
        if self.upload.agency_id:
            return False
        return bool(self.added or self.new_codes or self.new_suffixes)

    @cached_property
    def reworded(self) -> list[tuple[str, str, str]]:
        """Each code that the table words differently, with the old words and the new."""
        held = self.base.code_list.determinants
        return [
            (str(code), held[code], text)
            for code, text in self.reading.code_list.determinants.items()
            if text and held.get(code) and held[code].split() != text.split()
        ]

    @property
    def stated(self) -> int:
        """How many codes the table names, or where it names none, how many levels."""
        targets = {cell.target for cell in self.reading.statements}
        return len({target.code for target in targets} - {None}) or len(targets)

    @property
    def names_codes(self) -> bool:
        return any(cell.target.code for cell in self.reading.statements)

    @property
    def lacks_fallback(self) -> list[str]:
        if self.upload.kind != Import.Kind.PLAN or not self.reading.statements:
            return []
        return [who for who in STANDARD_RESPONDERS if who not in self.after.fallback]

    @cached_property
    def digest(self) -> str:
        """A digest of the outcome, which an answer or a change to the plan under it alters."""
        changes = sorted(canonical_json(change.to_json()) for change in self.changes)
        modes = {name: p.mode for name, p in self.reading.vocabulary.priorities.items()}
        listed = [self.new_codes, self.new_suffixes, self.reworded]
        return digest_of(canonical_json([self.upload.answers, changes, self.added, modes, listed]))


def preview_import(upload: Import) -> Preview:
    base = base_content(upload.system)
    if upload.kind == Import.Kind.CODES:
        edition = upload.system.editions.filter(name=upload.edition).first()
        base = replace(base, code_list=edition.code_list() if edition else CodeList(upload.edition))
    answers = Answers.from_json(upload.answers)
    try:
        grid = grid_of(upload, answers.encoding)
    except FileError as error:
        reading = Reading(vocabulary=base)
        reading.report(ERROR, Place(), str(error))
        return Preview(upload, reading, base)
    codes_only = upload.kind == Import.Kind.CODES
    reading = read_table(grid, answers, base, district=upload.district, codes_only=codes_only)
    preview = Preview(upload, reading, base, "" if upload.pasted else grid.encoding)
    if reading.is_complete and not codes_only:
        _check(preview)
    if reading.is_complete and not codes_only:
        # What it does to the plan comes before how its cells were read.
        reading.findings[:0] = [Finding(WARNING, Place(), text) for text in _surprises(preview)]
    return preview


def _check(preview: Preview) -> None:
    reading, base = preview.reading, preview.base
    if not (reading.statements or reading.uncovered or reading.fallback):
        whose = f" for {preview.upload.district}" if preview.upload.district else ""
        message = (
            f"No responses were found{whose}. Say under Columns which column holds them, or "
            "bring the table as a code list."
        )
        reading.report(ERROR, Place(), message)
    if preview.upload.agency_id:
        lacking = [name for names in preview.added.values() for name in names]
        local = {cell.target.code for cell in reading.statements if cell.target.local}
        lacking += sorted(str(code) for code in local if code not in base.code_list.determinants)
        if lacking:
            names = join_truncated([f"“{name}”" for name in lacking])
            message = (
                f"This system does not have {names}. Say which "
                "of its own is meant, or ask the EMS agency to add it."
            )
            reading.report(ERROR, Place(), message)


def _ended_rules(preview: Preview) -> list[str]:
    """Return the rules that the table ends without naming them."""
    statements = preview.reading.statements
    named = {(cell.responder, cell.target) for cell in statements}
    named |= {(who, target._replace(suffix=None)) for who, target in named if target.suffix == ""}
    zoned = any(cell.zone for cell in statements)
    return [
        str(cell)
        for cell, before, _ in (c for c in preview.changes if isinstance(c, RuleChange))
        if before and ((cell.responder, cell.target) not in named or (cell.zone and not zoned))
    ]


def _surprises(preview: Preview) -> Iterator[str]:
    """Yield what the table does to the present plan that its author may not expect."""
    reading, after, codes = preview.reading, preview.after, preview.base.code_list
    if ended := _ended_rules(preview):
        rules = join_truncated(ended)
        yield f"The table speaks more broadly than these rules, and ends them: {rules}."
    if staying := _left_behind(preview):
        yield (
            "First response changes, but the table keeps the old response for some agencies that "
            f"followed it. These become deviations: {join_truncated(staying)}."
        )
    kept = [
        said.place.row
        for cell, said in reading.uncovered.items()
        if cell not in reading.statements and narrowest(after.rules, *cell)
    ]
    if kept:
        yield f"The table shows the fallback in {spans(kept)}, where the plan's rules stay."
    if lifted := [said.place.row for said in _lifted(after, reading)]:
        zones = join_truncated(sorted(after.standing))
        yield (
            f"In {zones} a standing rule sends first response with every "
            f"ambulance, whatever the table says in {spans(lifted)}."
        )
    new = [str(code) for code in reading.code_list.determinants if code not in codes.determinants]
    if codes.determinants and new:
        unlisted = join_truncated(new)
        yield f"Edition {codes.name} does not list {unlisted}. Is the table for this edition?"
    if preview.reworded:
        reworded = join_truncated([code for code, _, _ in preview.reworded])
        yield (
            f"The table words {reworded} differently from "
            "the code list, whose wording stays. If it is for another edition, the same codes can "
            "mean other things."
        )


def _left_behind(preview: Preview) -> list[str]:
    changes = [change for change in preview.changes if isinstance(change, RuleChange)]
    old = {c.cell: c.before for c in changes if c.cell.responder == FIRST_RESPONSE and c.before}
    return [
        str(cell)
        for cell, before, after in changes
        if cell.is_override
        and before is None
        and after == old.get(cell._replace(responder=FIRST_RESPONSE))
    ]


def _lifted(content: Content, reading: Reading) -> Iterator[Statement]:
    """Yield where the table holds first response back, and a standing rule sends it."""
    for (responder, zone, target), said in reading.statements.items() if content.standing else ():
        code = target.code or Code(target.protocol or 1, target.level, 0)
        for standing in (each for each in content.standing if zone in ("", each)):
            answer = content.resolve(code, standing)[responder]
            if answer.source == "standing" and said.value not in (answer.response, FOLLOW):
                yield said
