import codecs
import csv
import io
import tracemalloc

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from plans.importing.files import decoding, open_rows, read_grid, read_pasted, read_path
from plans.importing.grid import FileError
from tests.files.builders import SMALL, published_table, text


def rows(data, **options):
    return read_grid(data.encode() if isinstance(data, str) else data, **options).sheets[0].rows


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_separators_and_line_ends(separator, end, quoting):
    table = published_table()
    grid = read_grid(text(table, separator, end, quoting=quoting).encode(), "plan.xlsx")
    assert (grid.sheets[0].rows, grid.separator, grid.warnings) == (table, separator, [])


def test_a_title_with_commas_does_not_choose_the_separator():
    assert rows("Plan, revised, final\n\na;b\n1;x, y\n2;z\n")[2:] == [
        ["a", "b"],
        ["1", "x, y"],
        ["2", "z"],
    ]


def test_one_column_stays_one():
    assert rows("code\n1A1\n1A2\n1A3\n1A4\nfall; 17B1\n")[-1] == ["fall; 17B1"]


@pytest.mark.parametrize("line", ["sep=;\r\n", '"sep=;"\n', "\ufeffSEP=;;;\n"])
def test_a_sep_line_is_obeyed_and_left_out(line):
    assert rows(line + "a,b,c;d\n") == [["a,b,c", "d"]]


@pytest.mark.parametrize("name", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
def test_unicode_needs_no_guess(name, mark):
    grid = read_grid((mark + text(SMALL)).encode(name))
    assert (grid.sheets[0].rows, grid.encoding, grid.warnings) == (SMALL, name, [])


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *[(name, "26Ω9") for name in ("cp437", "cp1253", "mac-roman", "cp932", "cp949", "cp950")],
        ("cp437", "26-Ω-9"),
        ("cp437", "Age ≥ 50"),
        ("mac-roman", "Age ≥ 50"),
        ("mac-roman", "Patient’s “own” café"),
        ("mac-roman", "Not\xa0Alert"),
        ("cp1252", "Patient’s “own” café – 1½ h"),
        ("cp1252", "Not\xa0Alert"),
        ("cp1252", "Fièvre, tête, 39°"),
        ("cp437", "Cañón, café"),
        ("cp1251", "Боль в животе, пациент без сознания и не дышит"),
    ],
)
def test_a_legacy_encoding_is_guessed_aloud(name, cell):
    grid = read_grid(text([["Code", "Note"], [cell, "RLS"]]).encode(name))
    assert grid.sheets[0].rows[1] == [cell, "RLS"]
    (warning,) = grid.warnings
    assert decoding.ENCODINGS[name] in warning
    assert "line 2" in warning


def test_a_chosen_encoding_is_used_without_a_warning():
    grid = read_grid("a,b\nŁódź,1\n".encode("cp1250"), encoding="Windows-1250")
    assert (grid.sheets[0].rows[1], grid.warnings) == (["Łódź", "1"], [])


def test_a_byte_order_mark_beats_the_chosen_encoding():
    grid = read_grid("a,Ω".encode("utf-16"), encoding="cp1252")
    assert grid.sheets[0].rows == [["a", "Ω"]]
    assert "marked as UTF-16" in grid.warnings[0]


def test_utf8_with_a_pasted_legacy_character_keeps_both():
    grid = read_grid("26Ω9,a\n".encode() + b"1A1,caf\xe9")
    assert grid.sheets[0].rows == [["26Ω9", "a"], ["1A1", "café"]]
    assert "line 2" in grid.warnings[0]


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\nb\n\xe9\n", "utf-8", "Line 3 is not valid UTF-8"),
        (codecs.BOM_UTF16_LE + b"a\0\n\0b", "", "Line 2 is not valid UTF-16"),
        *[(b"a", name, "not a known encoding") for name in ("klingon", "zip", "rot13", "a\0")],
        (b'a,b\n1,"open\n2,x\n', "", "Line 2 opens a quotation mark"),
        (b'a,b\n1,x\n2,"open', "", "Line 3 opens a quotation mark"),
        (b'a,b\n1,"open\n2,"x, y"\n', "", "Line 2 opens a quotation mark"),
        (b'a,b,c\n1,"open,"x"\n', "", "Line 2 opens a quotation mark"),
        (b'sep=,\na,b\n1,"open\n', "", "Line 3 opens a quotation mark"),
        (b"code,mode\n1D1,hot\n1D\x002,cold\n", "", "Line 3 holds a NUL"),
        (b"", "", "empty"),
        (b"\xef\xbb\xbf , ,\r\n\r\n", "", "empty"),
        (b"\x89PNG\r\n\x1a\n", "", "picture"),
        (b"\x1f\x8b\x08", "", "compressed archive"),
        (b"<html><table>", "", "web page"),
        ('<?xml version="1.0"?><a/>'.encode("utf-16"), "", "XML"),
        (b'{"plan": 1}', "", "JSON"),
        (b"{\\rtf1", "", "Rich Text"),
        (bytes(range(1, 256)), "", "neither text nor"),
    ],
)
def test_refusals_name_the_cause(data, encoding, message):
    with pytest.raises(FileError, match=message):
        read_grid(data, encoding=encoding)


def test_hand_typed_quotation_marks():
    assert rows('a,b,c\n"Not alert" patient, "x, y" ,6" cut\n1,2,3\n')[1:] == [
        ['"Not alert" patient', "x, y", '6" cut'],
        ["1", "2", "3"],
    ]


def test_a_quoted_cell_after_a_non_breaking_space_stays_whole():
    assert rows('a,b\n1,\xa0"x, y"\n')[1] == ["1", "x, y"]


def test_rows_swallowed_between_two_stray_quotation_marks_are_reported():
    grid = read_grid(b'a,b,c\n1,"cut,hot\n2,fall,cold\n3,over 6",hot\n')
    assert "Lines 2 to 4" in grid.warnings[0]


def test_cells_are_trimmed_and_otherwise_as_written():
    cells = ["\xa0\u200b 1D1\ufeff\t", "'=1+1", "one\r\ntwo\n\nthree", "a  b\xa0c", "007"]
    assert rows(text([cells])) == [["1D1", *cells[1:]]]


def test_control_characters_are_replaced_and_reported():
    grid = read_grid(b"a,b\nNot\x07alert,one\x0btwo\n\x1a")
    assert grid.sheets[0].rows == [["a", "b"], ["Not alert", "one\ntwo"]]
    assert grid.warnings == ["Invisible control characters were replaced by a space: cell A2."]


def test_rows_keep_their_numbers_and_one_width():
    (sheet,) = read_grid(b'\ntitle\na,"b\nb",,\n1\n,,,\n\n', "C:\\plans\\county.csv").sheets
    assert sheet.rows == [["", ""], ["title", ""], ["a", "b\nb"], ["1", ""]]
    assert (sheet.name, sheet.numbers) == ("county", [1, 2, 3, 4])


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.lists(st.lists(st.text("a1Ω ,;|\t\"'\n\r=", max_size=8), min_size=3, max_size=3)))
@example([["", ";", "\r;1"]] * 3)
def test_whatever_csv_writes_comes_back(body):
    table = [["a", "b", "c"], *body, ["x", "y", "z"]]
    assert rows(text(table)) == [[cell.strip() for cell in row] for row in table]


def test_pasted_cells():
    grid = read_pasted('Code\tNote\r\n1D1\ta, b, c\r\n\t"two\nlines"\r\n1D2\t"Fast" please\r\n')
    assert grid.sheets[0].rows[1:] == [
        ["1D1", "a, b, c"],
        ["", "two\nlines"],
        ["1D2", '"Fast" please'],
    ]
    assert read_pasted(text(SMALL)).sheets[0].rows == SMALL
    with pytest.raises(FileError, match="Nothing was pasted"):
        read_pasted(" \n")


def test_paths(tmp_path):
    (tmp_path / "plan.csv").write_bytes(text(SMALL).encode())
    assert read_path(tmp_path / "plan.csv").sheets[0].rows == SMALL
    with pytest.raises(FileError, match="is a folder"):
        read_path(tmp_path)
    with pytest.raises(FileError, match=r"There is no file .*absent\.csv"):
        read_path(tmp_path / "absent.csv")


@pytest.mark.parametrize("name", ["utf-8", "utf-16"])
@pytest.mark.parametrize("size", range(41, 49))
def test_streaming_does_not_depend_on_where_pieces_end(monkeypatch, name, size):
    monkeypatch.setattr(decoding, "CHUNK", size)
    table = [["a", "b"], *[[f"26Ω{n}", "x\r\ny"] for n in range(40)]]
    data = (text(table) + '"q" r,s\r\nlast,row').encode(name)
    assert list(open_rows(io.BytesIO(data))) == [*table, ['"q" r', "s"], ["last", "row"]]


def test_a_long_stream_takes_little_memory_and_notices_a_late_legacy_byte():
    stream = io.BytesIO((b"17B1;" + b"x" * 200 + b"\n") * 120_000 + b"26\xea9;y\n")
    tracemalloc.start()
    reader = open_rows(stream)
    count = sum(1 for row in reader if row[0] in ("17B1", "26Ω9"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, reader.line, reader.encoding) == (120_001, 120_001, "cp437")
    assert "line 120001" in reader.warnings[0]
    assert peak < 8_000_000
