"""Short ways to read a table given as text, and to import one."""

import csv
import io
import re
import shlex
from pathlib import Path
from textwrap import dedent

import pytest
from django.core.management import CommandError, call_command

from agencies.models import User
from plans.actions.imports import confirm_import, start_import
from plans.actions.systems import create_system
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


def new_system():
    """Return the director of a system that has no plan, words or codes."""
    user = User.objects.create_user("director@new.example", name="Director")
    options = {"slug": "new", "name": "New", "time_zone": "America/Chicago", "edition": "v13"}
    return create_system(director=user, **options)


def upload(by, text, **options):
    content = text if isinstance(text, bytes) else data(text)
    return start_import(by=by, content=content, filename="table.csv", **options)


def imported(by, text, **options):
    return confirm_import(by=by, upload=upload(by, text, **options))


def command(path, *flags):
    """Run read_table. Return its rows by code, zone and responder, and its standard error."""
    out, err = io.StringIO(), io.StringIO()
    call_command("read_table", str(path), *map(str, flags), stdout=out, stderr=err)
    rows = csv.DictReader(io.StringIO(out.getvalue()))
    return {(row["code"], row["zone"], row["responder"]): row for row in rows}, err.getvalue()


def sends(path, *flags, zone="general"):
    """Return code → `ambulance / first response`, each as its mode and its units or care."""
    found = {}
    for (code, where, responder), row in command(path, *flags)[0].items():
        if where == zone and responder in ("ambulance", "first-response"):
            words = f"{row['mode']} {row.get('units') or row['care']}".strip()
            found.setdefault(code, []).append(words)
    return {code: " / ".join(both) for code, both in found.items()}


def asked(path, *flags):
    """Return the flag and key of each question that stops read_table, with its line."""
    with pytest.raises(CommandError) as stop:
        command(path, *flags)
    assert stop.value.returncode == 2
    found = {}
    for line in str(stop.value).splitlines():
        if how := re.search("Answer with (.*=ANSWER'?)", line):
            flag, pair = shlex.split(how[1])
            found[f"{flag} {pair.removesuffix('=ANSWER')}"] = line
    return found
