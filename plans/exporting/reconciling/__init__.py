"""What a CAD system really holds, against what was approved."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.domain.layouts import workbook
from plans.domain.layouts.flat import FLAT_COLUMNS
from plans.domain.layouts.profiles import ENCODINGS, Profile, ProfileError
from plans.domain.layouts.workbook_reading import workbook_as_flat
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.layout import Layout
from plans.exporting.reconciling.entries import Comparison
from plans.exporting.reconciling.in_profile import compare_in_profile
from plans.exporting.reconciling.in_table import as_last_imported, compare_in_table
from plans.exporting.reconciling.reading import find_columns, lacking_columns
from plans.importing.choices import Answers
from plans.importing.files.cells import some
from plans.importing.grid import Grid, Sheet
from plans.models import Plan

# How many other plans, the nearest by number, a file that differs is tried against.
OTHER_PLANS = 8


class Result(NamedTuple):
    plan: Plan
    comparison: Comparison
    # Another plan, which the file matches exactly.
    matches: Plan | None

    @property
    def verdict(self) -> str:
        return verdict(self.plan, len(self.comparison.entries), self.matches)


def verdict(plan: Plan, differences: int, matches: Plan | None) -> str:
    if not differences:
        return f"This matches plan {plan.number}."
    count = f"{differences:,} {'entry differs' if differences == 1 else 'entries differ'}"
    if matches is None:
        return f"This does not match plan {plan.number}: {count}."
    withdrawn = f" Plan {matches.number} was withdrawn." if matches.withdrawn_at else ""
    return f"This matches plan {matches.number}, not plan {plan.number}: {count}.{withdrawn}"


def read_as(profile: Profile | None, read: Callable[[str], Grid]) -> Grid:
    """`read` takes an encoding. Where it would have to guess a code page, the profile's holds."""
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
    """Without `profile`: the candidate whose headings the file has, or else the importer."""
    compare = _comparer(plan, grid, profile, candidates, zone, answers or Answers())
    comparison = compare(plan.content)
    comparison.warnings[:0] = grid.warnings
    if comparison.entries:
        others = Plan.objects.of(plan.system).exclude(pk=plan.pk)
        nearest = sorted(others, key=lambda other: abs(other.number - plan.number))[:OTHER_PLANS]
        for other in sorted(nearest, key=lambda other: other.withdrawn_at is not None):
            # A plan that the profile cannot carry is not the one in the file.
            with suppress(RuncardError):
                if not compare(other.content).entries:
                    return Result(plan, comparison, other)
    return Result(plan, comparison, None)


def _comparer(
    plan: Plan,
    grid: Grid,
    profile: Profile | None,
    candidates: Iterable[Profile],
    zone: str,
    answers: Answers,
) -> Callable[[Content], Comparison]:
    content, is_named = plan.content, profile is not None
    is_for_importer = replace(answers, sheet="", encoding="") != Answers()
    if is_for_importer and is_named:
        raise RuncardError("A profile says how to read its file: give only a sheet or an encoding.")
    if profile in (None, FLAT) and (flat := _from_workbook(grid)):
        return lambda each: compare_in_profile(Layout(each, FLAT, zone), flat, covered_only=True)
    if profile is None and not is_for_importer:
        profile = _recognised(content, grid, candidates, zone)
    if profile is None:
        if zone:
            raise RuncardError("One zone alone is reconciled with a profile: name it.")
        usual = as_last_imported(plan.system, grid)
        return lambda each: compare_in_table(each, grid, answers, usual)
    chosen, layout = profile, Layout(content, profile, zone)
    wanted = answers.sheet.casefold()
    sheets = [s for n, s in enumerate(grid.sheets, 1) if wanted in ("", s.name.casefold(), str(n))]
    if not sheets:
        raise RuncardError(f"Name one of the sheets: {some(s.name for s in grid.sheets)}.")
    sheet = max(sheets, key=lambda each: (len(find_columns(layout, each)[1]), not each.hidden))
    if len(sheets) > 1:
        grid.warnings.append(f"Only the sheet “{sheet.name}” was compared.")
    # As `read_table` prints it: the codes that a table states, and nothing of the fallback.
    is_bare = chosen == FLAT and not is_named and not any("fallback" in row for row in sheet.rows)
    return lambda each: compare_in_profile(Layout(each, chosen, zone), sheet, covered_only=is_bare)


def _from_workbook(grid: Grid) -> Sheet | None:
    rows = workbook_as_flat({sheet.name: sheet.rows for sheet in grid.sheets})
    if rows is None:
        return None
    numbers = next(sheet.numbers for sheet in grid.sheets if sheet.name == workbook.TABLE)
    return Sheet(
        workbook.TABLE,
        [list(FLAT_COLUMNS), *(cells for _, cells in rows)],
        [0, *(numbers[index] for index, _ in rows)],
    )


def _recognised(
    content: Content, grid: Grid, candidates: Iterable[Profile], zone: str
) -> Profile | None:
    fitting: dict[Profile, int] = {}
    for profile in candidates:
        with suppress(ProfileError):
            layout = Layout(content, profile, zone)
            for sheet in grid.sheets if profile.headings else ():
                columns = find_columns(layout, sheet)[1]
                if not lacking_columns(layout, columns, labels=True):
                    fitting[profile] = len(columns)
    best = [profile for profile, count in fitting.items() if count == max(fitting.values())]
    if len(best) > 1:
        names = ", ".join(profile.name for profile in best)
        raise RuncardError(f"The file has the headings of several profiles: {names}. Name one.")
    return best[0] if best else None
