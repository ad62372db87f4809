"""What a CAD system really holds, against what was approved."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.dispatch_scope import Scope
from plans.domain.errors import RuncardError
from plans.domain.layouts import workbook
from plans.domain.layouts.flat import FLAT_COLUMNS, OPTIONAL_COLUMNS
from plans.domain.layouts.profiles import ENCODINGS, Profile, ProfileError
from plans.domain.layouts.workbook_reading import workbook_as_flat
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.layout import Layout
from plans.exporting.reconciling.entries import EXTRA, Comparison, Entry
from plans.exporting.reconciling.in_profile import compare_in_profile, fitted_to
from plans.exporting.reconciling.in_table import as_last_imported, compare_in_table
from plans.exporting.reconciling.joining import joined
from plans.exporting.reconciling.outside import is_outside
from plans.exporting.reconciling.reading import find_columns, lacking_columns
from plans.exporting.two_tables import NAME
from plans.importing.choices import Answers
from plans.importing.files.cells import list_places
from plans.importing.grid import FileError, Grid, Sheet
from plans.models import Plan
from plans.queries.earlier_plans import earlier_plans

# How many other plans, the nearest by number, a file that differs is tried against.
OTHER_PLANS = 8
_TOP_ROWS = 30

# Compares one file with any plan.
Comparer = Callable[[Plan], Comparison]


class Result(NamedTuple):
    plan: Plan
    comparison: Comparison
    # Another plan, which the file matches exactly.
    matches: Plan | None

    @property
    def verdict(self) -> str:
        return verdict(self.plan, len(self.comparison.entries), self.matches)

    def within(self, scope: Scope) -> "Result":
        """Return the result for a recipient that dispatches only part of the plan."""
        comparison = self.comparison.within(scope.within(self.plan.content))
        return Result(self.plan, comparison, self.matches if comparison.entries else None)


def verdict(plan: Plan, differences: int, matches: Plan | None) -> str:
    if not differences:
        return f"This matches plan {plan.number}."
    count = f"{differences:,} {'entry differs' if differences == 1 else 'entries differ'}"
    if matches is None:
        return f"This does not match plan {plan.number}: {count}."
    withdrawn = f" Plan {matches.number} was withdrawn." if matches.withdrawn_at else ""
    return f"This matches plan {matches.number}, not plan {plan.number}: {count}.{withdrawn}"


def read_as(profile: Profile | None, read: Callable[[str], Grid]) -> Grid:
    """Read a file by calling `read` with an encoding: the profile's, where it would guess one."""
    grid = read("")
    codec = ENCODINGS[profile.encoding].codec if profile else ""
    is_guess = grid.encoding and not grid.encoding.startswith("utf")
    return read(codec) if is_guess and codec in ("cp1252", "latin-1") else grid


def reconcile(
    plan: Plan,
    grid: Grid,
    *,
    profile: Profile | None = None,
    candidates: Iterable[Profile] = (),
    zone: str = "",
    answers: Answers | None = None,
) -> Result:
    """Compare a file with a plan.

    With no `profile` it is read in the candidate whose headings it has, or else by the importer.
    """
    comparers = _comparers(plan, grid, profile, candidates, zone, answers or Answers())
    compare = _best_fitting(plan, comparers)
    comparison = compare(plan)
    comparison.warnings[:0] = grid.warnings
    if not comparison.entries:
        return Result(plan, comparison, None)
    others = Plan.objects.of(plan.system).exclude(pk=plan.pk)
    nearest = sorted(others, key=lambda other: abs(other.number - plan.number))[:OTHER_PLANS]
    for other in sorted(nearest, key=lambda other: other.withdrawn_at is not None):
        # A plan that the profile cannot carry is not the one in the file.
        with suppress(RuncardError):
            theirs = compare(other).entries
            _note_stale_entries(comparison, plan, other, theirs)
            if not theirs:
                return Result(plan, comparison, other)
    return Result(plan, comparison, None)


def _note_stale_entries(
    comparison: Comparison, plan: Plan, other: Plan, theirs: list[Entry]
) -> None:
    """Give a cause to each entry that would be right if CAD were meant to hold the other plan."""
    wrong_there_too = {(e.code, *post) for e in theirs for post in e.posts}
    for at, entry in enumerate(comparison.entries):
        if entry.cause or any((entry.code, *post) in wrong_there_too for post in entry.posts):
            continue
        cause = f"CAD has these as in plan {other.number}"
        if entry.place and entry.zone in plan.content.zones:
            answers = plan.content.resolve(entry.place.code, entry.zone)
            proposal = answer_for(answers, entry.responder).proposal
            if proposal in set(plan.read().approvals) - set(other.read().approvals):
                cause += f", without proposal {proposal}"
        comparison.entries[at] = entry._replace(cause=cause)


def _best_fitting(plan: Plan, comparers: dict[str, Comparer]) -> Comparer:
    """Return the way of reading a file that explains it best, where several have its headings."""
    ways = {name: cache(_setting_apart(compare)) for name, compare in comparers.items()}
    counts = {}
    for name, compare in ways.items() if len(ways) > 1 else ():
        with suppress(ProfileError):
            comparison = compare(plan)
            counts[name] = len(comparison.entries) / max(comparison.compared, 1)
    best = [name for name in counts if counts[name] == min(counts.values())] or list(ways)
    if len(best) > 1:
        names = ", ".join(best)
        raise RuncardError(f"The file has the headings of several profiles: {names}. Name one.")
    return ways[best[0]]


def _setting_apart(compare: Comparer) -> Comparer:
    """Return the comparer, with CAD's own call types moved out of its differences."""

    def compare_medical(plan: Plan) -> Comparison:
        comparison = compare(plan)
        names = {entry.code for entry in comparison.entries if entry.kind == EXTRA}
        names = {name for name in names if is_outside(name, plan.content, frozenset())}
        if names:
            contents = [each.content for each in (plan, *earlier_plans(plan))]
            ours = frozenset(code.local for each in contents for code in each.determinants)
            names = {name for name in names if is_outside(name, plan.content, ours - {""})}
            entries = comparison.entries
            comparison.outside = [entry for entry in entries if entry.code in names]
            comparison.entries = [entry for entry in entries if entry.code not in names]
        return comparison

    return compare_medical


def _comparers(
    plan: Plan,
    grid: Grid,
    profile: Profile | None,
    candidates: Iterable[Profile],
    zone: str,
    answers: Answers,
) -> dict[str, Comparer]:
    """Return each way in which the file may have to be read, by its profile's name."""
    is_for_importer = replace(answers, sheet="", encoding="") != Answers()
    if is_for_importer and profile:
        raise RuncardError("A profile says how to read its file: give only a sheet or an encoding.")
    if profile in (None, FLAT) and (flat := _from_workbook(grid)):
        return {FLAT.name: _in_layout(FLAT, flat, zone, covered_only=True)}
    profiles = [profile] if profile else []
    if profile is None and not is_for_importer:
        profiles = _recognized(plan.content, grid, candidates, zone)
    if not profiles:
        if zone:
            raise RuncardError("One zone alone is reconciled with a profile: name it.")
        usual = as_last_imported(plan.system, grid)
        return {"": lambda each: compare_in_table(each.content, grid, answers, usual)}
    comparers = {}
    for each in profiles:
        sheet = _sheet_for(Layout(plan.content, each, zone), grid, answers.sheet)
        # As `read_table` prints it: the codes that a table states, and nothing of the fallback.
        is_bare = each == FLAT and not profile and not any("fallback" in r for r in sheet.rows)
        comparers[each.name] = _in_layout(each, sheet, zone, covered_only=is_bare)
    return comparers


def _in_layout(profile: Profile, sheet: Sheet, zone: str, *, covered_only: bool) -> Comparer:
    fitted = fitted_to(profile, sheet.rows[:_TOP_ROWS])
    absent = {column.field for column in profile.columns if column.if_used} - fitted.fields

    def compare(plan: Plan) -> Comparison:
        earlier = (each.content for each in earlier_plans(plan)) if profile.keeps_rows else ()
        layout = Layout(plan.content, fitted, zone, earlier)
        comparison = compare_in_profile(layout, sheet, covered_only=covered_only)
        if unsaid := [name for name in plan.content.optional_keys if name in absent]:
            comparison.warnings.append(
                f"The file has no column for {list_places(unsaid)}: not compared."
            )
        return replace(comparison, layout=profile, zone=zone)

    return compare


def _sheet_for(layout: Layout, grid: Grid, wanted: str) -> Sheet:
    if layout.profile.two_tables:
        if sheet := joined(layout, grid):
            return sheet
        raise FileError(
            f"The profile {layout.profile.name} has two tables, each with the column “{NAME}”. "
            "Put both in one file: as two sheets, or one beneath the other."
        )
    numbered = enumerate(grid.sheets, 1)
    sheets = [s for n, s in numbered if wanted.casefold() in ("", s.name.casefold(), str(n))]
    if not sheets:
        raise RuncardError(f"Name one of the sheets: {list_places(s.name for s in grid.sheets)}.")
    sheet = max(sheets, key=lambda each: (len(find_columns(layout, each)[1]), not each.hidden))
    warning = f"Only the sheet “{sheet.name}” was compared."
    if len(sheets) > 1 and warning not in grid.warnings:
        grid.warnings.append(warning)
    return sheet


def _from_workbook(grid: Grid) -> Sheet | None:
    rows = workbook_as_flat({sheet.name: sheet.rows for sheet in grid.sheets})
    if rows is None:
        return None
    numbers = next(sheet.numbers for sheet in grid.sheets if sheet.name == workbook.TABLE)
    width = len(rows[0][1]) if rows else len(FLAT_COLUMNS)
    return Sheet(
        workbook.TABLE,
        [[*FLAT_COLUMNS, *OPTIONAL_COLUMNS][:width], *(cells for _, cells in rows)],
        [0, *(numbers[index] for index, _ in rows)],
    )


def _recognized(
    content: Content, grid: Grid, candidates: Iterable[Profile], zone: str
) -> list[Profile]:
    """Return the profiles that have the most of the file's headings, and lack none."""
    fitting: dict[Profile, int] = {}
    for profile in candidates:
        with suppress(ProfileError):
            layout = Layout(content, profile, zone)
            sheets = [joined(layout, grid)] if profile.two_tables else list(grid.sheets)
            for sheet in filter(None, sheets if profile.headings else ()):
                columns = find_columns(layout, sheet)[1]
                if not lacking_columns(layout, columns, labels=True):
                    fitting[profile] = len(columns)
    return [profile for profile, count in fitting.items() if count == max(fitting.values())]
