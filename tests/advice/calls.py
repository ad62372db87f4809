"""Short ways to read and store a file of calls."""

import csv
import io
import json
import zipfile
from collections import Counter
from datetime import UTC, date
from zoneinfo import ZoneInfo

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils.html import strip_tags

from plans.actions.calls import store_calls
from plans.importing.calls import Options, read_calls, read_files
from plans.queries.draft_content import base_content
from tests.advice.plans import plan

ONE_ZONE, TWO_ZONES = plan({}), plan({}, zones=("rural", "urban"))


def read(data, content=ONE_ZONE, time_zone=UTC, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_calls(io.BytesIO(data), content, Options(**options), time_zone)


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packing:
        for name, text in members.items():
            packing.writestr(name, text)
    return archive.getvalue()


def read_together(*texts):
    files = [(f"File {n}", io.BytesIO(text.encode())) for n, text in enumerate(texts, 1)]
    return read_files(files, ONE_ZONE, Options(), ZoneInfo("America/Los_Angeles"))


def calls_by(reading, part="code"):
    counted = Counter()
    for slot, tallies in reading.counts.items():
        for code, tally in tallies.items():
            month = slot.month and f"{slot.month:%Y-%m}"
            counted[{"code": code and str(code), "zone": slot.zone, "month": month}[part]] += (
                tally.calls
            )
    return dict(counted)


def store(county, text, **more):
    counts = read(text, base_content(county.system)).counts
    return store_calls(by=county.staff, counts=counts, **more)


def a_year_of(county, *rows):
    """Rows of `code,count,interventions`."""
    text = "\n".join(["code,count,interventions", *rows])
    counts = read(text, base_content(county.system), ones="numbers").counts
    period = (date(2024, 1, 1), date(2024, 12, 1))
    return store_calls(by=county.staff, counts=counts, period=period)


def run(*arguments):
    """A command's JSON."""
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue())


def upload(client, *texts, slug="county", **answers):
    """Add files in the browser's way, giving each answer only once its question has been asked."""

    def send(**more):
        files = [SimpleUploadedFile("f", t.encode() if isinstance(t, str) else t) for t in texts]
        return client.post(f"/s/{slug}/calls/files/", {"file": files, **more})

    page, given = send(), {}
    while page.status_code == 200:
        given |= {f"answer:{each.name}": answers[each.name] for each in page.context["questions"]}
        page = send(stamp=page.context["stamp"], **given)
    assert page.status_code == 302, page.context["error"]


def figures(client, name, slug="county"):
    """The rows of one of the CSV files."""
    text = client.get(f"/s/{slug}/calls/figures/{name}.csv").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def words_on(client, url):
    return " ".join(strip_tags(client.get(url).text.replace("</t", " </t")).split())
