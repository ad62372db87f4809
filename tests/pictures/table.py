from plans.domain.responses import Response
from tests.county import ahead, cell
from tests.pictures.picture import Picture
from tests.table.test_browser import cell_of

SAN_JOAQUIN, SAMPLE = "/s/san-joaquin/", "/s/sample/"


def editing(target, responder="ambulance"):
    def steps(page):
        cell_of(page, target, responder).click()
        page.get_by_role("button", name="Save to draft").wait_for()

    return steps


def edit_every_row(page):
    page.locator("th").get_by_role("button", name="Ambulance").click()
    page.get_by_role("dialog").get_by_label("NRLS", exact=True).check()


def change_the_standard(county):
    cold = {cell(code, "first-response"): Response("NRLS") for code in ("05D01", "05D02")}
    county.publish(county.approved(cold), at=ahead(14))


def ask_what_was_in_force(page):
    page.locator("#then-code").fill("32B01")
    page.locator("#then-at").fill(f"{ahead(-30):%Y-%m-%d}T14:20")
    page.get_by_role("button", name="Find the answer").click()
    page.locator("#then").wait_for()


def start_a_system(page):
    page.goto("/?all")
    page.get_by_role("link", name="Set up a new system").click()
    page.get_by_label("Name", exact=True).fill("Example County EMS")
    page.get_by_label("Short name").fill("example")
    page.get_by_label("MPDS edition").fill("v14")
    page.get_by_label("Time zone").select_option("America/Chicago")
    page.get_by_role("button", name="Set up the system").click()
    page.wait_for_url("**/s/example/**")


def open_a_code(page):
    page.get_by_role("link", name="Stroke").click()
    page.get_by_role("link", name="28C01G").click()
    page.get_by_label("Remark").wait_for()


PICTURES = [
    Picture("table-filtered", "director", f"{SAN_JOAQUIN}table/?protocol=17&level=B"),
    Picture("code-page", "director", f"{SAN_JOAQUIN}codes/28C01G/"),
    Picture("table-editor", "director", f"{SAN_JOAQUIN}table/?protocol=17", editing("17B01P")),
    Picture("table-many-rows", "director", f"{SAN_JOAQUIN}table/?q=26C", edit_every_row),
    Picture("table-units", "director", f"{SAMPLE}table/?draft=new&protocol=9", editing("09E01")),
    Picture("table-settings", "director", f"{SAMPLE}table/settings/?draft=new"),
    Picture("districts", "director", f"{SAN_JOAQUIN}districts/"),
    Picture("district-page", "district", f"{SAN_JOAQUIN}districts/SFD/"),
    Picture(
        "district-order",
        "district",
        f"{SAN_JOAQUIN}change/?protocols=17&levels=A&levels=B&what=do-not-send",
    ),
    Picture("district-editor", "district", f"{SAN_JOAQUIN}table/?q=26C", editing("26C01", "SFD")),
    Picture(
        "district-keep-or-drop",
        "district",
        f"{SAN_JOAQUIN}districts/SFD/",
        prepare=change_the_standard,
        only="#moved",
    ),
    Picture("audit-then", "director", f"{SAMPLE}audit/", ask_what_was_in_force),
    Picture("audit-log", "director", f"{SAMPLE}audit/?code=32B01", only="#log"),
    Picture("setup-checklist", "director", SAMPLE, start_a_system),
    Picture("setup-list", "staff", f"{SAMPLE}settings/units/"),
    Picture("setup-people", "staff", f"{SAMPLE}settings/people/"),
    Picture("setup-code", "staff", f"{SAN_JOAQUIN}settings/codes/", open_a_code),
]
