import hashlib
import itertools
import json
import sys
import threading

from django.apps import apps
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.management import call_command
from django.db.models import QuerySet

from agencies.models import System, User
from plans.actions import drafts, imports
from plans.actions.publishing import withdraw_plan
from plans.actions.tokens import issue_token
from plans.examples import load_example
from plans.exporting import files
from plans.exporting.exportable import of_plan
from plans.models import Attachment, AuditEvent, Notice, Plan
from tests.county import COLD_BLS, HOT_ALS, PASSWORD, ahead, cell, county_of, make_county

LETTER = bytes(range(256))
AWKWARD = "Ω \"quoted\" 'too' \\ % 🚑\nand a second line"


def the_county():
    return county_of(System.objects.get(slug="county"))


def upload_table(county):
    return imports.start_import(by=county.staff, content=b"Code,Ambulance\n17A01,Hot\n")


def seed():
    """Plan 1 in force, plan 2 withdrawn, a letter, a token, and a discarded import."""
    call_command("migrate", verbosity=0, skip_checks=True)
    county = make_county()
    User.objects.update(
        password=PBKDF2PasswordHasher().encode(PASSWORD, "a salt of 22 characters", 1)
    )
    proposal = county.approved({cell("17A03"): HOT_ALS}, rationale=AWKWARD)
    withdraw_plan(by=county.director, plan=county.publish(proposal, at=ahead(400)), reason=AWKWARD)
    draft = county.draft({cell("10A01"): HOT_ALS})
    imports.discard_import(by=county.staff, upload=upload_table(county))
    drafts.attach_letter(by=county.staff, proposal=draft, name="letter.bin", content=LETTER)
    _, token = issue_token(by=county.vendor, agency=county.vendor.agency, name="CAD")
    return {"token": token}


def load_sample():
    """The invented county, which uses nearly every table."""
    call_command("migrate", verbosity=0, skip_checks=True)
    load_example("sample")
    return sorted(label for label, model in tables().items() if QuerySet(model).exists())


def publish_next():
    county = the_county()
    county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(1))


def write_until_told():
    """Says when it has begun, and ends when its standard input does."""
    county = the_county()
    told = threading.Thread(target=sys.stdin.read)
    told.start()
    for n in itertools.count():
        value = COLD_BLS if n % 2 else HOT_ALS
        county.publish(county.approved({cell("17A01"): value}), at=ahead(1, minutes=n))
        if n == 0:
            print("writing", flush=True)
        if not told.is_alive():
            return n + 1


def rows_of(model):
    """Through the ORM, and not through the backup's own code."""
    fields = model._meta.concrete_fields
    rows = QuerySet(model).order_by("pk").values_list(*(field.attname for field in fields))
    if model is AuditEvent:
        rows = rows.exclude(action="system.restored")
    return json.dumps(list(rows), sort_keys=True, default=repr)


def tables():
    every = apps.get_models(include_auto_created=True)
    # A restore leaves sessions out, and moves the log's head by recording itself.
    apart = ("sessions.Session", "plans.AuditHead")
    return {model._meta.label: model for model in every if model._meta.label not in apart}


def head_before_restore():
    return AuditEvent.objects.get(action="system.restored").previous


def after_restore():
    """Publishes, and says what the restore left for people to read."""
    county = the_county()
    told = Notice.objects.filter(subject__startswith="Runcard was restored")
    return {
        "event": AuditEvent.objects.get(action="system.restored").summary,
        "told": sorted(told.values_list("to__role", flat=True)),
        "next plan": county.publish(county.approved({cell("17D01"): COLD_BLS}), at=ahead(3)).number,
    }


def table_contents():
    return {
        label: hashlib.sha256(rows_of(model).encode()).hexdigest()
        for label, model in tables().items()
    }


def contents():
    """Every table and every export of every plan, by digest."""
    held = {}
    for plan in Plan.objects.filter(withdrawn_at=None):
        for format in files.MEDIA_TYPES:
            held[f"{plan.system.slug}: {plan} as {format}"] = files.export(
                of_plan(plan), format
            ).data
    return table_contents() | {
        name: hashlib.sha256(data).hexdigest() for name, data in held.items()
    }


def carry_on():
    """Works on after a restore, and says what it found."""
    county = the_county()
    county.publish(county.approved({cell("17D01"): COLD_BLS}), at=ahead(300))
    return {
        "next import's key": upload_table(county).pk,
        "letter": bytes(Attachment.objects.get().content).endswith(LETTER),
        "reason": Plan.objects.get(number=2).withdrawn_reason == AWKWARD,
        "10D01": county.answer("10D01").response.priority,
    }
