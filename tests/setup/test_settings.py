import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agencies.models import Agency, Membership, System, User
from plans.actions import systems
from plans.actions.code_entries import Entry, save_entries
from plans.domain.codes import parse_code
from plans.models import Determinant, Plan
from tests.county import COLD_BLS, cell, make_county
from tests.setup.helpers import as_shown, edit, sent_by, url

LISTS = ("agencies", "zones", "priorities", "care", "extras", "referrals", "conditions")


def pages(county):
    edition = county.system.editions.get().pk
    return [
        url(county, "setup"),
        *(url(county, f"setup_{name}") for name in LISTS),
        url(county, "setup_agencies_edit", county.district.agency_id),
        url(county, "setup_priorities_edit", county.system.priorities.first().pk),
        url(county, "import_agencies"),
        url(county, "export_agencies"),
        url(county, "code_list", edition),
        url(county, "code_protocol", edition, 17),
        url(county, "code_protocol", edition, 0),
        *(url(county, "code_entry", edition, name) for name in ("17", "17A01", "17.G")),
        url(county, "import_code_list", edition),
        url(county, "export_code_list", edition),
        url(county, "people"),
        url(county, "person", county.reviewer.pk),
    ]


def test_only_directors_and_staff_reach_settings(county, signed_in, client):
    outsider = make_county("other", published=False).director
    expected = {county.director: 200, county.staff: 200, outsider: 404}
    expected |= dict.fromkeys([county.district, county.dispatch, county.vendor], 403)
    for member, status in (expected | {county.reviewer: 403}).items():
        browser = signed_in(member)
        for page in pages(county):
            assert browser.get(page).status_code == status, (member, page)
            if status != 200:
                assert browser.post(page).status_code == status, (member, page)
    assert all("login" in client.get(page).url for page in pages(county))


def test_another_systems_records_cannot_be_reached_by_number(county, signed_in):
    other = make_county("other", published=False)
    client = signed_in(county.director)
    for name, number in [
        ("setup_agencies_edit", other.district.agency_id),
        ("person", other.staff.pk),
        ("code_list", other.system.editions.get().pk),
        ("export_code_list", other.system.editions.get().pk),
        ("setup_extras_edit", county.system.terms.get(name="ALS").pk),
        ("person", 10**30),
    ]:
        assert client.get(url(county, name, number)).status_code == 404


def test_an_empty_form_changes_nothing(county, signed_in):
    client, events = signed_in(county.director), county.system.events.count()
    for page in pages(county):
        assert client.post(page).status_code in (200, 405)
    assert county.system.events.count() == events


NEW = {
    "agencies": ("code", {"code": "EAST", "name": "East fire", "kind": "fire"}),
    "zones": ("slug", {"slug": "district-16", "name": "District 16"}),
    "priorities": ("name", {"name": "Étape 2", "mode": "cold", "rank": 5}),
    "care": ("name", {"name": "CCT", "meaning": "Critical care", "rank": 3}),
    "extras": ("name", {"name": "Boat", "meaning": "For water"}),
    "referrals": ("name", {"name": "nurse line", "meaning": "By phone"}),
    "conditions": ("name", {"name": "night", "meaning": "After dark"}),
}


@pytest.mark.parametrize("name", LISTS)
def test_adding_never_overwrites_and_retiring_keeps_the_row(county, signed_in, name):
    client, page, (key, values) = signed_in(county.staff), url(county, f"setup_{name}"), NEW[name]
    assert client.post(page, values).status_code == 302
    [row] = [r for r, _ in client.get(page).context["rows"] if getattr(r, key) == values[key]]
    for spelling in (values[key], f" {values[key].swapcase()} "):
        again = {"name": "Other", "meaning": "Other"} | {key: spelling}
        assert "is in the list already" in client.post(page, values | again).text
    assert row.history.count() == 1

    address = url(county, f"setup_{name}_edit", row.pk)
    assert edit(client, address, active=False, reason="Gone", **{key: "x"}).status_code == 302
    row.refresh_from_db()
    assert {field: getattr(row, field) for field in values} == values
    latest = row.history.first()
    assert (row.active, latest.history_user) == (False, county.staff.user)
    assert latest.history_change_reason == county.system.events.last().reason == "Gone"
    assert "bring it back" in client.post(page, values).text


def test_a_refusal_keeps_what_was_typed(county, signed_in):
    values = {"code": "Ambulance", "name": "Typed with care", "kind": "fire"}
    page = signed_in(county.staff).post(url(county, "setup_agencies"), values).text
    assert "is reserved" in page and "Typed with care" in page


def test_two_editors_do_not_overwrite_each_other(county, signed_in):
    first, second, page = signed_in(county.director), signed_in(county.staff), url(county, "setup")
    opened = as_shown(second, page)
    edit(first, page, time_zone="America/Denver", second_person=True)

    refused = second.post(page, opened | {"name": "Renamed"})
    assert refused.status_code == 409
    assert "Director changed this" in refused.text and "Time zone: America/Denver" in refused.text
    assert System.objects.get().name == "Test county"

    assert second.post(page, sent_by(refused.context["form"])).status_code == 302
    system = System.objects.get()
    assert (system.name, system.time_zone) == ("Renamed", "America/Denver")
    assert system.second_person
    assert [event.summary for event in system.events.all()][-2:] == [
        "Changed system Test county: time zone from “America/Los_Angeles” to “America/Denver”; "
        "turned on “Nobody may approve a proposal that they worked on”",
        "Changed system Renamed: name from “Test county” to “Renamed”",
    ]


def test_a_stale_form_does_not_give_a_deactivated_person_access(county, signed_in):
    client, page = signed_in(county.staff), url(county, "person", county.reviewer.pk)
    opened = as_shown(client, page)
    edit(signed_in(county.director), page, active=False)
    refused = client.post(page, opened | {"role": "staff"})
    assert refused.status_code == 409 and "Has access: no" in refused.text
    client.post(page, sent_by(refused.context["form"]))
    county.reviewer.refresh_from_db()
    assert (county.reviewer.role, county.reviewer.active) == ("staff", False)


def test_staff_cannot_change_who_approves_or_sees(county, signed_in):
    changes = {"public_plan": True, "district_mode": "filing", "announcement": "{code}"}
    edit(signed_in(county.staff), url(county, "setup"), **changes)
    system = System.objects.get()
    assert [getattr(system, name) for name in changes] == [False, "approval", "{code}"]
    edit(signed_in(county.director), url(county, "setup"), **changes)
    system.refresh_from_db()
    assert {name: getattr(system, name) for name in changes} == changes


def test_a_priority_in_a_plan_shows_and_keeps_the_plans_mode(county, signed_in):
    county.publish(county.approved(settings={"priority:Cold": "hot"}))
    client, cold = signed_in(county.staff), county.system.priorities.get(name="Cold")
    rows = dict(client.get(url(county, "setup_priorities")).context["rows"])
    assert rows[cold] == ["Cold", "Lights and siren", 1]
    edit(client, url(county, "setup_priorities_edit", cold.pk), mode="none", rank=7)
    cold.refresh_from_db()
    assert (cold.mode, cold.rank) == ("cold", 7)


def test_code_list_changes_wait_for_the_next_plan(county, signed_in):
    client, edition = signed_in(county.staff), county.system.editions.get().pk
    why = {"reason": "New card"}
    client.post(url(county, "code_list", edition), {"number": 9, "descriptor": "Arrest", **why})
    nine, local = (url(county, "code_protocol", edition, n) for n in (9, 0))
    client.post(nine, {"code": "9-E-1", "descriptor": "Worst", **why})
    for letter, code in [("a", ""), ("B", "9E1")]:
        values = {"letter": letter, "code": code, "descriptor": f"Means {letter}", **why}
        client.post(nine, {f"suffix-{name}": value for name, value in values.items()})
    client.post(local, {"code": "lift", "descriptor": "Lift assist", **why})
    edit(client, url(county, "code_entry", edition, "17A01"), descriptor="Slip", **why)
    edit(client, url(county, "code_entry", edition, "17A03"), active=False, **why)
    edit(client, url(county, "code_entry", edition, "17.G"), active=False, **why)
    edit(client, url(county, "code_entry", edition, "10"), descriptor="Thorax", **why)

    slip = parse_code("17A01")
    assert Plan.objects.get().content.code_list.descriptor(slip) == "Fall, mild"
    codes = county.publish(county.approved({cell("10C01"): COLD_BLS})).content.code_list
    assert codes.protocols == {9: "Arrest", 10: "Thorax", 17: "Falls"}
    assert codes.suffixes_of(parse_code("9E1")) == {"A": "Means a", "B": "Means B"}
    assert codes.suffixes_of(slip) == {"P": "Park"}
    assert (codes.descriptor(slip), codes.descriptor(codes.read("LIFT"))) == ("Slip", "Lift assist")
    assert parse_code("17A03") not in codes.determinants
    latest = Determinant.objects.get(code="17A01").history.first()
    assert (latest.history_user, latest.history_change_reason) == (county.staff.user, "New card")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"code": "17-A-1"}, "has 17A01 already"),
        ({"code": "10A09"}, "not a code of protocol 17"),
        ({"code": "17A09G"}, "has a suffix"),
        ({"code": "A09"}, "is not a code"),
        ({"suffix-letter": "g"}, "has suffix G of protocol 17 already"),
        ({"suffix-letter": "7"}, "is not a suffix"),
        ({"suffix-letter": "K", "suffix-code": "17A09"}, "has no 17A09"),
    ],
)
def test_a_bad_or_doubled_entry_is_refused(county, signed_in, values, message):
    edition = county.system.editions.get()
    before = edition.code_list()
    values = values | {"descriptor": "x", "reason": "y", "suffix-reason": "y"}
    page = signed_in(county.staff).post(url(county, "code_protocol", edition.pk, 17), values)
    assert message in page.text and edition.code_list() == before


def test_two_people_rewording_one_code(county, signed_in):
    page = url(county, "code_entry", county.system.editions.get().pk, "17A01")
    client = signed_in(county.staff)
    opened = as_shown(client, page)
    edit(signed_in(county.director), page, descriptor="Theirs", reason="a")
    refused = client.post(page, opened | {"descriptor": "Mine", "reason": "b"})
    assert "Wording: Theirs" in refused.text and "Mine" in refused.text
    assert Determinant.objects.get(code="17A01").descriptor == "Theirs"


def test_searching_a_code_list(county, signed_in):
    client = signed_in(county.staff)
    page = client.get(url(county, "code_lists")).url
    for query, found in [("17-alpha-2p", ["17A02"]), ("WORST fall", ["17D01"]), ("zzz", [])]:
        rows = client.get(page, {"q": query}).context["page_obj"]
        assert [str(entry) for row in rows for entry in row] == found


def test_queries_do_not_grow_with_the_lists(county, signed_in):
    client, addresses = signed_in(county.director), pages(county)

    def count():
        with CaptureQueriesContext(connection) as queries:
            for page in addresses:
                client.get(page)
        return len(queries)

    count()
    few = count()
    for number in range(10):
        systems.save_agency(by=county.director, code=f"F{number}", name="Fire", kind="fire")
        county.add_member("district", f"F{number}")
    entries = [Entry(f"{p}B{n:02}") for p in (17, 18, 19) for n in range(1, 25)]
    edition = county.system.editions.get()
    save_entries(by=county.director, edition=edition, entries=entries, reason="More")
    assert count() == few


def test_the_start_page(county, signed_in, client):
    assert "login" in client.get("/").url
    staff = signed_in(county.staff)
    assert staff.get("/").url == "/s/county/"
    assert "Test county" in staff.get("/?all").text
    other = make_county("other", published=False)
    systems.save_member(by=other.director, user=county.staff.user, role="reviewer")
    page = staff.get("/").text
    assert "Test county" in page and "Test other" in page and "Set up a new" not in page
    client.force_login(User.objects.create_user("nobody@example.org", name="Nobody"))
    assert "invite nobody@example.org" in client.get("/").text


FOUNDING = {"name": "Lake EMS", "slug": "lake", "time_zone": "America/Chicago", "edition": "v14"}


def test_only_a_director_or_the_operator_founds_a_system(county, signed_in, client):
    for member in (county.staff, county.district, county.vendor, county.reviewer):
        assert signed_in(member).post("/new/", FOUNDING).status_code == 403
    assert "login" in client.post("/new/", FOUNDING).url
    assert signed_in(county.director).post("/new/", FOUNDING).url == "/s/lake/settings/"
    operator = User.objects.create_superuser("operator@example.org", name="Operator")
    client.force_login(operator)
    assert "Another system has this short name" in client.post("/new/", FOUNDING).text
    client.post("/new/", FOUNDING | {"slug": "hill"})
    member = Membership.objects.get(system__slug="hill")
    assert (member.user, member.role, member.system.is_demo) == (operator, "director", False)
    assert not Agency.objects.filter(system=member.system).exists()


@pytest.mark.parametrize("demo_account", [True, False])
def test_a_demo_never_leads_to_a_real_system(db, demo_account):
    user = make_county(published=False, is_demo=True).director.user
    user.is_demo = demo_account
    assert systems.found_system(by=user, **FOUNDING).system.is_demo
