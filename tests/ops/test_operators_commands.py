"""What the operator does when a director is gone or locked out, and after a restore."""

import re

import pytest
from allauth.mfa.models import Authenticator

from agencies.models import Membership, User
from plans.actions import systems
from plans.actions.verifying import verify
from plans.models import Notice
from tests.county import HOT_ALS, PASSWORD, ahead, cell
from tests.ops.accounts import is_signed_in, sign_in
from tests.ops.commands import refusal, run
from tests.ops.mail_server import MailServer
from tests.ops.stored_backup import STORED

WHY = ("--reason", "The board's letter")


def test_a_system_without_a_director_gets_a_new_one(county, client, signed_in, mailoutbox):
    User.objects.filter(pk=county.director.user_id).update(is_active=False)
    Notice.objects.update(mail_due=False)
    said = run("appoint_director", "county", "New@Example.org", *WHY, "--name", "New director")
    form = client.get(re.search(r"/accounts/password/reset/key/\S+", said)[0]).url
    assert sorted(mail.to[0] for mail in mailoutbox) == ["new@example.org", "staff@county.example"]
    client.post(form, {"password1": PASSWORD, "password2": PASSWORD})
    sign_in(client, "new@example.org")
    member = client.get("/s/county/").context["member"]
    assert (member.role, member.user.is_staff) == ("director", False)

    event = county.system.events.last()
    assert (event.actor, event.actor_role, event.reason) == (None, "Operator", WHY[1])
    assert "Appointed New director (new@example.org)" in client.get("/s/county/audit/").text
    assert WHY[1].replace("'", "&#x27;") in client.get(f"/s/county/audit/{event.sequence}/").text
    assert verify().problems == []


def test_an_existing_account_keeps_its_password_and_the_sitting_director_is_told(county):
    user = county.district.user
    systems.save_member(by=county.staff, user=user, role="reviewer", active=False)
    assert "reset/key" not in run("appoint_director", "county", user.email, *WHY)
    member = Membership.objects.current().get(user=user)
    assert (member.role, member.agency) == ("director", None)
    assert member.user.check_password(PASSWORD)
    assert "The operator appointed" in county.director.notices.first().subject


def test_who_cannot_be_appointed(county):
    User.objects.create_user("demo@example.org", name="Demo", is_demo=True)
    accounts, events = User.objects.count(), county.system.events.count()
    for arguments, complaint in [
        (("nowhere", "a@example.org", *WHY), "Unknown system"),
        (("county", "no address", *WHY), "valid email"),
        (("county", "a@example.org", "--reason", " "), "Give a reason"),
        (("county", "demo@example.org", *WHY), "demo account"),
        (("county", county.director.user.email, *WHY), "already"),
    ]:
        assert complaint in refusal("appoint_director", *arguments)
    assert (User.objects.count(), county.system.events.count()) == (accounts, events)


def test_a_sole_director_who_lost_their_authenticator_gets_back_in(county, client, signed_in):
    user, lost_phone = county.director.user, signed_in(county.director)
    systems.change_settings(by=county.director, require_totp=True)
    Authenticator.objects.create(user=user, type="totp", data={})
    sign_in(client, user.email)
    assert not is_signed_in(client)
    run("reset_authenticator", user.email, *WHY)
    assert not is_signed_in(lost_phone)
    sign_in(client, user.email)
    assert client.get("/s/county/").url.startswith("/accounts/2fa/totp/activate/")
    assert county.system.events.last().summary.startswith("Removed the authenticator app")
    assert "has no authenticator" in refusal("reset_authenticator", user.email, *WHY)
    assert "has no account" in refusal("reset_authenticator", "nobody@example.org", *WHY)


def test_plan_numbers_can_be_skipped_but_never_used_again(county):
    assert "from 2 to" in refusal("set_next_plan", "county", 1, *WHY)
    run("set_next_plan", "county", 5, *WHY)
    assert "from 5 to" in refusal("set_next_plan", "county", 4, *WHY)
    assert county.publish(county.approved({cell("17A01"): HOT_ALS}), at=ahead(1)).number == 5
    assert verify().problems == []


@pytest.mark.process
def test_a_restore_says_what_it_undid_and_to_whom(install, seeded, tmp_path):
    source, target, file = install(seeded), install(), tmp_path / "last-night"
    source.run("backup", file)
    # Found inside the transaction, which it undoes.
    assert "from 3 to" in target.refusal("restore", file, "--next-plan", "county=2")
    with MailServer() as relay:
        mail = {"RUNCARD_MAIL_URL": f"smtp://127.0.0.1:{relay.port}"}
        said = target.run("restore", file, "--next-plan", "county=7", env=mail)
    assert re.search(r"The backup is from \w{3} \d+, \d{4}, \d\d:\d\d UTC, \d+ minutes? ago", said)
    assert "Plan 1 is in force, and the newest is plan 2. The next will be plan 7." in said
    assert f"CAD: CAD, ending {seeded.secrets['token'][-4:]}" in said
    assert "reviewer@county.example, Reviewer" in said
    assert [message["Subject"].count("was restored") for message in relay.taken] == [1] * 4
    assert "RUNCARD_MAIL_URL=" in (target.folder / "runcard.env").read_text()
    found = target.scenario("after_restore")
    assert found["event"].startswith("Restored from a backup of ")
    assert (found["told"], found["next plan"]) == (["director", "dispatch", "staff", "vendor"], 7)


@pytest.mark.parametrize("text", ["7", "county=", "county=²", "county=-1"])
def test_a_next_plan_that_is_no_number_is_refused(text):
    assert "takes SYSTEM=N" in refusal("restore", STORED, f"--next-plan={text}")
