import csv
import io

from django.core.management import CommandError, call_command

from plans.actions import systems
from plans.actions.code_lists import merge_code_list
from plans.actions.reconciliations import record_reconciliation
from plans.actions.tokens import issue_token
from plans.domain.code_lists import CodeList
from plans.domain.codes import local_code, parse_code
from plans.domain.content import Policy
from plans.domain.responses import Response
from plans.domain.units import Unit
from plans.exporting.builtin_profiles import SHIPPED
from plans.exporting.exportable import of_plan
from plans.exporting.files import export
from plans.exporting.reconciling import reconcile
from plans.importing.files import read_grid
from plans.models import Plan
from tests.county import COLD, HOT_ALS, NOBODY, cell

AWKWARD = [
    "=1+1",
    "+SUM(A1)",
    "-2",
    "@A1",
    "'=already marked",
    "'tis plain",
    '<b>bold</b> & "quoted" ]]>',
    "<r><t>markup</t></r>",
    "two\nlines, a comma",
    "_x0041_ Ω ≥ 35",
]


def in_force(county):
    return Plan.objects.in_force(county.system)


def exported(plan, format="csv", profile=None, zone=""):
    return export(of_plan(plan), format, SHIPPED.get(profile, profile), zone)


def rows_of(data, separator=","):
    return list(csv.DictReader(io.StringIO(data.decode(), newline=""), delimiter=separator))


def csv_of(rows):
    out = io.StringIO(newline="")
    writer = csv.DictWriter(out, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def row(rows, **wanted):
    (found,) = [each for each in rows if wanted.items() <= each.items()]
    return found


def reconciled(plan, data, profile=None, **options):
    profile = SHIPPED.get(profile, profile)
    grid = read_grid(data)
    return reconcile(plan, grid, profile=profile, candidates=SHIPPED.values(), **options)


def findings(result):
    names = ("code", "zone", "responder", "kind", "direction")
    return [tuple(entry[name] for name in names) for entry in result.comparison.to_json()]


def run(*args):
    """A command's exit status, output and messages."""
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command(*map(str, args), stdout=out, stderr=err)
    except CommandError as error:
        return error.returncode, out.getvalue(), f"{err.getvalue()}{error}"
    return 0, out.getvalue(), err.getvalue()


def bearer(county, member=None):
    member = member or county.vendor
    _, secret = issue_token(by=member, agency=member.agency, name="Test")
    return {"Authorization": f"Bearer {secret}"}


def rich_plan(county):
    """Plan 2: zones, a standing rule, a level's rule, a local type, and awkward text throughout."""
    codes = {parse_code(f"26O{n:02}"): text for n, text in enumerate(AWKWARD, 1)}
    listed = CodeList("v1", {26: AWKWARD[6]}, codes | {local_code("MEDLE"): "Law assist"})
    merge_code_list(by=county.director, codes=listed, reason="More")
    systems.save_priority(by=county.director, name="=Code 2, quiet", mode="cold", rank=1)
    rules = {cell(str(code)): Response("Cold", ("BLS",), note=text) for code, text in codes.items()}
    rules |= {
        cell("*D"): HOT_ALS,
        cell("10A", "first-response"): COLD,
        cell("#MEDLE"): Response("Not sent", refer_to=("law",)),
        cell("17A01", zone="urban"): Response("=Code 2, quiet", ("ALS", "BLS"), ("AED",)),
        cell("17A01", "first-response"): Response("Cold", only_if="extended ETA"),
        cell("17A02G", "NORTH"): NOBODY,
    }
    policy = Policy(AWKWARD[6], "=3202", "First <i>paragraph</i>.\n\nSecond: age ≥ 35.")
    settings = {"standing:urban": True, "policy": policy}
    return county.publish(county.approved(rules, settings=settings))


def delivery_of(plan, code="CAD"):
    return plan.deliveries.filter(agency__code=code).last()


def prove(county, plan, data, profile=None, **options):
    """Reconcile a file as the vendor. Return the record, whose delivery is as it now stands."""
    result = reconciled(plan, data, profile, **options)
    delivery = delivery_of(plan, county.vendor.agency.code)
    return record_reconciliation(
        by=county.vendor, result=result, delivery=delivery, file_name="cad.csv", data=data
    )


def plan_with_units(county):
    """Plan 2: two medics on 10D01 as CAD's plan BIG, a hand-off on 17A01, and a time target."""
    by = county.director
    systems.save_term(by=by, kind="unit", name="Medic", responder="ambulance", care="ALS")
    systems.save_priority(by=by, name="EFD", mode="none", rank=0, handed_to="fire protocol")
    systems.save_priority(by=by, name="Prompt", mode="hot", rank=3, target_minutes=7.5)
    rules = {
        cell("10D01"): Response("Prompt", units=(Unit(2, ("Medic",)),), cad_plan="BIG"),
        cell("17A01", "first-response"): Response("EFD"),
    }
    return county.publish(county.approved(rules))
