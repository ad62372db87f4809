"""Invented tables of the same kinds as the cases, and the answers that carry over to others."""

import json
from dataclasses import replace

import pytest
from django.core.management import CommandError

from plans.domain.responses import Priority
from plans.importing.reader import NO_SYSTEM
from tests.importing.tables import asked, command, data, read, said, sends

# A table, the questions that it raises with their answers, and what it then sends.
KINDS = {
    "and is not or": (
        """
        Code,Response
        MED/09E01,ALS + BLS hot
        MED/26A01,ALS/BLS cold
        MED/17B01,ALS & Engine hot
        """,
        {"--code MED/": "drop"},
        {
            "09E01": "hot 1 ALS unit|1 BLS unit / none",
            "17B01": "hot ALS / hot",
            "26A01": "cold ALS|BLS / none",
        },
    ),
    "a list of resources beside a mode": (
        """
        Determinant,Resources,Mode
        6D2,ALS Engine + BLS Ambulance,Lights and siren
        9E1,2 ALS ambulances and 1 BLS engine and Supervisor,Lights and siren
        17A1,BLS Engine,No lights and siren
        """,
        {"--word Supervisor": "ambulance-unit"},
        {
            "06D02": "hot 1 BLS Ambulance / hot 1 ALS Engine",
            "09E01": "hot 2 ALS Ambulance|1 Supervisor / hot 1 BLS Engine",
            "17A01": "none / cold 1 BLS Engine",
        },
    ),
    "a column of counts for each vehicle": (
        """
        Code,Medics,Engines,Trucks,Response Priority
        29D1,3,2,1,Emergent
        26A1,1,0,0,Non-emergent
        32B2,0,1,0,Non-emergent
        """,
        {},
        {
            "26A01": "cold 1 Medic / none",
            "29D01": "hot 3 Medic / hot 2 Engine|1 Truck",
            "32B02": "none / cold 1 Engine",
        },
    ),
    "a legend": (
        """
        Code,Text,Response
        9E1,a,K1
        26A1,b,K3
        ,,
        Key,,
        K1,ALS ambulance and engine hot,
        K3,BLS ambulance cold,
        """,
        {},
        {"09E01": "hot ALS / hot", "26A01": "cold BLS / none"},
    ),
    "a legend with remarks": (
        """
        Code,Units,Mode
        29D1,Box,Hot
        ,,
        Legend,,
        Box,For a crash on the highway,"2 Engines, 3 Medics"
        """,
        {},
        {"29D01": "hot 3 Medic / hot 2 Engine"},
    ),
    "levels as people spell them": (
        """
        Level,Transport,Fire Dept,Run
        A - Alpha,BLS,No,Cold
        B-level,BLS,Yes,Cold
        DELTA response,ALS,Yes,Hot
        """,
        {"--map Run": "mode"},
        {"*A": "cold BLS / none", "*B": "cold BLS / cold", "*D": "hot ALS / hot"},
    ),
    "a number that is no ECHO code": (
        """
        Code,Ambulance
        1A1,BLS cold
        100,BLS cold
        9D1,ALS hot
        90,ALS hot
        """,
        {"--code 100": "call-type"},
        {"01A01": "cold BLS", "09D01": "hot ALS", "09E01": "hot ALS", "100": "cold BLS"},
    ),
    "exceptions in prose": (
        """
        Code,Ambulance,Exceptions
        9E1,ALS hot,
        26A1,BLS cold,Send an engine too if the patient is over 65
        """,
        {"--map Exceptions": "note"},
        {"09E01": "hot ALS", "26A01": "cold BLS"},
    ),
    "side by side": (
        """
        Code,Ambulance,,Code,Ambulance
        1A1,BLS cold,,9E1,ALS hot
        """,
        {"--map column D": "code"},
        {"01A01": "cold BLS", "09E01": "hot ALS"},
    ),
    "a column for each level": (
        """
        Protocol,Alpha,Delta
        1 Abdominal pain,BLS cold,ALS hot
        17 Falls,BLS cold,BLS hot
        """,
        {},
        {"01A": "cold BLS", "01D": "hot ALS", "17A": "cold BLS", "17D": "hot BLS"},
    ),
    "a code with its words": (
        """
        Call type,Response,Urgency
        1-A-1 Abdominal pain,BLS,Routine
        9-E-1 Not breathing,ALS,Emergency
        """,
        {},
        {"01A01": "cold BLS", "09E01": "hot ALS"},
    ),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_bytes(data(text))
        return tmp_path / "table.csv"

    return save


def flags_for(answers):
    return [f"{name.replace(' ', '=', 1)}={answer}" for name, answer in answers.items()]


@pytest.mark.parametrize("kind", KINDS)
def test_it_asks_and_is_then_read_rightly(saved, kind):
    text, answers, expected = KINDS[kind]
    if answers:
        assert answers.keys() <= asked(saved(text)).keys()
    assert sends(saved(text), *flags_for(answers)) == expected


def test_zones_as_heading_rows(saved):
    path = saved("Code,Ambulance\nURBAN,\n26A1,BLS cold\nRURAL,\n26A1,ALS hot")
    assert list(asked(path)) == ["--read-zone URBAN", "--read-zone RURAL"]
    found = [sends(path, "--accept-suggestions", zone=zone) for zone in ("urban", "rural")]
    assert found == [{"26A01": "cold BLS"}, {"26A01": "hot ALS"}]


def test_an_unread_column_is_asked_about_where_no_ambulance_is_sent(saved):
    path = saved("Code,Category,First response\n9E1,C1,Hot\n26A1,C4,None")
    assert "no ambulance is sent" in asked(path)["--map Category"]
    flags = ["--map=Category=ambulance", "--value=C1=ALS hot", "--value=C4=BLS cold"]
    assert sends(path, *flags) == {"09E01": "hot ALS / hot", "26A01": "cold BLS / none"}


def test_a_value_can_have_its_rows_left_out(saved):
    path = saved("Code,Response\n9E1,ALS hot\nMUTUAL,As requested")
    rows, warnings = command(path, "--value", "As requested=skip")
    assert [code for code, _, _ in rows] == ["09E01"]
    assert "row 3: a value in it is left out" in warnings


def test_saved_answers_read_the_next_copy_and_do_not_hide_a_new_column(saved, tmp_path):
    file, table = tmp_path / "answers.json", "Code,Response\n9E1,Red\n26A1,Green"
    command(saved(table), "--value=Red=ALS hot", "--value=Green=BLS cold", "--save-answers", file)
    assert sends(saved(f"{table}\n10D1,Red"), "--answers", file)["10D01"] == "hot ALS"
    wider = "Code,Response,Assignment\n9E1,Red,Full\n26A1,Green,Half"
    assert list(asked(saved(wider), "--answers", file)) == ["--map Assignment"]


@pytest.mark.parametrize(
    "held", ["", "[]", '{"other": 1}', '{"words": ["hot"]}', json.dumps({"words": {"a": "\0"}})]
)
def test_a_damaged_file_of_answers_is_named(saved, tmp_path, held):
    (tmp_path / "answers.json").write_text(held)
    with pytest.raises(CommandError, match=r"answers\.json: .*saved answers"):
        command(saved("Code,Ambulance\n9E1,Hot"), "--answers", tmp_path / "answers.json")


@pytest.mark.parametrize("names", [("EFD", "Not sent"), ("Triage", "Not sent"), ("EFD",)])
def test_no_response_is_not_taken_for_another_priority_that_sends_nobody(names):
    known = replace(NO_SYSTEM, priorities={name: Priority(name, "none", 0) for name in names})
    found = said(read("Code,Ambulance\n7A2,N/A\n9E1,Hot", known))
    assert found["07A02"] in ("Not sent", "No response")


def test_a_hand_off_a_remark_and_an_unused_code_are_kept():
    reading = read("""
        Code,Description,Ambulance,First response
        7A2,Alarm,No response,EFD
        28C1 suffix D > than 24 hrs,Stroke,Cold,Cold
        26O1,Not used,Cold,Cold
    """)
    assert said(reading, "first-response")["07A02"] == "EFD, refer to fire protocol"
    assert reading.vocabulary.hand_offs == {"EFD": "fire protocol"}
    assert {str(c): text for c, text in reading.code_list.remarks.items()} == {
        "28C01D": "> than 24 hrs"
    }
    assert [str(code) for code in reading.code_list.unused] == ["26O01"]


def test_columns_can_give_cads_name_and_a_target(saved):
    table = "Code,Ambulance,Set,Goal\n9E1,ALS hot,Box 1,8:30\n26A1,BLS cold,Single,20 min"
    flags = ["--map=Set=cad_plan", "--map=Goal=target_minutes"]
    rows = command(saved(table), *flags)[0].values()
    found = [(row["cad_plan"], row["target_minutes"]) for row in rows]
    assert found == [("Box 1", "8.5"), ("Single", "20")]
    with pytest.raises(CommandError, match=r"Row 4.*“Hot” a different target"):
        command(saved(f"{table}\n10D1,ALS hot,Box 1,9"), *flags)


def test_yes_and_no_in_a_column_of_modes_are_asked_about(saved):
    path = saved("Code,Ambulance,Lights\n9E1,ALS,TRUE\n26A1,BLS,FALSE")
    assert list(asked(path)) == ["--map Lights"]
    assert "--answer Lights" in asked(path, "--map=Lights=mode")
    found = sends(path, "--map=Lights=mode", "--answer=Lights=hot")
    assert found == {"09E01": "hot ALS", "26A01": "cold BLS"}


def test_a_blank_can_be_said_to_mean_not_sent(saved):
    path = saved("Code,Ambulance,Engine\n9E1,Hot,Hot\n26A1,Cold,")
    assert "--answer 'blank first response=none'" in command(path)[1]
    assert sends(path)["26A01"] == "cold"
    assert sends(path, "--answer=blank first response=none")["26A01"] == "cold / none"
