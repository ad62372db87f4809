from plans.actions.imports import answer_import, start_import
from plans.importing.choices import Answers
from tests.pictures.picture import Picture

RUN_SHEET = """\
Code,Description,Station tone,Units assigned,Medic unit,Non-medic unit,Tablet engine
10D1,Sample chest pain,Long,Medical,Code 3,Code 3,Yes
10A1,Sample chest pain,Short,Medical,Code 1,Code 1,Yes
17A1,Sample fall,Short,Medical,Code 1,Code 1,Yes
17D2,Sample fall,Long,Rescue box,Code 3,Code 3,Yes
29D1,Sample crash,Long,Big crash,Code 3,Code 3,Yes
32B2,Sample alarm,Short,Engine only,,Code 1,No
,,,,,,
Legend,,,,,,
Medical,"1 Medic, 1 Engine",,,,,
Big crash,"2 Medics, 2 Engines",,,,,
"""
_COLUMNS = {"Units assigned": "units", "Station tone": "ignore", "Tablet engine": "ignore"}


def bring(county, text=RUN_SHEET):
    return start_import(by=county.staff, content=text.encode(), filename="run-sheet.csv")


def bring_with_columns(county):
    answer_import(by=county.staff, upload=bring(county), answers=Answers(columns=_COLUMNS))


def bring_changes(county):
    bring(county, "Code,Ambulance,First response\n10D1,ALS cold,Cold\n17A1,BLS cold,Cold\n")


def open_latest(page):
    page.get_by_role("link", name="run-sheet.csv").click()


def open_editor(page):
    open_latest(page)
    page.get_by_role("link", name="Editor for “Big crash”").click()


def picture(name, prepare, steps=open_latest):
    return Picture(name, role="staff", path="/s/sample/imports/", prepare=prepare, steps=steps)


PICTURES = [
    picture("import-columns", bring),
    picture("import-values", bring_with_columns),
    picture("import-editor", bring_with_columns, open_editor),
    picture("import-check", bring_changes),
]
