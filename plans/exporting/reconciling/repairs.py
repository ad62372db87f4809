"""The rows that mend a CAD's differences, and knowing one of our own files."""

from contextlib import suppress

from plans.domain.errors import RuncardError
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.exportable import of_plan
from plans.exporting.files import export
from plans.exporting.formats import tables_csv
from plans.exporting.layout import Layout, Place, Table
from plans.exporting.reconciling import Result
from plans.exporting.two_tables import TwoTables

OWN_DOWNLOAD = (
    "This file is byte for byte Runcard's own download. Unless it came back out of CAD, "
    "it shows nothing of what CAD holds."
)


def repair_file(result: Result) -> bytes:
    """Return CSV in the file's own layout with just the rows that differ or are missing.

    It is empty where no row would help, or where the layout cannot carry the plan.
    """
    comparison = result.comparison
    places = list(dict.fromkeys(entry.place for entry in comparison.entries if entry.place))
    if not places:
        return b""
    profile = comparison.layout or FLAT
    layout = Layout(result.plan.content, profile, comparison.zone)
    if profile.two_tables:
        tables = TwoTables(layout, _whole_codes(layout, places)).tables()
    else:
        layout.rows()
        tables = {"": Table(profile, layout.headings, list(map(layout.row, places)), [])}
    return b"" if layout.problems else tables_csv(tables)


def _whole_codes(layout: Layout, places: list[Place]) -> list[Place]:
    """Return every responder's place for these codes, since a response plan has them all."""
    if layout.profile.wide:
        return places
    codes = dict.fromkeys(place._replace(responder="") for place in places)
    return [code._replace(responder=r) for code in codes for r in layout.responders]


def is_own_download(result: Result, data: bytes) -> bool:
    """Return whether the file is exactly an export of the plan that it matches."""
    comparison = result.comparison
    plan = result.matches or result.plan
    profile = comparison.layout
    tries = [("csv", profile)]
    if data.startswith(b"PK"):
        tries = [("xlsx", profile), ("xlsx", None)]
    elif data.startswith(b"%PDF"):
        tries = [("pdf", None)]
    for format, layout in tries:
        with suppress(RuncardError):
            if export(of_plan(plan), format, layout, comparison.zone).data == data:
                return True
    return False
