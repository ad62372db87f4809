import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.importing.tables import sends, upload

TABLE = "Code,Ambulance\n10A1,Hot ALS\n17A1,<b>Blue</b>"


def sent(page, **changes):
    """What a browser would send for the preview, with some fields changed by their labels."""
    form = page.context["form"]
    data = {f.name: f.value() or "" for f in form if f.widget_type != "checkbox"}
    data |= {f.name: value for f in form for label, value in changes.items() if label in f.label}
    return data | {"version": page.context["version"], "seen": page.context["preview"].digest}


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "one of the two"), (b"", "empty"), (b"\x89PNG\r\n\x1a\n" + bytes(40), "picture")],
)
def test_a_file_that_cannot_be_read_is_refused_and_not_kept(county, signed_in, content, cause):
    data = {} if content is None else {"file": SimpleUploadedFile("t.csv", content)}
    page = signed_in(county.staff).post("/s/county/imports/", {"kind": "plan", **data})
    assert page.status_code == 400
    assert cause in page.context["form"].non_field_errors()[0]
    assert not county.system.imports.exists()


def test_an_import_is_seen_by_its_own_side_alone(county, signed_in):
    url = upload(county.district, "Code,NORTH\n10A1,Hot").get_absolute_url()
    statuses = {
        county.district: 200,
        county.other_district: 404,
        county.staff: 404,
        county.reviewer: 403,
    }
    for member, status in statuses.items():
        client = signed_in(member)
        for part in ("", "rows/", "row/?at=2", "file/"):
            assert client.get(url + part).status_code == status, (member, part)
    for member, status in reversed((statuses | {county.district: 302}).items()):
        assert county.system.imports.exists()
        assert signed_in(member).post(f"{url}discard/").status_code == status
    assert not county.system.imports.exists()


def test_confirming_with_a_changed_answer_only_reads_again(county, signed_in):
    client, pending = signed_in(county.staff), upload(county.staff, "Code,Ambulance\n10A1,Hot")
    url = pending.get_absolute_url()
    stale = sent(client.get(url), **{"Read “Hot” as": "Cold"})
    page = client.post(url, stale | {"confirm": "1"}, follow=True)
    assert "nothing was imported yet" in page.text
    assert client.post(url, stale | {"confirm": "1"}).status_code == 409
    assert county.system.proposals.count() == 1
    for _ in range(2):
        assert (
            "Review and submit it"
            in client.post(url, sent(page) | {"confirm": "1"}, follow=True).text
        )
    assert [e.change.after.label for e in county.system.proposals.get(number=2).entries()] == [
        "Cold"
    ]


def test_a_row_is_corrected_on_its_own_page_and_undone(county, signed_in):
    client, url = signed_in(county.staff), upload(county.staff, TABLE).get_absolute_url()
    assert "<b>Blue" not in client.get(url).text + client.get(f"{url}rows/").text
    page = client.post(f"{url}row/?at=3", {"0": "17A1", "1": "Hot"}, follow=True)
    assert page.context["reading"].is_complete
    page = client.post(url, sent(page, Undo="on"), follow=True)
    assert page.context["reading"].questions
    assert client.get(f"{url}file/").getvalue() == TABLE.encode()


def test_a_column_is_given_to_other_agencies_and_a_zone(county, signed_in):
    client = signed_in(county.staff)
    url = upload(county.staff, "Code,Ambulance,Ours\n17A1,Cold BLS,Hot").get_absolute_url()
    answers = {"fire agencies for “Ours”": "north/SOUTH", "Zone of “Ours”": "urban"}
    page = client.post(url, sent(client.get(url), **answers), follow=True)
    keys = {change.key for change in page.context["preview"].changes}
    assert keys == {"NORTH|urban|17A01", "SOUTH|urban|17A01"}


COLORS = "Code,Priority\n10D1,Purple\n17A1,Green"


def edit(client, pending, name, **fields):
    url = f"{pending.get_absolute_url()}value/?of=Priority: {name}"
    data = {"version": client.get(url).context["version"], "first-response-priority": "silent"}
    return client.post(url, data | {field.replace("_", "-", 1): v for field, v in fields.items()})


def test_the_editors_answers_are_saved_in_a_file_that_command_and_browser_read(
    county, signed_in, tmp_path
):
    client, pending = signed_in(county.staff), upload(county.staff, COLORS)
    page = edit(client, pending, "Purple", ambulance_priority="=Hot", ambulance_new_unit="Flight")
    assert page.url.endswith("of=priority%3A+green")
    edit(client, pending, "Green", ambulance_priority="=Cold")
    saved = client.get(f"{pending.get_absolute_url()}answers/").getvalue()
    (tmp_path / "answers.json").write_bytes(saved)
    (tmp_path / "t.csv").write_text(COLORS)
    found = sends(tmp_path / "t.csv", "--answers", tmp_path / "answers.json")
    assert found == {"10D01": "hot 1 Flight", "17A01": "cold"}
    files = {"file": SimpleUploadedFile("t.csv", COLORS.encode())}
    files["answers"] = SimpleUploadedFile("a.json", saved)
    page = client.post("/s/county/imports/", {"kind": "plan", **files}, follow=True)
    assert page.context["preview"].added == {"Unit types": ["Flight"]}


def test_a_refused_or_stale_editor_saves_nothing(county, signed_in):
    client, pending = signed_in(county.staff), upload(county.staff, COLORS)
    assert "Choose a priority for ambulance" in edit(client, pending, "Purple").text
    assert edit(client, pending, "Purple", ambulance_priority="=Warm").status_code == 400
    assert edit(client, pending, "Purple", version="old").status_code == 409
    pending.refresh_from_db()
    assert not any(pending.answers.values())


def test_a_column_that_is_set_aside_stays_so_and_nothing_else_changes(county, signed_in):
    table = "Code,Ambulance,Crew,Tablet truck\n10D1,Hot,Yes,Yes\n17A1,Cold,No,No"
    client, url = signed_in(county.staff), upload(county.staff, table).get_absolute_url()
    page = client.get(url)
    assert (page.context["step"], len(page.context["reading"].questions)) == ("columns", 2)
    page = client.post(url, sent(page) | {"set_aside": "1"}, follow=True)
    assert page.context["step"] == "check"
    assert page.context["upload"].answers["columns"] == {"Crew": "ignore", "Tablet truck": "ignore"}


def test_the_safety_checks_speak_before_the_import_is_confirmed(county, signed_in):
    url = upload(county.staff, "Code,Ambulance\n10D1,Cold\n17A1,Hot").get_absolute_url()
    page = signed_in(county.staff).get(url)
    assert "Ambulance is cold" in page.text
    assert "As the table has it, the ambulance is colder on DELTA than on ALPHA" in page.text
