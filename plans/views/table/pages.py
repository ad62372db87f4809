"""The table's page, and the look-up box that leads to it."""

from collections import defaultdict
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.codes import shorten
from plans.domain.content import Content
from plans.domain.drafting.changes import RuleChange, SettingChange, in_order
from plans.domain.drafting.edit_tokens import setting_snapshot
from plans.domain.drafting.row_edits import stated
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, responder_name
from plans.domain.rules import Cell, narrowest
from plans.domain.times import UnclearTime
from plans.views.access import status_of, system_view
from plans.views.advice.marks import calls_are_synthetic
from plans.views.plan_shown import plan_shown
from plans.views.table.editor import in_few_words
from plans.views.table.filters import read_filters, typed_code
from plans.views.table.html import CODE_SLOT, Grid
from plans.views.table.presenter import Sheet
from plans.views.table.selected_version import (
    Showing,
    read_showing,
    version_context,
)

_LISTED_CHANGES = 50


class Drafted(NamedTuple):
    # The changes' keys, one a line.
    keys: str
    title: str
    before: str
    after: str
    # The edit token of what the page shows, which an undo sends back.
    seen: str


@system_view(Permission.READ_PLANS)
def table(request: HttpRequest, member: Membership) -> HttpResponse:
    query = request.GET.copy()
    showing, error = _read_version(member, query)
    if showing is None:
        return render(request, "table/unpublished.html")
    content = showing.content
    try:
        filters = read_filters(content, query)
    except RuncardError as refusal:
        error, filters = error or refusal, read_filters(content, QueryDict())
    sheet = Sheet(
        content,
        filters,
        showing.before,
        showing.own_column,
        showing.findings(),
        showing.volumes(filters.zone if filters.zone_chosen else ""),
    )
    grid = Grid(
        sheet,
        code_url=showing.code_url(CODE_SLOT, filters.zone),
        level_url=showing.level_url(CODE_SLOT, filters.zone),
        editable=showing.editable,
        folding=True,
    )
    drafted = _drafted(showing, grid)
    context = {
        **version_context(query, showing),
        "sheet": sheet,
        "grid": grid,
        "editable_columns": [r for r in sheet.responders if showing.may_edit(r)],
        "drafted": drafted,
        "unlisted": len(showing.changes) - sum(len(each.keys.splitlines()) for each in drafted),
        "synthetic": bool(sheet.volumes) and calls_are_synthetic(member.system),
        "error": error,
        "times": error.choices if isinstance(error, UnclearTime) else [],
    }
    return render(request, "table/table.html", context, status=status_of(error) if error else 200)


def _read_version(
    member: Membership, query: QueryDict
) -> tuple[Showing | None, RuncardError | None]:
    """Return the version to show, and what was wrong with the time asked for, if anything.

    A bad time is taken out of `query`: the filters stay on the page, so that it can be corrected.
    """
    try:
        return read_showing(member, query), None
    except RuncardError as refusal:
        query.pop("at", None)
        try:
            return read_showing(member, query), refusal
        except RuncardError:
            if member.system.plans.exists():
                raise
            return None, None


def _drafted(showing: Showing, grid: Grid) -> list[Drafted]:
    """Return the draft's first changes, with a determinant's suffixes that change alike as one."""
    content, base = showing.content, showing.base or showing.content
    settings = [
        Drafted(
            change.key,
            change.title,
            shorten(change.describe(change.before)),
            shorten(change.describe(change.after)),
            setting_snapshot(content, change.key),
        )
        for change in showing.changes
        if isinstance(change, SettingChange)
    ]
    alike: dict[object, list[Cell]] = defaultdict(list)
    for change in in_order(showing.changes):
        if isinstance(change, RuleChange):
            cell = change.cell
            target = cell.target._replace(suffix=None)
            key = (cell._replace(target=target), stated(base, cell), change.after)
            if key not in alike and len(alike) == _LISTED_CHANGES:
                break
            alike[key].append(cell)

    def listed(cells: list[Cell]) -> Drafted:
        cell = cells[0]
        title = f"{responder_name(cell.responder)} on "
        title += in_few_words(content, [each.target for each in cells])
        if cell.zone:
            title += f" in {content.zones.get(cell.zone, cell.zone)}"
        keys = "\n".join(each.key for each in cells)
        return Drafted(
            keys, title, _says(base, cell), _says(content, cell), grid.token(cell.target)
        )

    return settings + [listed(cells) for cells in alike.values()]


def _says(content: Content, cell: Cell) -> str:
    rule = narrowest(content.rules, cell.responder, cell.zone, cell.target)
    if cell.is_override and (rule is None or rule.value == FOLLOW):
        return "follows first response"
    if rule:
        return shorten(str(rule.value))
    return "not covered"


@system_view(Permission.READ_PLANS)
def search(request: HttpRequest, member: Membership) -> HttpResponseBase:
    """Lead from a code to its page, and from anything else to the table."""
    system, text = member.system, request.GET.get("q", "").strip()
    plan = plan_shown(system)
    if plan and (code := typed_code(plan.content, text)):
        return redirect("code", system.slug, str(code))
    return redirect(reverse("table", args=[system.slug], query={"q": text} if text else None))
