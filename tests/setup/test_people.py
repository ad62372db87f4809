from datetime import timedelta

import pytest
import time_machine
from django.apps import apps
from django.test import Client
from django.utils import timezone

from agencies.models import Membership, User
from agencies.models.invitations import Invitation
from plans.actions import systems
from plans.actions.invitations import invite, invite_again, link_to_hand_over
from plans.domain.errors import NotAllowed, RuncardError
from tests.county import PASSWORD, make_county
from tests.setup.helpers import edit, link_in, url

NEWCOMER = {"name": "North chief", "password1": PASSWORD, "password2": PASSWORD}


@pytest.fixture
def invited(county, committing, mailoutbox):
    """Invites, and returns the path that the mail holds."""

    def send(email="new@example.org", role="reviewer", by=None, agency=None):
        with committing():
            invite(by=by or county.director, email=email, role=role, agency=agency)
        return link_in(next(mail for mail in reversed(mailoutbox) if mail.to == [email.lower()]))

    return send


def test_a_new_person_joins_once(county, signed_in, committing, mailoutbox, client, settings):
    settings.RUNCARD_URL = "https://runcard.example.org"
    values = {"email": "Chief@Example.org", "role": "district", "agency": county.district.agency_id}
    with committing():
        signed_in(county.staff).post(url(county, "people"), values)
    [mail] = [mail for mail in mailoutbox if mail.to == ["chief@example.org"]]
    link = link_in(mail)
    assert f"https://runcard.example.org{link}" in mail.body
    assert "Fire district (NORTH)" in client.get(link).text
    weak = client.post(link, NEWCOMER | {"password1": "password", "password2": "password"})
    assert "too common" in weak.text

    assert client.post(link, NEWCOMER | {"role": "director"}).url == "/s/county/"
    member = Membership.objects.get(user__email="chief@example.org")
    assert (member.role, member.agency.code, str(member)) == ("district", "NORTH", "North chief")
    assert member.user.check_password(PASSWORD) and not member.user.is_staff
    assert client.get(url(county, "notices")).status_code == 200
    assert county.system.events.last().actor == member.history.get().history_user == member.user
    assert "North chief accepted" in county.staff.notices.first().subject
    assert "accepted already" in Client().post(link, NEWCOMER).text


def test_the_token_is_nowhere_but_in_the_mail(county, signed_in, invited):
    token = invited().split("/")[2]
    assert len(token) >= 40
    assert token not in signed_in(county.director).get(url(county, "people")).text
    for model in apps.get_models():
        assert token not in repr(list(model._base_manager.values())), model
    assert Client().get(f"/invitations/{Invitation.objects.get().token_hash}/").status_code == 404


def test_an_existing_account_must_sign_in(county, signed_in, invited, client):
    other = make_county("other", published=False)
    link = invited(other.vendor.user.email)
    assert "Sign in to accept" in client.post(link, NEWCOMER | {"name": "Usurper"}).text
    assert "another address" in signed_in(other.staff).post(link).text
    own = signed_in(other.vendor)
    own.get(link)
    assert county.system.memberships.count() == 7
    assert own.post(link).url == "/s/county/"
    joined = county.system.memberships.get(user=other.vendor.user)
    assert (joined.role, str(joined)) == ("reviewer", "Vendor cad")


def test_a_link_expires(invited, client):
    link, now = invited(), timezone.now()
    with time_machine.travel(now + timedelta(days=6, hours=23)):
        assert client.get(link).status_code == 200
    with time_machine.travel(now + timedelta(days=7)):
        assert "has expired" in client.post(link, NEWCOMER).text
        assert client.get(invited()).status_code == 200


def test_sending_again_keeps_earlier_links_and_revoking_ends_all(
    county, signed_in, invited, committing, mailoutbox, client
):
    links, staff = [invited()], signed_in(county.staff)

    def change(step):
        with committing():
            staff.post(url(county, "change_invitation", Invitation.objects.last().pk), {step: ""})

    for _ in range(2):
        change("again")
        links.append(link_in(mailoutbox[-1]))
    assert [client.get(link).status_code for link in set(links)] == [200] * 3
    change("revoke")
    assert [client.post(link, NEWCOMER).status_code for link in links] == [404] * 3


def test_sending_again_revives_no_expired_link(county, invited, committing, client):
    link = invited()
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        invite_again(by=county.staff, invitation=Invitation.objects.get())
        assert client.get(link).status_code == 404


def test_an_invitation_adds_its_agency_or_nothing(county, signed_in):
    staff, page = signed_in(county.staff), url(county, "people")
    typed = {"email": "chief@example.org", "role": "district"}
    typed |= {"agency_name": "East Fire", "agency_code": "EAST"}
    for change, complaint in [
        ({"agency_code": ""}, "both a name and a short name"),
        ({"agency_code": "north"}, "NORTH is the short name of"),
        ({"agency_code": "ambulance"}, "is reserved"),
        ({"agency": county.district.agency_id}, "not both"),
        ({"role": "reviewer"}, "acts for no agency"),
        ({"email": county.vendor.user.email}, "in the list of people already"),
    ]:
        assert complaint in staff.post(page, typed | change).text
    assert not county.system.agencies.filter(name="East Fire").exists()
    assert staff.post(page, typed).status_code == 302
    agency = Invitation.objects.get().agency
    assert (agency.code, agency.name, agency.kind) == ("EAST", "East Fire", "fire")


def test_who_cannot_be_invited(county, invited):
    other = make_county("other", published=False)
    User.objects.create_user("demo@example.org", name="Demo", is_demo=True)
    invited("twice@example.org")
    for values, message in [
        ({"email": "TWICE@example.org"}, "has an invitation already"),
        ({"email": county.vendor.user.email}, "in the list of people already"),
        ({"email": "demo@example.org"}, "demo account"),
        ({"email": "a@example.org\nBcc: b@example.org"}, "valid email"),
        ({"role": "district"}, "Choose the Fire district"),
        ({"role": "district", "agency": other.district.agency}, "another system"),
        ({"role": "king"}, "not a valid choice"),
    ]:
        with pytest.raises(RuncardError, match=message):
            invite(by=county.staff, **{"email": "a@example.org", "role": "reviewer"} | values)


def test_staff_make_nobody_a_director(county, signed_in, invited):
    staff = signed_in(county.staff)
    former = county.add_member("director", name="former")
    systems.save_member(by=county.director, user=former.user, role="director", active=False)
    link = invited("doctor@example.org", "director")

    staff.post(url(county, "people"), {"email": "alias@example.org", "role": "director"})
    with pytest.raises(NotAllowed):
        invite(by=county.staff, email="alias@example.org", role="director")
    for member in (county.staff, county.reviewer):
        edit(staff, url(county, "person", member.pk), role="director")
        with pytest.raises(NotAllowed):
            systems.save_member(by=county.staff, user=member.user, role="director")
    for member in (former, county.director):
        assert staff.post(url(county, "person", member.pk)).status_code == 403
    change = url(county, "change_invitation", Invitation.objects.get().pk)
    assert {staff.post(change, {step: ""}).status_code for step in ("again", "revoke")} == {403}
    staff.post(link, NEWCOMER)
    with pytest.raises(NotAllowed):
        systems.start_system(by=county.staff.user, slug="x", name="X", time_zone="UTC", edition="v")

    assert list(Membership.objects.current().filter(role="director")) == [county.director]
    assert Invitation.objects.usable().get().email == "doctor@example.org"


def test_staff_cannot_reach_a_director_through_an_agency(county):
    north = {"code": "NORTH", "name": "North", "kind": "fire"}
    doctor = county.add_member("director", "NORTH")
    with pytest.raises(RuncardError, match="only a director"):
        systems.save_agency(by=county.staff, active=False, **north)
    with pytest.raises(RuncardError, match="lock you out"):
        systems.save_agency(by=doctor, active=False, **north)
    systems.save_agency(by=county.director, active=False, **north)
    with pytest.raises(RuncardError, match="only a director"):
        systems.save_agency(by=county.staff, active=True, **north)


def test_an_invitation_ends_with_its_senders_authority(county, invited, client):
    sender = county.add_member("director", name="second")
    link = invited("alias@example.org", "director", by=sender)
    systems.save_member(by=county.director, user=sender.user, role="staff")
    assert client.post(link, NEWCOMER).status_code == 404
    assert not User.objects.filter(email="alias@example.org").exists()


def test_without_mail_only_a_director_is_shown_the_link(county, signed_in, settings, client):
    with pytest.raises(NotAllowed):
        mailed = invite(by=county.director, email="mailed@example.org", role="staff")
        link_to_hand_over(by=county.director, invitation=mailed)
    settings.RUNCARD_SENDS_MAIL = settings.RUNCARD_DEMO = False
    page, values = url(county, "people"), {"email": "new@example.org", "role": "reviewer"}
    assert "only a director can invite" in signed_in(county.staff).post(page, values).text
    shown = signed_in(county.director).post(page, values)
    assert "no-store" in shown["Cache-Control"]
    link = shown.context["link"].removeprefix(settings.RUNCARD_URL)
    assert client.post(link, NEWCOMER).url == "/s/county/"


def test_deactivating_ends_access_and_keeps_history(county, signed_in):
    theirs, director = signed_in(county.staff), signed_in(county.director)
    events = county.system.events.filter(actor=county.staff.user)
    before, page = events.count(), url(county, "person", county.staff.pk)
    edit(director, page, active=False, reason="Left")
    assert theirs.get(url(county, "notices")).status_code == 404
    assert events.count() == before > 0
    assert county.system.events.last().summary.endswith("(staff@county.example): deactivated")
    assert "Deactivated" in director.get(url(county, "people")).text
    edit(director, page, active=True, role="reviewer")
    assert theirs.get(url(county, "setup")).status_code == 403


def test_the_last_director_stays(county, signed_in):
    page = url(county, "person", county.director.pk)
    assert "Appoint another first" in edit(signed_in(county.director), page, role="staff").text
