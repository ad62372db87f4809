"""The published plan against its table, which is read here without the product's reader."""

import csv
import re
from datetime import datetime

import pytest

from plans.domain.errors import CodeError
from plans.domain.lookup import look_up
from plans.examples import import_warnings, load_example
from plans.examples.loading import DATA
from plans.models import Plan

FIRE = {5: ["JRUG"], 6: ["LFD"], 7: ["SFD"], 8: ["SSJCFA", "MKE", "THO"], 9: ["LMFD", "MFD"]}
RANGES = {
    "26A02-12": [f"26A{n:02}" for n in range(2, 13)],
    "26O 2-28 (1 to 3; 5 to 8; 10 to 28": [f"26O{n:02}" for n in range(2, 29) if n not in (4, 9)],
    "26O (9)": ["26O09"],
    "26O (4)": ["26O04"],
    "9B01a-e": [f"09B01{letter}" for letter in "ABCDE"],
    "17A01 all suffixes": ["17A01"],
}
REFERRALS = {
    "efd": "fire protocol",
    "/fire": "fire protocol",
    "law": "law",
    "poison": "poison control",
    "primary care": "primary care",
}


def codes_in(text):
    text = text.replace("\u2126", "O")
    if text in RANGES:
        return RANGES[text]
    protocol, level, number, rest = re.fullmatch(r"(\d+)([A-EO])(\d+)(.*)", text).groups()
    bare = f"{int(protocol):02}{level}{int(number):02}"
    letters = re.sub(r"[Ss]uffix|> than 24 hrs|none|unknown| or ", "", rest)
    codes = {bare + letter.upper() for letter in letters if letter.isalpha()}
    return sorted(codes | ({bare} if not rest or "none" in rest or "unknown" in rest else set()))


def meaning(priority, care=""):
    mode = {"RLS": "hot", "NRLS": "cold"}.get(priority.split("/")[0], "none")
    said = f"{care} {priority}"
    levels = [name for name in ("ALS", "BLS", "MH crisis") if name.lower() in said.lower()]
    referrals = sorted({name for word, name in REFERRALS.items() if word in said.lower()})
    if priority == "EFD":
        # The referral stays, for readers that know nothing of hand-offs.
        return "none", [], ["fire protocol"], "fire protocol"
    return mode, levels if mode != "none" else [], referrals, None


def expected():
    with (DATA / "san-joaquin-3202.csv").open(encoding="utf-8", newline="") as stream:
        rows = [row for row in list(csv.reader(stream))[1:] if row[2]]
    assert len(rows) == 419
    table = {}
    for row in rows:
        answers = {"ambulance": meaning(row[3], row[2]), "first-response": meaning(row[4])}
        for column, agencies in FIRE.items():
            for agency in agencies:
                cell = row[column] or row[4]
                if cell == "No Response/MKE NRLS":
                    cell = "NRLS" if agency == "MKE" else "No Response"
                answers[agency] = meaning(cell)
        for code in codes_in(row[0]):
            assert table.setdefault(code, answers) is answers
    return table


def test_the_plan_is_the_table(san_joaquin):
    plan = Plan.objects.in_force(san_joaquin.system).read()
    table = expected()
    assert (len(table), len({code[:5] for code in table})) == (752, 431)
    for code, answers in table.items():
        found = look_up(plan, code)
        assert found["covered"], code
        keys = ("mode", "care", "refer_to", "handed_to")
        said = {who: tuple(a[key] for key in keys) for who, a in found["responses"].items()}
        assert said == answers, code
        for who, answer in found["responses"].items():
            deviates = who != "ambulance" and answers[who] != answers["first-response"]
            assert answer["source"] == ("override" if deviates else "plan"), (code, who)

    def modes(code, *responders):
        return [look_up(plan, code)["responses"][who]["mode"] for who in responders]

    assert modes("1A01", "ambulance", "first-response", "SFD", "MFD") == [
        "cold",
        "none",
        "none",
        "hot",
    ]
    assert modes("6C02", "MKE", "SSJCFA", "THO", "SFD") == ["cold", "none", "none", "none"]
    codes = ("4B01S", "4B01T", "17B01P", "17B01K", "17B01", "23Ω01", "26Ω9", "26Ω10", "28C10D")
    ambulance = ["hot", "cold", "hot", "cold", "cold", "none", "none", "cold", "cold"]
    assert [modes(code, "ambulance")[0] for code in codes] == ambulance
    for code in ("17A04G", "28C01", "36D01"):
        found = look_up(plan, code)
        fallback = found["responses"]["ambulance"]
        assert (found["covered"], fallback["source"]) == (False, "fallback")
        assert (fallback["priority"], fallback["care"]) == ("RLS", ["ALS"])
        assert "example's own choice" in fallback["note"]
    for text in ("10X01", "10D"):
        with pytest.raises(CodeError, match="17B01G"):
            look_up(plan, text)
    assert plan.effective_from == datetime.fromisoformat("2025-02-01T00:00:00-08:00")


def test_a_code_keeps_the_words_of_its_own_row(san_joaquin):
    plan = Plan.objects.in_force(san_joaquin.system).read()
    assert look_up(plan, "9B01F")["descriptor"].endswith("(f)")
    assert look_up(plan, "9B01A")["descriptor"].endswith("(a-e)")
    for number in range(1, 13):
        assert "> than 24 hrs" in look_up(plan, f"28C{number}D")["remark"]
        assert look_up(plan, f"28C{number}L")["remark"] == ""
    assert look_up(plan, "7A02")["responses"]["SFD"]["priority"] == "EFD"


def test_efd_is_said_once(san_joaquin):
    assert san_joaquin.answer("7A2", "first-response").label == "EFD, handed to fire protocol"
    assert san_joaquin.answer("7A2").label == "No response"


def test_it_loads_once_and_keeps_its_warnings(db):
    told = []
    system = load_example("san-joaquin", told.append)
    assert told == import_warnings(system)
    oddities = {41: "blank", 195: "KL", 200: "HK", 264: "unknown", 283: "blank", 336: "twice"}
    for row, word in (oddities | {373: "010", 451: "No Respo"}).items():
        assert any(re.search(f"Row {row}\\b.*{word}", line) for line in told), row
    assert load_example("san-joaquin", pytest.fail) == system
    assert (system.plans.count(), system.proposals.get().status) == (1, "published")
    members = list(system.memberships.select_related("user", "agency"))
    assert [m.agency.code for m in members if m.role == "district"][:1] == ["SFD"]
    assert len(members) == 14
    assert all(m.user.is_demo and not m.user.has_usable_password() for m in members)
