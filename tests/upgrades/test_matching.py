import pytest

from plans.domain.codes import local_code, parse_code
from plans.domain.editions.matching import Listed, Listing, crosswalk


def listing(rows, title="Overdose / Poisoning"):
    rows = rows.items() if isinstance(rows, dict) else rows
    return Listing([Listed(parse_code(code), text) for code, text in rows], {50: title})


def kinds(old, new, **titles):
    matches = crosswalk(listing(old), listing(new, **titles))
    return {(m["old"], m["new"]): m["kind"] for m in (match.to_json() for match in matches)}


def kind(old, new, code="50A01"):
    return kinds({code: old}, {code: new}).get((code, code))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Not alert", "NOT  ALERT.", "same"),
        ("Not alert", "OD/Poison: Not alert", "same"),
        ("Haz Mat", "Hazmat", "same"),
        ("Rash w/o fever", "Rash without fever", "reworded"),
        ("Rash w/ fever & chills", "Rashes with fever and chills", "reworded"),
        ("Poss. toxic plant, > 6hrs", "Possibly toxic plants (over 6 hours)", "reworded"),
        ("Susp. ingestion", "Suspected ingestion", "reworded"),
        ("Hx of seizures ≥ 35 y/o", "History of seizure >= 35", "reworded"),
        ("Dizzy, weak or pale", "Weak, pale, or dizzy", "reworded"),
        ("Old (> 6 hrs) sting", "Old sting > 6 hours (without priority symptoms)", "reworded"),
        ("Solvent swallowed", "Solvent swalowed", "reworded"),
        ("Fuel (petrol, etc.)", "Fuel (petrol, diesel, etc.)", "reworded"),
    ],
)
def test_the_same_meaning_in_other_words(old, new, expected):
    assert (kind(old, new), kind(new, old)) == (expected, expected)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Alert", "Not alert"),
        ("Conscious", "Unconscious"),
        ("Rash with fever", "Rash without fever"),
        ("Rash w/ fever", "Rash w/o fever"),
        ("Rash", "Rash (with fever)"),
        ("Rash", "Rash (face)"),
        ("Rash and fever", "Rash or fever"),
        ("Rash with fever", "Rash/fever"),
        ("Rash with fever without pain", "Rash with pain without fever"),
        ("Rash without fever, cough", "Cough, rash without fever"),
        ("Rash (with priority symptoms)", "Rash (without priority symptoms)"),
        ("Pale > 35", "Pale < 35"),
        ("Pale ≥ 35", "Pale ≤ 35"),
        ("Pale over 35", "Pale under 35"),
        ("Pale > 35", "Pale > 45"),
        ("Pale > 35", "Pale 35"),
        ("Pale 35+", "Pale 35"),
        ("Dose > 1.5", "Dose > 15"),
        ("Age 12-50", "Age 12-55"),
        ("Since > 6 hours", "Since > 6 days"),
        ("Pulse < 50 or > 130", "Pulse > 50 or < 130"),
        ("Pain > 6 hours with fever", "Pain with fever > 6 hours"),
        ("Male", "Female"),
        ("Typical fit", "Atypical fit"),
        ("Symptomatic", "Asymptomatic"),
        ("Effective breathing", "Ineffective breathing"),
        ("Abnormal breathing", "Abnormal bleeding"),
        ("Hypothermia", "Hyperthermia"),
        ("Head", "Headache"),
        ("Pain. Sudden", "Painless. Sudden"),
        ("Dangerous plant", "Possibly dangerous plant"),
        ("Dangerous plant", "Non-dangerous plant"),
        ("Death questionable", "Death unquestionable"),
        ("1st trimester", "2nd trimester"),
        ("Acuity II", "Acuity III"),
        ("Hepatitis A", "Hepatitis"),
        ("Large burn small child", "Small burn large child"),
        ("Drug (heroin, etc.)", "Drug (cocaine, etc.)"),
        ("Overdose: pale", "Poisoning: pale"),
        ("Child: pale", "Adult: pale"),
        ("", ""),
    ],
)
def test_a_changed_meaning_is_never_passed(old, new):
    assert {kind(old, new), kind(new, old)} <= {"unsure", None}
    assert "moved" not in kinds({"50A01": old}, {"50A02": new}).values()


def test_only_a_low_level_implies_no_priority_symptoms():
    assert kind("Bee sting", "Bee sting without priority symptoms", "50C01") == "unsure"


def test_a_label_that_is_not_in_the_title_is_learned_from_the_list():
    old = {"50D01": "Arrest", "50D02": "Pale", "50D03": "Weak"}
    new = {code: f"Tox - {text}" for code, text in old.items()}
    assert set(kinds(old, new).values()) == {"same"}


def test_a_reused_number_follows_the_meaning():
    old = {"50D01": "Unconscious", "50A01": "Alarm only", "50B01": "Hiccups"}
    new = {"50D01": "Arrest", "50D02": "Unconscious", "50O01": "Alarm only"}
    assert kinds(old, new) == {
        (None, "50D01"): "added",
        ("50D01", "50D02"): "moved",
        ("50A01", "50O01"): "moved",
        ("50B01", None): "removed",
    }


def test_nothing_moves_between_protocols():
    assert set(kinds({"50D01": "Arrest"}, {"51D01": "Arrest"}).values()) == {"added", "removed"}


def test_a_protocol_number_given_to_another_subject():
    codes = {"50D01": "Not alert"}
    assert kinds(codes, codes, title="Animal bites") == {("50D01", "50D01"): "unsure"}


def test_a_doubled_code_is_unsure_unless_its_rows_agree():
    new = {"50D02": "Arrest", "50D03": "Unconscious"}
    assert kinds([("50D02", "Arrest"), ("50D02", "Unconscious")], new) == {
        ("50D02", "50D02"): "unsure",
        ("50D02", "50D03"): "unsure",
    }
    assert kinds([("50D02", "Arrest"), ("50D02", "ARREST")], new)["50D02", "50D02"] == "same"


def test_twins_never_move_by_themselves():
    found = kinds({"50D01": "Pale"}, {"50D02": "Pale", "50D03": "Pale"})
    assert sorted(found.values()) == ["added", "unsure"]


def test_codes_described_as_a_group_match_by_number_alone():
    old = {"50A02": "Boils", "50A03": "Gout", "50A04": "Earache"}
    assert kinds(old, dict.fromkeys(old, "Minor complaints")) == {(c, c): "unsure" for c in old}


def test_local_call_types_keep_their_names():
    local = Listing([Listed(local_code("LIFT"), "")], {})
    assert [match.kind for match in crosswalk(local, local)] == ["same"]
