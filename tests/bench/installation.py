"""Real (not demo) systems that hold San Joaquin's table, or ten times as much of something."""

import csv
import io
import re
from itertools import count

from django.test import Client

from agencies.models import User
from plans.actions import imports, systems
from plans.actions.decisions import submit
from plans.actions.drafts import describe_proposal
from plans.domain.responses import Response
from plans.examples.loading import DATA
from tests.county import FIRST_START, County, cell

TABLE = (DATA / "san-joaquin-3202.csv").read_bytes()
FALLBACK = {"ambulance": Response("RLS", ("ALS",)), "first-response": Response("RLS")}
_numbers = count(1)


def empty_system():
    slug = f"bench-{next(_numbers)}"
    user = User.objects.create_superuser(f"director@{slug}.example", name="Director")
    director = systems.create_system(
        director=user, slug=slug, name=slug, time_zone="America/Los_Angeles", edition="v14"
    )
    return County(director.system, director, director, *[None] * 5)


def import_and_submit(county, table=TABLE):
    by = county.director
    upload = imports.start_import(by=by, content=table, filename="table.csv")
    proposal = imports.confirm_import(by=by, upload=upload, fallback=FALLBACK).proposal
    describe_proposal(by=by, proposal=proposal, title="The table", rationale="In use")
    return submit(by=by, proposal=proposal)


def import_approve_publish(county, table=TABLE):
    return county.publish(county.approve(import_and_submit(county, table)), at=FIRST_START)


def loaded_system(table=TABLE):
    county = empty_system()
    import_approve_publish(county, table)
    return county


def one_change(county, number):
    response = Response("NRLS", ("BLS",), note=f"Change {number}")
    return county.approved({cell("17A02P" if number % 5 == 1 else "01A01"): response})


def client_of(county):
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(county.director.user)
    return client


def _rewritten(change):
    out = io.StringIO()
    header, *rows = csv.reader(io.StringIO(TABLE.decode()))
    csv.writer(out).writerows(change(header, rows))
    return out.getvalue().encode()


def ten_times_the_codes():
    def moved(text, by):
        return re.sub(r"^\d+", lambda found: str(int(found[0]) + by), text)

    return _rewritten(
        lambda header, rows: [
            header,
            *([moved(row[0], 40 * copy), *row[1:]] for copy in range(10) for row in rows),
        ]
    )


def ten_times_the_agencies():
    def widened(row, rename):
        return row + [rename(text, letter) for letter in "ABCDEFGHI" for text in row[5:]]

    def heading(text, letter):
        return "/".join(name + letter for name in text.split("/"))

    def response(text, letter):
        return text.replace("MKE", f"MKE{letter}")

    return _rewritten(
        lambda header, rows: [widened(header, heading), *(widened(row, response) for row in rows)]
    )
