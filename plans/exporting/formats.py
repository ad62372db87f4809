"""The formats that a plan is exported in, each with its writers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import flat_csv, flat_rows
from plans.exporting import json_xml
from plans.exporting.exportable import Exportable
from plans.exporting.layout import Table, profile_csv

# A profile's table by its title, or its two, the responses first.
Tables = Mapping[str, Table]


@dataclass(frozen=True)
class Format:
    media_type: str
    # Writes the plan with no profile.
    write: Callable[[Exportable], bytes]
    # Writes a profile's tables; None where the format takes no profile.
    write_tables: Callable[[Exportable, Tables], bytes] | None = None
    # Whether `write` gives the appendix, which a draft has too, and not the flat table.
    is_appendix: bool = False
    is_text: bool = True


def _flat_csv(plan: Exportable) -> bytes:
    return flat_csv(flat_rows(plan.content)).encode()


def tables_csv(tables: Tables) -> bytes:
    """Return the tables one beneath the other, with a blank line between."""
    first, *others = tables.values()
    lines = first.lines
    for table in others:
        lines = [*lines, [], *table.lines]
    return profile_csv(first.profile, lines)


def _tables_csv(plan: Exportable, tables: Tables) -> bytes:
    return tables_csv(tables)


def _tables_json(plan: Exportable, tables: Tables) -> bytes:
    *responses, codes = tables.values()
    return json_xml.table_json(plan, codes, *responses)


def _tables_xml(plan: Exportable, tables: Tables) -> bytes:
    *responses, codes = tables.values()
    return json_xml.table_xml(plan, codes, *responses)


# The libraries behind the next three are slow to import, and most commands never need them.


def _appendix_xlsx(plan: Exportable) -> bytes:
    from plans.exporting.xlsx import appendix_xlsx

    return appendix_xlsx(plan)


def _tables_xlsx(plan: Exportable, tables: Tables) -> bytes:
    from plans.exporting.xlsx import tables_xlsx

    lines = {title: table.lines for title, table in tables.items()}
    has_headings = all(table.profile.headings for table in tables.values())
    return tables_xlsx(plan, lines, has_headings=has_headings)


def _appendix_pdf(plan: Exportable) -> bytes:
    from plans.exporting.pdf import appendix_pdf

    return appendix_pdf(plan)


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", _flat_csv, _tables_csv),
    "json": Format("application/json", json_xml.flat_json, _tables_json),
    "xml": Format("application/xml", json_xml.flat_xml, _tables_xml),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        _appendix_xlsx,
        _tables_xlsx,
        is_appendix=True,
        is_text=False,
    ),
    "pdf": Format("application/pdf", _appendix_pdf, is_appendix=True, is_text=False),
}
# All of them in one file, with a manifest.
BUNDLE = "zip"


def find_format(name: str) -> Format:
    """Return the format of this name. One that has no writer is an error."""
    if name not in FORMATS:
        known = ", ".join([*FORMATS, BUNDLE])
        raise RuncardError(f"Unknown format “{shorten(name)}”. The formats are: {known}.")
    return FORMATS[name]
