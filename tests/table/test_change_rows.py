"""Change rows have responder, zone and target columns, however they were written."""

import gzip
import sqlite3
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps
from django.db import connection

from plans.actions import drafts
from plans.models import Assignment, Override
from plans.queries.record_history import revisions
from tests.county import COLD, HOT, cell
from tests.ops.installations import Installation

PLACE = ("responder", "zone", "target")


def test_a_districts_overrides_are_an_ordinary_query(county):
    county.draft({cell("17A02P", "NORTH", "urban"): HOT, cell("*E", "NORTH"): COLD})
    north = Override.objects.filter(proposal__system=county.system, responder="NORTH")
    expected = {("", "10C01"), ("urban", "17A02P"), ("", "*E")}
    assert set(north.values_list("zone", "target")) == expected
    assert set(Override.history.filter(responder="NORTH").values_list("zone", "target")) == expected


def test_every_way_of_writing_fills_the_columns(county):
    values = {"proposal": county.draft(), "before": "null", "after": "null"}
    Assignment.objects.create(key="ambulance|urban|17A", **values)
    Assignment.objects.bulk_create([Assignment(key="first-response||#SICK", **values)])
    rows = Assignment.objects.filter(proposal=values["proposal"]).order_by("pk")
    expected = [("ambulance", "urban", "17A"), ("first-response", "", "#SICK")]
    assert list(rows.values_list(*PLACE)) == expected
    assert list(rows[0].history.values_list(*PLACE)) == expected[:1]


def test_the_migration_splits_keys_on_this_database(county):
    county.draft({cell("17A02-", "NORTH", "urban"): HOT})
    managers = [Assignment.objects, Assignment.history, Override.objects, Override.history]
    for rows in managers:
        rows.update(responder="", zone="", target="")
    (file,) = (Path(apps.get_app_config("plans").path) / "migrations").glob("*_change_row_col*.py")

    import_module(f"plans.migrations.{file.stem}").fill_from_keys(apps, connection.schema_editor())

    found = [row for rows in managers for row in rows.values_list("key", *PLACE)]
    assert ("NORTH|urban|17A02-", "NORTH", "urban", "17A02-") in found
    assert all(key.split("|") == place for key, *place in found)


@pytest.mark.process
def test_the_migration_fills_a_released_database_and_keeps_its_bytes(tmp_path, request):
    stored = Path(__file__).parent.parent / "released" / "795ceec" / "database.sqlite3.gz"
    file = tmp_path / "runcard.sqlite3"
    file.write_bytes(gzip.decompress(stored.read_bytes()))
    tables = ("assignment", "historicalassignment", "override", "historicaloverride")

    def read(columns):
        with closing(sqlite3.connect(file)) as database:
            queries = (f"SELECT {columns} FROM plans_{table} ORDER BY rowid" for table in tables)
            return [row for query in queries for row in database.execute(query)]

    before = read('"key", "before", "after"')
    installation = Installation(tmp_path, sqlite=True)
    request.addfinalizer(installation.discard)
    installation.run("migrate")

    assert before
    assert read('"key", "before", "after"') == before
    assert read("responder, zone, target") == [tuple(row[0].split("|")) for row in before]


def test_an_overrides_history_reads_as_responses(county):
    draft = county.draft({cell("17A01", "NORTH"): HOT})
    drafts.edit_cells(by=county.staff, proposal=draft, values={cell("17A01", "NORTH"): None})
    drafts.edit_cells(by=county.staff, proposal=draft, values={cell("10D01", "NORTH"): COLD})
    undone, added = revisions(Override.objects.get(proposal=draft, target="17A01"))
    assert undone.changes == [("Undone", "no", "yes")]
    assert ("After", None, "Hot") in added.changes
