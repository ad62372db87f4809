"""Whatever a person sees in Word, Excel or ODS is read or reported."""

import io

import pytest
import xlsxwriter
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill

from plans.importing.files import read_grid, read_path
from tests.files.builders import ROOT, SMALL, docx, raw_ods, text, unzipped, xls, xlsx, zipped

CASES = ROOT / "tests/cases/tables"
AED = [["Code", "Ambulance", "AED"], ["17D1", "RLS", ""], ["17A1", "NRLS", ""]]


def column(grid, index):
    return [row[index] for row in grid.sheets[0].rows]


def test_a_mark_that_its_style_raises_is_no_digit_of_the_code():
    assert column(read_path(CASES / "footnote-mark.docx"), 0)[-2:] == ["17A1", "26A1¹"]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("footnote-text.docx", "First response goes RLS if the patient is over 65."),
        ("comment.xlsx", "RLS if over 65"),
    ],
)
def test_a_footnote_or_comment_stays_with_its_cell(name, note):
    (sheet,) = read_path(CASES / name).sheets
    assert (sheet.notes, sheet.rows[3][2]) == ({(3, 2): note}, "No response")


def test_a_new_caption_starts_a_new_table():
    sheets = read_path(CASES / "caption.docx").sheets
    assert [sheet.caption for sheet in sheets] == ["All areas", "Rural zone only"]


@pytest.mark.parametrize("caption", ["Urban (continued)", "Urban, cont.", "URBAN", "Page 2 of 3"])
def test_a_caption_that_only_goes_on_does_not(caption):
    grid = read_grid(docx("Urban", SMALL[:2], caption, [SMALL[0], *SMALL[2:]]))
    assert [sheet.rows for sheet in grid.sheets] == [SMALL]


def test_words_check_boxes():
    assert column(read_path(CASES / "check-boxes.docx"), 3) == ["AED", "☒", "☒", "☐", "☐"]


def test_a_column_struck_by_its_default_style():
    (warning,) = read_path(CASES / "struck-column.ods").warnings
    assert "Struck-out" in warning


def test_an_empty_style_number():
    assert column(read_path(CASES / "empty-style.xlsx"), 0)[:3] == ["Code", "17D1", "17B1"]


def word_cell(runs):
    def edit(document):
        document.tables[0].cell(1, 2)._tc.append(parse_xml(f"<w:p {nsdecls('w')}>{runs}</w:p>"))

    return read_grid(docx(AED, edit=edit))


@pytest.mark.parametrize(
    ("runs", "shown"),
    [
        ('<w:r><w:sym w:font="Wingdings" w:char="F0FC"/></w:r>', "✓"),
        ('<w:r><w:rPr><w:rFonts w:ascii="Wingdings 2"/></w:rPr><w:t>P</w:t></w:r>', "✓"),
        (
            '<w:r><w:fldChar><w:ffData><w:ddList><w:result w:val="1"/><w:listEntry w:val="Hot"/>'
            '<w:listEntry w:val="Cold"/></w:ddList></w:ffData></w:fldChar></w:r>',
            "Cold",
        ),
        (
            "<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>"
            "<w:r><w:t>Choose an item.</w:t></w:r></w:sdtContent></w:sdt>",
            "",
        ),
    ],
)
def test_words_signs_and_lists(runs, shown):
    assert column(word_cell(runs), 2) == ["AED", shown, ""]


def test_a_picture_in_a_word_cell_is_reported():
    (warning,) = word_cell("<w:r><w:drawing/></w:r>").warnings
    assert warning.endswith("Pictures and drawings were not read: cell C2.")


def test_strike_through_that_a_paragraph_style_inherits():
    def edit(document):
        old = document.styles.add_style("Old", WD_STYLE_TYPE.PARAGRAPH)
        old.font.strike = True
        older = document.styles.add_style("Older", WD_STYLE_TYPE.PARAGRAPH)
        older.base_style = old
        document.tables[0].cell(2, 1).paragraphs[0].style = older

    (warning,) = read_grid(docx(AED, edit=edit)).warnings
    assert "Struck-out" in warning and warning.endswith("cell B3.")


def test_excels_fonts_formats_and_colors():
    def edit(sheet):
        sheet["C2"], sheet["C2"].font = "ü", Font(name="Wingdings")
        sheet["B2"], sheet["B2"].number_format = 3, '"Code "0'
        sheet["C3"].fill = PatternFill("solid", fgColor="FFFF0000")
        sheet["A3"].comment = Comment("Not\nat night", "MD")
        sheet.conditional_formatting.add("B2:B3", FormulaRule(["TRUE"], font=Font(strike=True)))

    grid = read_grid(xlsx(AED, edit))
    assert grid.sheets[0].rows[1] == ["17D1", "3", "✓"]
    assert grid.sheets[0].notes == {(2, 0): "Not at night"}
    said = {warning.split()[2]: warning.rpartition(" ")[2] for warning in grid.warnings}
    assert said == {"A": "B2.", "Conditional": "B2.", "Empty": "C3."}


def test_banded_rows_are_not_reported():
    def edit(sheet):
        for cell in sheet[2]:
            cell.fill = PatternFill("solid", fgColor="FFEEEEEE")

    assert read_grid(xlsx(AED, edit)).warnings == []


def test_excels_text_boxes_are_quoted():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(AED):
            sheet.write_row(index, 0, row)
        sheet.insert_textbox("E2", "ALPHA goes hot at night")
    (warning,) = read_grid(out.getvalue()).warnings
    assert "cell E2" in warning and "“ALPHA goes hot at night”" in warning


def test_excels_check_boxes():
    def box(row, checked):
        return (
            '<v:shape><x:ClientData ObjectType="Checkbox">'
            f"<x:Anchor>2, 5, {row - 1}, 18, 2, 40, {row + 1}, 2</x:Anchor>{checked}"
            "</x:ClientData></v:shape>"
        )

    parts = unzipped(xlsx(AED))
    boxes = box(1, "<x:Checked>1</x:Checked>") + box(2, "")
    parts["xl/boxes.vml"] = f'<xml xmlns:v="v" xmlns:x="x">{boxes}</xml>'
    parts["xl/worksheets/_rels/sheet1.xml.rels"] = (
        '<Relationships><Relationship Id="1" Type="r/vmlDrawing" Target="../boxes.vml"/>'
        "</Relationships>"
    )
    assert column(read_grid(zipped(parts)), 2) == ["AED", "☒", "☐"]


def test_an_old_workbooks_fonts():
    import xlwt

    def edit(sheet):
        sheet.write(3, 2, "ü", xlwt.easyxf("font: name Wingdings"))

    assert column(read_grid(xls(AED, edit)), 2) == ["AED", "", "", "✓"]


def test_an_ods_comment_check_box_and_inherited_style():
    cells = (
        '<office:forms><office:checkbox office:id="c1" office:current-state="checked"/>'
        '</office:forms><table:table-row><table:table-cell table:style-name="child">'
        "<office:annotation><text:p>Not at night</text:p></office:annotation><text:p>RLS</text:p>"
        '</table:table-cell><table:table-cell><office:control office:control="c1"/>'
        "</table:table-cell></table:table-row>"
    )
    styles = (
        '<style:style style:name="old"><style:text-properties '
        'style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="child" style:parent-style-name="old"/>'
    )
    grid = read_grid(raw_ods(cells, styles=styles))
    assert (grid.sheets[0].rows, grid.sheets[0].notes) == ([["RLS", "☒"]], {(0, 0): "Not at night"})
    assert "Struck-out" in grid.warnings[0]


def test_utf_7_is_read_as_if_it_had_been_named():
    found, named = (read_path(CASES / "utf-7.csv", encoding=name) for name in ("", "utf-7"))
    assert found.sheets == named.sheets
    assert found.sheets[0].rows[2][1] == "Sample two, with a comma"
    assert "UTF-7" in found.warnings[0] and not found.garbled


@pytest.mark.parametrize("cell", ["ALS+BLS", "ALS+AED-only", "Medical + Truck", "A+ACE+B", "São"])
def test_an_ordinary_plus_or_accent_is_neither_utf_7_nor_garbled(cell):
    grid = read_grid(text([*SMALL, ["1A01", cell, "NRLS"]]).replace("Ω", "O").encode())
    assert (column(grid, 1)[-1], grid.warnings) == (cell, [])


@pytest.mark.parametrize("wrong", ["cp1252", "mac-roman"])
def test_text_that_was_decoded_wrongly_before_is_called_garbled(wrong):
    grid = read_grid(text(SMALL).encode().decode(wrong).encode())
    assert "looks garbled, first in row 3" in grid.garbled and grid.garbled in grid.warnings
