from plans.domain.responses import Response
from plans.models import Plan
from tests.cad.helpers import csv_of, exported, prove, rows_of
from tests.county import ahead, cell
from tests.pictures.picture import Picture

CAD = "/s/san-joaquin/cad/"


def publish_a_change(county):
    cold = Response("NRLS", ("BLS",))
    changes = {cell(code): cold for code in ("17A02P", "10C01", "10C02")}
    return county.publish(county.approved(changes), at=ahead(10))


def choose_a_layout(page):
    page.get_by_label("In your CAD's layout").last.select_option("tickets-cad-4")
    page.locator("#layout-2 .muted").wait_for()


def upload_a_stale_table(county):
    rows = rows_of(exported(Plan.objects.in_force(county.system), profile="wide").data)
    rows = [each for each in rows if not each["code"].startswith("12D")]
    rows.append(rows[0] | {"code": "STRUCTURE FIRE"})
    plan = publish_a_change(county)
    prove(county, plan, csv_of(rows))


def open_the_result(page):
    page.get_by_role("region", name="Reconciliations").get_by_role("link").first.click()
    page.locator("#causes").wait_for()


PICTURES = [
    Picture(
        "cad-deliveries",
        role="vendor",
        path=CAD,
        prepare=publish_a_change,
        steps=choose_a_layout,
        only="section.card:nth-of-type(2)",
    ),
    Picture(
        "cad-reconciliation",
        role="vendor",
        path=CAD,
        prepare=upload_a_stale_table,
        steps=open_the_result,
    ),
    Picture("export-profile", role="staff", path=f"{CAD}new-profile/?copy=tickets-cad-4"),
]
