"""The table for readers who are not signed in: no links, no editing, no script."""

from dataclasses import replace

from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.views.table.filters import read_filters
from plans.views.table.html import Grid
from plans.views.table.presenter import Sheet


def render_table(content: Content, query: QueryDict, *, descriptors: bool) -> SafeString:
    """Return the filters, table, notes and legend. The page links css/table.css."""
    if not descriptors:
        # Taken out before anything is laid out or searched, so that nothing can leak them.
        content = replace(content, code_list=_without_wording(content.code_list))
    error = None
    try:
        filters = read_filters(content, query)
    except RuncardError as refusal:
        error, filters = refusal, read_filters(content, QueryDict())
    sheet = Sheet(content, filters)
    context = {"sheet": sheet, "grid": Grid(sheet), "error": error}
    return render_to_string("table/public.html", context)


def _without_wording(codes: CodeList) -> CodeList:
    return CodeList(
        codes.name,
        {},
        dict.fromkeys(codes.determinants, ""),
        {owner: dict.fromkeys(letters, "") for owner, letters in codes.suffixes.items()},
        unused=codes.unused,
    )
