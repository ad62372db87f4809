"""Each way in which agencies lay a table out."""

from plans.domain.codes import parse_code
from plans.importing.choices import Answers
from plans.importing.grid import Grid, Sheet
from plans.importing.reader import read_table
from tests.importing.tables import read, said


def test_shared_columns_with_an_exception_and_a_blank():
    reading = read("""
        Code,Ambulance level of care,Ambulance priority,EMR,NORTH/SOUTH
        1D1,ALS,RLS,RLS,No Response/SOUTH NRLS
        1A1,BLS or ALS,NRLS,NRLS,
    """)
    assert said(reading) == {"01D01": "RLS, ALS", "01A01": "NRLS, ALS or BLS"}
    assert said(reading, "NORTH") == {"01D01": "No response", "01A01": "NRLS"}
    assert said(reading, "SOUTH") == {"01D01": "NRLS", "01A01": "NRLS"}
    assert any(f.place.row == 3 and "blank" in f.message for f in reading.warnings)


def test_a_split_code_with_blanks_left_by_merged_cells():
    reading = read("""
        Card,Level,No.,Suffix,Ambulance
        17.0,Delta,1.0,,Hot
        ,,2,g,Cold
        ,A,1-2,,Cold
        26,Ω,3,,None
    """)
    cold = dict.fromkeys(["17D02G", "17A01", "17A02"], "Cold")
    assert said(reading) == {"17D01": "Hot", "26O03": "No response", **cold}


def test_a_packed_cell():
    reading = read("""
        Code,Response
        1D1,Paramedic/F.D./AED
        1C1,B.L.S./COLD
        1A1,F.D. only
        1Ω1,Refer to Police
    """)
    assert said(reading) == {
        "01D01": "Hot, Paramedic",
        "01C01": "Cold, BLS",
        "01A01": "No response",
        "01O01": "No response, refer to law",
    }
    first = said(reading, "first-response")
    assert (first["01D01"], first["01C01"], first["01A01"]) == ("Hot, +AED", "No response", "Cold")


def test_levels_by_zone_in_rows_in_the_level_or_in_headings():
    tables = [
        "Level,Zone,First response\nCHARLIE,Urban,Cold if ETA > 10\n,Rural,Hot",
        "Level,First response\nCHARLIE Urban,Cold (if ETA > 10)\nCharlie rural,Hot",
        "Level,First response (urban),Rural first response\nC,Cold; only if ETA > 10,Hot",
    ]
    for table in tables:
        reading = read(table)
        assert said(reading, "first-response", "urban") == {"*C": "Cold, only if ETA > 10"}
        assert said(reading, "first-response", "rural") == {"*C": "Hot"}


def test_a_heading_can_hold_part_of_the_response():
    wanted = {"01D01": "Hot, ALS, +AED", "01A01": "Cold, BLS"}
    assert said(read("Code,ALS ambulance,BLS ambulance,AED\n1D1,Hot,,Yes\n1A1,,Cold,No")) == wanted
    assert said(read("Code,Hot,ALS,BLS,AED\n1D1,Yes,X,,y\n1A1,No,,X,")) == wanted


def test_level_and_number_in_one_column_and_a_suffix_of_not_applicable():
    reading = read("Protocol,Determinant,Suffix,Ambulance\n17,A1,N/A,Cold\n9,E-1,p,Hot")
    assert said(reading) == {"17A01": "Cold", "09E01P": "Hot"}


def test_two_lines_of_headings():
    reading = read("""
        Code,Ambulance,,Fire
        ,Level of care,Priority,Priority
        1D1,ALS,Hot,Cold
    """)
    assert (said(reading), said(reading, "first-response")) == (
        {"01D01": "Hot, ALS"},
        {"01D01": "Cold"},
    )


def test_without_headings_it_asks_whose_responses_they_are():
    table = "1D1,Not alert at all,RLS\n1A1,Mild discomfort,NRLS"
    assert [question.key for question in read(table).questions] == ["column C"]
    reading = read(table, columns={"column C": "ambulance"})
    assert said(reading) == {"01D01": "RLS", "01A01": "NRLS"}
    assert reading.code_list.descriptor(parse_code("1A1")) == "Mild discomfort"


def test_local_call_types_are_kept_and_legends_are_not():
    reading = read("""
        Code,Ambulance
        1D1,RLS
        1A1,NRLS
        Local call types:,
        MEDLE,NRLS
        CARFIRE,
        RLS,Red lights and siren
        Key,
        L&S,Lights and siren
        * Reviewed each year by the committee,
    """)
    assert said(reading) == {"01D01": "RLS", "01A01": "NRLS", "MEDLE": "NRLS"}
    assert [row.kind for row in reading.rows][4:] == ["read", "heading", *["skipped"] * 4]


def test_suffix_meanings_and_protocol_titles_come_from_the_rows():
    codes = read("""
        Code,Description,Ambulance
        Falls,,
        17A1G,Minor - On gravel,Cold
        17A1P,Minor - In a park,Hot
    """).code_list
    assert (codes.protocols, codes.determinants) == ({17: "Falls"}, {parse_code("17A1"): "Minor"})
    assert codes.suffixes == {17: {"G": "On gravel", "P": "In a park"}}


def book(**sheets):
    split = {name: [line.split(",") for line in text.split("\n")] for name, text in sheets.items()}
    return Grid(
        "xlsx", [Sheet(n, rows, list(range(1, len(rows) + 1))) for n, rows in split.items()]
    )


def test_it_asks_which_sheet_and_reads_suffixes_beside_it():
    grid = book(
        Cover="Our plan,2025",
        Old="Code,Ambulance\n1D1,Cold",
        New="Code,Ambulance\n1D1,Hot",
        Suffixes="Applies to,Suffix,Meaning\n1D1,x,Extra",
    )
    assert list(read_table(grid).questions[0].options) == ["Old", "New", "*"]
    reading = read_table(grid, Answers(sheet="new"))
    assert said(reading) == {"01D01": "Hot"}
    assert reading.code_list.suffixes == {parse_code("1D1"): {"X": "Extra"}}
    assert "“Cover”, “Old”" in reading.warnings[0].message
    both = read_table(grid, Answers(sheet="*"))
    assert [str(e.place) for e in both.errors] == [
        f"sheet “{n}”, row 2, column B" for n in ("New", "Old")
    ]


def test_a_protocol_heading_may_have_three_digits():
    reading = read("Code,Descriptor,Ambulance\n101,Local,\n101D1,Worst,RLS\n")
    assert said(reading) == {"101D01": "RLS"}
    assert reading.code_list.protocols == {101: "Local"}


def test_zones_merged_over_the_responders_and_saved_as_text():
    reading = read("""
        Code,Urban,,Rural,
        ,Ambulance,First response,Ambulance,First response
        1A1,Cold,None,Hot,Cold
    """)
    assert said(reading, "first-response", "urban") == {"01A01": "No response"}
    assert said(reading, "first-response", "rural") == {"01A01": "Cold"}


def test_tick_boxes_under_a_question():
    reading = read("Code,Level of care,Lights & Siren?\n1D1,ALS,TRUE\n1A1,BLS,FALSE")
    assert said(reading) == {"01D01": "Hot, ALS", "01A01": "Cold, BLS"}


def test_a_legend_that_spells_out_response_words():
    reading = read("""
        Code,Response
        1D1,ALS hot/F.D.
        1A1,BLS w/o L&S
        26A2 thru 26A3,Not required
        LIFT,BLS cold
        ALS,Advanced Life Support
        F.D.,First Response Unit
    """)
    assert said(reading) == {
        "01D01": "Hot, ALS",
        "01A01": "Cold, BLS",
        "26A02": "No response",
        "26A03": "No response",
        "LIFT": "Cold, BLS",
    }


def test_a_title_merged_over_the_responses_above_an_echo_code_turned_number():
    reading = read("""
        Code,Descriptor,Ambulance,EMR
        34D1,Crash,Hot,Hot
        39,Assailant,Assailant,Assailant
        390,Shooter,Hot,Hot
    """)
    assert said(reading) == {"34D01": "Hot", "39E01": "Hot"}
