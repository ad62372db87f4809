"""`evidence` on 100,000 NEMSIS reports, against a bare iterparse pass over the same file."""

import io
import json
import random
from datetime import datetime, timedelta
from xml.etree.ElementTree import iterparse

from django.conf import settings
from django.core.management import call_command

from plans.models import Plan
from tests.advice.reports import CPR, HEAD, IV_LINE, TAIL, report
from tests.bench.calls import peak_memory
from tests.bench.measuring import Figure, medians

REPORTS = 100_000
# Real reports have 400 elements or more, nearly all unread. Fewer make the ratio harder to meet.
UNREAD = {
    f"{section}_{number:02}": f"{number}001"
    for section in ("ePatient", "ePayment", "eScene", "eSituation", "eVitals", "eExam")
    for number in range(1, 11)
}


def write_reports(path, codes):
    chance, start = random.Random(1), datetime.fromisoformat("2020-01-01T00:00:00-08:00")
    with path.open("w") as file:
        file.write(HEAD)
        for number in range(REPORTS):
            sent = start + timedelta(seconds=900 * number)
            is_arrest = chance.random() < 0.02
            elements = {
                "eTimes_03": sent.isoformat(),
                "eTimes_06": (sent + timedelta(seconds=chance.randrange(120, 900))).isoformat(),
                "eResponse_24": chance.choice(["2224015", "2224019"]),
                "eArrest_01": "3001003" if is_arrest else "3001001",
                "eProcedures_03": [IV_LINE, CPR] if is_arrest else IV_LINE,
                "eDisposition_30": chance.choice(["4230001", "4230009"]),
                "eDisposition_32": chance.choice(["4232001", "4232005"]),
            }
            file.write(report(f"E{number}", chance.choice(codes), **elements, **UNREAD))
        file.write(TAIL)


def run(county):
    path = settings.DATA_DIR / "reports.xml"
    write_reports(path, [str(code) for code in Plan.objects.in_force(county.system).content.codes])
    arguments = ["evidence", county.system.slug, str(path)]

    def bare():
        for _, element in iterparse(path):
            if element.tag.endswith("PatientCareReport"):
                element.clear()

    def evidence():
        out = io.StringIO()
        call_command(*arguments, stdout=out, stderr=io.StringIO())
        assert sum(each["calls"] for each in json.loads(out.getvalue())) == REPORTS

    parser, ours = medians(bare, evidence, rounds=3)
    ratio, megabytes = ours / parser, path.stat().st_size / 2**20
    detail = f"{ours:.1f} s against {parser:.1f} s, on {megabytes:.0f} MB"
    work = "evidence on 100,000 NEMSIS reports"
    yield Figure(work, f"{ratio:.1f}× iterparse", "at most 3×", ratio <= 3, detail)
    yield peak_memory(arguments)
    path.unlink()
