import email
import email.policy
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.core.mail.backends.base import BaseEmailBackend
from django.core.management import CommandError, call_command
from django.db import connections, transaction
from django.utils import timezone

from agencies.models.invitations import Invitation
from agencies.roles import Permission
from plans.actions import mail, systems
from plans.actions.acting import acting
from plans.actions.invitations import invite
from plans.actions.notices import notify
from plans.actions.reminders import raise_reminders
from plans.models import Delivery, Notice, PeriodicReview, Plan
from tests.county import COLD_BLS, HOT_ALS, ahead, cell, make_county
from tests.setup.helpers import link_in, url


class Server(BaseEmailBackend):
    """A mail server that a test can stop, hold up, or make refuse an address."""

    def open(self):
        Server.opened += 1
        if Server.dead:
            raise ConnectionRefusedError("Nobody answers")

    def send_messages(self, messages):
        assert Server.gate.wait(60)
        [message] = messages
        if message.to == [Server.refuses]:
            raise OSError(f"550 Spam: {message.body[-200:]}")
        Server.taken.append(message)
        return 1


@pytest.fixture
def server(settings):
    settings.EMAIL_BACKEND = f"{__name__}.Server"
    Server.taken, Server.opened, Server.dead, Server.refuses = [], 0, False, None
    Server.gate = threading.Event()
    Server.gate.set()
    return Server


@pytest.fixture
def county(db):
    with mail.without_mail():
        return make_county()


def tell(county, *members, subject="News", body=""):
    with acting(county.director, Permission.MANAGE) as act:
        notify(act, members, subject, body, "/s/county/plans/")


def send_notices():
    out = io.StringIO()
    call_command("send_notices", stdout=out, stderr=io.StringIO())
    return out.getvalue().strip()


def background_is_done():
    mail._sender.submit(lambda: None).result(60)


def test_a_submission_is_mailed_after_its_commit(county, committing, mailoutbox, settings):
    settings.RUNCARD_URL = "https://runcard.example.org"
    with committing():
        proposal = county.submitted({cell("10D01"): COLD_BLS}, rationale="QI & <more>")
        assert mailoutbox == []
    assert sorted(m.to for m in mailoutbox) == [
        [county.director.user.email],
        [county.reviewer.user.email],
    ]
    assert mailoutbox[0].subject.startswith("[Test county] Staff submitted proposal 2")
    assert f"https://runcard.example.org{proposal.get_absolute_url()}" in mailoutbox[0].body
    assert "QI & <more>" in mailoutbox[0].body
    assert send_notices() == "Reminders raised: 0. Mails sent: 0. Failed: 0."


def test_an_undone_action_mails_nothing(county, committing, mailoutbox):
    with committing(), transaction.atomic():
        tell(county, county.staff)
        transaction.set_rollback(True)
    send_notices()
    assert mailoutbox == []


def test_notices_raised_without_mail_are_only_listed(county, mailoutbox):
    send_notices()
    assert county.vendor.notices.exists() and mailoutbox == []


@pytest.mark.parametrize(
    ("subject", "read_as"),
    [
        ("Hi\r\nBcc: spy@example.org", "Hi Bcc: spy@example.org"),
        ("=?utf-8?q?Approved=0D=0A?= " * 5 + "x", "=?utf-8?q?Approved=0D=0A?= " * 5 + "x"),
        ("26Ω9\u2028<b>\u202e{{ link }}", "26Ω9 <b> {{ link }}"),
    ],
)
def test_hostile_text_stays_text(county, signed_in, mailoutbox, subject, read_as):
    body = "<script>x</script> {% debug %}"
    tell(county, county.staff, subject=subject, body=body)
    send_notices()
    read = email.message_from_bytes(mailoutbox[0].message().as_bytes(), policy=email.policy.default)
    assert read["Subject"].strip() == f"[Test county] {read_as}"
    assert (read["Bcc"], read.get_content_type()) == (None, "text/plain")
    assert body in read.get_content()
    assert "&lt;script&gt;x" in signed_in(county.staff).get(url(county, "notices")).text


def test_a_slow_server_holds_up_no_action(transactional_db, county, server):
    server.gate.clear()
    tell(county, county.staff)
    tell(county, county.vendor)
    assert server.taken == [] and Notice.objects.filter(subject="News").count() == 2
    server.gate.set()
    background_is_done()
    assert len(server.taken) == 2


def test_a_dead_server_loses_nothing(transactional_db, county, server):
    server.dead = True
    proposal = county.submitted({cell("10D01"): COLD_BLS})
    background_is_done()
    assert (proposal.status, server.opened) == ("submitted", 1)
    with pytest.raises(CommandError, match="next run"):
        send_notices()
    server.dead = False
    assert send_notices() == "Reminders raised: 0. Mails sent: 2. Failed: 0."
    send_notices()
    assert len(server.taken) == 2


def test_parallel_senders_send_each_once(transactional_db, county, server):
    Notice.objects.bulk_create(
        Notice(to=county.staff, at=timezone.now(), subject=f"{n}") for n in range(30)
    )
    together = threading.Barrier(4)

    def send(_):
        together.wait(60)
        try:
            return mail.send_waiting(retry=True).count
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(send, range(4))) == 30
    assert len({message.subject for message in server.taken}) == len(server.taken) == 30


def test_a_refused_mail_stops_no_other_and_keeps_no_link(county, server, client):
    server.refuses = "new@example.org"
    invite(by=county.staff, email=server.refuses, role="reviewer")
    tell(county, county.vendor)
    sent = mail.send_waiting()
    assert (sent.count, [address for address, _ in sent.failures]) == (1, ["new@example.org"])
    assert "/invitations/…/" in Invitation.objects.get().mail_error
    server.refuses = None
    assert mail.send_waiting().count == 0
    send_notices()
    assert client.get(link_in(server.taken[-1])).status_code == 200


def test_a_dead_senders_claim_lapses(county, mailoutbox):
    tell(county, county.staff)
    Notice.objects.update(mail_claimed_at=timezone.now())
    assert mail.send_waiting(retry=True).count == 0
    with time_machine.travel(ahead(0, minutes=31)):
        assert mail.send_waiting(retry=True).count == 1


def test_a_deactivated_person_is_not_mailed(county, mailoutbox):
    tell(county, county.reviewer)
    systems.save_member(by=county.staff, user=county.reviewer.user, role="reviewer", active=False)
    send_notices()
    assert mailoutbox == []


def reminders_at(instant):
    last = Notice.objects.first().pk
    with time_machine.travel(instant):
        count = raise_reminders()
        assert raise_reminders() == 0
    new = [(notice.to.role, notice.subject) for notice in Notice.objects.filter(pk__gt=last)]
    assert len(new) == count
    return sorted(new)


def test_review_dates_remind_once_near_and_once_past(county):
    # The review date is 1 January 2099, and the system's day starts at 08:00 UTC.
    def to_managers(subject):
        return [("director", subject), ("staff", subject)]

    assert reminders_at(datetime(2098, 12, 2, 7, tzinfo=UTC)) == []
    near = reminders_at(datetime(2098, 12, 2, 9, tzinfo=UTC))
    assert near == to_managers("Plan 1 is due for review on Jan 1, 2099")
    assert reminders_at(datetime(2099, 1, 2, 7, tzinfo=UTC)) == []
    past = reminders_at(datetime(2099, 1, 2, 9, tzinfo=UTC))
    assert past == to_managers("Plan 1 was due for review on Jan 1, 2099")
    PeriodicReview.objects.create(
        plan=Plan.objects.get(), by=county.director, at=timezone.now(), next_review="2100-01-01"
    )
    again = reminders_at(datetime(2099, 12, 20, tzinfo=UTC))
    assert again == to_managers("Plan 1 is due for review on Jan 1, 2100")


@pytest.mark.parametrize("days_later", [0, 90])
def test_a_reminder_raised_without_mail_goes_once_mail_is_set_up(
    county, settings, mailoutbox, days_later
):
    overdue = datetime(2099, 1, 3, tzinfo=UTC)
    settings.RUNCARD_SENDS_MAIL = settings.RUNCARD_DEMO = False
    with time_machine.travel(overdue):
        assert send_notices() == "Reminders raised: 2. Mails sent: 0. Failed: 0."
    settings.RUNCARD_SENDS_MAIL = True
    with time_machine.travel(overdue + timedelta(days=days_later)):
        assert send_notices() == "Reminders raised: 0. Mails sent: 2. Failed: 0."
        send_notices()
    assert ["was due for review" in mail.subject for mail in mailoutbox] == [True, True]


def test_recipients_are_reminded_of_what_they_have_not_confirmed(county):
    starts, ends = ahead(10), ahead(20)
    surge = county.publish(county.approved({cell("17A01"): HOT_ALS}), at=starts, until=ends)
    Delivery.objects.filter(plan=surge, agency__code="CAD").update(confirmed_at=timezone.now())
    assert reminders_at(starts - timedelta(days=3)) == []
    [(role, subject)] = reminders_at(starts - timedelta(days=1))
    assert role == "dispatch" and subject.startswith("Temporary plan 2 starts")
    Delivery.objects.filter(starts_at=ends, agency__code="CENTRE").update(cancelled=True)
    [(role, subject)] = reminders_at(ends - timedelta(hours=1))
    assert role == "vendor" and subject.startswith("Plan 1 holds again")


def test_each_person_reads_only_their_own_list(county, signed_in):
    tell(county, county.vendor, subject="For the vendor")
    notice, page = county.vendor.notices.first(), url(county, "notices")
    vendor, staff = signed_in(county.vendor), signed_in(county.staff)
    assert "For the vendor" in vendor.get(page).text
    assert "For the vendor" not in staff.get(page).text
    assert staff.post(url(county, "open_notice", notice.pk)).status_code == 404
    staff.post(page, {"last": notice.pk})
    unread = county.vendor.notices.filter(read_at=None)
    assert unread.count() == 2
    assert vendor.post(url(county, "open_notice", notice.pk)).url == "/s/county/plans/"
    assert unread.count() == 1
    tell(county, county.vendor, subject="Arrived since")
    vendor.post(page, {"last": notice.pk})
    assert [each.subject for each in unread] == ["Arrived since"]
