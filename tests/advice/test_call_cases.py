"""The files of tests/cases/calls, and Lancaster's, against San Joaquin's plan."""

from collections import Counter
from operator import attrgetter

import pytest
from django.core.management import CommandError

from plans.domain.codes import parse_code
from plans.examples import example_slugs
from plans.models.calls import call_history
from tests.advice.calls import calls_by, figures, read, run, upload
from tests.conftest import ROOT

CASES = ROOT / "tests/cases/calls"
pytestmark = pytest.mark.skipif(not example_slugs(), reason="the examples have been deleted")


def impact(path, *flags):
    return run("impact", "san-joaquin", path, *flags)


def test_a_row_per_unit_is_asked_about(san_joaquin):
    path = CASES / "row-per-unit.csv"
    with pytest.raises(CommandError, match="--rows units") as stopped:
        impact(path)
    assert stopped.value.returncode == 2
    assert [impact(path, "--rows", rows)["calls"] for rows in ("units", "calls")] == [3, 6]


def test_fire_and_police_codes_are_counted_apart(san_joaquin):
    result = impact(CASES / "fire-and-police.csv")
    counts = [result[name] for name in ("calls", "non_medical", "fallback", "not_coded")]
    assert counts == [6, 4, 0, 0]
    assert sum(result["responders"]["ambulance"].values()) == 2


def test_calls_with_no_determinant_count_where_their_level_is_alike(san_joaquin):
    result = impact(CASES / "level-only.csv")
    # The table sends every 6D, 10D and 19D hot and every 26A cold, but splits 17A.
    assert (result["no_determinant"], result["not_coded"]) == (5, 1)
    assert list(result["responders"]["ambulance"].values()) == [3, 1, 0, 0]


def test_verdicts_go_both_ways_and_keep_suffixes_apart(san_joaquin):
    found = run("evidence", "san-joaquin", CASES / "under-triage.csv")
    assert {each["code"]: each["verdict"] for each in found} == {
        "26A01": "raise",
        "26O04": "raise",
        "12D02": "keep",
        "12D02E": "lower",
        "28C01L": "lower",
    }
    [sick] = [each for each in found if each["code"] == "26A01"]
    assert {name: each["yes"] for name, each in sick["measures"].items()} == {
        "intervention": 300,
        "transport": 1500,
        "hot_response": 1900,
    }


def test_lancasters_units_are_not_its_calls(san_joaquin, public_file):
    path = public_file("lancaster-units-2010-2020.csv")
    with pytest.raises(CommandError, match="--rows units"):
        impact(path)
    result = impact(path, "--rows", "units")
    # The file has 8,146 pairs of a day and a code, and comes from 9,675 coded calls.
    assert 8_146 <= result["calls"] - result["not_coded"] <= 9_675


def test_lancasters_times(san_joaquin, signed_in, public_file):
    client = signed_in(san_joaquin.staff)
    units = public_file("lancaster-units-2010-2020.csv").read_bytes()
    upload(client, units, slug="san-joaquin", rows="units")
    months = figures(client, "months", slug="san-joaquin")
    assert (months[0]["month"], months[-1]["month"][:4]) == ("2010-01", "2020")

    # From the first dispatch to the first arrival on each day and code, worked out from the file
    # alone, the median is 9.9 minutes and the 90th percentile 17.6.
    times = [row for row in figures(client, "minutes", "san-joaquin") if int(row["calls"]) > 1000]
    assert [row["priority"] for row in times] == ["RLS", "NRLS"]
    for column, minutes in (("median", 9.9), ("90th_percentile", 17.6)):
        assert [float(row[column]) for row in times] == pytest.approx([minutes] * 2, rel=0.1)


def test_synthetic_calls_follow_lancasters_mix(san_joaquin, public_file):
    def shares(calls, part):
        found = Counter()
        for code, count in calls.items():
            found[part(code)] += count / sum(calls.values())
        return found

    real = calls_by(read(public_file("lancaster-calls-2010-2020.csv").read_bytes()))
    real = {parse_code(code): calls for code, calls in real.items() if code}
    volumes = call_history(san_joaquin.system).volumes
    made = {code: tally.calls for (code, _), tally in volumes.items() if code}
    for part in map(attrgetter, ("protocol", "level", "determinant")):
        ours, theirs = shares(made, part), shares(real, part)
        assert all(abs(ours[each] - theirs[each]) < 0.02 for each in {*ours, *theirs})
