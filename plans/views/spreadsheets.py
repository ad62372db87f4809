"""Handing over a list as CSV or as an Excel workbook."""

from collections.abc import Sequence

from django.http import HttpRequest, HttpResponse

from plans.domain.errors import RuncardError
from plans.resources.sheets import write_csv, write_xlsx
from plans.views.downloading import attachment

FORMATS = {
    "csv": (write_csv, "text/csv; charset=utf-8"),
    "xlsx": (write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def spreadsheet(request: HttpRequest, name: str, rows: Sequence[Sequence[str]]) -> HttpResponse:
    """Return the rows as a download, in the format that the address asks for."""
    extension = request.GET.get("format", "csv")
    if extension not in FORMATS:
        raise RuncardError(f"A list is exported as {' or '.join(FORMATS)}.")
    write, content_type = FORMATS[extension]
    return attachment(f"{name}.{extension}", write(rows), content_type)
