"""Short ways to read a table given as text, and to import one."""

from pathlib import Path
from textwrap import dedent

from plans.actions.imports import confirm_import, start_import
from plans.importing.choices import Answers
from plans.importing.files import read_grid
from plans.importing.proposal.standalone_plan import stated_rows
from plans.importing.reader import read_table

CASES = Path(__file__).parent.parent / "cases" / "tables"


def data(text):
    return dedent(text).lstrip("\n").encode()


def read(text, known=None, *, assume=True, district="", **answers):
    grid = read_grid(text if isinstance(text, bytes) else data(text), "table.csv")
    return read_table(grid, Answers(**answers), known, assume=assume, district=district)


def said(reading, responder="ambulance", zone=None):
    """Code → the response in words."""
    reading.require_complete()
    return {
        str(row.code): str(row.answer.response)
        for row in stated_rows(reading)
        if row.responder == responder and zone in (None, row.zone)
    }


def upload(by, text, **options):
    content = text if isinstance(text, bytes) else data(text)
    return start_import(by=by, content=content, filename="table.csv", **options)


def imported(by, text, **options):
    return confirm_import(by=by, upload=upload(by, text, **options))
