import json
from dataclasses import replace

import pytest

from plans.actions import systems
from plans.actions.profiles import save_profile, set_profile_active
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.layouts.profiles import EACH, Column, Profile, ProfileError
from plans.domain.responses import Response
from plans.exporting.builtin_profiles import FLAT, NEMSIS, SHIPPED, WIDE
from plans.exporting.sample import propose_profile
from plans.importing.files import read_grid
from tests.cad.helpers import exported, findings, in_force, reconciled, rich_plan, row, rows_of, run
from tests.county import cell

MODES = (("hot", "1"), ("cold", "3"), ("none", "9"))
VENDOR = Profile(
    "vendor",
    "A vendor",
    (
        Column("PROBLEM", "code"),
        Column("NATURE", "descriptor"),
        Column("AMB_PRI", "mode", "ambulance", values=MODES),
        Column("NORTH_PRI", "mode", "NORTH", values=MODES),
        Column("ACTIVE", "fixed", text="Y"),
    ),
    wide=True,
    spelling="10-D-1",
    override_codes=False,
    fallback_row=False,
    responders=("ambulance", "NORTH"),
    separator=";",
)


def with_column(profile, at, **changes):
    columns = list(profile.columns)
    columns[at] = replace(columns[at], **changes)
    return replace(profile, columns=tuple(columns))


def test_a_profile_lays_the_plan_out_its_own_way(county):
    assert exported(in_force(county), profile=VENDOR).data.decode().splitlines()[:4] == [
        "PROBLEM;NATURE;AMB_PRI;NORTH_PRI;ACTIVE",
        "10-A-1;Chest, mild;3;9;Y",
        "10-C-1;Chest, middling;1;9;Y",
        "10-D-1;Chest, worst;1;1;Y",
    ]


@pytest.mark.parametrize(
    ("options", "codes"),
    [
        ({"spelling": "10D1", "omega": "Ω"}, {"26Ω1", "17A2P", "MEDLE"}),
        ({"spelling": "010D01", "override_codes": True, "fallback_row": True}, {"010D00", "*"}),
        ({"every_suffix": True}, {"17-D-1", "17-D-1G", "17-D-1P"}),
    ],
)
def test_spellings_and_suffixes(county, options, codes):
    plan, profile = rich_plan(county), replace(VENDOR, **options)
    data = exported(plan, profile=profile).data
    assert codes <= {each["PROBLEM"] for each in rows_of(data, ";")}
    assert findings(reconciled(plan, data, profile)) == []


def test_odd_layouts_reconcile_clean(county):
    plan = rich_plan(county)
    parts = tuple(Column(name, name) for name in ("protocol", "level", "determinant", "suffix"))
    for profile in [
        replace(VENDOR, columns=parts + VENDOR.columns[1:], every_suffix=True, omega="0"),
        replace(VENDOR, headings=False, separator="\t", encoding="utf-16"),
        replace(WIDE, name="own", encoding="ascii", separator="|"),
        replace(FLAT, name="own", responders=("SOUTH",), zones=("urban",), encoding="utf-8-sig"),
    ]:
        for format in ("csv", "xlsx"):
            result = reconciled(plan, exported(plan, format, profile).data, profile)
            assert result.comparison.compared and findings(result) == []


def test_the_flat_profile_is_the_flat_table(county):
    plan = rich_plan(county)
    assert exported(plan, profile=replace(FLAT, name="copy")).data == exported(plan).data


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        (
            with_column(VENDOR, 2, values=MODES[:2]),
            "“AMB_PRI” has no value for “none”, which MEDLE",
        ),
        (with_column(VENDOR, 0, length=6), "“17-A-2” and “17-A-2G” would both be “17-A-2”"),
        (with_column(WIDE, 3, length=4), "would both be “Cold”"),
        (with_column(FLAT, 2, values=(("rural", "A"), ("urban", "A"))), "Nothing tells the rows"),
        (replace(VENDOR, omega="Ω", encoding="latin-1"), "Latin-1 has no “Ω”"),
        (with_column(VENDOR, 3, responder="WEST"), "responder “WEST”, which this plan does not"),
        (with_column(VENDOR, 3, heading="amb_pri"), "Two columns have the heading"),
        (with_column(VENDOR, 3, responder=EACH), "put {responder} in its heading"),
        (replace(VENDOR, zones=("rural", "urban")), "a column must name the zone"),
        (replace(VENDOR, columns=VENDOR.columns[1:]), "Add a column for the code"),
        (replace(VENDOR, omega="D"), "no other level has"),
        (with_column(SHIPPED["tickets-cad"], 5, length=30), "but the responses to 10A00 need"),
    ],
)
def test_an_export_that_would_mislead_stops_and_says_why(county, profile, words):
    with pytest.raises(ProfileError) as refusal:
        exported(rich_plan(county), profile=profile)
    assert words in str(refusal.value)


def test_nemsis(county):
    plan = rich_plan(county)
    file = exported(plan, profile="nemsis")
    lines = file.data.decode().splitlines()
    assert lines[0] == "eDispatch.03,eDispatch.05,eResponse.24,eResponse.07"
    assert {
        "10D01,2305001,2224015,2207015",
        "10C01,2305003,2224015,2207015",
        "17A02G,2305005,2224019,2207017",
        "26O01,2305007,2224019,2207017",
        "MEDLE,,,",
    } < set(lines)
    assert "holds one zone, here rural. The answers differ in urban" in file.warnings[0]
    urban = exported(plan, profile="nemsis", zone="Urban")
    assert urban.name == "county-plan-2-nemsis-urban.csv"
    [warning] = urban.warnings
    assert "leaves these to the fallback" in warning and "17A02 with any other suffix" in warning


def test_nemsis_does_not_guess_a_level_of_care(county):
    systems.save_term(by=county.director, kind="care", name="Crisis team", rank=0)
    either = Response("Cold", ("Crisis team", "BLS", "ALS"))
    plan = county.publish(county.approved({cell("10A01"): either}))
    assert b"10A01,2305005,2224019,2207017" in exported(plan, profile="nemsis").data
    plan = county.publish(county.approved({cell("10A01"): replace(either, care=("Crisis team",))}))
    with pytest.raises(ProfileError, match="07” has no value for “Crisis team”"):
        exported(plan, profile="nemsis")


def test_nemsis_values_mean_what_the_standard_says(public_file):
    lines = public_file("nemsis-3.5-values.txt").read_text().replace("'", "").splitlines()
    meanings = {(f[1], f[3]): f[4] for f in (line.split("|") for line in lines)}
    said = {o: meanings[c.heading, t] for c in NEMSIS.columns for o, t in c.values if t}
    assert (said["hot"], said["cold"]) == ("Lights and Sirens", "No Lights or Sirens")
    assert said["ALS"] == said["Paramedic"] == "Ground Transport (ALS Equipped)"
    assert said["BLS"] == "Ground Transport (BLS Equipped)"
    assert [said[level][:5] for level in "EDCBAO"] == [
        "Criti",
        "Criti",
        "Emerg",
        "Emerg",
        "Lower",
        "Non-A",
    ]


def test_tickets_cad(county):
    data = exported(rich_plan(county), profile="tickets-cad").data
    rows = rows_of(data)
    assert max(data.decode()) <= "\xff"
    assert row(rows, type="10C01") == {
        "type": "10C01",
        "description": "Chest, middling",
        "severity": "2",
        "group": "10 Chest",
        "color": "#a3170d",
        "protocol": "Ambulance: Hot, ALS; First response: Hot; NORTH: Not sent",
    }
    assert row(rows, type="10C01 urban")["protocol"] == "Ambulance: Hot, ALS; First response: Hot"
    assert "10D01 urban" not in [each["type"] for each in rows]
    assert row(rows, type="26O10")["description"] == "_x0041_ Omega >= 35"
    assert row(rows, type="17A01P")["description"] == "Fall, mild (Park)"
    assert row(rows, type="10D00")["description"] == "DELTA override"
    assert row(rows, type="MEDLE")["severity"] == "0"
    for name, length in {"type": 20, "description": 60, "group": 20, "color": 8}.items():
        assert max(len(each[name]) for each in rows) <= length


def test_a_sample_proposes_the_profile_that_made_it(county):
    plan = rich_plan(county)
    sample = exported(plan, profile=replace(VENDOR, omega="Z")).data
    proposed = propose_profile(read_grid(b"Report of problem types\r\n" + sample), plan.content)
    assert [(c.heading, c.field, c.responder) for c in proposed.profile.columns] == [
        ("PROBLEM", "code", ""),
        ("NATURE", "descriptor", ""),
        ("AMB_PRI", "priority", "ambulance"),
        ("NORTH_PRI", "priority", "NORTH"),
        ("ACTIVE", "fixed", ""),
    ]
    assert dict(proposed.profile.columns[3].values) == {"Hot": "1", "Cold": "3", "Not sent": "9"}
    assert (proposed.profile.spelling, proposed.profile.omega) == ("10-D-1", "Z")
    assert any("Check each pair" in note for note in proposed.notes)
    # The sample never shows the ambulance staying at home, so that is left for a person.
    with pytest.raises(ProfileError, match="has no value for “Not sent”"):
        exported(plan, profile=proposed.profile)


@pytest.mark.parametrize("name", ["flat", "wide"])
def test_a_sample_with_zones_and_responders(county, name):
    plan = rich_plan(county)
    sample = exported(plan, profile=name).data
    profile = propose_profile(read_grid(sample), plan.content).profile
    assert exported(plan, profile=replace(profile, name="own")).data == sample


def test_a_sample_without_codes_is_refused(county):
    with pytest.raises(RuncardError, match="No column of the sample holds codes"):
        propose_profile(read_grid(b"a,b\n1,2\n"), in_force(county).content)


def test_saving_a_profile(county):
    saved = save_profile(by=county.staff, profile=VENDOR)
    saved.refresh_from_db()
    assert saved.profile == VENDOR and saved.history.get().history_user == county.staff.user
    assert run("export", "county", "--profile", "vendor")[1].startswith("PROBLEM;")
    assert json.loads(run("export", "county", "--profile=vendor", "--format=json")[1])["rows"]
    save_profile(by=county.director, profile=replace(VENDOR, title="Theirs"), seen=1)
    with pytest.raises(OutOfDate):
        save_profile(by=county.staff, profile=replace(VENDOR, title="Mine"), seen=1)
    with pytest.raises(NotAllowed):
        save_profile(by=county.vendor, profile=replace(VENDOR, name="another"))
    for name in ("vendor", "flat", "../Up", ""):
        with pytest.raises(RuncardError):
            save_profile(by=county.staff, profile=replace(VENDOR, name=name))
    set_profile_active(by=county.staff, name="vendor", active=False)
    assert run("export", "county", "--profile", "vendor")[0] == 2
