"""Work on in an upgraded installation, an hour after it was stored, and print what is found."""

import io
import json
import os
import sys
import zipfile
from datetime import datetime, timedelta
from hashlib import sha256
from pathlib import Path

import django
import time_machine

os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
django.setup()

from django.test import Client  # noqa: E402

from agencies.models import System  # noqa: E402
from plans.actions import decisions  # noqa: E402
from plans.domain.layouts.flat import flat_csv, flat_rows  # noqa: E402
from plans.exporting import files  # noqa: E402
from plans.exporting.catalogue import profiles_of  # noqa: E402
from plans.exporting.exportable import of_plan  # noqa: E402
from plans.models import Plan  # noqa: E402
from plans.models.calls import call_history  # noqa: E402
from plans.queries.check_report import report_on_plan  # noqa: E402
from plans.queries.draft_content import base_content  # noqa: E402
from tests.county import ahead, county_of  # noqa: E402


def exports_of(plan, profile):
    if plan.withdrawn_at:
        return {"flat": flat_csv(flat_rows(plan.content)), "in_profile": None}
    bundle = zipfile.ZipFile(io.BytesIO(files.export(of_plan(plan), "zip").data))
    [document] = [name for name in bundle.namelist() if name.endswith(".document.json")]
    return {
        "flat": files.export(of_plan(plan), "csv").data.decode(),
        "in_profile": files.export(of_plan(plan), "csv", profile, "rural").data.decode(),
        "shipped": sha256(bundle.read(document)).hexdigest(),
    }


def carry_on(said):
    county, filing = (county_of(System.objects.get(slug=slug)) for slug in ("county", "filing"))
    profile = profiles_of(county.system)["vendor"]
    report = report_on_plan(county.system, Plan.objects.in_force(county.system))
    vendor = Client(headers={"Authorization": f"Bearer {said['token']}", "Host": "127.0.0.1"})
    calls = call_history(county.system).volumes
    found = {
        "plans": [exports_of(plan, profile) for plan in Plan.objects.order_by("pk")],
        "accepted": sorted({finding.check for finding, _ in report.accepted}),
        "open": sorted({finding.check for finding in report.open}),
        "calls": {str(key[0]): tally.calls for key, tally in calls.items()},
        "lookup": vendor.get("/api/v1/systems/county/lookup?code=10C01").json(),
    }

    def proposal(name):
        return county.system.proposals.get(number=said["proposals"][name])

    plan = county.publish(proposal("approved"), at=ahead(50))
    found["with_approved"] = files.export(of_plan(plan), "csv").data.decode()
    # The filing joins by itself.
    found["with_filing"] = files.export(of_plan(filing.publish()), "csv").data.decode()

    submitted = county.approve(proposal("submitted"))
    draft = decisions.submit(by=county.district, proposal=proposal("draft"))
    county.publish(submitted, county.approve(draft), at=ahead(60))
    content = base_content(county.system)
    answers = content.resolve(content.code_list.read("17D01"))
    found["17D01"] = {responder: answer.mode for responder, answer in answers.items()}
    found["imported"] = [change.key for change in proposal("imported").batch().changes]
    return found


said = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
with time_machine.travel(datetime.fromisoformat(said["written_at"]) + timedelta(hours=1)):
    print(json.dumps(carry_on(said)))
