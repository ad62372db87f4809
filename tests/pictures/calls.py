from tests.pictures.picture import Picture

UNITS = b"date,unit,code\n2025-03-01,M1,10D1\n2025-03-01,E1,10D1\n"


def add_a_row_per_unit(page):
    file = {"name": "cad-export.csv", "mimeType": "text/csv", "buffer": UNITS}
    page.get_by_label("File of calls").set_input_files(file)
    page.get_by_role("button", name="Add calls").click()
    page.get_by_text("Nothing is saved yet").wait_for()


def open_the_downgrade_that_is_due(page):
    page.locator("#changes li", has_text="Keep or undo").get_by_role("link").click()


PICTURES = [
    Picture("calls-add", role="staff", path="/s/sample/calls/files/", steps=add_a_row_per_unit),
    Picture("calls-sent", role="director", path="/s/sample/calls/"),
    Picture("calls-evidence", role="director", path="/s/sample/calls/evidence/"),
    Picture("calls-actual", role="director", path="/s/sample/calls/actual/"),
    Picture(
        "calls-keep-or-undo",
        role="director",
        path="/s/sample/calls/actual/",
        steps=open_the_downgrade_that_is_due,
    ),
]
