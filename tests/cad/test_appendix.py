"""The PDF is fit to issue as a county's policy, and the workbook to print, filter and read back."""

import io
import re

import openpyxl
import pdfplumber
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from plans.actions import systems
from plans.actions.code_lists import merge_code_list
from plans.actions.letterheads import save_letterhead
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import OPTIONAL_COLUMNS, flat_rows
from plans.domain.layouts.workbook_reading import workbook_as_flat
from plans.domain.responses import Response, Unit
from plans.importing.files import read_grid
from tests.cad.helpers import exported, in_force
from tests.county import COLD_BLS, HOT_ALS, cell


def pages_of(plan):
    with pdfplumber.open(io.BytesIO(exported(plan, "pdf").data)) as pdf:
        return [(page.extract_text(), len(page.images)) for page in pdf.pages]


def text_of(plan):
    return "\n".join(text for text, _ in pages_of(plan))


def png():
    out = io.BytesIO()
    Image.new("RGB", (2000, 500), "navy").save(out, "PNG")
    return out.getvalue()


@pytest.fixture
def real_run_card(county):
    """A plan with units, a target, a hand-off, level rules and suffixes with words of their own."""
    by = county.director
    systems.save_priority(by=by, name="EFD", mode="none", rank=0)
    for name in ("Medic", "Supervisor"):
        systems.save_term(by=by, kind="unit", name=name, responder="ambulance")
    codes = CodeList(
        "v1",
        suffixes={17: dict.fromkeys("ABCDEFGHJP", "")},
        wordings={parse_code("17A02B"): "Fall, from a bed"},
        remarks={parse_code("17A02P"): "over 24 hrs"},
    )
    merge_code_list(by=by, codes=codes, reason="More")
    units = (Unit(2, ("Medic",)), Unit(1, ("Supervisor",), "cold"))
    values = {
        cell("10D01"): Response("Hot", units=units, cad_plan="Medical + Boss"),
        cell("10A01", "first-response"): Response("EFD"),
        cell("*D"): HOT_ALS,
        cell("10C"): COLD_BLS,
    }
    settings = {"handed_to:EFD": "fire protocol", "target_minutes:Hot": {"": 12, "urban": 8}}
    return county.publish(county.approved(values, settings=settings))


def test_the_first_page_makes_it_a_policy(county, signed_in):
    sent = {"replaces": "Policy 9 of 2019", "logo": SimpleUploadedFile("logo.png", png())}
    assert signed_in(county.staff).post("/s/county/settings/letterhead/", sent).status_code == 302
    first, logos = pages_of(in_force(county))[0]
    assert logos == 1
    for words in ("Test county", "Supersedes Policy 9 of 2019", "Approved electronically on"):
        assert words in first
    second = county.publish(county.approved({cell("17A01"): HOT_ALS}))
    assert "Supersedes Plan 1" in text_of(second)


def test_the_contents_give_each_protocols_page(san_joaquin):
    pages = [text for text, _ in pages_of(in_force(san_joaquin))]
    for protocol in ("01", "17", "33"):
        said = re.search(rf"Protocol {protocol}: \D+ (\d+)", pages[0])
        starts = next(n for n, text in enumerate(pages[1:], 2) if f"Protocol {protocol}:" in text)
        assert int(said[1]) == starts


@pytest.mark.parametrize(
    "data", [b"<svg onload=x>", png()[:60], b"\x89PNG" + bytes(6_000_000)], ids=len
)
def test_a_bad_logo_is_refused_and_the_old_one_stays(county, data):
    kept = save_letterhead(by=county.staff, replaces="", logo=png()).logo
    with pytest.raises(RuncardError, match="The logo"):
        save_letterhead(by=county.staff, replaces="", logo=data)
    assert bytes(save_letterhead(by=county.staff, replaces="").logo) == kept


def test_what_only_the_fallback_answers_is_set_apart(county):
    decided, gaps = text_of(in_force(county)).rsplit("Codes that this plan does not decide", 1)
    assert "17A03" not in decided and "17A03" in gaps


def test_the_pdf_has_units_targets_hand_offs_and_each_suffixs_words(real_run_card):
    text = " ".join(text_of(real_run_card).split())
    for words in (
        "2 Medic",
        "Priority EFD handed to fire protocol",
        "Target in minutes Hot 8 in urban",
        "Fall, from a bed",
        "Remark: over 24 hrs",
        "all but B, P",
    ):
        assert words in text


def test_the_workbook_reads_back_with_every_part(real_run_card):
    grid = read_grid(exported(real_run_card, "xlsx").data)
    read = {tuple(row) for _, row in workbook_as_flat({s.name: s.rows for s in grid.sheets})}
    flat = {
        tuple(row.cells_with(OPTIONAL_COLUMNS))
        for row in flat_rows(real_run_card.content)
        if row.answer.covered or not row.code.is_override_code
    }
    assert flat <= read and {row[0] for row in read - flat} <= {"10D00", "10C00", "17D00"}
    assert {"10C", "*D", "17A02*", "17A02J"} <= {row[0] for row in read}
    assert grid.warnings == []


def test_the_workbook_has_filters_and_prints_across_one_page(san_joaquin):
    table = openpyxl.load_workbook(io.BytesIO(exported(in_force(san_joaquin), "xlsx").data))[
        "Table"
    ]
    assert table.auto_filter.ref == f"A2:M{table.max_row}"
    assert table.page_setup.orientation == "landscape" and table.page_setup.fitToWidth in (None, 1)
