"""What a change does to each district, to vehicles and to critical patients."""

import pytest

from plans.domain.calls.counts import Tally
from plans.domain.calls.impact import measure
from plans.domain.codes import parse_code
from plans.domain.responses import Response
from plans.domain.units import Unit
from plans.models.calls import call_history
from plans.queries.call_effects import effect_of, totals_after, totals_of
from plans.queries.draft_content import proposal_contents
from tests.advice.calls import a_year_of, figures, run, upload, words_on
from tests.advice.plans import both, plan
from tests.county import COLD_BLS, HOT, HOT_ALS, NOBODY, cell

# Half a year of calls.
BY_DISTRICT = (
    "month,code,district,count\n"
    + "".join(f"2025-0{month},10D1,North fire,10\n" for month in range(1, 7))
    + "2025-01,10D1,SOUTH,25\n2025-02,10D1,Next county,15\n"
)


def effect(county, values):
    return effect_of(county.system, *proposal_contents(county.draft(values)))


def test_impact_counts_each_district_on_its_own_calls(county, tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text(BY_DISTRICT)

    def hot(*flags):
        return [
            runs["hot"] for runs in run("impact", "county", path, *flags)["responders"].values()
        ]

    assert hot() == [100, 100, 100, 100]
    assert hot("--agency-column", "district") == [100, 100, 60, 25]
    assert hot("--agency-column", "C", "--agency", "Next county=SOUTH") == [100, 100, 60, 40]


def test_a_district_has_a_year_only_where_calls_say_whose_they_were(county, signed_in):
    client, change = signed_in(county.staff), {cell("10D01", "NORTH"): NOBODY}
    upload(client, BY_DISTRICT, zone_column="none", **{"agency=Next county": "none"})
    assert effect(county, change).runs == ["NORTH: 120 fewer runs a year, all hot"]
    county.system.call_uploads.all().delete()
    a_year_of(county, "10D1,300,0", "17A1,900,0")
    assert effect(county, change).runs == ["NORTH: 250 fewer runs per 1,000 calls, all hot"]
    rows = {row["responder"]: (row["per"], row["hot"]) for row in figures(client, "runs")}
    assert (rows["ambulance"], rows["NORTH"]) == (("year", "300.0"), ("1,000 calls", "250.0"))


def test_each_vehicle_counts_in_its_own_mode():
    units = (Unit(2, ("Medic",)), Unit(1, ("Supervisor",), "cold"))
    content = plan(both("10D01", Response("Hot", ("ALS",), units=units), HOT))
    result = measure(content, {(parse_code("10D01"), ""): Tally(10)}).to_full_json()
    assert result["responders"]["ambulance"]["hot"] == 10
    assert result["vehicles"]["ambulance"] == {"hot": 20, "cold": 10, "conditional": 0}
    assert result["vehicles"]["first-response"]["hot"] == 10


def test_a_review_counts_critical_patients_or_says_that_it_cannot(county, signed_in):
    change = {cell("10C01"): COLD_BLS, cell("17A01"): HOT_ALS}
    assert "not known: there are no calls" in effect(county, change).critical
    upload(signed_in(county.staff), "date,code\n2025-01-15,10C1")
    assert "not known: no call on record says" in effect(county, change).critical
    county.system.call_uploads.all().delete()
    a_year_of(county, "10D1,500,100", "10C1,1000,30", "17A1,1000,8", "10A1,1000,2")
    said = (
        "Of 140 critical patients a year, 130 get a hot ambulance before this change and 108 after"
    )
    page = signed_in(county.director).get(county.submitted(change).get_absolute_url())
    assert said in page.text


def test_one_figure_has_one_value_on_every_page(county, signed_in, tmp_path):
    # With calls that have no code, a fire code, and one that the table lacks.
    rows = ["10D1,1234,100", "10C1,777,9", "17A1,400,0", "17A3,55,0", "52C3,60,0", "ALARM,70,0"]
    a_year_of(county, *rows)
    path = tmp_path / "calls.csv"
    path.write_text("\n".join(["code,count,other", *rows]))
    client = signed_in(county.director)

    assert run("impact", "county", path)["responders"]["ambulance"]["hot"] == 2011
    assert figures(client, "runs")[0]["hot"] == "2011.0"
    assert "2,011 with a hot ambulance" in words_on(client, "/s/county/calls/")
    assert "Ambulance 2,011 → 1,234" in words_on(
        client, county.submitted({cell("10C01"): COLD_BLS}).get_absolute_url()
    )
    for url in ("table/", "codes/10D01/", "calls/", "calls/evidence/"):
        assert "1,234" in words_on(client, f"/s/county/{url}")


@pytest.mark.parametrize(
    "change",
    [
        {cell("10C01"): COLD_BLS, cell("10D01", "SOUTH"): NOBODY},
        # A gap is closed with what the fallback sends, and another is opened.
        both("17A03", HOT_ALS, HOT) | both("17A01", None, None),
        # Calls with no determinant lose their answer.
        {cell("17D01G"): COLD_BLS},
    ],
)
def test_a_reviews_after_is_what_the_calls_page_will_show(county, change):
    a_year_of(county, "10D1,11,0", "10C1,23,0", "17A1,47,0", "17A3,101,0", "17D,211,0")
    history, (before, after) = call_history(county.system), proposal_contents(county.draft(change))
    assert totals_after(history, before, after) == totals_of(history, after)
    assert totals_of(history, before) != totals_of(history, after)
